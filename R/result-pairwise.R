#' Tables and the heat map of pairwise tests
#'
#' An empirical p-value of 0 stays 0 when adjusted, but only means that it is below `1 / nsim`. The
#' print-out and the heat map show the bound that this gives after adjustment, and `summary()`
#' counts a pair only if that bound is low enough. A table whose figures or groups have been edited
#' is shown with its plain numbers.
#'
#' @param x,object A result of [sigclust_pairwise()], or some of its rows.
#' @param value A string, the column to show: `"p_adjusted"`, `"p_value"` or `"p_norm"`.
#'   `as.matrix()` also takes `"cluster_index"`.
#' @param method A string: one of the result's methods. It may be left out if there is only one.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... Must be empty.
#' @return `as.matrix()`: the symmetric table of one method, with `NA` on its diagonal. `tidy()` and
#'   `as.data.frame()`: the plain data frame. `plot()` draws a heat map with a panel a method and
#'   returns the ggplot invisibly; `autoplot()` only returns it.
#' @examples
#' pairs <- sigclust_pairwise(scale(iris[1:4]), iris$Species, method = "sample")
#' as.matrix(pairs, value = "p_adjusted")
#' summary(pairs)
#' plot(pairs, value = "p_value")
#' @export
plot.sigclust_pairwise <- function(x, value = "p_adjusted", ...) {
  draw_plots(list(autoplot.sigclust_pairwise(x, value, ...)))
}

#' @rdname plot.sigclust_pairwise
#' @export
autoplot.sigclust_pairwise <- function(object, value = "p_adjusted", ...) {
  check_dots_empty(...)
  value <- check_choice(value, c("p_adjusted", "p_value", "p_norm"), "value")
  groups <- pairwise_groups(object, value)
  rows <- original_rows(object)
  details <- attr(object, "details")
  decades <- 3
  shade <- pmin(1, -log10(object[[value]]) / decades)
  caption <- switch(value,
    p_adjusted = paste0(
      "Adjusted p-values", if (!is.null(rows)) paste0(" (", details$adjustment, ")")
    ),
    p_value = "Unadjusted p-values",
    p_norm = "Unadjusted p-values of the normal fit"
  )
  text <- if (is.null(rows)) format_number(object[[value]], 2) else
    pairwise_p_text(rows, value, details$nsim, FALSE)
  heat_map(
    factor(object$group1, groups), factor(object$group2, groups), shade, text, "p",
    breaks = -log10(c(1, 0.05, 0.001)) / decades, labels = c("1", "0.05", "0.001"),
    panel = factor(object$method, unique(object$method))
  ) +
    ggplot2::facet_wrap("panel") +
    ggplot2::labs(x = NULL, y = NULL, caption = caption)
}

# The rows that the call returned for the pairs of `x`, with their notes and bounds. NULL for a
# table that has been edited or bound to another, which the details do not describe.
original_rows <- function(x) {
  table <- attr(x, "details")$table
  columns <- setdiff(names(table), c("note", "bound"))
  if (length(columns) == 0 || !all(columns %in% names(x)) || nrow(x) == 0) {
    return(NULL)
  }
  keys <- pair_keys(x)
  rows <- table[match(keys, pair_keys(table)), ]
  if (!anyDuplicated(keys) && all(mapply(identical, unclass(x)[columns], rows[columns]))) rows
}

# The groups of a table that is to be laid out as a square, in their first order.
pairwise_groups <- function(x, value) {
  absent <- setdiff(c("group1", "group2", "method", value), names(x))
  fault <- if (length(absent) > 0) {
    paste("lacks", enumerate(code(absent)))
  } else if (nrow(x) == 0) {
    "has no rows"
  } else if (anyDuplicated(pair_keys(x))) {
    "has a pair twice under one method"
  }
  if (!is.null(fault)) {
    stop_input(
      "This table ", fault, ".",
      mend = "Use one result of `sigclust_pairwise()`, or at least one of its rows."
    )
  }
  present <- unique(c(as.character(x$group1), as.character(x$group2)))
  union(intersect(attr(x, "details")$groups, present), present)
}

