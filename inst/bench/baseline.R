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

plain_shc <- function(x, metric, linkage) {
  halves <- function(x) {
    distances <- if (metric == "cor") as.dist(1 - cor(t(x))) else dist(x, metric)
    lapply(split(seq_len(nrow(x)), cutree(hclust(distances, linkage), 2)), function(rows) {
      x[rows, , drop = FALSE]
    })
  }
  scatter <- function(x) sum(scale(x, scale = FALSE)^2)
  index <- function(x) sum(vapply(halves(x), scatter, 0)) / scatter(x)
  if (nrow(x) < 10) {
    return(NULL)
  }
  draw <- plain_null(x)
  p <- mean(replicate(100, index(draw())) <= index(x))
  c(p, unlist(lapply(halves(x), plain_shc, metric, linkage)))
}

plain_repro <- function(centroids, data, permutations) {
  correlate <- function(b) cor(data, b, use = if (anyNA(data)) "pairwise" else "everything")
  neighbours <- max.col(correlate(data) - diag(2, ncol(data)), "first")
  axes <- svd(centroids)$v
  replicate(permutations, simplify = FALSE, {
    classes <- max.col(correlate(apply(centroids %*% axes, 2, sample) %*% t(axes)), "first")
    tapply(classes == classes[neighbours], classes, mean)
  })
}
