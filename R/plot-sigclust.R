#' Diagnostic plots of a SigClust test
#'
#' * `"background"`: all entries of the data, with the normal distribution taken as noise.
#' * `"qq"`: the same as a Q-Q plot. Signal bends the tails away from the line; if the middle
#'   leaves it too, the noise level is doubtful.
#' * `"diag"`: the sample eigenvalues that are above zero and the null eigenvalues, on log scales.
#' * `"pvalue"`: the replicates' cluster indices, their normal fit and the observed index.
#'
#' The rotation null has no noise level. There the first two show the entries with each feature
#' standardised, beside the standard normal: tails beyond it can be significant without clusters.
#'
#' Of a matrix with over two million entries, the first two show an even selection.
#'
#' @param x,object An object of class [`sigclust`][sigclust-class].
#' @param y A string: `arg` given by position.
#' @param arg A string: one of the four plots. `plot()` also takes `"all"`, for all on one page.
#' @param ... Must be empty.
#' @return `plot()` draws, and invisibly returns a ggplot or a named list of four, either of
#'   which [ggplot2::ggsave()] takes. `autoplot()` returns a ggplot without drawing it.
#' @examples
#' fit <- sigclust(leukaemia$expression, labels = leukaemia$lineage)
#' plot(fit)
#' autoplot(fit, arg = "diag") + ggplot2::ggtitle("Leukaemia")
#' @export
plot.sigclust <- function(x, y = "all", arg = y, ...) {
  check_dots_empty(...)
  test <- as_test_fields(x)
  panels <- method_of(test$in_args)$panels
  arg <- check_choice(arg, c("all", panels), "arg")
  shown <- rlang::set_names(if (arg == "all") panels else arg)
  draw_plots(lapply(shown, diagnostic_panel, test = test))
}

#' @rdname plot.sigclust
#' @export
autoplot.sigclust <- function(object, arg = "pvalue", ...) {
  check_dots_empty(...)
  test <- as_test_fields(object)
  diagnostic_panel(test, check_choice(arg, method_of(test$in_args)$panels, "arg"))
}
