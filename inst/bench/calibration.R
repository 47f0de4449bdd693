# Level, family-wise error, power and limits of the soft and rotation tests:
#   Rscript inst/bench/calibration.R [study ...] [--save=FOLDER]
# Every figure is the percentage of data sets rejected at 0.05, with 199 replicates a test.
source(system.file("bench", "study.R", package = "sigclustr"))

rejects <- function(x, methods = c("soft", "rotation"), ...) {
  vapply(methods, function(method) sigclust(x, 199, method = method, ...)@pval <= 0.05, NA)
}

# `makers` is a named list of functions that each draw a data set.
by_maker <- function(makers, seed, count, test = rejects) {
  by_setting(data.frame(data = names(makers)), seed, function(setting, seed) {
    percent(seed, count, function() test(makers[[setting$data]]()))
  })
}

level_huang <- function() {
  by_setting(published("huang-table-1")[c("v", "w")], 100, function(setting, seed) {
    percent(seed, 1000, function() rejects(spiked(100, 1000, rep(setting$v, setting$w))))
  })
}

level_other <- function() {
  makers <- list(
    "60 x 500, neighbours correlated 0.9" = function() autoregressive(spiked(60, 500)),
    "60 x 500, all correlated 0.3" = function() sqrt(0.7) * spiked(60, 500) + sqrt(0.3) * rnorm(60),
    "60 x 500, spike 30, means N(7, 4)" = function() {
      sweep(spiked(60, 500, 30), 2, rnorm(500, 7, 2), "+")
    },
    "100 x 1" = function() spiked(100, 1),
    "100 x 2, variances 4 and 1" = function() spiked(100, 2, 4),
    "100 x 5, variances 16 to 1" = function() spiked(100, 5, 2^(4:0)),
    "30 x 10, spherical" = function() spiked(30, 10)
  )
  by_maker(makers, 200, 1000, function(x) rejects(x, c("soft", "sample", "rotation")))
}

level_options <- function() {
  options <- list(
    "k = 3" = list(k = 3), "weight = 0.5" = list(weight = 0.5), "ndim = 2" = list(ndim = 2)
  )
  settings <- expand.grid(spike = c(1, 30), option = names(options), stringsAsFactors = FALSE)
  by_setting(settings[2:1], 300, function(setting, seed) {
    percent(seed, 1000, function() {
      x <- spiked(50, 200, setting$spike)
      do.call(rejects, c(list(x, c("soft", "sample", "rotation")), options[[setting$option]]))
    })
  })
}

# A family-wise error is the split of a true cluster, by any of the fit's nodes.
family_wise <- function() {
  procedures <- list(
    shc = function(x, ...) shcutree(shc(x, alpha = 0.05, n_sim = 199, ...)),
    sigclust_divisive = function(x, ...) sigclust_divisive(x, nsim = 199, ...)$cluster
  )
  settings <- expand.grid(
    clusters = c(1, 3), procedure = names(procedures), stringsAsFactors = FALSE
  )
  by_setting(settings[2:1], 400, function(setting, seed) {
    truth <- rep_len(seq_len(setting$clusters), 60)
    splits <- function(labels) any(rowSums(table(truth, labels) > 0) > 1)
    percent(seed, 1000, function() {
      x <- spiked(60, 200, 30) + spiked(setting$clusters, 200)[truth, ]
      x <- sweep(x, 2, colMeans(x))
      run <- function(...) procedures[[setting$procedure]](x, ...)
      labels <- list(
        soft = run(), soft_centred = run(center = TRUE), rotation = run(method = "rotation")
      )
      found <- vapply(
        labels, function(labels) max(labels) == setting$clusters && !splits(labels), NA
      )
      c(error = vapply(labels, splits, NA), exact = found)
    })
  })
}

power <- function() {
  makers <- list(
    "Huang 3.2: one feature" = function(a) huang_mixture(a),
    "Huang 3.3: all features" = function(a) huang_mixture(rep(a, 1000)),
    "Two spherical clusters" = function(a) huang_mixture(a, spike = 1)
  )
  settings <- data.frame(
    data = rep(names(makers), each = 6),
    shift = c(5, 10, 15, 20, 25, 30, 1:6 / 10, 3, 4, 5, 6, 8, 12)
  )
  by_setting(settings, 500, function(setting, seed) {
    percent(seed, 200, function() rejects(makers[[setting$data]](setting$shift)))
  })
}

