# The picture for choosing a level: a row a level, with the clusters that its split makes filled in.

consensus_levels <- function(fit, tracks) {
  steps <- levels_of(fit)
  if (nrow(steps) == 0) {
    stop_input("The runs never part these samples, so there are no levels to draw.")
  }
  rows <- do.call(tree_order, c(list(fit), unname(tracks)))
  levels <- cbind(1L, fit$levels)[first_samples(fit, rows), ]
  blocks <- do.call(rbind, lapply(steps$k, function(k) {
    ends <- cumsum(rle(unname(levels[, k]))$lengths)
    new <- which(!ends %in% cumsum(rle(unname(levels[, k - 1]))$lengths))
    is_new <- seq_along(ends) %in% c(new, new + 1)
    data.frame(
      k, start = c(0, ends[-k]), end = ends, is_cut = seq_along(ends) == new,
      evidence = factor(ifelse(is_new, steps$evidence[k - 1], NA), names(evidence_colours))
    )
  }))
  # The first level is not drawn, so rows count from the second.
  blocks$y <- blocks$k - 1
  wide <- blocks[!is.na(blocks$evidence) & blocks$end - blocks$start > length(rows) / 18, ]
  shown <- evenly_from(length(rows), 1000)
  width <- length(rows) / length(shown)
  step <- max(0.7, nrow(steps) / 15)
  marks <- c(default = fit$in_args$default_k, chosen = nrow(fit$clusters))
  marks <- marks[!duplicated(marks) & marks > 1]
  ggplot2::ggplot(blocks, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_rect(
      ggplot2::aes(
        xmin = .data$start, xmax = .data$end, ymin = .data$y - 0.42, ymax = .data$y + 0.42,
        fill = .data$evidence
      ),
      inherit.aes = FALSE, colour = "white", linewidth = 0.4
    ) +
    ggplot2::geom_point(
      ggplot2::aes(.data$end, fill = .data$evidence), blocks[blocks$is_cut, ],
      shape = 23, size = 2, show.legend = FALSE
    ) +
    ggplot2::annotate(
      "text", (wide$start + wide$end) / 2, wide$y, label = wide$end - wide$start,
      size = min(3, 70 / nrow(steps)), colour = ifelse(wide$evidence == "gap", "white", "black")
    ) +
    ggplot2::annotate(
      "rect", xmin = rep(0, length(marks)), xmax = rep(length(rows), length(marks)),
      ymin = unname(marks) - 1.48, ymax = unname(marks) - 0.52, fill = NA, colour = colours$null
    ) +
    track_layers(
      tracks, first_samples(fit, rows[shown]), (seq_along(shown) - 0.5) * width, width, step
    ) +
    ggplot2::scale_fill_manual(
      "Evidence for the split", values = evidence_colours, limits = names(evidence_colours),
      na.value = "grey93"
    ) +
    ggplot2::scale_x_continuous("Samples, in the order of the tree", NULL, expand = c(0.005, 0)) +
    ggplot2::scale_y_reverse(
      "Clusters", breaks = c(steps$k - 1, -step * (seq_along(tracks) - 0.5)), expand = c(0.01, 0),
      labels = c(replace(steps$k, marks - 1, paste0(names(marks), ": ", marks)), names(tracks))
    ) +
    ggplot2::ggtitle("Each level splits one cluster", if (fit$in_args$default_k == 1) {
      "The default is one cluster"
    }) +
    heat_theme(axis.text.y = ggplot2::element_text(size = min(9, 270 / nrow(steps))))
}

evidence_colours <- c(gap = "#0B4F8A", touch = "#8FC1E3", none = "grey70")

# A subject is shown as its first sample.
first_samples <- function(fit, rows) {
  if (is.null(fit$origin$subject)) rows else match(rows, as.integer(fit$origin$subject))
}
