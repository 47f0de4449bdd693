# Kapp and Tibshirani's definitions in plain R.

# Samples in columns, around `k` centroids.
small_cohort <- function(features = 25, n = 30, k = 3, missing = 0) {
  centroids <- matrix(rnorm(features * k), features, dimnames = list(paste0("g", 1:features), NULL))
  draw <- function() centroids[, rep_len(seq_len(k), n)] + rnorm(features * n, sd = 2)
  data <- draw()
  data[runif(length(data)) < missing] <- NA
  list(centroids = centroids, data = data, old = draw())
}

# Larger is nearer, so a distance is negated.
plain_similarity <- function(a, b, metric) {
  if (metric != "euclidean") {
    return(cor(a, b, method = metric, use = "pairwise.complete.obs"))
  }
  -as.matrix(dist(t(cbind(a, b))))[seq_len(ncol(a)), -seq_len(ncol(a)), drop = FALSE]
}

plain_classes <- function(data, centroids, metric = "pearson", cutoff = NULL) {
  similarity <- plain_similarity(data, centroids, metric)
  least <- if (is.null(cutoff)) -Inf else if (metric == "euclidean") -cutoff else cutoff
  unname(ifelse(apply(similarity, 1, max) < least, 0, apply(round(similarity, 12), 1, which.max)))
}

plain_neighbours <- function(data, metric = "pearson") {
  similarity <- round(plain_similarity(data, data, metric), 12)
  diag(similarity) <- NA
  unname(apply(similarity, 1, which.max))
}

# The four measures that involve no chance, for one group.
plain_measures <- function(group, classes, data, centroids, metric = "pearson") {
  inside <- classes == group
  as_reported <- if (metric == "euclidean") -1 else 1
  between <- plain_similarity(data, data, metric)
  apart <- if (metric == "euclidean") -between else 1 - abs(between)
  diag(apart) <- NA
  a <- rowMeans(apart[inside, inside, drop = FALSE], na.rm = TRUE)
  b <- rowMeans(apart[inside, !inside, drop = FALSE])
  sizes <- tabulate(classes, ncol(centroids))
  c(
    igp = mean(inside[plain_neighbours(data, metric)][inside]),
    homogeneity = as_reported * mean(plain_similarity(data, centroids, metric)[inside, group]),
    separation = as_reported * if (group == 0) NaN else
      weighted.mean(plain_similarity(centroids, centroids, metric)[-group, group], sizes[-group]),
    silhouette = mean((b - a) / pmax(a, b))
  )
}

plain_null_centroids <- function(version, centroids, old) {
  source <- if (version %in% c(1, 3)) centroids else old
  shuffled <- if (version <= 2) {
    t(apply(source, 1, sample))
  } else {
    axes <- svd(source)$v
    apply(source %*% axes, 2, sample) %*% t(axes)
  }
  if (version %in% c(1, 3)) {
    return(shuffled)
  }
  labels <- cutree(hclust(as.dist(1 - abs(cor(shuffled))), "average"), ncol(centroids))
  sapply(split(seq_along(labels), labels), function(j) rowMeans(shuffled[, j, drop = FALSE]))
}
