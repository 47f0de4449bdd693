#' The table, the report and the plots of a consensus
#'
#' `print()` has a line for each cluster. `summary()` adds how many clusters the runs found, and a
#' paragraph for the methods of a paper.
#'
#' A cluster's stability is its mean overlap with the most similar cluster of each run: the samples
#' in both, over those in either. From 0.75 it is called stable, and below 0.6 unstable.
#'
#' `plot()` draws one of three pictures:
#' * `"samples"`: the samples in the plane that parts the clusters best, faded where their
#'   confidence is low. Many clusters overlap in any plane, so give a container to use its own map.
#' * `"consensus"`: the share of runs that kept two samples together, for up to 500 samples.
#' * `"runs"`: how many clusters the runs found.
#'
#' @param x,object A result of [find_clusters()].
#' @param y A string: `arg` given by position.
#' @param arg A string: the picture.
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
#'   `glance()`: one row, as for a tree in [glance.sigclust_divisive()].
#'
#'   `as.matrix()`: the share of runs that kept two samples together, of those that had both.
#'
#'   `plot()` draws, and returns the ggplot invisibly; `autoplot()` only returns it.
#' @examples
#' set.seed(1)
#' fit <- find_clusters(leukaemia$expression)
#' summary(fit)
#' tidy(fit)
#' plot(fit, "consensus")
#' plot(fit, "runs")
#' @export
plot.sigclust_consensus <- function(x, y = "samples", arg = y, ..., data = NULL, dimred = NULL) {
  draw_plots(list(autoplot.sigclust_consensus(x, arg, ..., data = data, dimred = dimred)))
}

# `found` and `trees` are the engine's. `why` says how the method was chosen.
new_consensus <- function(found, trees, run, why) {
  data <- run$data
  settings <- run$settings
  by_name <- function(values) by_sample(stats::setNames(values, data$names), data$subject)
  args <- c(
    settings[c("method", "alpha", "runs")], if (settings$counts) list(counts = TRUE),
    settings$design,
    list(
      why = why, features = data$d, on_scores = any(vapply(trees, `[[`, NA, "is_on_scores")),
      levelled = any(vapply(trees, `[[`, NA, "is_levelled")), dimred = data$origin$part$dimred,
      version = as.character(utils::packageVersion("sigclustr"))
    )
  )
  args$batch_note <- tell_mismatches(found$checks$mismatches, found$cluster, data)
  sizes <- tabulate(found$cluster)
  apart <- c(found$checks$nodes$wild, found$checks$within_groups$apart)
  structure(
    list(
      cluster = by_name(found$cluster), confidence = by_name(found$confidence),
      apart = marked_apart(list(apart = apart), data),
      clusters = list2DF(c(
        list(cluster = seq_along(sizes), n = sizes),
        found[c("stability", "nearest", "separation", "p_gap")], share_columns(found$shares, data)
      )),
      # A column a run, with 0 where it left a sample out.
      labels = vapply(trees, `[[`, integer(data$n), "labels"),
      view = matrix(found$picture, ncol = 2), in_args = args, sample_data = data$sample_data,
      model = if (is.null(args$dimred)) consensus_model(data, factor(found$cluster), run$exec),
      origin = data$origin, format = result_format
    ),
    class = "sigclust_consensus"
  )
}

#' @rdname plot.sigclust_consensus
#' @export
tidy.sigclust_consensus <- function(x, ...) {
  check_dots_empty(...)
  x$clusters
}

#' @rdname plot.sigclust_consensus
#' @export
as.data.frame.sigclust_consensus <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  as.data.frame(x$clusters, row.names = row.names)
}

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
  `dimnames<-`(shares_together(x, rows), if (!is.null(names)) list(names, names))
}

shares_together <- function(fit, rows) {
  shares <- engine(
    "together", labels = fit$labels, n = nrow(fit$labels), rows = rows, exec = execution()
  )
  unname(`diag<-`(as.matrix(new_dist(shares, length(rows))), 1))
}

clusters_by_run <- function(fit) apply(fit$labels, 2, max)

#' @rdname plot.sigclust_consensus
#' @export
print.sigclust_consensus <- function(x, ...) {
  cat(consensus_report(x), sep = "\n")
  invisible(x)
}

