# The picture of a split: its samples in two coordinates, under their density along the first.

split_view <- function(x, cluster, rows = seq_along(cluster)) {
  view <- engine("picture", x = x, rows = rows, cluster = as.integer(cluster), exec = execution())
  matrix(view, ncol = 2)
}

# `test` has the fields of a sigclust result, and perhaps a `view`, its `cluster_names`, and
# `groups` by which to colour the samples.
split_plot <- function(test) {
  if (is.null(test$cluster)) {
    stop_input("The result has no record of its clusters.", mend = "Run the test again.")
  }
  view <- test$view %||% split_view(test$in_mat, test$cluster)
  sizes <- tabulate(test$cluster)
  names <- with_sizes(test$cluster_names %||% seq_along(sizes), sizes)
  points <- data.frame(x = view[, 1], y = view[, 2], group = factor(test$cluster, labels = names))
  points$colour <- test$groups %||% points$group
  limits <- if (any(points$y != 0)) range(points$y) else c(-1, 1)
  bands <- density_bands(points, limits[2] + diff(limits) * c(0.08, 0.55))
  palette <- if (length(sizes) == 2) c(colours$data, colours$null) else
    group_colours(length(sizes))
  by_groups <- !is.null(test$groups)
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x)) +
    scattered_samples(points, ggplot2::aes(y = .data$y, colour = .data$colour), fades = TRUE) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$low, ymax = .data$high, fill = .data$group),
      data = bands, alpha = 0.85
    ) +
    ggplot2::scale_fill_manual(NULL, values = if (by_groups) c("grey40", "grey75") else palette) +
    ggplot2::scale_colour_manual(
      NULL,
      values = if (by_groups) group_colours(nlevels(test$groups)) else palette,
      guide = if (by_groups) ggplot2::guide_legend(override.aes = list(size = 2, alpha = 1)) else
        "none"
    ) +
    ggplot2::scale_y_continuous(breaks = Filter(function(at) at <= limits[2], pretty(limits))) +
    ggplot2::labs(
      title = "The split", x = "Along the direction that separates the groups",
      y = "Other variation",
      subtitle = paste0(
        "The curve is the samples' density; ",
        equate("p", format_empirical(test$p_emp, drawn_for(test), error = FALSE))
      )
    )
}

density_width <- function(points) {
  within <- points$x - stats::ave(points$x, points$group)
  max(stats::bw.nrd0(within) * any(within != 0), diff(range(points$x)) / 300)
}

# Each group's part of the density, stacked between the two `heights`. Points may have a `weight`.
density_bands <- function(points, heights, width = density_width(points), steps = 512) {
  ends <- range(points$x) + c(-2, 2) * width
  parts <- vapply(split(points, points$group), function(own) {
    weights <- own$weight %||% rep(1, nrow(own))
    sum(weights) * stats::density(
      own$x, width, weights = proportions(weights), from = ends[1], to = ends[2], n = steps
    )$y
  }, numeric(steps))
  stacked <- t(apply(cbind(0, parts), 1, cumsum))
  stacked <- heights[1] + diff(heights) * stacked / max(stacked)
  data.frame(
    x = seq(ends[1], ends[2], length.out = steps), low = c(stacked[, -ncol(stacked)]),
    high = c(stacked[, -1]), group = gl(ncol(parts), steps, labels = levels(points$group))
  )
}
