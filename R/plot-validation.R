#' @rdname validate_clusters
#' @export
plot.sigclust_validation <- plot_method

#' @rdname validate_clusters
#' @export
autoplot.sigclust_validation <- function(object, ...) {
  check_dots_empty(...)
  splits <- attr(object, "details")$splits
  if (length(splits) == 0) {
    stop_input(
      "There is no split to draw: under two clusters are present, or this is part of a result.",
      mend = "`print()` shows what there is."
    )
  }
  shown <- utils::head(splits, 6)
  titles <- vapply(shown, function(own) {
    paste0(own$names[1], "\nfrom ", own$names[2], "\n", equate("p", format_empirical(own$p, 0)))
  }, "")
  cohorts <- c("First cohort", cohort_names(attr(object, "details")) %||% "New cohort")
  bands <- do.call(rbind, Map(cbind, lapply(shown, `[[`, "bands"), split = seq_along(shown)))
  # Each split fills its row.
  bands$x <- stats::ave(bands$x, bands$split, FUN = function(x) (x - min(x)) / diff(range(x)))
  ggplot2::ggplot(bands, ggplot2::aes(.data$x, ymin = .data$low, ymax = .data$high)) +
    ggplot2::geom_ribbon(ggplot2::aes(fill = .data$group), alpha = 0.85, show.legend = FALSE) +
    ggplot2::facet_grid(split ~ cohort, switch = "y", labeller = ggplot2::labeller(
      split = stats::setNames(titles, seq_along(titles)),
      cohort = stats::setNames(cohorts, seq_along(cohorts))
    )) +
    ggplot2::scale_fill_manual(values = c("1" = colours$data, "2" = colours$null)) +
    ggplot2::scale_x_continuous("Along the direction that the first cohort fixed", NULL) +
    ggplot2::scale_y_continuous(NULL, NULL) +
    ggplot2::labs(caption = paste0(
      "The side that is named first is on the left.\n",
      "The first cohort chose the direction, so its sides look further apart than they are.",
      if (length(splits) > 6) paste0("\nThe first 6 of ", length(splits), " splits.")
    )) +
    plot_theme() +
    ggplot2::theme(
      strip.text.y.left = ggplot2::element_text(angle = 0, hjust = 1),
      axis.line.y = ggplot2::element_blank()
    )
}
