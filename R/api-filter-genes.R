#' Keep the most variable genes
#'
#' The filter that the SigClust papers apply before testing. It also drops genes that are often
#' missing. Sparse and delayed matrices are read a block at a time, so they need not fit in memory
#' as dense ones. A file is read once if it is stored by gene. One stored by cell is read up to 16
#' times if memory is short.
#'
#' @inheritParams sigclust
#' @param x A numeric matrix or data frame with samples in rows, dense, sparse or delayed, or a
#'   container. See [sigclustr-data]. Of a list of several omics, each is filtered by itself.
#' @param n A whole number: how many genes to keep, or `NULL` for all. Ties go to the first.
#' @param assay.type A string or whole number: the assay of a container whose genes are ranked.
#' @param missing A number from 0 to 1: the largest share of missing values that a gene may have.
#'   Those values stay `NA`, which pursuit and [find_clusters()] take. Or a string: `"error"`;
#'   `"drop"`, the same as 0; or `"median"`, which fills in each gene's median for the methods that
#'   simulate. Filling in many values ties samples together, and can make false clusters.
#'
#'   A sample that has no value at all does not count, and stays `NA`.
#' @param by A string: `"cv"`, the standard deviation over the mean, as in the papers; `"variance"`;
#'   or `"mad"`. The coefficient of variation needs positive means, so filter before centring.
#' @return `x` with only those genes, in their original order. A data frame becomes a matrix.
#'   Of a Seurat object or an alternative experiment, only the chosen one loses genes.
#' @inherit sigclust references
#' @examples
#' dim(filter_genes(leukaemia$expression, 100, by = "mad"))
#' incomplete <- replace(leukaemia$expression, c(3, 700), NA)
#' dim(filter_genes(incomplete, missing = "drop"))
#' @export
# nolint start: object_name_linter.
filter_genes <- function(x, n = NULL, by = "cv", ..., missing = "error", assay.type = NULL,
                         threads = NULL) {
  # nolint end
  check_dots_empty(...)
  check_not_path(x, "x")
  exec <- execution(threads)
  by <- check_choice(by, c("cv", "variance", "mad"), "by")
  missing <- if (is.numeric(missing)) check_number(missing, "missing", min = 0, max = 1) else
    check_choice(missing, c("error", "drop", "median"), "missing")
  if (!is.null(n)) n <- check_count(n, "n")
  part <- container_part(assay.type)
  if (is_inner(x, assay.type)) {
    inner <- SingleCellExperiment::altExp(x, assay.type)
    inner <- filter_part(inner, n, by, missing, container_part(), exec)
    return(SingleCellExperiment::`altExp<-`(x, assay.type, value = inner))
  }
  if (!has_blocks(x)) {
    return(filter_part(x, n, by, missing, part, exec))
  }
  check_block_names(names(x), "x", NULL)
  for (name in names(x)) {
    # The matrices of a MultiAssayExperiment have genes in rows.
    turn <- if (is.list(x) || is_container(x[[name]])) identity else t
    own <- filter_part(turn(x[[name]]), n, by, missing, part, exec, block_arg("x", name))
    x[[name]] <- turn(own)
  }
  x
}

# A block may have fewer than `n` genes.
filter_part <- function(x, n, by, missing, part, exec, arg = "x") {
  kind <- container_kind(x)
  if (is.null(kind)) {
    check_no_part(part)
    x <- if (is_stored_matrix(x)) x else as_numeric_matrix(x, arg)
  }
  stored <- stored_part(x, arg, part)
  in_rows <- isTRUE(stored$in_rows)
  axes <- if (in_rows) 2:1 else 1:2
  extent <- dim(stored$values)[axes]
  names <- dimnames(stored$values)[axes]
  absent <- if (missing == "error") logical(extent[1]) else absent_samples(stored$values, in_rows)
  check_sample_count(sum(!absent), 2)
  warn_if_transposed(names[[1]], names[[2]], arg, "rows", is_turned_file(stored))
  if (!is.null(n) && arg == "x") check_count(n, "n", max = extent[2])
  survey <- function(values, at) {
    dimnames(values) <- list(names[[1]], names[[2]][at] %||% at)
    if (any(absent)) values <- values[!absent, , drop = FALSE]
    survey_genes(values, if (!is.null(n)) by, missing, exec, arg)
  }
  genes <- do.call(rbind, map_dense_genes(stored$values, in_rows, survey))
  kept <- sort(utils::head(order(genes$score, decreasing = TRUE, na.last = NA), n %||% extent[2]))
  filled <- genes$missing[kept] * (missing == "median")
  report_missing(sum(is.na(genes$score)), filled, sum(absent), arg)
  values <- take_along(stored$values, !in_rows, kept)
  if (any(filled > 0)) values <- fill_missing(values, genes$median[kept], axes[2], absent)
  if (is.null(kind)) {
    return(values)
  }
  x <- kind$keep(x, stored$position, kept)
  if (any(filled > 0)) kind$set(x, stored$position, values) else x
}

