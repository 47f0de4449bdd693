#' Results for other packages: a row a sample, and trees
#'
#' `augment()` gives each sample's cluster, for ggplot2 or a clinical table. `as.hclust()` and
#' `as.dendrogram()` give the tree, for dendextend or a heat map.
#'
#' The tree of a divisive result joins the samples of each cluster at height 0, and each split
#' stands one step above the higher of its parts. So `cutree(tree, h = 0.5)` gives the clusters.
#'
#' @param x,object A result of [find_clusters()], [sigclust()], [shc()], [sigclust_divisive()],
#'   [clusterRepro()] or [cluster_quality()]. Only the third and fourth have trees.
#' @param data A data frame, tibble or matrix, to which the columns are added. By default a
#'   container's sample data, where the result has kept them. Or the container itself, which is then
#'   returned with the columns in its sample data.
#'
#'   Its rows are matched to the samples by its row names or a column of names: see
#'   [sigclustr-data]. It keeps its order, and rows of other samples get `NA`. A patient's row is
#'   repeated for each of their samples. The columns of an earlier result are replaced.
#' @param newdata `NULL`, or other samples to assign: see [predict()][predict.sigclust_model].
#' @inheritParams plot.shc
#' @param ... For `as.dendrogram()`, `hang`. Otherwise it must be empty.
#' @return `augment()`: a data frame with the columns of `data`, then `.sample`, the sample's name
#'   or number, and the factor `.cluster`. Divisive and merge results of the pursuit and unimodal
#'   tests add `.apart`: see [sigclust_divisive()]. A consensus adds `.confidence` and `.apart`.
#'   The other functions return an `hclust` or a `dendrogram`.
#' @examples
#' fit <- sigclust_divisive(leukaemia$expression, method = "pursuit")
#' head(augment(fit, data.frame(lineage = leukaemia$lineage)))
#' heatmap(leukaemia$expression[, 1:50], Rowv = as.dendrogram(fit))
#' @name augment.sigclust
#' @export
augment.sigclust <- function(x, data = NULL, ...) {
  check_dots_empty(...)
  cluster <- as_test_fields(x)$cluster
  if (is.null(cluster)) {
    stop_input("`x` has no record of its clusters.", mend = "Run `sigclustr::sigclust()`.")
  }
  details <- sigclust_details(x)
  sample_table(cluster, data, details$sample_data, details$cluster_names)
}

#' @rdname augment.sigclust
#' @export
augment.shc <- function(x, data = NULL, alpha = NULL, ci_idx = NULL, ci_emp = NULL, ...) {
  check_dots_empty(...)
  significant <- decide_nodes(x, decision_rule(x, alpha, ci_idx, ci_emp))$type == "sig"
  cluster <- stats::setNames(cut_below(x, significant), rownames(x$in_mat))
  sample_table(by_sample(cluster, x$subject), data, x$sample_data)
}

#' @rdname augment.sigclust
#' @export
augment.sigclust_divisive <- function(x, data = NULL, ...) {
  check_dots_empty(...)
  more <- if (!is.null(x$apart)) list(.apart = x$apart)
  sample_table(x$cluster, data, x$sample_data, more = more)
}

#' @rdname augment.sigclust
#' @export
augment.sigclust_consensus <- function(x, data = NULL, ..., newdata = NULL) {
  if (!is.null(newdata)) {
    check_unused(c(data = !is.null(data)), "with `newdata`")
    return(augment.sigclust_model(x, newdata, ...))
  }
  check_dots_empty(...)
  more <- list(.confidence = unname(x$confidence), .apart = x$apart)
  sample_table(x$cluster, data, x$sample_data, more = more)
}

#' @rdname augment.sigclust
#' @export
augment.clusterRepro <- function(x, data = NULL, ...) {
  check_dots_empty(...)
  class_table(attr(x, "details")$classes, data, attr(x, "details")$groups)
}

#' @rdname augment.sigclust
#' @export
augment.cluster_quality <- function(x, data = NULL, ...) {
  check_dots_empty(...)
  if (is.null(attr(x, "classes"))) {
    stop_input("This part of the result has no classes.", mend = "Use the whole.")
  }
  class_table(attr(x, "classes"), data, rownames(attr(x, "neighbours")))
}

# Class 0 is the last group, that below the cut-off.
class_table <- function(classes, data, groups) {
  sample_table(replace(classes, classes == 0, length(groups)), data, NULL, groups)
}

# `kept` is the sample data that the result holds, and `more` lists further columns.
sample_table <- function(cluster, data, kept, groups = NULL, more = NULL) {
  groups <- groups %||% seq_len(max(cluster))
  table <- data.frame(
    .sample = names(cluster) %||% seq_along(cluster),
    .cluster = factor(unname(cluster), seq_along(groups), groups)
  )
  table <- with_fields(table, more)
  if (is_container(data)) {
    return(annotated(data, table, samples_of(cluster)))
  }
  given <- !is.null(data)
  data <- data %||% kept
  if (length(data) == 0) {
    return(table)
  }
  data <- as_table(data)
  at <- if (given) frame_rows(data, samples_of(cluster)) else seq_along(cluster)
  # A patient's row serves each of their samples, and other patients' rows get NA.
  rows <- c(at, setdiff(seq_len(nrow(data)), at))
  if (anyDuplicated(at)) data <- data[sort(rows), , drop = FALSE]
  with_columns(data, lapply(table, `[`, order(rows)))
}

