#' Tables and plots of a reproducibility test
#'
#' The plot shows each group's null distribution, with a line at its observed value.
#'
#' @param x,object A result of [clusterRepro()].
#' @param row.names,optional As in [as.data.frame()].
#' @param ... Must be empty.
#' @return `tidy()`: a data frame with a row a group: `group`, `size`, `measure`, its `observed`
#'   value, `p_value`, its Monte Carlo standard error `p_se`, and `matches`. `as.data.frame()`: the
#'   result's four vectors. `glance()`: the settings and the number of `permutations` done.
#'   `plot()` draws a ggplot and returns it invisibly; `autoplot()` only returns it.
#' @examples
#' group <- ifelse(leukaemia$lineage == "T", "T cell", as.character(leukaemia$subtype))
#' common <- which(group %in% c("ALL1/AF4", "BCR/ABL", "NEG", "T cell"))
#' old <- common[common %% 2 == 1]
#' centroids <- cluster_centroids(t(leukaemia$expression[old, ]), group[old])
#' cohort <- t(leukaemia$expression[setdiff(common, old), ])
#' fit <- clusterRepro(centroids, cohort, measure = "silhouette", min_matches = 100)
#' tidy(fit)
#' summary(fit)
#' @export
tidy.clusterRepro <- function(x, ...) {
  check_dots_empty(...)
  details <- attr(x, "details")
  data.frame(
    group = details$groups, size = x$Actual.Size, measure = details$measure,
    observed = details$observed, p_value = x$p.value, p_se = empirical_error(x$p.value, x$Number),
    matches = x$Number
  )
}

#' @rdname tidy.clusterRepro
#' @export
glance.clusterRepro <- function(x, ...) {
  check_dots_empty(...)
  details <- attr(x, "details")
  data.frame(
    n = length(details$classes), d = details$features, details[c("metric", "measure", "version")],
    cutoff = details$cutoff %||% NA_real_, permutations = details$permutations
  )
}

#' @rdname tidy.clusterRepro
#' @export
as.data.frame.clusterRepro <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  data.frame(unclass(x)[names(x)], row.names = row.names)
}

#' @rdname tidy.clusterRepro
#' @export
print.clusterRepro <- function(x, ...) print_lines(x, repro_report(x))

#' @rdname tidy.clusterRepro
#' @export
summary.clusterRepro <- function(object, ...) {
  check_dots_empty(...)
  null <- attr(object, "details")$null
  quantiles <- function(share) format_number(vapply(null, stats::quantile, 0, share))
  extra <- list(
    "null median" = quantiles(0.5), "5% to 95%" = paste(quantiles(0.05), "to", quantiles(0.95))
  )
  new_summary(tidy.clusterRepro(object), repro_report(object, extra))
}

repro_report <- function(x, extra = NULL) {
  details <- attr(x, "details")
  columns <- list(
    group = details$groups, size = whole(x$Actual.Size), observed = format_number(details$observed),
    "p-value" = repro_p_text(x), matches = x$Number
  )
  c(
    paste(
      "Reproducibility of clusters in", describe_size(c(length(details$classes), details$features))
    ),
    aligned(
      "Measure" = paste0(quality_measures[[details$measure]], ", metric ", details$metric),
      "Cut-off" = if (!is.null(details$cutoff)) format(details$cutoff),
      "Null" = paste0(
        "version ", details$version, ", ", count_of(details$permutations, "permutation")
      )
    ),
    "", table_lines(c(columns, extra)), "",
    strwrap(indent = 2, exdent = 2, paste(
      "A small p-value says that a centroid beats shuffled ones, not that its cluster exists. With",
      "correlated genes, 60% of the k-means groups of one Gaussian had p < 0.05.",
      "validate_clusters() tests whether the clusters are there."
    ))
  )
}

repro_p_text <- function(x, error = TRUE) {
  why <- ifelse(is.na(attr(x, "details")$observed), "not defined", "no matches")
  why[x$Actual.Size == 0] <- "empty group"
  ifelse(is.na(x$p.value), paste0("NA (", why, ")"), format_empirical(x$p.value, x$Number, error))
}

#' @rdname tidy.clusterRepro
#' @export
plot.clusterRepro <- plot_method

#' @rdname tidy.clusterRepro
#' @export
autoplot.clusterRepro <- function(object, ...) {
  check_dots_empty(...)
  details <- attr(object, "details")
  titles <- paste0(
    details$groups, " (", count_of(object$Actual.Size, "sample"), ")\n",
    equate("p", repro_p_text(object, error = FALSE)),
    ifelse(object$Number > 0, paste0("\nfrom ", count_of(object$Number, "null group")), "")
  )
  groups <- data.frame(panel = factor(titles, titles), observed = details$observed)
  steps <- if (details$measure == "igp") object$Actual.Size else rep(Inf, length(titles))
  bars <- do.call(rbind, Map(null_bars, details$null, groups$panel, steps))
  ggplot2::ggplot() +
    (if (!is.null(bars)) bar_layer(bars)) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$observed),
      data = groups, linewidth = 0.7, na.rm = TRUE
    ) +
    ggplot2::facet_wrap("panel", scales = "free_y") +
    ggplot2::labs(
      x = quality_measures[[details$measure]], y = "Density",
      caption = "Bars: null groups. Line: the observed value."
    ) +
    plot_theme()
}

# A proportion of `steps` samples has that many possible values, and gets a bar for each.
null_bars <- function(values, panel, steps) {
  if (length(values) == 0) {
    return(NULL)
  }
  bars <- if (steps <= 80 && all(abs(values * steps - round(values * steps)) < 1e-9)) {
    density_bars(values, c(-0.5, steps + 0.5) / steps, bins = steps + 1)
  } else {
    density_bars(values, range(values))
  }
  cbind(bars, panel)
}
