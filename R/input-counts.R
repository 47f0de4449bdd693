# Raw counts, kept sparse, with a column a sample.

read_counts <- function(stored, genes) {
  values <- stored$values
  if (!is_stored_matrix(values)) {
    values <- as_numeric_matrix(values, "x")
  }
  if (any(dim(values) == 0)) {
    stop_input("`x` has no counts.", mend = "Choose the assay that has them with `assay.type`.")
  }
  loadNamespace("Matrix")
  counts <- if (inherits(values, "Array")) methods::as(values, "dgCMatrix") else
    Reduce(methods::as, c("CsparseMatrix", "generalMatrix", "dMatrix"), values)
  if (!isTRUE(stored$in_rows)) {
    counts <- Matrix::t(counts)
  }
  check_sample_count(ncol(counts), 3)
  warn_if_transposed(colnames(counts), rownames(counts), "x", "rows")
  depths <- Matrix::colSums(counts)
  check_counts(counts, depths)
  depths <- effective_depths(depths, stored$size_factors)
  counts <- keep_genes(list(values = counts, in_rows = TRUE), genes)$values
  new_data(
    "counts", ncol(counts), nrow(counts), colnames(counts), counts = counts, depths = unname(depths)
  )
}

# A container's own size factors, on the scale of the `totals`.
effective_depths <- function(totals, factors) {
  if (length(factors) == 0 || isTRUE(all.equal(c(factors), totals, check.attributes = FALSE))) {
    return(totals)
  }
  bad <- which(!is.finite(factors) | factors <= 0)
  if (length(bad) > 0) {
    stop_input(
      "The size factors of `x` are missing or not positive for ",
      locate(bad, "sample", names(totals)), ".",
      mend = "Compute them again, or remove those samples."
    )
  }
  depths <- factors * (sum(totals) / sum(factors))
  if (max(abs(depths / totals - 1)) > 1e-6) {
    note_input("Using the size factors of `x` as depths, in place of the samples' total counts.")
  }
  depths
}

check_counts <- function(counts, depths) {
  values <- counts@x
  names <- colnames(counts)
  not_raw <- function(...) {
    stop_input(
      "`counts = TRUE` needs raw counts, but `x` ", ..., ".",
      mend = "Pass the counts as they were measured, or leave out `counts`."
    )
  }
  if (!all(is.finite(depths))) {
    broken <- which(!is.finite(depths))
    not_raw("has missing or infinite values, in ", locate(broken, "sample", names))
  }
  if (min(values, 0) < 0) {
    not_raw("has negative values, as centred or logged data do")
  }
  if (any(depths == 0)) {
    stop_input(
      "`x` has no counts at all in ", locate(which(depths == 0), "sample", names), ".",
      mend = "Remove the empty samples, and check that samples are rows of a plain matrix."
    )
  }
  some <- values[evenly_from(length(values), 1e4)]
  if (mean(some != round(some)) > 0.01) {
    if (max(values) < 25 && looks_logged(counts)) {
      not_raw("looks logged: its values are fractional, and none is above ", ceiling(max(values)))
    }
    if (max(depths) < 1.001 * min(depths)) {
      not_raw("looks normalised: its values are fractional, and every sample has the same total")
    }
  }
  if (max(depths) > 1e15) {
    not_raw("has samples whose total is over 1e15")
  }
}

# Of small fractional values. Logged counts repeat within a sample, or vary less than counts can, or
# leave a gap above zero. Estimated counts do none of that.
looks_logged <- function(counts) {
  some <- as.matrix(counts[evenly_from(nrow(counts), 5000), evenly_from(ncol(counts), 200)])
  fractional <- which(some != round(some))
  repeats <- duplicated(complex(real = some[fractional], imaginary = col(some)[fractional]))
  means <- rowMeans(some)
  dispersions <- (rowMeans((some - means)^2) / means)[means > 2]
  isTRUE(mean(repeats) > 0.3) || isTRUE(stats::median(dispersions) < 0.5) ||
    (mean(some == 0) > 0.2 && stats::median(some[some > 0]) > 3)
}

is_deep <- function(data) data$kind == "counts" && stats::median(data$depths) >= 2e5

# Bulk samples measure this many genes well, and leaving those out costs power. A single cell that
# is as deep still lacks many of them.
bulk_genes <- 5000

is_bulk <- function(data) {
  seen <- function() sort(tabulate(data$counts@i + 1L, data$d), decreasing = TRUE)[1:bulk_genes]
  is_deep(data) && (data$d <= bulk_genes || mean(seen()) >= 0.9 * data$n)
}
