# Level and power of the unimodal and pursuit tests, and how often soft is wrong in silence:
#   Rscript inst/bench/projection.R [study ...] [--save=FOLDER]
# Every figure is the percentage of data sets rejected at 0.05.
for (file in c("study.R", "shapes.R")) source(system.file("bench", file, package = "sigclustr"))

rejects <- function(x, method, ...) sigclust(x, method = method, ...)@pval <= 0.05

by_shape <- function(shapes, sizes, seed, study) {
  settings <- expand.grid(n = sizes, data = names(shapes), stringsAsFactors = FALSE)
  by_setting(settings[2:1], seed, function(setting, seed) {
    study(function() shapes[[setting$data]](setting$n), setting$n, seed)
  })
}

# The other tests see the first of the same data sets. With 39 replicates, 0.05 is still exact.
unimodal_shapes <- function() {
  shapes <- c(one_cluster, uniform_features, tied, curved, mixtures)
  by_shape(shapes, c(30, 100, 1000), 3000, function(make, n, seed) {
    others <- percent(seed, if (n < 1000) 1000 else 40, function() {
      x <- make()
      first <- sigclust(x, 1, ndim = 1)@raw.data
      c(
        soft = sigclust(x, 39, center = TRUE)@pval <= 0.05,
        rotation = sigclust(x, 39, method = "rotation")@pval <= 0.05,
        dip = suppressMessages(diptest::dip.test(first))$p.value <= 0.05
      )
    })
    c(unimodal = percent(seed, 1000, function() rejects(make(), "unimodal")), others)
  })
}

huang_level <- function(method) {
  by_setting(published("huang-table-1")[c("v", "w")], 3200, function(setting, seed) {
    spikes <- rep(setting$v, setting$w)
    percent(seed, 500, function() setNames(rejects(spiked(100, 1000, spikes), method), method))
  })
}

# An error is a cluster too many, or a true one of which a tenth is split off.
family_wise <- function(method, count) {
  settings <- expand.grid(clusters = c(1, 3, 8), shape = c("Gaussian", "skewed"))
  by_setting(settings, 3400, function(setting, seed) {
    k <- setting$clusters
    truth <- rep_len(seq_len(k), 40 * max(k, 3))
    draw <- if (setting$shape == "skewed") rexp else rnorm
    percent(seed, count, function() {
      x <- along(3 * matrix(draw(3 * length(truth)), ncol = 3)) + 1.5 * spiked(k, 200)[truth, ]
      labels <- list(
        divisive = sigclust_divisive(x, method = method)$cluster,
        shc = shcutree(shc(x, alpha = 0.05, method = method))
      )
      wrong <- function(labels) {
        max(labels) > k || any(apply(proportions(table(truth, labels), 1), 1, max) <= 0.9)
      }
      right <- function(labels) max(labels) == k && !wrong(labels)
      c(error = vapply(labels, wrong, NA), found = vapply(labels, right, NA))
    })
  })
}

pursuit_level <- function() {
  gaussians <- list(
    "spherical" = function(n) spiked(n, 30),
    "correlated, with differing means" = function(n) t(t(autoregressive(spiked(n, 30))) + 1:30),
    "two features" = function(n) spiked(n, 2, 9)
  )
  by_shape(gaussians, c(20, 45, 100, 300, 1000, 5000), 3600, function(make, n, seed) {
    percent(seed, if (n <= 100) 10000 else if (n < 5000) 2000 else 1000, function() {
      sigclust(make(), method = "pursuit")@pval <= c(at_0.05 = 0.05, at_0.01 = 0.01)
    })
  })
}

# The data sets are the first of unimodal_shapes(), which has the other tests.
pursuit_shapes <- function() {
  hidden <- list("4 sd apart, behind two factors" = function(n) {
    along(cbind(spiked(n, 2, c(400, 225)), 3 * (rnorm(n) + 4 * halves(n))))
  })
  shapes <- c(one_cluster, uniform_features, tied, curved, mixtures, hidden)
  by_shape(shapes, c(30, 100, 1000), 3000, function(make, n, seed) {
    percent(seed, if (n < 1000) 500 else 40, function() c(pursuit = rejects(make(), "pursuit")))
  })
}

# The settings of power() in calibration.R.
pursuit_power <- function() {
  settings <- result("power")[c("data", "shift")]
  by_setting(settings, 500, function(setting, seed) {
    shift <- rep(setting$shift, if (startsWith(setting$data, "Huang 3.3")) 1000 else 1)
    spike <- if (startsWith(setting$data, "Huang")) 30 else 1
    percent(seed, 200, function() c(pursuit = rejects(huang_mixture(shift, spike), "pursuit")))
  })
}