# The subgroup of the rotations beside all of them, on the same data, from the fewest samples that
# get it. The principal coordinates have the same geometry, but are too few to get the subgroup.
subgroup <- function() {
  shifted <- function(n, share, shift, spike = 1) {
    function() spiked(n, 200, spike) + outer(seq_len(n) <= share * n, c(0, shift, numeric(198)))
  }
  makers <- list(
    "64, spherical" = shifted(64, 0, 0), "64, one eigenvalue of 1000" = shifted(64, 0, 0, 1000),
    "75, 40 factors" = function() factors(75, 200), "64, halves 3.5 apart" = shifted(64, 0.5, 3.5),
    "100, halves 11 apart, across an eigenvalue of 30" = shifted(100, 0.5, 11, 30),
    "100, a tenth 6 apart" = shifted(100, 0.1, 6)
  )
  by_maker(makers, 900, 1000, function(x) {
    test <- function(...) sigclust(x, 199, method = "rotation", ...)@pval <= 0.05
    c(subgroup = test(), all = test(ndim = nrow(x) - 1))
  })
}

# Five of 100 samples are shifted along the longest axis.
power_rare <- function() {
  by_setting(data.frame(shift = seq(0, 30, by = 5)), 600, function(setting, seed) {
    percent(seed, 200, function() {
      x <- spiked(100, 200, 16)
      x[1:5, 1] <- x[1:5, 1] + setting$shift
      c(plain = rejects(x), weighted = rejects(x, weight = 0.5))
    })
  })
}

limits <- function() {
  heavy <- function(df) function() matrix(rt(1e5, df), 100)
  outlying <- function(factor) function() spiked(100, 1000) * c(factor, rep(1, 99))
  makers <- list(
    "t with 3 degrees of freedom" = heavy(3), "t with 6" = heavy(6), "t with 10" = heavy(10),
    "one sample 1.5 times as far out" = outlying(1.5),
    "one sample 3 times as far out" = outlying(3),
    "samples scaled by 0.8 to 1.2" = function() spiked(100, 1000) * runif(100, 0.8, 1.2)
  )
  by_maker(makers, 700, 200)
}

# nsim = "auto" beside 10,000 replicates, on data from no clusters to clear ones. `clear` counts the
# data sets whose p-value is under half or over twice the cut-off, and `agree` is a share of those.
stopping <- function() {
  settings <- expand.grid(
    alpha = c(0.05, 0.01), method = c("sample", "rotation"), stringsAsFactors = FALSE
  )
  by_setting(settings[2:1], 800, function(setting, seed) {
    run <- function(x, nsim) {
      sigclust(x, nsim, method = setting$method, n_start = 1, alpha = setting$alpha)
    }
    fits <- trials(seed, 500, function() {
      x <- spiked(24, 5, 4) + outer(rep(0:1, 12), c(runif(1, 4, 10), 0, 0, 0, 0))
      auto <- run(x, "auto")
      long <- run(x, 1e4)
      c(auto@pval, auto@pvalnorm, long@pval, long@pvalnorm, auto@nsim)
    })
    compare <- function(column) {
      clear <- abs(log(fits[, column + 2] / setting$alpha)) > log(2)
      same <- (fits[, column] <= setting$alpha) == (fits[, column + 2] <= setting$alpha)
      c(clear = sum(clear), agree = 100 * mean(same[clear]))
    }
    level <- percent(seed + 10, 1000, function() {
      x <- spiked(24, 5, 4)
      c(auto = run(x, "auto")@pval, fixed = run(x, 999)@pval) <= setting$alpha
    })
    c(
      level = level, empirical = compare(1),
      fit = if (setting$method == "rotation") compare(2) * NA else compare(2),
      median_replicates = median(fits[, 5])
    )
  })
}

run_studies(list(
  level_other = level_other, level_options = level_options, family_wise = family_wise,
  power = power, power_rare = power_rare, limits = limits, level_huang = level_huang,
  stopping = stopping, subgroup = subgroup
))
