# Pieces that the plots of trees share.

node_colour_scale <- function(names = node_verdicts) {
  palette <- c(
    sig = colours$null, not_sig = colours$data, no_test = "grey45", n_small = colours$faint
  )
  ggplot2::scale_colour_manual(
    "Node",
    values = palette, labels = function(types) unname(names[types]),
    guide = ggplot2::guide_legend(order = 1)
  )
}

# Splits whose sides touch are dashed. `p_gap` is NULL unless the test was pursuit.
node_lines <- function(p_gap, type) {
  touch <- side_kinds(p_gap %||% NA, type == "sig") %in% "touch"
  ifelse(touch, "touch", "gap")
}

node_line_scale <- function(p_gap) {
  ggplot2::scale_linetype_manual(
    "Significant split",
    values = c(gap = "solid", touch = "22"), limits = c("gap", "touch"),
    labels = c("with a gap", "sides touch"),
    guide = if (is.null(p_gap)) "none" else ggplot2::guide_legend(order = 3)
  )
}

as_node_type <- function(type) factor(type, names(node_verdicts))

node_p_labels <- function(p, empirical, nsim) {
  equate("p", (if (empirical) format_empirical else format_normal)(p, nsim, error = FALSE))
}

group_fill_scale <- function(groups) {
  ggplot2::scale_fill_manual(
    "Group",
    values = group_colours(nlevels(groups)), na.value = "grey90",
    guide = ggplot2::guide_legend(order = 2, ncol = ceiling(nlevels(groups) / 12))
  )
}

tree_theme <- function() {
  plot_theme() +
    ggplot2::theme(
      axis.line.x = ggplot2::element_blank(), axis.ticks.x = ggplot2::element_blank(),
      legend.position = "right", legend.key.height = grid::unit(0.7, "lines"),
      legend.title = ggplot2::element_text(size = 9)
    )
}
