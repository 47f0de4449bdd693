# Raw counts, and the checks that they are raw.

read_counts <- function(stored, genes, exec) {
  values <- stored$values
  if (!is_stored_matrix(values)) {
    values <- as_numeric_matrix(values, "x")
  }
  if (any(dim(values) == 0)) {
    stop_input("`x` has no counts.", mend = "Choose the assay that has them with `assay.type`.")
  }
  in_rows <- isTRUE(stored$in_rows)
  n <- dim(values)[1 + in_rows]
  d <- dim(values)[2 - in_rows]
  names <- dimnames(values)[[1 + in_rows]]
  gene_names <- dimnames(values)[[2 - in_rows]]
  check_sample_count(n, 3)
  warn_if_transposed(names, gene_names, "x", "rows", is_turned_file(stored))
  kept <- if (is.null(genes)) seq_len(d) else read_genes(genes, gene_names, d)
  read <- pack_values(values, in_rows, kept, exec)
  check_counts(read, names, function() sparse_samples(values, in_rows, evenly_from(n, 200)))
  depths <- effective_depths(stats::setNames(read$totals, names), stored$size_factors)
  new_data("counts", n, length(kept), names, counts = read$packed, depths = unname(depths))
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

# `read` is from pack_values().
check_counts <- function(read, names, some_samples) {
  depths <- read$totals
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
  if (read$range[1] < 0) {
    not_raw("has negative values, as centred or logged data do")
  }
  if (any(depths == 0)) {
    stop_input(
      "`x` has no counts at all in ", locate(which(depths == 0), "sample", names), ".",
      mend = "Remove the empty samples, and check that samples are rows of a plain matrix."
    )
  }
  if (read$fractional > 0.01) {
    largest <- read$range[2]
    if (largest < 25 && looks_logged(some_samples())) {
      not_raw("looks logged: its values are fractional, and none is above ", ceiling(largest))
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
  some <- as.matrix(counts[evenly_from(nrow(counts), 5000), , drop = FALSE])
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
  seen <- function() sort(data$counts$seen, decreasing = TRUE)[1:bulk_genes]
  is_deep(data) && (data$d <= bulk_genes || mean(seen()) >= 0.9 * data$n)
}
