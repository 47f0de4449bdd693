# One Gaussian, with eigenvalues that are estimated (Huang et al. 2015) or known.

gaussian_null <- function(test, needs = "products", ...) {
  kind <- c(products = "gaussian", sums = "gaussian_sums", features = "gaussian_full")[[needs]]
  list(kind = kind, n = length(test$rows), eigenvalues = test$eigval_sim)
}

# Warnings for data on which the noise level, and so the thresholded null, cannot be trusted.
check_noise_level <- function(run, whole) {
  if (on_coordinates(run) || is.null(whole$rows)) {
    return(invisible())
  }
  fit <- if (is.na(whole$backvar)) fit_spectra(run, list(whole))[[1]] else whole
  if (noise_vanishes(fit)) {
    warn_input(
      "The noise variance is 0, because over half of the entries that it is estimated from are ",
      "equal (as in sparse counts). Nothing is thresholded: the null has the sample eigenvalues.",
      mend = "Keep the features that vary in most samples, or say `method = \"sample\"`.",
      class = "sigclustr_zero_noise"
    )
  } else if (!fit$center && means_differ(run$data, fit$eigval_dat)) {
    centred <- centred_fits(run, list(fit))[[1]]
    if (means_distort(fit, centred)) {
      run$cache$warned_of_means <- TRUE
      warn_input(
        "The features have differing means, which raises the estimated noise variance from ",
        signif(centred$backvar, 3), " to ", signif(fit$backvar, 3),
        ". The p-value is then too small, and even pure noise can be significant.",
        mend = paste("Use `center = TRUE`, or trust", sound_methods),
        class = "sigclustr_uncentered"
      )
    }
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
means_distort <- function(fit, centred) {
  leading_share <- function(fit) fit$eigval_sim[1] / sum(fit$eigval_sim)
  fit$backvar > centred$backvar && leading_share(fit) < 0.95 * leading_share(centred)
}

centred_fits <- function(run, tests) fit_spectra(run, lapply(tests, update_test, center = TRUE))

# The same two faults in tests of subsets, as notes: a subset of centred samples is rarely centred,
# and a warning for each would be noise. Means are looked at only where p might be reported.
review_noise_level <- function(run, tests) {
  if (on_coordinates(run)) {
    return(tests)
  }
  tests <- lapply(tests, add_guard, run$settings)
  if (run$settings$kind == "single") {
    return(tests)
  }
  tests <- add_note(tests, vapply(tests, noise_vanishes, NA), "zero_noise")
  suspect <- vapply(tests, function(test) !test$center && min(test$p_emp) < 0.1, NA)
  centred <- centred_fits(run, tests[suspect])
  suspect[suspect] <- unlist(Map(means_distort, tests[suspect], centred))
  add_note(tests, suspect, "means")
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

gaussian_method <- function(label, noise = "reported", ...) {
  new_method(label, null = gaussian_null, noise = noise, entries = noise_entries, ...)
}

thresholding <- function(label) {
  gaussian_method(label, "used", check = check_noise_level, review = review_noise_level)
}

test_methods$soft <- thresholding("soft thresholding")
test_methods$sample <- gaussian_method("sample eigenvalues")
test_methods$hard <- thresholding("hard thresholding")
test_methods$known <- gaussian_method("known eigenvalues", unused = "bkgd_pca")
