#' The table, the report and the plots of a consensus
#'
#' `print()` has a line for each cluster. `summary()` adds the levels, how many clusters the runs
#' found, and a paragraph for the methods of a paper.
#'
#' A cluster's stability is its mean overlap with the most similar cluster of each run: the samples
#' in both, over those in either. From 0.75 it is called stable, and below 0.6 unstable.
#'
#' `plot()` draws one of four pictures:
#' * `"samples"`: the samples in the plane that parts the clusters best, faded where their
#'   confidence is low. Many clusters overlap in any plane, so give a container to use its own map.
#' * `"levels"`: a row for each number of clusters, with its split coloured by the evidence.
#' * `"consensus"`: how often two samples were together, for up to 500 samples. It counts the
#'   untested clusters of the runs too, so that finer groups show as squares.
#' * `"runs"`: how many clusters the runs found.
#'
#' @param x,object A result of [find_clusters()].
#' @param y A string: `arg` given by position.
#' @param arg A string: the picture.
#' @param what A string: `"clusters"` or `"levels"`.
#' @param groups `NULL`, or what is known of the samples, such as their subtype or batch: labels as
#'   in [sigclustr-data]. They colour the samples, or lie above the levels or the consensus, which
#'   also take a data frame of several.
#' @param data A container with the same samples, whose `dimred` is drawn in place of the plane. Or
#'   a matrix of two columns, with a row a sample.
#' @param dimred A string or whole number: that reduction. By default the first UMAP, t-SNE or
#'   similar.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... Must be empty.
#' @return `tidy()` and `as.data.frame()`: a data frame with a row a cluster. It has `cluster`, `n`
#'   and `stability`, then the `nearest` cluster, which the runs most often join it with, and the
#'   `separation` and `p_gap` between the two, as in [sigclust()].
#'
#'   `tidy(x, "levels")`: a row a level, for the split that made it. It has the number of clusters
#'   `k`, the sides' sizes `n1` and `n2`, and as `stability` how often the runs part those sides.
#'   Then come their `separation`, `p_value` and `p_gap`, and the `evidence`: see [find_clusters()].
#'
#'   `glance()`: one row, as for a tree in [glance.sigclust_divisive()].
#'
#'   `as.matrix()`: the share of runs that kept two samples together, of those that had both.
#'
#'   `plot()` draws, and returns the ggplot invisibly; `autoplot()` only returns it.
#' @examples
#' set.seed(1)
#' fit <- find_clusters(leukaemia$expression)
#' summary(fit)
#' tidy(fit, "levels")
#' plot(fit, "consensus", groups = leukaemia$subtype)
#' plot(fit, "runs")
#' @export
plot.sigclust_consensus <- function(x, y = "samples", arg = y, ..., groups = NULL, data = NULL,
                                    dimred = NULL) {
  plot <- autoplot.sigclust_consensus(x, arg, ..., groups = groups, data = data, dimred = dimred)
  draw_plots(list(plot))
}

# `found` and `trees` are the engine's. `why` says how the method was chosen.
new_consensus <- function(found, trees, run, why, k) {
  data <- run$data
  settings <- run$settings
  by_name <- function(values) by_sample(stats::setNames(values, data$names), data$subject)
  args <- c(
    settings[c("method", "alpha")], list(runs = as.numeric(length(trees))),
    if (settings$counts) list(counts = TRUE), settings$design,
    list(
      why = why, k = k, default_k = found$default,
      features = data$d, on_scores = any(vapply(trees, `[[`, NA, "is_on_scores")),
      levelled = any(vapply(trees, `[[`, NA, "is_levelled")), dimred = data$origin$part$dimred,
      version = own_version()
    )
  )
  args$batch_note <- tell_mismatches(found$checks$mismatches, found$cluster, data)
  sizes <- tabulate(found$cluster)
  nearest <- c(found["nearest"], found$contrasts[c("separation", "p_gap", "shares")])
  nearest <- lapply(nearest, `length<-`, length(sizes))
  rows <- by_name(seq_len(data$n))
  levels <- vapply(found$levels, `[`, integer(length(rows)), rows)
  dimnames(levels) <- list(names(rows), seq_len(ncol(levels)) + 1)
  apart <- c(found$checks$nodes$wild, found$apart)
  structure(
    list(
      cluster = by_name(found$cluster), confidence = by_name(found$confidence),
      apart = marked_apart(list(apart = apart), data),
      clusters = list2DF(c(
        list(cluster = seq_along(sizes), n = sizes),
        found["stability"], nearest[1:3], share_columns(nearest$shares, data)
      )),
      levels = levels, steps = level_table(found$steps, data), above = found$steps$above,
      skewed = found$steps$contrasts$skewed,
      # A column a run, with 0 where it left a sample out.
      labels = vapply(trees, `[[`, integer(data$n), "tested"),
      untested = vapply(trees, `[[`, integer(data$n), "untested"),
      view = matrix(found$picture, ncol = 2), in_args = args, sample_data = data$sample_data,
      model = if (is.null(args$dimred)) consensus_model(data, factor(found$cluster), run$exec),
      origin = data$origin, format = result_format
    ),
    class = "sigclust_consensus"
  )
}

