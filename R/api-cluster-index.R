#' The cluster index, observed and theoretical
#'
#' `cluster_index()` is the within-cluster sum of squares over the total sum of squares (equation
#' 1 of Huang et al.): small values mean tight clusters. `theoretical_index()` is the index of the
#' best split in two of a Gaussian population (equation 16), 1 - 2/pi times the largest
#' eigenvalue's share of the total.
#'
#' @inheritParams null_eigval
#' @inheritParams sigclust
#' @param labels A vector or factor with one value a sample and at least two distinct values, or
#'   another form in [sigclustr-data].
#' @param weight A number from 0 to 1. The sums of squares of a cluster of m samples count
#'   `m^-weight` times, in the numerator and the denominator (Keefe and Marron 2023).
#' @param eigenvalues A numeric vector: the eigenvalues of the covariance, in any order.
#' @return A number from 0 to 1.
#' @inherit sigclust references
#' @examples
#' cluster_index(leukaemia$expression, leukaemia$lineage)
#' theoretical_index(null_eigval(leukaemia$expression)$eigval_sim)
#' @export
# nolint start: object_name_linter.
cluster_index <- function(x, labels, ..., weight = 0, assay.type = NULL, dimred = NULL,
                          threads = NULL) {
  # nolint end
  check_dots_empty(...)
  weight <- check_weight(weight)
  exec <- execution(threads)
  part <- container_part(assay.type, dimred)
  data <- read_samples(x, part, exec, list(labels = labels), min_samples = 2)
  check_finite(data$values, "x")
  labels <- read_labels(labels, data, "labels")
  check_several_groups(labels, "labels")
  engine(
    "index",
    x = data$values, rows = seq_along(labels), cluster = unclass(labels), weight = weight,
    exec = exec
  )
}

#' @rdname cluster_index
#' @export
theoretical_index <- function(eigenvalues) {
  eigenvalues <- check_eigenvalues(eigenvalues)
  1 - 2 / pi / sum(eigenvalues / eigenvalues[1])
}
