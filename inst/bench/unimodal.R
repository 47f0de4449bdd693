# Level and power of the unimodal test, and how often soft thresholding is wrong in silence:
#   Rscript inst/bench/unimodal.R [study ...] [--save=FOLDER]
# Every figure is the percentage of data sets rejected at 0.05.
for (file in c("study.R", "shapes.R")) source(system.file("bench", file, package = "sigclustr"))

has_valley <- function(x, ...) sigclust(x, method = "unimodal", ...)@pval <= 0.05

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
    c(unimodal = percent(seed, 1000, function() has_valley(make())), others)
  })
}

unimodal_huang <- function() {
  by_setting(published("huang-table-1")[c("v", "w")], 3200, function(setting, seed) {
    spikes <- rep(setting$v, setting$w)
    percent(seed, 500, function() c(unimodal = has_valley(spiked(100, 1000, spikes))))
  })
}

unimodal_labels <- function() {
  shapes <- c(one_cluster[c(1, 6, 9:11)], uniform_features[1:2], mixtures[c(3, 4, 9)])
  by_shape(shapes, c(30, 100), 3300, function(make, n, seed) {
    percent(seed, 1000, function() {
      x <- make()
      labels <- list(
        kmeans = kmeans(x, 2)$cluster, ward = cutree(hclust(dist(x), "ward.D2"), 2),
        random = sample(halves(n))
      )
      vapply(labels, function(labels) has_valley(x, labels = labels), NA)
    })
  })
}

# An error is a cluster too many, or a true one of which a tenth is split off.
unimodal_family_wise <- function() {
  settings <- expand.grid(clusters = c(1, 3, 8), shape = c("Gaussian", "skewed"))
  by_setting(settings, 3400, function(setting, seed) {
    k <- setting$clusters
    truth <- rep_len(seq_len(k), 40 * max(k, 3))
    draw <- if (setting$shape == "skewed") rexp else rnorm
    percent(seed, 500, function() {
      x <- along(3 * matrix(draw(3 * length(truth)), ncol = 3)) + 1.5 * spiked(k, 200)[truth, ]
      labels <- list(
        divisive = sigclust_divisive(x, method = "unimodal")$cluster,
        shc = shcutree(shc(x, alpha = 0.05, method = "unimodal"))
      )
      wrong <- function(labels) {
        max(labels) > k || any(apply(proportions(table(truth, labels), 1), 1, max) <= 0.9)
      }
      right <- function(labels) max(labels) == k && !wrong(labels)
      c(error = vapply(labels, wrong, NA), found = vapply(labels, right, NA))
    })
  })
}

# Whether `significant` is TRUE, and whether it is so without a warning.
with_silence <- function(significant) {
  warned <- FALSE
  withCallingHandlers(significant, sigclustr_warning = function(warning) warned <<- TRUE)
  c(rejected = significant, silent = significant && !warned)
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

run_studies(list(
  unimodal_family_wise = unimodal_family_wise, soft_silent = soft_silent,
  unimodal_labels = unimodal_labels, unimodal_huang = unimodal_huang,
  unimodal_shapes = unimodal_shapes
))
