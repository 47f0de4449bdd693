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

warn_if_uncentered <- function(x, fit, options, exec) {
  centred <- centred_nulls(x, list(seq_len(nrow(x))), list(fit), options, exec)[[1]]
  if (means_distort(fit, centred)) {
    warn_input(
      "The features have differing means, which raises the estimated noise variance from ",
      signif(centred$backvar, 3), " to ", signif(fit$backvar, 3),
      ". The p-value is then too small, and even pure noise can be significant.",
      mend = "Use `center = TRUE` or `method = \"rotation\"`, or centre each feature.",
      class = "sigclustr_uncentered"
    )
  }
}

# The same nulls as `center = TRUE` would fit them.
centred_nulls <- function(x, row_sets, fits, options, exec) {
  options$center <- TRUE
  refit <- function(fit, noise) fit_null(replace(fit, "backvar", noise), options)
  Map(refit, fits, noise_variances(x, row_sets, options, exec))
}

# A few percent of extra noise can switch the soft threshold off, so the measure of harm is the
# change in the null, not in the noise.
means_distort <- function(fit, centred) {
  leading_share <- function(fit) fit$eigval_sim[1] / sum(fit$eigval_sim)
  fit$backvar > centred$backvar && leading_share(fit) < 0.95 * leading_share(centred)
}

# The same two faults in tests of subsets, as notes: a subset of centred samples is rarely centred,
# and a warning for each would be noise. Means are looked at only where `p` might be reported.
note_nulls <- function(notes, x, row_sets, fits, p, options, exec) {
  if (!uses_noise(options$method)) {
    return(notes)
  }
  notes <- add_note(notes, vapply(fits, noise_vanishes, NA), "the noise variance is 0")
  suspect <- which(!options$center & p < 0.1)
  distorted <- logical(length(fits))
  if (length(suspect) > 0) {
    centred <- centred_nulls(x, row_sets[suspect], fits[suspect], options, exec)
    distorted[suspect] <- mapply(means_distort, fits[suspect], centred)
  }
  add_note(notes, distorted, "the subset's feature means make p too small (see `center`)")
}

add_note <- function(notes, applies, text) {
  notes <- rep_len(notes, length(applies))
  ifelse(applies, ifelse(is.na(notes), text, paste0(notes, "; ", text)), notes)
}