#' @rdname plot.sigclust_consensus
#' @export
summary.sigclust_consensus <- function(object, ...) {
  check_dots_empty(...)
  found <- table(clusters_by_run(object))
  paragraph <- methods_paragraph(object)
  new_summary(c(object$clusters, list(methods = paragraph)), c(
    consensus_report(object), "", "How many clusters the runs found",
    table_lines(list(clusters = names(found), runs = c(found))), "", "For your methods section",
    strwrap(paragraph, 80, indent = 2, exdent = 2)
  ))
}

consensus_report <- function(fit) {
  args <- fit$in_args
  table <- fit$clusters
  unit <- unit_name(args$subjects)
  confident <- sum(by_row(fit$confidence, fit$origin$subject) >= 0.8)
  grade <- 1 + findInterval(round(table$stability, 2), c(0.6, 0.75))
  words <- c("unstable", "fair", "stable")[grade]
  sides <- side_report(if (nrow(table) > 1) table, rep(TRUE, nrow(table)))
  c(
    paste0(count_of(nrow(table), "cluster"), " among ", count_of(sum(table$n), unit)),
    aligned(
      "Runs" = paste0(args$runs, " trees, by the ", args$method, " test (", args$why, ")"),
      "Options" = describe_options(args),
      "Confident" = paste0(count_of(confident, unit), ", at 0.8 or more"),
      "Apart" = describe_apart(fit$apart)
    ),
    "",
    table_lines(c(
      list(
        cluster = table$cluster, size = table$n,
        stability = paste(formatC(table$stability, 2, format = "f"), words),
        nearest = if (nrow(table) > 1) table$nearest
      ),
      sides$columns
    )),
    sides$legend, describe_uncertainty(fit)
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

methods_paragraph <- function(fit) {
  args <- fit$in_args
  units <- paste0(unit_name(args$subjects), "s")
  design <- describe_design(unlist(args[c("batches", "covariates")]))
  counted <- !is.null(args$counts)
  widths <- if (counted) c(constant("least_genes"), constant("most_genes")) else
    c(constant("least_features"), Inf)
  widths <- unique(pmin(widths, args$features))
  features <- paste0(
    if (counted) "the logged, depth-normalised counts of ",
    if (length(widths) == 1) "all " else "the ", paste(whole(widths), collapse = " to "),
    if (length(widths) > 1) " most variable", if (!is.null(args$chosen_genes)) " preselected",
    if (counted) " genes" else if (is.null(args$dimred)) " features" else
      paste(" dimensions of the reduction", quoted(args$dimred))
  )
  clusters <- nrow(fit$clusters)
  paste0(
    "Clusters were found with find_clusters() of the R package sigclustr ", args$version, ". ",
    if (!is.null(args$subjects)) "The samples of each subject were pooled. ",
    "In each of ", args$runs, " runs, ", 100 - 100 / constant("folds"), "% of the ",
    whole(nrow(fit$labels)), " ", units,
    " were split in two, and the parts in turn, while the ", args$method,
    " test was significant at ",
    "a family-wise error rate of ", format(args$alpha), ". A run used ", features,
    if (args$on_scores) ", in half of the runs as normal scores", ". ",
    if (!is.null(args$blocks)) {
      paste0(
        "The ", args$blocks, " kinds of measurement had their features chosen apart, and in each ",
        "test were scaled to the same total variance. "
      )
    },
    if (!is.null(args$missing)) {
      paste0("With ", describe_missing(args$missing), ", each test filled the holes with the means of its own samples. ")
    },
    if (args$levelled) "Every other run subtracted each sample's mean. ",
    if (!is.null(design)) paste0("Each test was adjusted for ", enumerate(design), ". "),
    if (clusters == 1) {
      "Too few runs found a split for there to be more than one cluster."
    } else {
      paste0(
        "The ", clusters, " clusters were cut from the average-linkage tree of how often two ",
        units, " were together, by their adjusted Rand index to the runs (after Fritsch and ",
        "Ickstadt 2009). Their stability, the mean Jaccard index with the ",
        "most similar cluster of each run (Hennig 2007), was ",
        paste(unique(sprintf("%.2f", range(fit$clusters$stability))), collapse = " to "), "."
      )
    }
  )
}
