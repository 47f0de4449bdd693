# Okabe and Ito's colours, which readers with colour blindness can tell apart.
colours <- list(
  data = "#0072B2", null = "#D55E00", fill = "#A9CCE3", neutral = "grey35", faint = "grey75"
)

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

# Draws one plot, or several on one page, and returns them invisibly.
draw_plots <- function(plots) {
  if (length(plots) == 1) {
    print(plots[[1]])
    return(invisible(plots[[1]]))
  }
  grid::grid.newpage()
  grid::pushViewport(grid::viewport(layout = grid::grid.layout(ceiling(length(plots) / 2), 2)))
  on.exit(grid::popViewport())
  for (i in seq_along(plots)) {
    cell <- grid::viewport(layout.pos.row = (i + 1) %/% 2, layout.pos.col = 2 - i %% 2)
    print(plots[[i]], vp = cell)
  }
  invisible(plots)
}
