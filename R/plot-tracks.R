# What is known of the samples, as coloured strips above a plot.

# A named list of factors. Numbers with many values become their quarters.
read_tracks <- function(groups, samples) {
  read <- function(values) {
    track <- read_labels(values, samples, "groups", allow_missing = TRUE)
    if (nlevels(track) == 0) stop_input("A track of `groups` has only missing values.")
    numbers <- suppressWarnings(as.numeric(levels(track)))[track]
    if (nlevels(track) <= 8 || !identical(is.na(numbers), is.na(track))) track else
      cut(numbers, unique(stats::quantile(numbers, na.rm = TRUE)), include.lowest = TRUE,
          ordered_result = TRUE)
  }
  tracks <- lapply(variables_of(groups, samples, "groups"), read)
  stats::setNames(tracks, valid_text(names(tracks) %||% "group"))
}

# A plot has one scale of fills, which the genes take. So the tracks bring their own colours, and a
# legend of points.
track_layers <- function(tracks, shown, x, width, step) {
  if (length(tracks) == 0) {
    return(NULL)
  }
  named <- function(name, values) {
    paste0(if (length(tracks) > 1) paste0(name, ": "), values)
  }
  keys <- unlist(Map(named, names(tracks), lapply(tracks, levels)), use.names = FALSE)
  # Quarters go from pale to dark.
  graded <- rep(vapply(tracks, is.ordered, NA), vapply(tracks, nlevels, 0))
  palette <- grDevices::grey(1 - 0.2 * sequence(vapply(tracks, nlevels, 0)) * graded)
  palette[!graded] <- group_colours(sum(!graded))[seq_len(sum(!graded))]
  before <- cumsum(c(0, vapply(tracks, nlevels, 0)))
  strip <- function(at) {
    fill <- palette[before[at] + as.integer(tracks[[at]])[shown]]
    ggplot2::annotate(
      "rect", xmin = x - width / 2, xmax = x + width / 2, ymin = -step * (at - 0.05),
      ymax = -step * (at - 0.95), fill = replace(fill, is.na(fill), "white")
    )
  }
  legend <- data.frame(x = 1, y = 1, key = factor(seq_along(keys), labels = make.unique(keys)))
  c(lapply(seq_along(tracks), strip), list(
    ggplot2::geom_point(ggplot2::aes(colour = .data$key), data = legend, shape = 15, alpha = 0),
    ggplot2::scale_colour_manual(
      NULL,
      values = palette, guide = ggplot2::guide_legend(override.aes = list(alpha = 1, size = 4))
    )
  ))
}
