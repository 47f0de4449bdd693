#' Plots of a SigClust test
#'
#' `"split"` shows the samples along the direction that separates the groups and the widest one
#' across it, with their density along the first. Under `"pursuit"` and `"unimodal"` that is
#' the direction that the test found, and there is no other plot. Otherwise it joins the groups'
#' means within the leading components, one for every eight samples: among all features, any two
#' groups would seem apart. Of over 100,000 samples an even selection is drawn.
#'
#' `"all"` stands for the four diagnostic plots:
#' * `"background"`: all entries of the data, with the normal distribution taken as noise.
#' * `"qq"`: the same as a Q-Q plot. Signal bends the tails away from the line; if the middle
#'   leaves it too, the noise level is doubtful.
#' * `"diag"`: the sample eigenvalues that are above zero and the null eigenvalues, on log scales.
#' * `"pvalue"`: the simulated cluster indices, their normal fit and the observed index.
#'
#' The rotation null has no noise level. There the first two show the entries with each feature
#' standardised, beside the standard normal: tails beyond it can be significant without clusters.
#'
#' Of a matrix with over two million entries, the first two show an even selection.
#'
#' @param x,object An object of class [`sigclust`][sigclust-class].
#' @param y A string: `arg` given by position.
#' @param arg A string: the plot. Only `plot()` takes `"all"`.
#' @param ... Must be empty.
#' @return `plot()` draws, and invisibly returns a ggplot or a named list of four, either of
#'   which [ggplot2::ggsave()] takes. `autoplot()` returns a ggplot without drawing it.
#' @examples
#' fit <- sigclust(leukaemia$expression, labels = leukaemia$lineage)
#' plot(fit)
#' plot(fit, arg = "split")
#' autoplot(fit, arg = "diag") + ggplot2::ggtitle("Leukaemia")
#' @export
plot.sigclust <- function(x, y = "all", arg = y, ...) {
  check_dots_empty(...)
  test <- plotted_test(x)
  panels <- method_of(test$in_args)$panels
  arg <- check_choice(arg, union(c("all", panels), "split"), "arg")
  shown <- rlang::set_names(if (arg == "all") panels else arg)
  draw_plots(lapply(shown, diagnostic_panel, test = test))
}

#' @rdname plot.sigclust
#' @export
autoplot.sigclust <- function(object, arg = "pvalue", ...) {
  check_dots_empty(...)
  test <- plotted_test(object)
  panels <- union(method_of(test$in_args)$panels, "split")
  diagnostic_panel(test, if (missing(arg) && !arg %in% panels) "split" else
    check_choice(arg, panels, "arg"))
}

plotted_test <- function(x) {
  details <- sigclust_details(x)
  shown <- c("cluster", "view", "cluster_names")
  with_fields(as_test_fields(x), details[names(details) %in% shown])
}
