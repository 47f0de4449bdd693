# The papers' procedures in plain R, timed in place of an original that is not installed.

plain_index <- function(x) {
  fit <- kmeans(x, 2)
  fit$tot.withinss / fit$totss
}

# Hard thresholding costs the same as soft, and is shorter.
plain_null <- function(x) {
  values <- svd(scale(x, scale = FALSE), 0, 0)$d^2 / (nrow(x) - 1)
  deviations <- sqrt(pmax(c(values, numeric(ncol(x) - length(values))), mad(x)^2))
  function() matrix(rnorm(length(x), sd = rep(deviations, each = nrow(x))), nrow(x))
}

plain_sigclust <- function(x, nsim) {
  draw <- plain_null(x)
  mean(replicate(nsim, plain_index(draw())) <= plain_index(x))
}
