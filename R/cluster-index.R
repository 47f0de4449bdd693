#' The cluster index, observed and theoretical
#'
#' `cluster_index()` is the within-cluster sum of squares over the total sum of squares (equation
#' 1 of Huang et al.): small values mean tight clusters. `theoretical_index()` is the index of the
#' best split in two of a Gaussian population (equation 16), 1 - 2/pi times the largest
#' eigenvalue's share of the total.
#'
#' @inheritParams sigclust
#' @param labels A vector or factor with one value a sample, and at least two distinct values.
#' @param eigenvalues A numeric vector: the eigenvalues of the covariance, in any order.
#' @return A number from 0 to 1.
#' @inherit sigclust references
#' @examples
#' cluster_index(leukaemia$expression, leukaemia$lineage)
#' theoretical_index(null_eigval(leukaemia$expression)$eigval_sim)
#' @export
cluster_index <- function(x, labels, ..., threads = NULL) {
  check_dots_empty(...)
  exec <- execution(threads)
  values <- read_samples(x, exec, min_samples = 2)$values
  labels <- read_labels(labels, nrow(values), rownames(values), "labels")
  check_several_groups(labels, "labels")
  index_of(values, labels, 0, exec)
}

#' @rdname cluster_index
#' @export
theoretical_index <- function(eigenvalues) {
  eigenvalues <- check_eigenvalues(eigenvalues)
  1 - 2 / pi / sum(eigenvalues / eigenvalues[1])
}

index_of <- function(x, labels, weight, exec) {
  engine("cluster_index", x = x, labels = as.integer(labels), weight = weight, exec = exec)
}

# The clusters that `search` finds, numbered in the order in which they first appear.
find_clusters <- function(x, search, seed, test, exec) {
  labels <- engine("partition", x = x, search = search, seed = seed, test = test, exec = exec)
  match(labels, unique(labels))
}