# Whether each sample has no value at all. Only those that lack the first gene can be such.
absent_samples <- function(values, in_rows) {
  absent <- is.na(c(as.matrix(take_along(values, !in_rows, 1))))
  for (at in which(absent)) absent[at] <- all(is.na(as.matrix(take_along(values, in_rows, at))))
  absent
}

# The list of `use(block, at)` for runs of the genes, each a dense matrix with samples in rows.
map_dense_genes <- function(values, in_rows, use) {
  size <- max(1, dense_block_values %/% dim(values)[1 + in_rows])
  in_runs <- function(values, at, in_rows = FALSE) {
    lapply(unname(split(seq_along(at), (seq_along(at) - 1) %/% size)), function(run) {
      block <- list(values = take_along(values, !in_rows, run), in_rows = in_rows)
      use(dense_values(block, "x"), at[run])
    })
  }
  if (is_stored_matrix(values)) do.call(c, map_blocks(values, !in_rows, in_runs)) else
    in_runs(values, seq_len(dim(values)[2 - in_rows]), in_rows)
}

# For each gene: its missing values, the median to fill them with, and its score, NA if it goes.
survey_genes <- function(values, by, missing, exec, arg) {
  check_finite(values, arg, allow_missing = missing != "error")
  genes <- data.frame(missing = unname(colSums(is.na(values))), median = NA_real_, score = NA_real_)
  most <- if (is.numeric(missing)) missing else as.numeric(missing == "median")
  usable <- genes$missing / nrow(values) <= most & genes$missing < nrow(values)
  if (missing == "median") {
    gaps <- genes$missing > 0
    genes$median[gaps] <- apply(values[, gaps, drop = FALSE], 2, stats::median, na.rm = TRUE)
    values <- fill_missing(values, genes$median, 2, logical(nrow(values)))
  }
  if (any(usable)) {
    genes$score[usable] <- if (is.null(by)) 0 else
      gene_scores(values[, usable, drop = FALSE], by, exec)
  }
  genes
}

# `axis` is the dimension along which the genes lie. The `absent` samples would become a cluster.
fill_missing <- function(values, medians, axis, absent) {
  sparse <- inherits(values, "sparseMatrix")
  values <- if (sparse) values else as.matrix(values)
  gaps <- (if (sparse) Matrix::which else which)(is.na(values), arr.ind = TRUE)
  gaps <- gaps[!absent[gaps[, 3 - axis]], , drop = FALSE]
  values[gaps] <- medians[gaps[, axis]]
  values
}

# `filled` has a count for each gene that is kept.
report_missing <- function(dropped, filled, absent, arg) {
  of <- if (arg != "x") paste(" of", code(arg))
  if (length(filled) == 0) {
    stop_input(
      "Every gene", of, " has missing values.",
      mend = "Allow a share, as in `missing = 0.5`. Pursuit and `find_clusters()` take those."
    )
  }
  if (dropped > 0) {
    note_input(
      "Leaving out ", count_of(dropped, "gene"), of, " with missing values, and keeping ",
      whole(length(filled)), "."
    )
  }
  if (any(filled > 0)) {
    note_input(
      "Filling ", count_of(sum(filled), "missing value"), " in ", count_of(sum(filled > 0), "gene"),
      of, " with the gene's median."
    )
  }
  if (absent > 0) {
    note_input("Keeping ", count_of(absent, "sample"), of, " with no value at all as NA.")
  }
}

gene_scores <- function(values, by, exec) {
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
