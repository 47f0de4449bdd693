#' Five measures of the quality of each cluster
#'
#' Assigns each sample to its most similar centroid, and measures each group as sections 2.1 and
#' 2.2 of Kapp and Tibshirani do. **Samples are columns here.**
#'
#' | measure | definition | better |
#' |---|---|---|
#' | `igp` | the share of members whose nearest neighbour is a member | higher |
#' | `homogeneity` | the members' mean correlation with the centroid | higher |
#' | `separation` | the centroid's mean correlation with the others, weighted by size | lower |
#' | `silhouette` | the members' mean of (b - a) / max(a, b) | higher |
#' | `wadp` | the share of pairs of members that added noise parts | lower |
#'
#' In the silhouette, a is a member's mean dissimilarity to the other members, and b that to all
#' other samples; the dissimilarity is one minus the absolute correlation. Under
#' `metric = "euclidean"` distances stand for both correlation and dissimilarity, so lower
#' homogeneity and higher separation are better. A measure is `NaN` where it is not defined: for
#' an empty group, for pairs in a group of one, and for the centroid of the below-cutoff group.
#'
#' @inheritParams clusterRepro
#' @param Data A numeric matrix or data frame with features in rows and samples in columns, or a
#'   container (see [sigclustr-data]). Values may be missing.
#' @param labels A vector or factor with one value a sample, or the name of a column of a
#'   container's sample data. For `cluster_quality()` it is optional:
#'   known classes, by the centroids' names or numbers, to measure in place of the assigned ones.
#' @param x,object A result of `cluster_quality()`.
#' @param digits A whole number: the significant digits to print.
#' @param row.names,optional As in [as.data.frame()].
#' @return `cluster_quality()`: a data frame with a row a group: `group`, `size` and the five
#'   measures. Its attribute `"neighbours"` is the table of the samples' classes against their
#'   nearest neighbours' classes, which `plot()` shows; `"classes"` holds each sample's class.
#'
#'   `cluster_centroids()`: a matrix with the mean of each label's samples in a column. Missing
#'   values are left out of the means, and samples without a label are left out with a message.
#' @inherit clusterRepro references
#' @examples
#' genes <- t(leukaemia$expression)
#' old <- seq(1, 128, by = 2)
#' centroids <- cluster_centroids(genes[, old], leukaemia$lineage[old])
#' quality <- cluster_quality(genes[, -old], centroids, cutoff = 0.2, wadp_sd = 3)
#' quality
#' plot(quality)
#' @export
# nolint start: object_name_linter.
cluster_quality <- function(Data, Centroids, ..., cutoff = NULL, metric = "pearson", labels = NULL,
                            wadp_sd = 1, wadp_reps = 500, assay.type = NULL, dimred = NULL,
                            threads = NULL, BPPARAM = NULL, progress = interactive()) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads, progress, BPPARAM)
  warn_if_absent_column(labels, substitute(labels), "labels")
  wadp <- wadp_settings(wadp_sd, wadp_reps)
  check_unused(c(cutoff = !is.null(cutoff) && !is.null(labels)), "where `labels` gives the classes")
  part <- container_part(assay.type, dimred)
  matrices <- read_profiles(list(Centroids = Centroids, Data = Data), part)
  classes <- if (!is.null(labels)) {
    samples <- columns_as_samples(matrices$Data, Data)
    known_classes(read_labels(labels, samples, "labels"), matrices$Centroids)
  }
  study <- new_study(matrices, metric, cutoff, exec, wadp$reps)
  groups <- measure_groups(study, names(quality_measures), wadp, draw_seed(), classes)
  class_of <- factor(groups$positions, seq_along(groups$names), groups$names)
  structure(
    data.frame(group = groups$names, size = groups$sizes, groups$values),
    neighbours = table(sample = class_of, neighbour = class_of[study$neighbours]),
    classes = groups$classes, format = result_format, class = c("cluster_quality", "data.frame")
  )
}

known_classes <- function(labels, centroids) {
  classes <- match_text(labels, colnames(centroids))
  if (all(is.na(classes))) classes <- match_text(labels, seq_len(ncol(centroids)))
  if (anyNA(classes)) {
    stop_input(
      "`labels` has ", enumerate(quoted(unique(labels[is.na(classes)]))), ", but no centroid does.",
      mend = "Use the column names of `Centroids`, or their numbers."
    )
  }
  classes
}

#' @rdname cluster_quality
#' @export
cluster_centroids <- function(Data, labels, ..., assay.type = NULL, dimred = NULL) { # nolint
  check_dots_empty(...)
  values <- read_profiles(list(Data = Data), container_part(assay.type, dimred))$Data
  labels <- read_labels(labels, columns_as_samples(values, Data), "labels", allow_missing = TRUE)
  note_unlabelled(labels, "labels", colnames(values))
  means <- lapply(split(seq_along(labels), labels), function(samples) {
    rowMeans(values[, samples, drop = FALSE], na.rm = TRUE)
  })
  `colnames<-`(do.call(cbind, unname(means)), names(means))
}

#' @rdname cluster_quality
#' @export
print.cluster_quality <- function(x, digits = 3, ...) {
  print(as_plain_frame(x), digits = digits, row.names = FALSE)
  if (!is.null(attr(x, "neighbours"))) {
    cat("\nClasses of the nearest neighbours\n")
    print(attr(x, "neighbours"))
  }
  invisible(x)
}

#' @rdname cluster_quality
#' @export
summary.cluster_quality <- function(object, ...) {
  check_dots_empty(...)
  new_summary(as_plain_frame(object), utils::capture.output(print(object)))
}

#' @rdname cluster_quality
#' @export
tidy.cluster_quality <- plain_tidy_method

#' @rdname cluster_quality
#' @export
as.data.frame.cluster_quality <- plain_frame_method

#' @rdname cluster_quality
#' @export
plot.cluster_quality <- plot_method

#' @rdname cluster_quality
#' @export
autoplot.cluster_quality <- function(object, ...) {
  check_dots_empty(...)
  counts <- attr(object, "neighbours")
  if (is.null(counts)) {
    stop_input("This part of the result has no table of neighbours.", mend = "Plot the whole.")
  }
  cells <- as.data.frame(counts)
  cells$share <- c(counts / pmax(rowSums(counts), 1))
  heat_map(cells$neighbour, cells$sample, cells$share, cells$Freq, "Share of\nthe row") +
    ggplot2::labs(x = "Class of the nearest neighbour", y = "Class of the sample")
}
