# `learnt` is the engine's. Its `by_feature` has an entry or a row for each of the model's features.
new_model <- function(learnt, data, groups) {
  learnt <- learnt$model
  position <- learnt$by_feature$position
  genes <- data$origin$genes
  samples <- names_of_samples(data)[!is.na(by_sample(groups, data$subject))]
  codes <- name_codes(samples[evenly_from(length(samples), 3000)])
  if (data$kind != "counts") {
    some <- some_rows(data)[, position, drop = FALSE]
    learnt$by_feature$whole <- unname(colSums(!is_whole(some), na.rm = TRUE)) == 0
  }
  if (is.logical(genes)) learnt$by_feature$position <- which(genes)[position]
  structure(
    c(
      list(
        features = (data$keys %||% feature_names(data))[position], block = data$block[position],
        clusters = levels(groups),
        sizes = tabulate(groups), counts = data$kind == "counts",
        # How many features new samples must have, if they are matched by position.
        width = if (is.null(genes)) data$d else if (is.logical(genes)) length(genes) else NA,
        assay = data$assay, covariates = data$covariate_names, name_codes = sort(codes),
        design = design_sizes(data), format = result_format
      ),
      learnt
    ),
    class = "sigclust_model"
  )
}

#' @rdname cluster_model
#' @export
tidy.sigclust_model <- function(x, ...) {
  check_dots_empty(...)
  data.frame(cluster = x$clusters, n = x$sizes)
}

#' @rdname cluster_model
#' @export
as.data.frame.sigclust_model <- tidy_frame_method

#' @rdname cluster_model
#' @export
print.sigclust_model <- function(x, ...) print_lines(x, model_report(x))

#' @rdname cluster_model
#' @export
summary.sigclust_model <- function(object, ...) {
  check_dots_empty(...)
  check_model(object, "object")
  highest <- apply(highest_features(object, 5), 2, function(at) toString(model_names(object)[at]))
  new_summary(tidy.sigclust_model(object), model_report(object, list("highest in it" = highest)))
}

model_report <- function(model, more = NULL) {
  features <- count_of(length(model$by_feature$position), "feature")
  c(
    paste0(
      "A model of ", count_of(length(model$clusters), "cluster"), ", from ",
      count_of(sum(model$sizes), unit_name(model$design$subjects))
    ),
    aligned(
      "Uses" = paste0(if (model$counts) "raw counts of ", features),
      "Options" = describe_options(model$design)
    ),
    "", table_lines(c(list(cluster = model$clusters, size = model$sizes), more))
  )
}

model_names <- function(model) valid_text(model$features %||% model$by_feature$position)

# In standard deviations from the mean of the clusters: a row a feature, and a column a cluster.
standard_centroids <- function(model) {
  own <- model$by_feature
  (own$centroids - rowMeans(own$centroids)) / pmax(own$spread, 1e-100)
}

# A column a cluster.
highest_features <- function(model, most) {
  centroids <- standard_centroids(model)
  top <- apply(-centroids, 2, function(own) utils::head(order(own), most))
  matrix(top, ncol = ncol(centroids))
}

#' @rdname cluster_model
#' @export
plot.sigclust_model <- plot_method

#' @rdname cluster_model
#' @export
autoplot.sigclust_model <- function(object, ...) {
  check_dots_empty(...)
  check_model(object, "object")
  shown <- unique(c(highest_features(object, max(2, 30 %/% length(object$clusters)))))
  heat <- standard_centroids(object)[shown, , drop = FALSE]
  ggplot2::ggplot(expression_cells(heat), ggplot2::aes(.data$x, .data$y, fill = .data$value)) +
    ggplot2::geom_tile(colour = "white") +
    ggplot2::scale_x_continuous("Cluster", seq_len(ncol(heat)), labels = object$clusters) +
    ggplot2::scale_y_reverse(NULL, seq_along(shown), labels = model_names(object)[shown]) +
    expression_scale() +
    heat_theme()
}
