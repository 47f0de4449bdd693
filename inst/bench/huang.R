# The simulations of Huang et al. (2015), section 3:
#   Rscript inst/bench/huang.R [study ...] [--save=FOLDER]
source(system.file("bench", "study.R", package = "sigclustr"))

four_p_values <- function(x, eigenvalues) {
  estimated <- vapply(
    c("sample", "hard", "soft"), function(method) sigclust(x, method = method)@pval, 0
  )
  c(true = sigclust(x, eigenvalues = eigenvalues)@pval, estimated)
}

table_1 <- function() {
  by_setting(published("huang-table-1")[c("v", "w")], 1000, function(setting, seed) {
    spikes <- rep(setting$v, setting$w)
    start <- Sys.time()
    p <- trials(seed, 100, function() {
      four_p_values(spiked(100, 1000, spikes), c(spikes, rep(1, 1000 - setting$w)))
    })
    c(
      mean = colMeans(p), n5 = colSums(p < 0.05), n10 = colSums(p < 0.1),
      seconds = as.numeric(Sys.time() - start, units = "secs")
    )
  })
}

# The 'true' column for flat spectra, as the data get more runs of 2-means than the replicates.
starts <- function() {
  by_setting(data.frame(v = c(1, 3, 5, 10)), 1100, function(setting, seed) {
    colMeans(trials(seed, 100, function() {
      x <- spiked(100, 1000, setting$v)
      p <- function(runs) sigclust(x, nrep = runs - 1, eigenvalues = c(setting$v, rep(1, 999)))@pval
      c(runs = vapply(c("1" = 1, "2" = 2, "5" = 5, "10" = 10), p, 0))
    }))
  })
}

# Figures 3 and 4: each data set's p-values.
mixtures <- function() {
  settings <- data.frame(figure = rep(3:4, each = 3), a = c(0, 30, 40, 0, 0.3, 0.5))
  by_setting(settings, 1200, function(setting, seed) {
    shift <- if (setting$figure == 3) c(setting$a, numeric(999)) else rep(setting$a, 1000)
    covariance <- diag(c(30, rep(1, 999))) + tcrossprod(shift) / 4
    eigenvalues <- round(eigen(covariance, symmetric = TRUE, only.values = TRUE)$values, 8)
    as.data.frame(trials(seed, 100, function() four_p_values(huang_mixture(shift), eigenvalues)))
  })
}

run_studies(list(huang_table_1 = table_1, huang_starts = starts, huang_mixtures = mixtures))
