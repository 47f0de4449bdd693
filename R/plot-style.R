# Okabe and Ito's colours, which readers with colour blindness can tell apart.
colours <- list(
  data = "#0072B2", null = "#D55E00", fill = "#A9CCE3", neutral = "grey35", faint = "grey65"
)

# Paul Tol's muted colours, which do too, as far as they go. More come from a palette that needs no
# red-green vision, in an order that keeps like shades apart.
group_colours <- function(count) {
  muted <- c(
    "#332288", "#DDCC77", "#117733", "#CC6677", "#88CCEE", "#882255", "#44AA99", "#999933",
    "#AA4499"
  )
  if (count <= length(muted)) muted else
    grDevices::hcl.colors(count, "Roma")[order(seq_len(count) %% ceiling(count / 3))]
}

# For points that fade with doubt: none is pale itself, and neighbours in number differ.
strong_colours <- function(count) {
  turns <- (seq_len(count) * (sqrt(5) - 1) / 2) %% 1
  if (count <= 4) c(colours$data, colours$null, "#009E73", "#882255") else
    grDevices::hcl(360 * turns, 70, rep_len(c(35, 60, 48), count))
}

with_sizes <- function(names, sizes, between = " ") paste0(names, between, "(", whole(sizes), ")")

plot_theme <- function() {
  ggplot2::theme_classic(base_size = 11) +
    ggplot2::theme(
      plot.title = ggplot2::element_text(face = "bold", size = 11),
      plot.subtitle = ggplot2::element_text(colour = "grey25", size = 9),
      plot.title.position = "plot",
      axis.line = ggplot2::element_line(linewidth = 0.3),
      axis.ticks = ggplot2::element_line(linewidth = 0.3),
      strip.background = ggplot2::element_blank(),
      legend.position = "bottom",
      legend.margin = ggplot2::margin(0, 0, 0, 0)
    )
}

heat_theme <- function(...) {
  blank <- ggplot2::element_blank()
  plot_theme() +
    ggplot2::theme(axis.line = blank, axis.ticks = blank, legend.position = "right") +
    ggplot2::theme(...)
}

# A layer of points, in an order that favours no group, and no more than can be told apart. Crowded
# ones are smaller, and paler too if it `fades`.
scattered_samples <- function(points, mapping, fades = FALSE) {
  shown <- utils::head(order((seq_len(nrow(points)) * (sqrt(5) - 1) / 2) %% 1), 1e5)
  crowding <- max(1, length(shown) / 200)
  style <- list(shape = 16, size = 1.8 / crowding^0.25)
  style$alpha <- if (fades) 0.9 / crowding^0.2
  do.call(ggplot2::geom_point, c(list(mapping, points[shown, ]), style))
}

# Draws one plot, or several on one page, and returns them invisibly.
draw_plots <- function(plots) {
  if (length(plots) == 1) {
    print(plots[[1]])
    return(invisible(plots[[1]]))
  }
  print(structure(plots, class = c("sigclustr_plots", "list")))
}

#' @export
print.sigclustr_plots <- function(x, ...) {
  grid::grid.newpage()
  grid::pushViewport(grid::viewport(layout = grid::grid.layout(ceiling(length(x) / 2), 2)))
  on.exit(grid::popViewport())
  for (i in seq_along(x)) {
    cell <- grid::viewport(layout.pos.row = (i + 1) %/% 2, layout.pos.col = 2 - i %% 2)
    print(x[[i]], vp = cell)
  }
  invisible(x)
}

# For ggsave().
#' @importFrom grid grid.draw
#' @export
grid.draw.sigclustr_plots <- function(x, recording = TRUE) print(x) # nolint

# A grid of labelled cells, shaded by `shade` from 0 to 1, with the first row at the top.
heat_map <- function(x, y, shade, label, legend, ..., panel = "") {
  cells <- data.frame(x, y, shade, label, panel, ink = ifelse(shade > 0.6, "white", "black"))
  ggplot2::ggplot(cells, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$shade), colour = "white", linewidth = 0.8) +
    ggplot2::geom_text(ggplot2::aes(label = .data$label, colour = .data$ink), size = 3) +
    ggplot2::scale_colour_identity() +
    ggplot2::scale_fill_gradient(legend, low = "grey94", high = "#08519C", limits = 0:1, ...) +
    ggplot2::scale_y_discrete(limits = rev) +
    heat_theme(axis.text.x = ggplot2::element_text(angle = 35, hjust = 1))
}
