# The diagnostic plots of one test. `test` has the fields of a sigclust result, and
# optionally `statistic`, the name of what `ci_dat` holds.
diagnostic_panel <- function(test, panel) {
  draw <- switch(panel,
    background = background_plot,
    qq = qq_plot,
    diag = eigenvalue_plot,
    pvalue = null_plot,
    split = split_plot
  )
  draw(test) + plot_theme()
}

# Evenly spread entries stand in for a matrix too large to sort quickly.
shown_entries <- function(test) {
  x <- test$in_mat
  picked <- if (length(x) <= 2e6) seq_along(x) else
    1 + floor(length(x) * ((seq_len(2e6) * (sqrt(5) - 1) / 2) %% 1))
  entries <- if (method_of(test$in_args)$noise == "none") standardised_entries else noise_entries
  entries(test, picked, (picked - 1) %/% nrow(x) + 1)
}

# The entries that the noise level comes from, and the normal distribution fitted to them.
noise_entries <- function(test, picked, feature) {
  centred <- isTRUE(test$in_args$center)
  values <- test$in_mat[picked] - if (centred) colMeans(test$in_mat)[feature] else 0
  list(
    values = values, centre = stats::median(values), sd = sqrt(test$backvar),
    name = if (centred) "Centred entry" else "Entry", title = "Background noise",
    advice = "The middle should follow the line"
  )
}

# There is no noise level, only the assumption that every feature is normal.
standardised_entries <- function(test, picked, feature) {
  moments <- engine("moments", x = test$in_mat)
  values <- (test$in_mat[picked] - moments$means[feature]) / sqrt(moments$variances[feature])
  list(
    values = values[is.finite(values)], centre = 0, sd = 1, name = "Standardised entry",
    title = "Shape of the features", advice = "Heavy tails make the p-value too small"
  )
}

background_plot <- function(test) {
  entries <- shown_entries(test)
  limits <- range(
    stats::quantile(entries$values, c(0.001, 0.999)), entries$centre + c(-3.5, 3.5) * entries$sd
  )
  if (limits[1] == limits[2]) limits <- range(entries$values)
  bars <- density_bars(entries$values, limits)
  ggplot2::ggplot() +
    bar_layer(bars) +
    normal_curve(entries$centre, entries$sd, limits) +
    ggplot2::labs(
      title = entries$title, x = entries$name, y = "Density",
      subtitle = paste0("All entries; the curve is a normal with sd ", format_number(entries$sd))
    )
}

density_bars <- function(values, limits, bins = min(80, max(10, ceiling(sqrt(length(values)))))) {
  if (limits[1] == limits[2]) limits <- limits + c(-0.01, 0.01) * max(abs(limits), 1)
  edges <- seq(limits[1], limits[2], length.out = bins + 1)
  counts <- tabulate(findInterval(values, edges, rightmost.closed = TRUE), bins)
  data.frame(
    left = edges[-(bins + 1)], right = edges[-1], density = counts / length(values) / diff(edges)
  )
}

bar_layer <- function(bars) {
  list(
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$left, xmax = .data$right, ymin = 0, ymax = .data$density),
      data = bars, fill = colours$fill, colour = colours$fill, linewidth = 0.1
    ),
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(mult = c(0, 0.05)))
  )
}

normal_curve <- function(mean, sd, limits) {
  if (!isTRUE(sd > 0)) {
    return(NULL)
  }
  at <- seq(max(limits[1], mean - 5 * sd), min(limits[2], mean + 5 * sd), length.out = 300)
  ggplot2::geom_line(
    ggplot2::aes(.data$at, .data$density),
    data = data.frame(at = at, density = stats::dnorm(at, mean, sd)),
    colour = colours$null, linewidth = 0.6
  )
}

qq_plot <- function(test) {
  entries <- shown_entries(test)
  n <- length(entries$values)
  # Evenly spaced on the normal scale, so that the tails get their share of the points.
  ranks <- ceiling(n * stats::pnorm(seq(-1, 1, length.out = 200) * stats::qnorm(1 - 0.5 / n)))
  ranks <- unique(ranks)
  points <- data.frame(normal = stats::qnorm((ranks - 0.5) / n), data = sort(entries$values)[ranks])
  ggplot2::ggplot(points, ggplot2::aes(.data$normal, .data$data)) +
    ggplot2::geom_point(colour = colours$data, size = 0.8) +
    ggplot2::geom_abline(intercept = entries$centre, slope = entries$sd, colour = colours$null) +
    ggplot2::labs(
      title = "Normal Q-Q plot", x = "Standard normal quantile", y = entries$name,
      subtitle = entries$advice
    )
}

eigenvalue_plot <- function(test) {
  rank <- seq_along(test$eigval_dat)
  spectrum <- function(values, name) data.frame(rank, values, name)[values > 0, ]
  null <- spectrum(test$eigval_sim, "Null")
  method <- method_of(test$in_args)
  thresholded <- method$noise == "used" && test$backvar > 0
  subtitle <- paste0(
    "Null: ", method$label,
    if (thresholded) paste0("; dashed: noise variance ", format_number(test$backvar))
  )
  ggplot2::ggplot(mapping = ggplot2::aes(.data$rank, .data$values, colour = .data$name)) +
    (if (thresholded) {
      ggplot2::geom_hline(yintercept = test$backvar, linetype = "dashed", colour = colours$neutral)
    }) +
    ggplot2::geom_point(data = spectrum(test$eigval_dat, "Sample"), size = 1.1) +
    (if (nrow(null) > 1) ggplot2::geom_line else ggplot2::geom_point)(data = null) +
    ggplot2::scale_colour_manual(values = c(Sample = colours$data, Null = colours$null)) +
    ggplot2::scale_x_log10() +
    ggplot2::scale_y_log10(labels = format_number) +
    ggplot2::labs(
      title = "Eigenvalues", subtitle = subtitle, x = "Rank", y = "Variance", colour = NULL
    )
}

# A node of shc() may keep fewer replicates than were drawn.
drawn_for <- function(test) test$nsim %||% length(test$ci_sim)

null_plot <- function(test) {
  simulated <- test$ci_sim
  nsim <- drawn_for(test)
  ggplot2::ggplot() +
    bar_layer(density_bars(simulated, range(simulated))) +
    normal_curve(mean(simulated), stats::sd(simulated), range(simulated, test$ci_dat)) +
    ggplot2::geom_vline(xintercept = test$ci_dat, colour = "black", linewidth = 0.7) +
    ggplot2::labs(
      title = "Null distribution", x = test$statistic %||% "Cluster index", y = "Density",
      subtitle = paste0(
        "Observed (line) ", format_number(test$ci_dat), "; ",
        equate("p", format_empirical(test$p_emp, nsim, error = FALSE)), "; ",
        equate("normal fit", format_normal(test$p_norm, nsim, error = FALSE))
      )
    )
}
