#' Tables and the heat map of pairwise tests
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
  details <- pairwise_details(object)
  decades <- 3
  shade <- pmin(1, -log10(object[[value]]) / decades)
  caption <- switch(value,
    p_adjusted = paste0("Adjusted p-values (", details$adjustment, ")"),
    p_value = "Unadjusted p-values",
    p_norm = "Unadjusted p-values of the normal fit"
  )
  heat_map(
    factor(object$group1, details$groups), factor(object$group2, details$groups), shade,
    pairwise_p_text(object, value, error = FALSE), "p",
    breaks = -log10(c(1, 0.05, 0.001)) / decades, labels = c("1", "0.05", "0.001"),
    panel = factor(object$method, unique(object$method))
  ) +
    ggplot2::facet_wrap("panel") +
    ggplot2::labs(x = NULL, y = NULL, caption = caption)
}

# Selecting columns, or binding results together, leaves a table that the details do not describe.
is_whole_pairwise <- function(x) {
  columns <- c(
    "group1", "group2", "n1", "n2", "method", "cluster_index", "p_value", "p_norm", "p_adjusted"
  )
  identical(names(x), columns) && nrow(x) > 0 && !anyDuplicated(pair_keys(x)) &&
    all(pair_keys(x) %in% names(attr(x, "details")$notes))
}

pairwise_details <- function(x) {
  if (!is_whole_pairwise(x)) {
    stop_input(
      "This table has been changed since `sigclust_pairwise()` returned it.",
      mend = "Use the result itself, or some of its rows with all columns."
    )
  }
  attr(x, "details")
}

pairwise_p_text <- function(x, value, error) {
  details <- attr(x, "details")
  switch(value,
    p_value = format_empirical(x$p_value, details$nsim, error),
    p_norm = format_normal(x$p_norm, details$nsim, error),
    p_adjusted = ifelse(
      x$p_adjusted == 0, format_bound(details$bounds[pair_keys(x)]), format_number(x$p_adjusted, 2)
    )
  )
}

#' @rdname plot.sigclust_pairwise
#' @export
as.matrix.sigclust_pairwise <- function(x, value = "p_value", method = NULL, ...) {
  check_dots_empty(...)
  groups <- intersect(pairwise_details(x)$groups, c(x$group1, x$group2))
  value <- check_choice(value, c("p_value", "p_adjusted", "p_norm", "cluster_index"), "value")
  methods <- unique(x$method)
  if (is.null(method) && length(methods) > 1) {
    note_input("Showing the method ", quoted(methods[1]), "; choose another with `method`.")
  }
  rows <- x$method == check_choice(method %||% methods[1], methods, "method")
  table <- matrix(NA_real_, length(groups), length(groups), dimnames = list(groups, groups))
  cells <- cbind(x$group1, x$group2)[rows, , drop = FALSE]
  table[rbind(cells, cells[, 2:1])] <- x[[value]][rows]
  table
}

#' @rdname plot.sigclust_pairwise
#' @export
print.sigclust_pairwise <- function(x, ...) {
  if (is_whole_pairwise(x)) cat(pairwise_report(x), sep = "\n") else print(as_plain_frame(x), ...)
  invisible(x)
}

#' @rdname plot.sigclust_pairwise
#' @export
summary.sigclust_pairwise <- function(object, ...) {
  check_dots_empty(...)
  method <- factor(object$method, unique(object$method))
  new_summary(as_plain_frame(object), c(
    pairwise_report(object), "",
    paste0(
      "  ", format(levels(method)), "  ", tapply(object$p_adjusted < 0.05, method, sum), " of ",
      count_of(c(table(method)), "pair"), " below 0.05 after adjustment"
    )
  ))
}

pairwise_report <- function(x) {
  details <- pairwise_details(x)
  notes <- unname(details$notes[pair_keys(x)])
  pair <- paste0(x$group1, " (", x$n1, ") - ", x$group2, " (", x$n2, ")")
  c(
    paste0(
      "SigClust tests of pairs of groups, with ", count_of(details$nsim, "replicate"), " each"
    ),
    aligned(
      "Adjustment" = paste0(details$adjustment, ", within each method"),
      "Options" = describe_options(details)
    ),
    "",
    table_lines(list(
      row = seq_along(pair), pair = pair, method = x$method, index = format_number(x$cluster_index),
      "p-value" = pairwise_p_text(x, "p_value", TRUE), adjusted = pairwise_p_text(x, "p_adjusted")
    )),
    note_lines(notes, function(at) locate(which(at), "row"))
  )
}

#' @rdname plot.sigclust_pairwise
#' @export
tidy.sigclust_pairwise <- function(x, ...) {
  check_dots_empty(...)
  as_plain_frame(x)
}

#' @rdname plot.sigclust_pairwise
#' @export
as.data.frame.sigclust_pairwise <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  as.data.frame(as_plain_frame(x), row.names = row.names)
}
