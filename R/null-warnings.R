# Warnings for data on which the noise level, and so the thresholded null, cannot be trusted.
# `data` comes from read_samples(), and `fit` is the null of all its rows.
check_noise_level <- function(data, fit, options, exec) {
  if (!uses_noise(options$method)) {
    return(invisible())
  }
  if (noise_vanishes(fit)) {
    warn_input(
      "The noise variance is 0, because over half of the entries that it is estimated from are ",
      "equal (as in sparse counts). Nothing is thresholded: the null has the sample eigenvalues.",
      mend = "Keep the features that vary in most samples, or say `method = \"sample\"`.",
      class = "sigclustr_zero_noise"
    )
  } else if (!options$center && means_differ(data, fit$eigval_dat)) {
    warn_if_uncentered(data$values, fit, options, exec)
  }
}

noise_vanishes <- function(fit) fit$backvar <= 1e-24 * fit$eigval_dat[1]

# An F test, with Satterthwaite's degrees of freedom for correlated features.
means_differ <- function(data, eigenvalues) {
  n <- nrow(data$values)
  if (ncol(data$values) == 1) {
    return(FALSE)
  }
  ratio <- n * stats::var(data$means) / mean(data$variances)
  df <- 1 / sum((eigenvalues / sum(eigenvalues))^2)
  stats::pf(ratio, df, df * (n - 1), lower.tail = FALSE) < 0.001
}

# A few percent of extra noise can switch the soft threshold off, so the measure of harm is the
# change in the null, not in the noise.
warn_if_uncentered <- function(x, fit, options, exec) {
  options$center <- TRUE
  centred <- fit
  centred$backvar <- noise_variances(x, list(seq_len(nrow(x))), options, exec)
  centred <- fit_null(centred, options)
  leading_share <- function(fit) fit$eigval_sim[1] / sum(fit$eigval_sim)
  if (fit$backvar > centred$backvar && leading_share(fit) < 0.95 * leading_share(centred)) {
    warn_input(
      "The features have differing means, which raises the estimated noise variance from ",
      signif(centred$backvar, 3), " to ", signif(fit$backvar, 3),
      ". The p-value is then too small, and even pure noise can be significant.",
      mend = "Use `center = TRUE` or `method = \"rotation\"`, or centre each feature.",
      class = "sigclustr_uncentered"
    )
  }
}
