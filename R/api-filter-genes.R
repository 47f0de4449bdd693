#' Keep the most variable genes
#'
#' The filter that the SigClust papers apply before testing. Sparse and delayed matrices are read
#' a block at a time, so they need not fit in memory as dense ones.
#'
#' @inheritParams sigclust
#' @param x A numeric matrix or data frame with samples in rows, dense, sparse or delayed, or a
#'   `SummarizedExperiment` or `ExpressionSet`.
#' @param n A whole number: how many genes to keep. Ties go to the first.
#' @param by A string: `"cv"`, the standard deviation over the mean, as in the papers; `"variance"`;
#'   or `"mad"`. The coefficient of variation needs positive means, so filter before centring.
#' @return `x` with only those genes, in their original order. A data frame becomes a matrix.
#' @inherit sigclust references
#' @examples
#' dim(filter_genes(leukaemia$expression, 100, by = "mad"))
#' @export
filter_genes <- function(x, n, by = "cv", ..., assay.type = NULL, threads = NULL) { # nolint
  check_dots_empty(...)
  exec <- execution(threads)
  by <- check_choice(by, c("cv", "variance", "mad"), "by")
  part <- container_part(assay.type)
  contained <- is_container(x)
  if (!contained) {
    check_no_part(part)
    x <- if (is_stored_matrix(x)) x else as_numeric_matrix(x, "x")
  }
  stored <- if (contained) container_matrix(x, "x", part) else x
  extent <- if (contained) rev(dim(stored)) else dim(stored)
  check_sample_count(extent[1], 2)
  n <- check_count(n, "n", max = extent[2])
  genes <- seq_len(extent[2])
  blocks <- split(genes, (genes - 1) %/% max(1, 1e7 %/% extent[1]))
  scores <- unlist(lapply(blocks, function(block) {
    values <- if (contained) t(as_numeric_matrix(stored[block, , drop = FALSE], "x")) else
      as_numeric_matrix(stored[, block, drop = FALSE], "x")
    colnames(values) <- colnames(values) %||% block
    gene_scores(values, by, exec)
  }), use.names = FALSE)
  kept <- sort(order(scores, decreasing = TRUE)[seq_len(n)])
  if (contained) x[kept, ] else x[, kept, drop = FALSE]
}

gene_scores <- function(values, by, exec) {
  check_finite(values, "x")
  if (by == "mad") {
    return(engine("column_mads", x = values, exec = exec))
  }
  moments <- engine("moments", x = values, exec = exec)
  deviations <- sqrt(moments$variances)
  if (by == "variance") {
    return(deviations)
  }
  # A centred gene's mean is rounding error of either sign.
  not_positive <- which(deviations > 0 & moments$means < 1e-8 * deviations)
  if (length(not_positive) > 0) {
    stop_input(
      "The coefficient of variation needs positive means, unlike those of ",
      locate(not_positive, "gene", colnames(values)), ".",
      mend = "Filter before centring, or use `by = \"variance\"` or `\"mad\"`."
    )
  }
  ifelse(deviations > 0, deviations / moments$means, 0)
}
