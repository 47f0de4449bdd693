# Simulations 1 to 3 of Kapp and Tibshirani (2007):
#   Rscript inst/bench/kapp.R [study ...] [--save=FOLDER]
source(system.file("bench", "study.R", package = "sigclustr"))

truth <- rep(1:4, c(50, 50, 100, 100))

# Adds noise of the given variances to `count` random rows of each column.
perturb <- function(x, count, variances) {
  for (j in seq_len(ncol(x))) {
    rows <- sample(nrow(x), count)
    x[rows, j] <- x[rows, j] + rnorm(count, sd = sqrt(variances[j]))
  }
  x
}

true_centroids <- function(variances) {
  perturb(matrix(rnorm(500, sd = sqrt(50)), 500, 4, dimnames = list(1:500, NULL)), 50, variances)
}

cohort <- function(centroids, variances) perturb(centroids[, truth], 100, variances[truth])

halved <- c(1, 0.5, 1, 0.5)

# The means over 100 data sets, under the true classes and the assigned ones.
quality <- function() {
  settings <- rbind(
    data.frame(simulation = 1, variance = seq(2, 40, by = 2)),
    data.frame(simulation = 2, variance = seq(10, 250, by = 20))
  )
  measures <- c("igp", "homogeneity", "separation", "silhouette", "wadp")
  by_setting(settings, 3000, function(setting, seed) {
    values <- trials(seed, 100, function() {
      first <- setting$simulation == 1
      centroids <- true_centroids(if (first) setting$variance * halved else rep(25, 4))
      x <- cohort(centroids, if (first) rep(100, 4) else setting$variance / halved)
      means <- cluster_centroids(x, truth)
      measure <- function(...) tidy(cluster_quality(x, means, wadp_sd = 10, wadp_reps = 5, ...))
      c(as.matrix(rbind(measure(labels = truth), measure())[measures]))
    })
    data.frame(
      classes = rep(c("true", "assigned"), each = 4), group = 1:4,
      matrix(colMeans(values, na.rm = TRUE), 8, dimnames = list(NULL, measures))
    )
  })
}

# Five of the paper's twenty variances: versions 2 and 4 cluster 300 samples for each permutation.
versions <- function() {
  by_setting(data.frame(variance = c(2, 4, 8, 16, 40)), 3100, function(setting, seed) {
    p <- trials(seed, 20, function() {
      centroids <- true_centroids(setting$variance * halved)
      old <- cohort(centroids, rep(100, 4))
      new <- cohort(centroids, rep(100, 4))
      means <- cluster_centroids(old, truth)
      c(vapply(1:4, function(version) {
        clusterRepro(
          means, new, 500, version = version, Old.data = if (version %% 2 == 0) old
        )$p.value
      }, numeric(4)))
    })
    data.frame(
      version = rep(1:4, each = 4), group = 1:4, with_p = colSums(!is.na(p)),
      mean_p = colMeans(p, na.rm = TRUE),
      se = apply(p, 2, sd, na.rm = TRUE) / sqrt(colSums(!is.na(p)))
    )
  })
}

run_studies(list(kapp_quality = quality, kapp_versions = versions))