#' @rdname plot.sigclust_consensus
#' @export
tidy.sigclust_consensus <- function(x, what = "clusters", ...) {
  check_dots_empty(...)
  if (check_choice(what, c("clusters", "levels"), "what") == "levels") levels_of(x) else x$clusters
}

#' @rdname plot.sigclust_consensus
#' @export
as.data.frame.sigclust_consensus <- tidy_frame_method

#' @rdname plot.sigclust_consensus
#' @export
glance.sigclust_consensus <- function(x, ...) {
  check_dots_empty(...)
  row <- tree_row(x, x$in_args$alpha, x$cluster, list(reason = NA))
  replace(row, "splits", NA_integer_)
}

#' @rdname plot.sigclust_consensus
#' @export
as.matrix.sigclust_consensus <- function(x, ...) {
  check_dots_empty(...)
  check_memory(40 * length(x$cluster)^2, "`plot(x, \"consensus\")` draws a part of the matrix.")
  rows <- by_sample(seq_len(nrow(x$labels)), x$origin$subject)
  names <- names(x$cluster)
  `dimnames<-`(shares_together(x$labels, rows), if (!is.null(names)) list(names, names))
}

shares_together <- function(labels, rows) {
  shares <- engine("together", labels = labels, n = nrow(labels), rows = rows, exec = execution())
  unname(`diag<-`(as.matrix(new_dist(shares, length(rows))), 1))
}

clusters_by_run <- function(fit) apply(fit$labels, 2, max)

#' @rdname plot.sigclust_consensus
#' @export
print.sigclust_consensus <- function(x, ...) print_lines(x, consensus_report(x), describe_levels(x))

#' @rdname plot.sigclust_consensus
#' @export
summary.sigclust_consensus <- function(object, ...) {
  check_dots_empty(...)
  found <- table(clusters_by_run(object))
  paragraph <- methods_paragraph(object)
  new_summary(c(object$clusters, list(methods = paragraph)), c(
    consensus_report(object), level_report(object), "", "How many clusters the runs found",
    table_lines(list(clusters = names(found), runs = c(found))), paragraph_lines(paragraph)
  ))
}

consensus_report <- function(fit) {
  args <- fit$in_args
  table <- fit$clusters
  unit <- unit_name(args$subjects)
  confident <- sum(by_row(fit$confidence, fit$origin$subject) >= 0.8)
  grade <- 1 + findInterval(round(table$stability, 2), c(0.6, 0.75))
  words <- c("unstable", "fair", "stable")[grade]
  is_split <- nrow(table) > 1
  sides <- side_report(table, parted_with_evidence(fit))
  c(
    paste0(
      count_of(nrow(table), "cluster"), " among ", count_of(sum(table$n), unit),
      if (!is.null(args[["k"]])) paste0(", as asked (the default is ", args$default_k, ")")
    ),
    aligned(
      "Runs" = paste0(args$runs, " trees, by the ", args$method, " test (", args$why, ")"),
      "Options" = describe_options(args), "Clusters" = describe_tests(fit),
      "Confident" = if (is_split) paste0(count_of(confident, unit), ", at 0.8 or more"),
      "Apart" = describe_apart(fit$apart)
    ),
    if (is_split) {
      stability <- paste(formatC(table$stability, 2, format = "f"), words)
      columns <- list(cluster = table$cluster, size = table$n, stability = stability)
      c("", table_lines(c(columns, table["nearest"], sides$columns)), sides$legend)
    },
    if (is.null(args[["k"]])) describe_uncertainty(fit)
  )
}

describe_uncertainty <- function(fit) {
  found <- clusters_by_run(fit)
  clusters <- nrow(fit$clusters)
  # One cluster is the verdict as soon as half of the runs find it, so it must have more.
  if (mean(found == clusters) >= if (clusters == 1) 0.8 else 0.5) {
    return(NULL)
  }
  usual <- unique(stats::quantile(found, c(0.1, 0.9), type = 1))
  c("", strwrap(indent = 2, exdent = 2, paste0(
    "The number of clusters is uncertain: ", sum(found == clusters), " of ", length(found),
    " runs found ", clusters, ", and most found ", paste(usual, collapse = " to "), ".",
    if (clusters == 1 && fit$in_args$on_scores) " Those splits may come from skewed values."
  )))
}
