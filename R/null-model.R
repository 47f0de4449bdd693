# In the order of the `icovest` codes.
estimators <- c("soft", "sample", "hard")

null_methods <- c(estimators, "rotation")

uses_noise <- function(method) method %in% c("soft", "hard")

# The method that `icovest` and `method` ask for. Either is NULL if the user left it out.
resolve_method <- function(icovest, method, default = "soft", choices = null_methods) {
  if (!is.null(method)) {
    method <- check_choice(method, choices, "method")
  }
  if (is.null(icovest)) {
    return(method %||% default)
  }
  if (!is_number(icovest)) {
    stop_argument("icovest", "1 (soft), 2 (sample) or 3 (hard)", icovest)
  }
  if (!icovest %in% 1:3) {
    warn_input(
      "`icovest` is ", icovest, ", which is not a method. Using 1, soft thresholding.",
      mend = "Give 1 (soft), 2 (sample) or 3 (hard)."
    )
    icovest <- 1
  }
  if (!is.null(method) && method != estimators[icovest]) {
    stop_disagreement("icovest", "method", paste(icovest, "means", quoted(estimators[icovest])))
  }
  estimators[icovest]
}

# How the null is to be fitted.
null_options <- function(method, bkgd_pca = FALSE, center = FALSE, eigenvalues = NULL) {
  list(
    method = method, bkgd_pca = check_flag(bkgd_pca, "bkgd_pca"),
    center = check_flag(center, "center"), eigenvalues = eigenvalues
  )
}

check_eigenvalues <- function(eigenvalues) {
  if (!is.numeric(eigenvalues) || length(eigenvalues) == 0) {
    stop_argument("eigenvalues", "a numeric vector", eigenvalues)
  }
  # eigen() returns zeros as tiny numbers of either sign.
  rounding <- 1e-10 * max(0, eigenvalues[is.finite(eigenvalues)])
  bad <- which(!is.finite(eigenvalues) | eigenvalues < -rounding)
  if (length(bad) > 0 || rounding == 0) {
    stop_input(
      "`eigenvalues` must be finite, not negative and not all 0",
      if (length(bad) > 0) paste0(": see ", locate(bad, "position")), ".",
      mend = "Give the variances of the null along its principal axes."
    )
  }
  sort(pmax(as.numeric(eigenvalues), 0), decreasing = TRUE)
}

check_spectrum_length <- function(eigenvalues, d) {
  if (!is.null(eigenvalues) && length(eigenvalues) != d) {
    stop_input(
      "`eigenvalues` has ", count_of(length(eigenvalues), "value"), ", but `x` has ",
      count_of(d, "feature"), ".",
      mend = "Give one a feature, those of the background noise included."
    )
  }
}

# For each set of rows: all d sample eigenvalues and the noise variance.
# `gram`, from shared_gram(), saves a matrix product a set.
measure_spectra <- function(x, row_sets, options, exec, gram = NULL) {
  eigenvalues <- engine(
    "eigenvalues",
    x = x, subsets = as_subsets(row_sets), gram = gram, exec = exec, stage = "Fitting the null"
  )
  noise <- if (options$method == "rotation") rep(NA_real_, length(row_sets)) else
    noise_variances(x, row_sets, options, exec)
  Map(
    function(values, noise) {
      list(eigval_dat = c(values, numeric(ncol(x) - length(values))), backvar = noise)
    },
    eigenvalues, noise
  )
}

as_subsets <- function(row_sets) {
  lapply(unname(row_sets), function(rows) list(rows = as.integer(rows)))
}

noise_variances <- function(x, row_sets, options, exec) {
  noise <- engine(
    "noise",
    x = x, subsets = as_subsets(row_sets), center = options$center, exec = exec
  )
  if (options$bkgd_pca) {
    noise <- pmin(noise, vapply(row_sets, function(rows) pca_noise(x[rows, , drop = FALSE]), 0))
  }
  noise
}

# The MAD of the scores depends on the signs of the components. Only R's own SVD has the signs
# that published results were computed with.
pca_noise <- function(x) {
  stats::mad(stats::prcomp(x)$x)^2 * (nrow(x) - 1) / ncol(x)
}

# Adds the null eigenvalues to a spectrum from measure_spectra().
fit_null <- function(spectrum, options) {
  values <- spectrum$eigval_dat
  noise <- spectrum$backvar
  tau <- switch(options$method,
    soft = engine("soft_threshold", eigenvalues = values, noise = noise),
    hard = 0,
    NA_real_
  )
  spectrum$eigval_sim <- options$eigenvalues %||%
    if (is.na(tau)) values else pmax(values - tau, noise)
  spectrum$tau <- tau
  spectrum
}

# What the engine needs to draw replicates of `n` samples. They keep only Euclidean geometry,
# unless `samples`, the data themselves, is given: then they have its features.
null_model <- function(fit, method, n, samples = NULL) {
  kind <- if (method == "rotation") "rotation" else "gaussian"
  if (is.null(samples)) {
    return(list(kind = kind, n = n, eigenvalues = fit$eigval_sim))
  }
  source <- if (kind == "rotation") list(x = samples) else list(eigenvalues = fit$eigval_sim)
  c(list(kind = paste0(kind, "_full"), n = n), source)
}

# The inner products of all samples, where they are the cheaper way to a subset's eigenvalues.
shared_gram <- function(x, exec) if (nrow(x) <= ncol(x)) engine("gram", x = x, exec = exec)
