#' Plot a tested dendrogram
#'
#' Branches are coloured by the result at the node that joins them. Each significant node carries
#' its p-value and, in brackets, its cut-off. Of over 25 significant nodes, the first 25 do.
#' Under pursuit, a split whose sides touch is dashed.
#'
#' @param x,object A result of [shc()].
#' @param groups A vector or factor with one value a sample, or the name of a column of a
#'   container's sample data. It is drawn as a strip under the tree.
#' @param use_labs `TRUE` or `FALSE`: whether to write `x$hc_dat$labels` under the tree. If it is
#'   left out, they are written for up to 100 samples.
#' @param hang A number: how far leaves hang below their node, as a share of the tree's height. If
#'   negative, they reach 0.
#' @param fwer `TRUE` or `FALSE`. With `FALSE` every tested node is judged at `alpha` alone.
#' @param alpha,ci_idx,ci_emp As in [shcutree()]. `NULL` takes the fit's own, and 0.05 if it tested
#'   every node.
#' @param ... For `autoplot()`, the arguments of `plot()`. For `plot()`, must be empty.
#' @return A ggplot, which is drawn when it is printed.
#' @examples
#' plot(shc(leukaemia$expression, method = "pursuit"), groups = leukaemia$subtype)
#' @export
plot.shc <- function(x, groups = NULL, use_labs = TRUE, hang = -1, fwer = TRUE, alpha = NULL,
                     ci_idx = NULL, ci_emp = NULL, ...) {
  check_dots_empty(...)
  hc <- x$hc_dat
  n <- length(hc$order)
  use_labs <- if (missing(use_labs)) n <= 100 else check_flag(use_labs, "use_labs")
  fwer <- check_flag(fwer, "fwer")
  rule <- decision_rule(x, alpha, ci_idx, ci_emp)
  nodes <- decide_nodes(x, rule, fwer)
  shape <- dendrogram_shape(hc, nodes$type, check_number(hang, "hang"))
  shape$segments$line <- node_lines(x$sides$p_gap, nodes$type)[shape$segments$node]
  heights <- range(shape$segments[c("y", "yend")])
  marked <- cbind(shape$nodes, nodes[c("p_value", "cutoff", "nsim")])[nodes$type == "sig", ]

  ggplot2::ggplot() +
    ggplot2::geom_segment(
      ggplot2::aes(
        .data$x, .data$y,
        xend = .data$xend, yend = .data$yend, colour = .data$type, linetype = .data$line
      ),
      data = shape$segments, linewidth = ifelse(shape$segments$type == "sig", 0.7, 0.35),
      lineend = if (is.null(x$sides$p_gap)) "square" else "butt"
    ) +
    group_strip(groups, x, heights) +
    significance_labels(utils::head(marked, 25), rule, n, diff(heights)) +
    node_colour_scale() +
    node_line_scale(x$sides$p_gap) +
    leaf_axis(hc, use_labs) +
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(mult = c(0.01, 0.04))) +
    ggplot2::labs(
      x = NULL, y = "Height",
      caption = paste0(
        "Shown: ", deciding_name(rule, x$in_args$n_sim), ", and its cut-off in brackets; ",
        if (fwer) describe_error(rule$alpha) else "not corrected for the number of tests"
      )
    ) +
    tree_theme() +
    ggplot2::theme(axis.text.x = ggplot2::element_text(
      angle = 90, hjust = 1, vjust = 0.5, size = min(8, max(2, 450 / n))
    ))
}

#' @rdname plot.shc
#' @export
autoplot.shc <- function(object, ...) plot.shc(object, ...)