as_table <- function(data) {
  if (inherits(data, "tbl_df")) data else as.data.frame(data, optional = is.list(data))
}

with_columns <- function(data, columns) {
  data[stale_columns(names(data), names(columns))] <- NULL
  replace(data, names(columns), as.list(columns))
}

# Those that an earlier result has left behind. Chances can stand beside the clusters that they
# gave.
stale_columns <- function(old, new) {
  chances <- old[startsWith(old, ".pred_")]
  others <- if (".cluster" %in% new) intersect(c(".confidence", ".apart", ".nearest"), old)
  setdiff(c(others, if (!".nearest" %in% new) chances), new)
}

# The samples' names may be the row names, or any column of text or of distinct numbers.
frame_rows <- function(data, samples) {
  samples$filled <- filled_rows(data)
  could_name <- function(column) {
    is_text(column) || is.numeric(column) && is.null(dim(column)) && !anyDuplicated(column) &&
      isTRUE(all(column == round(column))) && count_named(samples$names, column) == samples$n
  }
  columns <- c(if (.row_names_info(data) > 0) list(rownames(data)), Filter(could_name, data))
  merit <- function(column) {
    in_place <- identical(as.character(column[samples$filled]), samples$names)
    count_named(samples$names, column) + in_place + (anyDuplicated(column) == 0) / 2
  }
  names <- if (length(columns) > 0) columns[[which.max(vapply(columns, merit, 0))]]
  rows_of(samples, if (!is.null(names)) as.character(names), nrow(data))
}

rows_of <- function(samples, names, count) {
  at <- match_samples(samples, names, seq_len(count), "data", !are_numbers(names))
  if (is.null(at) || anyNA(at)) {
    stop_input(
      "`data` must have a row for each of the ", samples$n, " samples, but ",
      if (is.null(at)) paste("it has", count, "and their names are not found") else
        paste("it lacks", locate(which(is.na(at)), "sample", samples$names)), ".",
      mend = other_samples
    )
  }
  at
}

# The `container`, with the columns of `table` in its sample data. An assay may have had only some
# of its cells, and the others get NA.
annotated <- function(container, table, samples) {
  kind <- container_kind(container)
  own <- kind$cells(container) %||% colnames(container)
  count <- ncol(container) %||% length(own)
  at <- rows_of(samples, own, count)
  if (anyDuplicated(at)) {
    stop_input(
      "`data` has one place for several samples of ", quoted(own[at[anyDuplicated(at)]]), ".",
      mend = "Pass the container that the result was made from."
    )
  }
  stale <- stale_columns(as.character(names(kind$samples(container))), names(table))
  for (name in c(stale, names(table)[-1])) {
    container <- kind$annotate(container, name, table[[name]][match(seq_len(count), at)])
  }
  container
}

#' @rdname augment.sigclust
#' @importFrom stats as.hclust as.dendrogram
#' @export
as.hclust.shc <- function(x, ...) {
  check_dots_empty(...)
  x$hc_dat
}

#' @rdname augment.sigclust
#' @export
as.hclust.sigclust_divisive <- function(x, ...) {
  check_dots_empty(...)
  nodes <- place_splits(x$nodes)
  merges <- list()
  made <- 0
  # Neighbours are joined in rounds, which keeps the tree shallow enough for R's recursion.
  join <- function(branches) {
    while (length(branches) > 1) {
      paired <- seq_len(length(branches) %/% 2 * 2)
      merges[[length(merges) + 1]] <<- matrix(branches[paired], ncol = 2, byrow = TRUE)
      branches <- c(made + seq_len(length(paired) / 2), branches[-paired])
      made <<- made + length(paired) / 2
    }
    branches
  }
  tops <- numeric(nrow(nodes))
  for (node in order(nodes$y)) {
    tops[node] <- join(if (nodes$y[node] == 0) -x$rows[[node]] else tops[nodes$parent %in% node])
  }
  merge <- do.call(rbind, merges)
  storage.mode(merge) <- "integer"
  splits <- sort(nodes$y[nodes$y > 0])
  structure(
    list(
      merge = merge, height = c(numeric(nrow(merge) - length(splits)), splits),
      order = unlist(x$rows[order(nodes$cluster, na.last = NA)]), labels = names(x$cluster),
      method = "divisive"
    ),
    class = "hclust"
  )
}

#' @rdname augment.sigclust
#' @export
as.dendrogram.shc <- function(object, ...) as.dendrogram(as.hclust(object), ...)

#' @rdname augment.sigclust
#' @export
as.dendrogram.sigclust_divisive <- as.dendrogram.shc
