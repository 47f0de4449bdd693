#' @rdname tidy.sigclust_divisive
#' @export
plot.sigclust_divisive <- function(x, groups = NULL, ..., node = NULL) {
  draw_plots(list(autoplot.sigclust_divisive(x, groups, ..., node = node)))
}

#' @rdname tidy.sigclust_divisive
#' @export
autoplot.sigclust_divisive <- function(object, groups = NULL, ..., node = NULL) {
  check_dots_empty(...)
  if (!is.null(node)) {
    return(node_split_plot(object, check_count(node, "node", max = nrow(object$nodes)), groups))
  }
  args <- object$in_args
  nodes <- place_splits(object$nodes)
  p <- if (args$ci_emp) nodes$p_value else nodes$p_norm
  p_text <- node_p_labels(p, args$ci_emp, nodes$nsim %||% args$n_sim)
  # A final cluster's own p-value would read as doubt about that cluster.
  nodes$label <- ifelse(nodes$type == "sig", paste0("Node ", nodes$node, "\n", p_text), NA)
  clusters <- max(object$cluster)
  # Many clusters leave room only for the numbers of the splits.
  crowded <- clusters > 10
  if (crowded) {
    nodes$label <- ifelse(nodes$type == "sig", nodes$node, NA)
  }
  leaves <- with_sizes(seq_len(clusters), tabulate(object$cluster), if (crowded) " " else "\n")
  nodes$type <- as_node_type(nodes$type)
  child <- nodes[-1, ]
  parent <- nodes[child$parent, ]
  edges <- data.frame(
    x = c(parent$x, child$x), xend = rep(child$x, 2), y = rep(parent$y, 2),
    yend = c(parent$y, child$y), line = rep(node_lines(parent$p_gap, parent$type), 2)
  )
  caption <- paste0(if (crowded) "Numbers are nodes. ", "Overall ", describe_error(args$alpha))
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$xend, yend = .data$yend, linetype = .data$line),
      data = edges, colour = colours$neutral, linewidth = 0.4
    ) +
    cluster_makeup(groups, object) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$type), data = nodes, size = 2) +
    ggplot2::geom_label(
      ggplot2::aes(label = .data$label, colour = .data$type),
      data = nodes[!is.na(nodes$label), ], size = if (crowded) 2.2 else min(3, 24 / clusters),
      lineheight = 0.95, label.padding = grid::unit(if (crowded) 0.1 else 0.25, "lines"),
      show.legend = FALSE
    ) +
    node_colour_scale(replace(node_verdicts, 1:2, c("split", "no further split"))) +
    node_line_scale(nodes$p_gap) +
    ggplot2::scale_x_continuous(
      breaks = seq_len(clusters), labels = leaves, limits = c(0.5, clusters + 0.5),
      expand = c(0.01, 0), guide = ggplot2::guide_axis(angle = 90 * crowded, check.overlap = TRUE)
    ) +
    ggplot2::scale_y_continuous(breaks = NULL, expand = ggplot2::expansion(0, c(0.3, 0.4))) +
    ggplot2::labs(x = "Cluster (samples)", y = NULL, caption = caption) +
    tree_theme() +
    ggplot2::theme(axis.line.y = ggplot2::element_blank())
}

node_split_plot <- function(fit, node, groups) {
  nodes <- fit$nodes
  if (is.na(nodes$p_value[node])) {
    stop_input(
      "Node ", node, " was not tested: ", nodes$reason[node], ".",
      mend = paste0("Choose from ", locate(which(!is.na(nodes$p_value)), "node"), ".")
    )
  }
  rows <- fit$rows[[node]]
  subject <- fit$origin$subject[rows]
  if (!is.null(groups)) {
    groups <- droplevels(by_row(plotted_groups(groups, fit)[rows], subject))
  }
  sides <- split(by_row(fit$cluster[rows], subject), fit$splits[[node]]$cluster)
  clusters <- if (nodes$type[node] == "sig") paste0(": ", vapply(sides, name_clusters, ""))
  test <- c(fit$splits[[node]], list(
    in_mat = fit$in_mat[rows, , drop = FALSE], ci_sim = fit$ci_sim[[node]], groups = groups,
    p_emp = nodes$p_value[node], cluster_names = paste0("Side ", 1:2, clusters)
  ))
  diagnostic_panel(test, "split") + ggplot2::theme(legend.box = "vertical") +
    ggplot2::labs(caption = paste0("Node ", node, ": ", node_verdicts[[nodes$type[node]]]))
}

# Clusters stand in a row, and each split one step above the higher of its parts.
place_splits <- function(nodes) {
  nodes$x <- as.numeric(nodes$cluster)
  nodes$y <- 0
  for (node in rev(which(nodes$type == "sig"))) {
    parts <- which(nodes$parent == node)
    nodes$x[node] <- mean(nodes$x[parts])
    nodes$y[node] <- max(nodes$y[parts]) + 1
  }
  nodes
}

plotted_groups <- function(groups, fit) {
  samples <- c(samples_of(fit$cluster), fit["sample_data"], fit$origin["filled"])
  read_labels(groups, samples, "groups", allow_missing = TRUE)
}

# Under each cluster, a bar divided by the shares of the groups.
cluster_makeup <- function(groups, fit) {
  if (is.null(groups)) {
    return(NULL)
  }
  groups <- plotted_groups(groups, fit)
  cells <- as.data.frame(table(group = groups, cluster = fit$cluster, useNA = "ifany"))
  share <- stats::ave(cells$Freq, cells$cluster, FUN = function(count) count / sum(count))
  cells$width <- 0.85 * share
  cells$x <- as.integer(cells$cluster) - 0.425 - cells$width / 2 +
    stats::ave(cells$width, cells$cluster, FUN = cumsum)
  cells$y <- -0.6
  list(
    ggplot2::geom_rect(
      ggplot2::aes(
        xmin = .data$x - .data$width / 2, xmax = .data$x + .data$width / 2,
        ymin = -0.75, ymax = -0.45, fill = .data$group
      ),
      data = cells[cells$Freq > 0, ]
    ),
    group_fill_scale(groups)
  )
}