# The replicates of each row.
table_nsim <- function(table, nsim) {
  table$nsim %||% ifelse(methods_simulate(table$method), nsim, 0)
}

pairwise_p_text <- function(rows, value, nsim, error = TRUE) {
  p <- rows[[value]]
  nsim <- table_nsim(rows, nsim)
  switch(value,
    p_value = format_empirical(p, nsim, error),
    p_norm = format_normal(p, nsim, error),
    p_adjusted = ifelse(p == 1, "1", ifelse(
      is_bound(rows$p_value, nsim), format_bound(rows$bound),
      format_empirical(rows$p_value, nsim, FALSE, scale = p / rows$p_value)
    ))
  )
}

#' @rdname plot.sigclust_pairwise
#' @export
as.matrix.sigclust_pairwise <- function(x, value = "p_value", method = NULL, ...) {
  check_dots_empty(...)
  value <- check_choice(value, c("p_value", "p_adjusted", "p_norm", "cluster_index"), "value")
  groups <- pairwise_groups(x, value)
  methods <- unique(as.character(x$method))
  if (is.null(method) && length(methods) > 1) {
    note_input("Showing the method ", quoted(methods[1]), "; choose another with `method`.")
  }
  rows <- x$method == check_choice(method %||% methods[1], methods, "method")
  table <- matrix(NA_real_, length(groups), length(groups), dimnames = list(groups, groups))
  cells <- cbind(as.character(x$group1), as.character(x$group2))[rows, , drop = FALSE]
  table[rbind(cells, cells[, 2:1])] <- x[[value]][rows]
  table
}

#' @rdname plot.sigclust_pairwise
#' @export
print.sigclust_pairwise <- function(x, ...) {
  rows <- original_rows(x)
  # The report has no place for a column that the user has added.
  if (!is.null(rows) && ncol(x) == ncol(rows) - 2) {
    cat(pairwise_report(rows, attr(x, "details")), sep = "\n")
  } else {
    print(as_plain_frame(x), ...)
  }
  invisible(x)
}

#' @rdname plot.sigclust_pairwise
#' @export
summary.sigclust_pairwise <- function(object, ...) {
  check_dots_empty(...)
  plain <- as_plain_frame(object)
  rows <- original_rows(object)
  if (is.null(rows)) {
    return(new_summary(plain, utils::capture.output(print(plain))))
  }
  method <- factor(object$method, unique(object$method))
  unresolved <- object$p_adjusted == 0 & rows$bound > 0.05
  below <- tapply(object$p_adjusted < 0.05 & !unresolved, method, sum)
  open <- tapply(unresolved, method, sum)
  new_summary(plain, c(
    pairwise_report(rows, attr(object, "details")), "",
    paste0(
      "  ", format(levels(method)), "  ", below, " of ", count_of(c(table(method)), "pair"),
      " below 0.05 after adjustment",
      ifelse(open > 0, paste0("; too few simulations to tell for ", open), "")
    )
  ))
}

pairwise_report <- function(x, details) {
  sides <- side_report(x, x$p_adjusted < usual_level)
  pair <- paste0(x$group1, " (", x$n1, ") - ", x$group2, " (", x$n2, ")")
  c(
    paste0(
      "SigClust tests of pairs of groups",
      if (!from_table(details$nsim)) {
        paste(", with", describe_replicates(details$nsim, details, " each"))
      }
    ),
    aligned(
      "Adjustment" = paste0(
        details$adjustment, if (length(unique(x$method)) > 1) ", within each method"
      ),
      "Options" = describe_options(details)
    ),
    "",
    table_lines(c(list(
      row = seq_along(pair), pair = pair, method = x$method, index = format_number(x$cluster_index),
      "p-value" = pairwise_p_text(x, "p_value", details$nsim),
      simulations = x$nsim, adjusted = pairwise_p_text(x, "p_adjusted", details$nsim)
    ), sides$columns)),
    sides$legend,
    note_lines(x$note, function(at) locate(which(at), "row"))
  )
}

#' @rdname plot.sigclust_pairwise
#' @export
tidy.sigclust_pairwise <- plain_tidy_method

#' @rdname plot.sigclust_pairwise
#' @export
as.data.frame.sigclust_pairwise <- plain_frame_method
