# The SHC columns of Tables 1 to 3 of Kimes et al. (2017):
#   Rscript inst/bench/kimes.R [study ...] [--save=FOLDER]
source(system.file("bench", "study.R", package = "sigclustr"))

# Independent entries: the paper does not say how its t distributions extend to many dimensions.
kimes_noise <- function(n, p, distribution) {
  df <- c(Gaussian = Inf, t6 = 6, t3 = 3)[[distribution]]
  matrix(if (is.finite(df)) rt(n * p, df) else rnorm(n * p), n)
}

# The labels under the linkage statistic and under the 2-means index.
both_cuts <- function(x) {
  method <- if (ncol(x) == 10) "sample" else "soft"
  lapply(c(linkage = "linkage", index = "2CI"), function(ci) {
    shcutree(shc(x, alpha = 0.05, ci = ci, method = method))
  })
}

table_1 <- function() {
  by_setting(published("kimes-table-1")[1:3], 2000, function(setting, seed) {
    colSums(trials(seed, 100, function() {
      x <- kimes_noise(100, setting$p, setting$distribution)
      x[, 1] <- sqrt(setting$v) * x[, 1]
      vapply(both_cuts(x), max, 0) > 1
    }))
  })
}

# `centres(k)` returns a row a cluster.
recovery <- function(setting, seed, centres) {
  results <- trials(seed, 100, function() {
    truth <- sample(setting$k, 50 * setting$k, replace = TRUE)
    x <- kimes_noise(length(truth), setting$p, setting$distribution)
    axes <- seq_len(setting$k - 1)
    x[, axes] <- x[, axes] + setting$delta * centres(setting$k)[truth, ]
    cuts <- both_cuts(x)
    found <- vapply(cuts, max, 0)
    c(
      right = 100 * (found == setting$k), found = found, ari = vapply(cuts, adjusted_rand, 0, truth)
    )
  })
  colMeans(results)
}

triangle <- function(k) cbind(c(0, 1, 0.5), c(0, 0, sqrt(3) / 2))

# The design of Table 3. It is tried on Table 2 too, whose stated design does not give its figures.
in_unit_ball <- function(k) {
  directions <- spiked(k, k - 1)
  directions / sqrt(rowSums(directions^2)) * runif(k)^(1 / (k - 1))
}

recovery_table <- function(name, first_seed, centres) {
  by_setting(published(name)[1:4], first_seed, function(setting, seed) {
    recovery(setting, seed, centres)
  })
}

run_studies(list(
  kimes_table_1 = table_1,
  kimes_table_2 = function() recovery_table("kimes-table-2", 2100, triangle),
  kimes_table_2_random = function() recovery_table("kimes-table-2", 2150, in_unit_ball),
  kimes_table_3 = function() recovery_table("kimes-table-3", 2200, in_unit_ball)
))