# How often anything is marked in one Gaussian; and with `far` samples added, all of them.
apart_simulated <- function() {
  settings <- data.frame(n = c(20, 100, 200, 1000, 100, 100, 100), far = c(0, 0, 0, 0, 1, 3, 4))
  by_setting(settings, 3700, function(setting, seed) {
    percent(seed, 500, function() {
      is_far <- seq_len(setting$n) <= setting$far
      x <- spiked(setting$n, 50) + outer(is_far, rep(15 / sqrt(50), 50))
      marks <- sigclust_divisive(x, method = "unimodal")$apart
      c(others_marked = any(marks[!is_far]), all_marked = any(is_far) && all(marks[is_far]))
    })
  })
}

# Ten cells of another type among the naive CD4 T cells of pbmc3k, in ten runs.
apart_cells <- function() {
  loadNamespace("Matrix")
  blood <- readRDS(file.path(Sys.getenv("SIGCLUSTR_DATA"), "battery", "sc_pbmc3k.rds"))
  added <- c("B", "NK", "CD14+ Mono", "FCGR3A+ Mono", "DC", "Platelet")
  settings <- expand.grid(added, c("unimodal", "pursuit"), stringsAsFactors = FALSE)
  by_setting(setNames(settings, c("added", "method")), 3800, function(setting, seed) {
    runs <- trials(seed, 10, function() {
      of_type <- function(type) which(blood$truth == type)
      cells <- c(sample(of_type(setting$added), 10), of_type("Naive CD4 T"))
      is_added <- seq_along(cells) <= 10
      fit <- sigclust_divisive(blood$x[cells, ], counts = TRUE, method = setting$method)
      shown <- fit$apart | ave(is_added, fit$cluster) > 0.5
      merged <- suppressMessages(
        sigclust_merge(blood$x[cells, ], is_added, counts = TRUE, method = setting$method)
      )
      told <- max(merged$cluster) == 2 || all(merged$apart[is_added])
      c(mean(shown[is_added]) >= 0.75, mean(shown[!is_added]), told)
    })
    c(found = sum(runs[, 1]), most_others = 100 * max(runs[, 2]), told_in_merge = sum(runs[, 3]))
  })
}

soft_silent <- function() {
  makers <- list(
    "60 x 500, all correlated 0.3" = function() sqrt(0.7) * spiked(60, 500) + sqrt(0.3) * rnorm(60),
    "60 x 500, neighbours correlated 0.9" = function() autoregressive(spiked(60, 500)),
    "100 x 2, variances 4 and 1" = function() spiked(100, 2, 4),
    "100 x 5, variances 16 to 1" = function() spiked(100, 5, 2^(4:0)),
    "three true clusters, split further" = function() {
      spiked(60, 200, 30) + spiked(3, 200)[rep_len(1:3, 60), ]
    },
    "Huang 3.2, shift 30" = function() huang_mixture(30),
    "Huang 3.3, shift 0.6" = function() huang_mixture(rep(0.6, 1000)),
    "two spherical clusters, 12 apart" = function() huang_mixture(12, spike = 1)
  )
  by_setting(data.frame(data = names(makers)), 3500, function(setting, seed) {
    true <- if (startsWith(setting$data, "three")) 3 else 1
    percent(seed, 500, function() {
      x <- scale(makers[[setting$data]](), scale = FALSE)
      c(
        sigclust = with_silence(true == 1 && sigclust(x, 199)@pval <= 0.05),
        pairwise = with_silence(
          true == 1 && sigclust_pairwise(x, kmeans(x, 2), nsim = 199)$p_value <= 0.05
        ),
        divisive = with_silence(max(sigclust_divisive(x, nsim = 199)$cluster) > true),
        shc = with_silence(max(shcutree(shc(x, alpha = 0.05))) > true)
      )
    })
  })
}

# One community of 150 taxa in 60 samples of uneven depth.
bray_silent <- function() {
  bray <- function(x) dist(x, "manhattan") / as.dist(outer(rowSums(x), rowSums(x), `+`))
  settings <- expand.grid(depth_sd = c(0.3, 0.6), taxon_sd = c(0.5, 1))
  by_setting(settings, 3900, function(own, seed) {
    percent(seed, 500, function() {
      means <- outer(rlnorm(60, 0, own$depth_sd), rlnorm(150, 2, 1.5))
      x <- bray(matrix(rpois(9000, means * rlnorm(9000, 0, own$taxon_sd)), 60))
      methods <- setNames(nm = c("sample", "pursuit", "unimodal"))
      unlist(lapply(methods, function(method) with_silence(rejects(x, method))))
    })
  })
}

run_studies(list(
  bray_silent = bray_silent,
  unimodal_family_wise = function() family_wise("unimodal", 500), soft_silent = soft_silent,
  unimodal_huang = function() huang_level("unimodal"), unimodal_shapes = unimodal_shapes,
  pursuit_level = pursuit_level, pursuit_huang = function() huang_level("pursuit"),
  pursuit_family_wise = function() family_wise("pursuit", 2000), pursuit_shapes = pursuit_shapes,
  pursuit_power = pursuit_power, apart_simulated = apart_simulated, apart_cells = apart_cells
))
