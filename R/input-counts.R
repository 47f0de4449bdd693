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
  check_counts(read, names, function() some_samples(values, in_rows, 200))
  warn_if_summaries(gene_names[kept])
  depths <- unname(scaled_factors(stats::setNames(read$totals, names), stored$size_factors))
  packed <- with_fields(read$packed, list(totals = depths))
  if (max(abs(depths / read$totals - 1)) > 1e-6) {
    note_input("Using the size factors of `x` as depths, in place of the samples' total counts.")
  } else if (length(kept) < d && genes_seen(packed) < few_genes) {
    # A few marker genes would tell their own level, not the depth.
    note_input(
      "A usual sample has counts of under ", few_genes, " of `genes`, too few to tell its depth. ",
      "Depths come from all genes, so a change in many of the others can still show."
    )
    depths <- own_depths(pack_values(values, in_rows, seq_len(d), exec)$packed, exec)
  } else {
    packed$tell_depths <- TRUE
    depths <- own_depths(packed, exec)
  }
  new_data("counts", n, length(kept), names, counts = packed, depths = depths)
}

own_depths <- function(packed, exec) {
  engine(
    "depths",
    blocks = packed$blocks, starts = packed$starts, rows = seq_along(packed$weighted),
    features = length(packed$seen), exec = exec
  )
}

# A container's own size factors on the scale of the `totals`, or else those.
scaled_factors <- function(totals, factors) {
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
  factors * (sum(totals) / sum(factors))
}

# Those of STAR, HTSeq and featureCounts. `read.csv()` puts an X before an underscore.
summary_rows <- paste(
  "^N_(unmapped|multimapping|noFeature|ambiguous)$", "^Unassigned_",
  "^(X?__)?(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)$",
  sep = "|"
)

warn_if_summaries <- function(genes) {
  # Seurat turns underscores into dashes.
  found <- genes[has_pattern(genes, gsub("_", "[-_]", summary_rows))]
  if (length(found) > 0) {
    warn_input(
      "In `x`, ", locate(seq_along(found), "feature", found), " seem", if (length(found) == 1) "s",
      " to count the reads that belong to no gene. Such a summary can make clusters of its own.",
      mend = "Remove the summaries, or leave them out with `genes`.", class = "sigclustr_totals"
    )
  }
}

# `read` is from pack_values().
check_counts <- function(read, names, read_some, arg = "x", may_be_empty = FALSE) {
  depths <- read$totals
  not_raw <- function(..., otherwise = "leave out `counts`") {
    stop_input(
      "`counts = TRUE` needs raw counts, but ", code(arg), " ", ..., ".",
      mend = paste0(
        "Pass the counts as they were measured, ",
        if (arg == "x") paste("or", otherwise) else "as the model was learnt from such", "."
      )
    )
  }
  if (!all(is.finite(depths))) {
    broken <- which(!is.finite(depths))
    not_raw("has missing or infinite values, in ", locate(broken, "sample", names))
  }
  if (read$range[1] < 0) {
    not_raw("has negative values, as centred or logged data do")
  }
  if (any(depths == 0) && !may_be_empty) {
    stop_input(
      code(arg), " has no counts at all in ", locate(which(depths == 0), "sample", names), ".",
      mend = "Remove the empty samples, and check that samples are rows of a plain matrix."
    )
  }
  if (read$fractional > 0.01) {
    top <- read$range[2]
    if (top < 25 && judge_scale(read_some(), "raw") == "logs") {
      not_raw("looks logged: its values are fractional, and none is above ", ceiling(top))
    }
    if (have_one_total(depths)) {
      not_raw(
        "looks normalised: its values are fractional, and every sample has the same total",
        otherwise = "leave out `counts` and take logarithms: `log2(x + 1)` for TPM"
      )
    }
  }
  if (max(depths) > 1e15) {
    not_raw("has samples whose total is over 1e15")
  }
}

have_one_total <- function(totals) max(totals) < 1.001 * min(totals)

# Leaving out genes that are measured well costs power. Bulk samples have thousands that nine in ten
# of them show, and most single cells have a few hundred.
default_n_genes <- function(data, least) {
  min(max(sum(data$counts$seen >= 0.9 * data$n), least), 5000)
}
