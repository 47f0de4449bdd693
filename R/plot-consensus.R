#' @rdname plot.sigclust_consensus
#' @export
autoplot.sigclust_consensus <- function(object, arg = "samples", ..., groups = NULL, data = NULL,
                                        dimred = NULL) {
  check_dots_empty(...)
  arg <- check_choice(arg, c("samples", "levels", "consensus", "runs"), "arg")
  unused <- c(data = !is.null(data) && arg != "samples", groups = !is.null(groups) && arg == "runs")
  check_unused(unused, "for this picture")
  if (!is_container(data)) check_no_part(container_part(dimred = dimred))
  samples <- c(samples_of(object$cluster), object["sample_data"])
  tracks <- if (!is.null(groups)) read_tracks(groups, samples)
  switch(arg,
    samples = consensus_samples(object, if (!is.null(data)) read_map(data, dimred, object), tracks),
    levels = consensus_levels(object, tracks),
    consensus = consensus_matrix(object, tracks),
    runs = consensus_runs(object)
  )
}

# Two coordinates for each sample of the `fit`.
read_map <- function(data, dimred, fit) {
  if (is_container(data)) {
    dimred <- dimred %||% c(names_of_maps(container_kind(data)$reductions(data)), "UMAP")[1]
    data <- stored_part(data, "data", container_part(dimred = dimred))$values
  }
  map <- as_numeric_matrix(data, "data")
  if (ncol(map) < 2) {
    stop_input("`data` must have two coordinates.", mend = "Pass a map, such as a UMAP.")
  }
  map[rows_of(samples_of(fit$cluster), rownames(map), nrow(map)), ]
}

consensus_samples <- function(fit, map, tracks) {
  if (length(tracks) > 1) {
    stop_input("The samples can show only one column of `groups`.", mend = "Draw each in turn.")
  }
  view <- map %||% fit$view[by_sample(seq_len(nrow(fit$view)), fit$origin$subject), ]
  axes <- if (is.null(map)) paste(c("First", "Second"), "direction") else
    valid_text(colnames(map) %||% paste("Coordinate", 1:2))
  points <- data.frame(
    x = view[, 1], y = view[, 2], cluster = factor(fit$cluster), confidence = fit$confidence,
    colour = if (is.null(tracks)) factor(fit$cluster) else tracks[[1]], row.names = NULL
  )
  # Numbers on the clusters stay readable where 25 colours would not.
  centres <- stats::aggregate(points[c("x", "y")], points["cluster"], stats::median)
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) +
    scattered_samples(points, ggplot2::aes(colour = .data$colour, alpha = .data$confidence)) +
    ggplot2::geom_label(
      ggplot2::aes(label = .data$cluster), data = centres, size = 3, alpha = 0.75,
      label.padding = grid::unit(0.12, "lines")
    ) +
    ggplot2::scale_colour_manual(
      NULL, values = strong_colours(nlevels(points$colour)), na.value = "grey80",
      guide = if (is.null(tracks)) "none" else ggplot2::guide_legend(override.aes = list(size = 3))
    ) +
    ggplot2::scale_alpha("Confidence", limits = 0:1, range = c(0.12, 0.95), breaks = c(0, 0.5, 1)) +
    ggplot2::labs(title = count_of(nrow(centres), "cluster"), x = axes[1], y = axes[2]) +
    plot_theme() +
    ggplot2::theme(legend.position = if (is.null(tracks)) "bottom" else "right")
}

consensus_matrix <- function(fit, tracks, most = 500) {
  rows <- tree_order(fit, -fit$confidence)
  cluster <- by_row(fit$cluster, fit$origin$subject)[rows]
  clusters <- split(rows, factor(cluster, unique(cluster)))
  # A rare cluster keeps a width that can be seen.
  some <- function(own) own[evenly_from(length(own), max(10, most * length(own) / length(rows)))]
  shown <- lapply(clusters, some)
  shares <- shares_together(cbind(fit$labels, fit[["untested"]]), unlist(shown))
  ends <- cumsum(lengths(shown)) + 0.5
  starts <- ends - lengths(shown)
  step <- nrow(shares) / 25
  axis <- function(scale, breaks, labels) {
    scale(NULL, breaks = unname(breaks), labels = labels, expand = c(0, 0),
          guide = ggplot2::guide_axis(check.overlap = TRUE))
  }
  cells <- data.frame(x = c(col(shares)), y = c(row(shares)), share = c(shares))
  ggplot2::ggplot(cells, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_raster(ggplot2::aes(fill = .data$share)) +
    track_layers(tracks, first_samples(fit, unlist(shown)), seq_len(nrow(shares)), 1, step) +
    ggplot2::annotate(
      "rect", xmin = starts, xmax = ends, ymin = starts, ymax = ends, fill = NA,
      colour = colours$null, linewidth = 0.4
    ) +
    ggplot2::scale_fill_gradient("Share of runs", low = "white", high = "#08519C", limits = 0:1) +
    axis(ggplot2::scale_x_continuous, (starts + ends) / 2, names(shown)) +
    axis(
      ggplot2::scale_y_reverse, c((starts + ends) / 2, -step * (seq_along(tracks) - 0.5)),
      c(with_sizes(names(shown), lengths(clusters)), names(tracks))
    ) +
    ggplot2::coord_fixed() +
    ggplot2::labs(
      title = "How often two samples are together",
      caption = if (nrow(shares) < length(cluster)) paste(nrow(shares), "evenly chosen samples")
    ) +
    plot_theme() +
    ggplot2::theme(axis.line = ggplot2::element_blank(), legend.position = "right")
}

consensus_runs <- function(fit) {
  runs <- data.frame(clusters = clusters_by_run(fit))
  default <- fit$in_args$default_k %||% nrow(fit$clusters)
  whole_breaks <- function(limits) unique(round(pretty(limits, 8)))
  ggplot2::ggplot(runs, ggplot2::aes(.data$clusters)) +
    ggplot2::geom_bar(fill = colours$fill, width = 0.8) +
    ggplot2::geom_vline(xintercept = default, colour = colours$null) +
    ggplot2::scale_x_continuous("Clusters", breaks = whole_breaks) +
    ggplot2::scale_y_continuous("Runs", breaks = whole_breaks, expand = c(0, 0, 0.05, 0)) +
    ggplot2::ggtitle("How many clusters the runs found", "The line is the consensus") +
    plot_theme()
}
