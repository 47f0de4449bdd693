#' Eigenvalues of the null covariance
#'
#' Estimates the spectrum of the single Gaussian that [sigclust()] simulates from.
#'
#' The sample covariance divides by n - 1. The noise variance is the squared [stats::mad()] of
#' all entries of `x`. With `bkgd_pca`, that MAD is lowered to the MAD of the principal component
#' scores over `sqrt(d / (n - 1))`, if that is smaller. The three estimates are:
#'
#' * **sample**: the sample eigenvalues.
#' * **hard**: the sample eigenvalues, raised to the noise variance where they are below it.
#' * **soft**: as hard, after a threshold is subtracted. Equation 19 of Huang et al. gives the
#'   threshold that keeps the total variance. Of 0, 1/100, ..., 99/100 of it, the first with the
#'   smallest [theoretical_index()] is used. The threshold is 0 where all sample eigenvalues
#'   exceed the noise variance, or where their mean is at most the noise variance.
#'
#' @inheritParams sigclust
#' @param x A numeric matrix or data frame with samples in rows, or a container. See
#'   [sigclustr-data].
#' @param method A string: `"soft"` (the default), `"sample"` or `"hard"`.
#' @param n,p Whole numbers: the rows and columns of `x`. They may be left out.
#' @return A list. `null_eigval()` has `eigval_dat` (all sample eigenvalues), `backvar` (the noise
#'   variance) and `eigval_sim` (the null eigenvalues). `.vareigen()` has the same under the names
#'   `veigval`, `simbackvar` and `vsimeigval`.
#' @inherit sigclust references
#' @examples
#' spectrum <- null_eigval(leukaemia$expression)
#' spectrum$backvar
#' head(cbind(sample = spectrum$eigval_dat, null = spectrum$eigval_sim))
#' @export
# nolint start: object_name_linter.
null_eigval <- function(x, n = NULL, p = NULL, icovest = 1, bkgd_pca = FALSE, ...,
                        method = NULL, center = FALSE, assay.type = NULL, dimred = NULL,
                        threads = NULL) {
  # nolint end
  check_dots_empty(...)
  given <- given_arguments()
  given$dimred <- NULL
  settings <- test_settings(given, "spectrum")
  exec <- execution(threads)
  data <- read_samples(x, container_part(assay.type, dimred), exec, min_samples = 2)
  check_extent(n, "n", nrow(data$values), "sample")
  check_extent(p, "p", ncol(data$values), "feature")
  run <- new_run(data, replace(settings, c("k", "nsim"), list(1, 0)), exec, seed = NULL)
  fit <- engine(
    "spectrum",
    x = data$values, method = settings$method, center = settings$center,
    most_noise = if (settings$bkgd_pca) pca_noise(data$values), exec = run$exec
  )
  warn_of_doubts(fit, run)
  fit[c("eigval_dat", "backvar", "eigval_sim")]
}

#' @rdname null_eigval
#' @export
.vareigen <- function(x, n = NULL, p = NULL, icovest = 1) {
  stats::setNames(null_eigval(x, n, p, icovest), c("veigval", "simbackvar", "vsimeigval"))
}

check_extent <- function(given, arg, actual, noun) {
  if (!is.null(given) && check_count(given, arg) != actual) {
    stop_input(
      code(arg), " is ", whole(given), ", but `x` has ", count_of(actual, noun), ".",
      mend = paste0("Leave out ", code(arg), ", and check that samples are rows.")
    )
  }
}