# The position of each node, and the three line segments that draw it.
dendrogram_shape <- function(hc, type, hang) {
  layout <- tree_layout(hc)
  inner <- !is.na(layout$children)
  y <- rev(hc$height)
  x <- numeric(length(y))
  child_x <- matrix(match(layout$leaves, hc$order), ncol = 2)
  for (node in rev(seq_along(y))) {
    child_x[node, inner[node, ]] <- x[layout$children[node, inner[node, ]]]
    x[node] <- mean(child_x[node, ])
  }
  child_y <- ifelse(inner, y[layout$children], if (hang < 0) 0 else y - hang * diff(range(y)))
  segments <- data.frame(
    x = c(child_x, child_x[, 1]), xend = c(child_x, child_x[, 2]),
    y = c(child_y, y), yend = rep(y, 3), type = as_node_type(rep(type, 3)), node = seq_along(y)
  )
  # Significant nodes are drawn last, so that they lie on top.
  list(nodes = data.frame(x, y), segments = segments[order(segments$type, decreasing = TRUE), ])
}

significance_labels <- function(marked, rule, n, height) {
  if (nrow(marked) == 0) {
    return(NULL)
  }
  marked$label <- paste0(
    node_p_labels(marked$p_value, rule$ci_emp, marked$nsim),
    " (", format_number(marked$cutoff, 2), ")"
  )
  # Each label points from its node towards the middle of the plot.
  marked$side <- as.numeric(marked$x > n / 2)
  marked$top <- stack_labels(marked$x / n + 0.1 - 0.2 * marked$side, marked$y, 0.05 * height)
  at_label <- ggplot2::aes(.data$x, .data$top, label = .data$label, hjust = .data$side)
  list(
    ggplot2::geom_segment(
      ggplot2::aes(.data$x, .data$y, xend = .data$x, yend = .data$top),
      data = marked, linewidth = 0.25
    ),
    ggplot2::geom_point(ggplot2::aes(.data$x, .data$y), data = marked, size = 0.9),
    ggplot2::geom_label(
      at_label,
      data = marked, size = 2.6, label.padding = grid::unit(0.15, "lines"),
      label.r = grid::unit(0, "lines")
    )
  )
}

# Raises labels clear of the nodes nearby and of each other. The innermost go first, so that the
# lines from the outer ones pass beside them. `middle` is a share of the plot's width.
stack_labels <- function(middle, y, line) {
  top <- rep(-Inf, length(y))
  for (i in order(abs(middle - 0.5))) {
    near <- abs(middle - middle[i]) < 0.2
    level <- y[i] + 0.8 * line
    for (taken in sort(c(top[near], y[near] - 0.2 * line))) {
      if (abs(level - taken) < line) level <- taken + line
    }
    top[i] <- level
  }
  top
}

group_strip <- function(groups, fit, heights) {
  if (is.null(groups)) {
    return(NULL)
  }
  leaves <- list(
    n = nrow(fit$in_mat), names = rownames(fit$in_mat), sample_data = fit$sample_data,
    subject = fit$subject
  )
  groups <- read_groups(groups, leaves, "groups", allow_missing = TRUE)
  extent <- if (heights[2] > heights[1]) diff(heights) else 1
  tiles <- data.frame(x = seq_along(groups), group = groups[fit$hc_dat$order])
  list(
    ggplot2::geom_tile(
      ggplot2::aes(.data$x, heights[1] - 0.035 * extent, fill = .data$group),
      data = tiles, width = 1, height = 0.05 * extent
    ),
    group_fill_scale(groups)
  )
}

leaf_axis <- function(hc, use_labs) {
  n <- length(hc$order)
  labels <- hc$labels %||% seq_len(n)
  if (use_labs && length(labels) != n) {
    stop_input(
      "`hc_dat$labels` has ", count_of(length(labels), "value"), ", but there are ", n, " samples.",
      mend = "Assign one label a sample."
    )
  }
  ggplot2::scale_x_continuous(
    breaks = if (use_labs) seq_len(n), labels = if (use_labs) valid_text(labels)[hc$order],
    expand = ggplot2::expansion(mult = 0.01, add = 0.5)
  )
}
