#' The table and the tree of a divisive test
#'
#' @param x,object A result of [sigclust_divisive()].
#' @param groups A vector or factor with one value a sample, or the name of a column of a
#'   container's sample data. Its make-up is drawn under each cluster.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... Must be empty.
#' @return `tidy()` and `as.data.frame()`: a data frame with a row a node, the root first: `node`,
#'   `parent`, `n`, the sizes `n1` and `n2` of its split, `cluster_index`, `p_value`, `p_norm`,
#'   `cutoff`, and `type`, `reason` and `note` as in [tidy.shc()]. `cluster` numbers the nodes that
#'   were not split. `plot()` draws the tree and returns the ggplot invisibly; `autoplot()` only
#'   returns it.
#' @examples
#' fit <- sigclust_divisive(leukaemia$expression, nsim = 200)
#' tidy(fit)
#' summary(fit)
#' @export
tidy.sigclust_divisive <- function(x, ...) {
  check_dots_empty(...)
  x$nodes
}

#' @rdname tidy.sigclust_divisive
#' @export
as.data.frame.sigclust_divisive <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  as.data.frame(x$nodes, row.names = row.names)
}

#' @rdname tidy.sigclust_divisive
#' @export
print.sigclust_divisive <- function(x, ...) {
  cat(divisive_report(x, "sig"), sep = "\n")
  invisible(x)
}

#' @rdname tidy.sigclust_divisive
#' @export
summary.sigclust_divisive <- function(object, ...) {
  check_dots_empty(...)
  report <- c(divisive_report(object, c("sig", "not_sig")), untested_report(object$nodes$reason))
  new_summary(object$nodes, report)
}

divisive_report <- function(fit, shown) {
  args <- fit$in_args
  nodes <- fit$nodes
  c(
    paste0("Divisive SigClust of ", count_of(length(fit$cluster), "sample")),
    aligned(
      "Null" = describe_null(args, " a node"),
      "Options" = describe_options(args),
      "Decided by" = describe_rule(args),
      "Clusters" = if (nodes$type[1] == "no_test") "undecided" else
        describe_sizes(tabulate(fit$cluster))
    ),
    node_report(nodes[nodes$type %in% shown, ], args$n_sim)
  )
}

#' @rdname tidy.sigclust_divisive
#' @export
plot.sigclust_divisive <- function(x, groups = NULL, ...) {
  draw_plots(list(autoplot.sigclust_divisive(x, groups, ...)))
}

#' @rdname tidy.sigclust_divisive
#' @export
autoplot.sigclust_divisive <- function(object, groups = NULL, ...) {
  check_dots_empty(...)
  args <- object$in_args
  nodes <- place_splits(object$nodes)
  p <- if (args$ci_emp) nodes$p_value else nodes$p_norm
  nodes$label <- paste0(
    "n = ", nodes$n, ifelse(is.na(p), "", paste0("\n", node_p_labels(p, args$ci_emp, args$n_sim)))
  )
  nodes$type <- as_node_type(nodes$type)
  child <- nodes[-1, ]
  parent <- nodes[child$parent, ]
  edges <- data.frame(
    x = c(parent$x, child$x), xend = rep(child$x, 2), y = rep(parent$y, 2),
    yend = c(parent$y, child$y)
  )
  clusters <- max(object$cluster)
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$xend, yend = .data$yend),
      data = edges, colour = colours$neutral, linewidth = 0.4
    ) +
    cluster_makeup(groups, object$cluster, object$sample_data) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$type), data = nodes, size = 2) +
    ggplot2::geom_label(
      ggplot2::aes(label = .data$label, colour = .data$type),
      data = nodes, size = min(3, 24 / clusters), lineheight = 0.95, show.legend = FALSE
    ) +
    node_colour_scale() +
    ggplot2::scale_x_continuous(breaks = seq_len(clusters), limits = c(0.5, clusters + 0.5)) +
    ggplot2::scale_y_continuous(breaks = NULL, expand = ggplot2::expansion(0, c(0.3, 0.4))) +
    ggplot2::labs(x = "Cluster", y = NULL, caption = paste("Decided by", describe_rule(args))) +
    tree_theme() +
    ggplot2::theme(axis.line.y = ggplot2::element_blank())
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

# Under each cluster, a bar divided by the shares of the groups.
cluster_makeup <- function(groups, cluster, sample_data) {
  if (is.null(groups)) {
    return(NULL)
  }
  samples <- list(n = length(cluster), names = names(cluster), sample_data = sample_data)
  groups <- read_labels(groups, samples, "groups", allow_missing = TRUE)
  cells <- as.data.frame(table(group = groups, cluster = cluster, useNA = "ifany"))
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
