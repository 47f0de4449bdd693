# Methods that several classes share. R reads this file first, so that the others can name them.

plot_method <- function(x, ...) draw_plots(list(autoplot(x, ...)))

# nolint start: object_name_linter.
tidy_frame_method <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(tidy(x), row.names = row.names)
}

plain_frame_method <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(as_plain_frame(x), row.names = row.names)
}
# nolint end

plain_tidy_method <- function(x, ...) {
  check_dots_empty(...)
  as_plain_frame(x)
}
