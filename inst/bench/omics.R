# Several kinds of measurement at once: how often they are split, in 100 samples.
#   Rscript inst/bench/omics.R [--save=FOLDER]
for (file in c("study.R", "shapes.R")) source(system.file("bench", file, package = "sigclustr"))

# The halves differ in a tenth of the beta values.
betas <- function(shift = 1) {
  plogis((spiked(100, 500) + shift * outer(halves(100), 1:500 <= 50)) / 2)
}
weak <- function() along(3.3 * halves(100))

makers <- list(
  "a split in 500 beta values" = function() list(a = betas()),
  "the same, beside 5000 features of noise" = function() {
    list(a = betas(), b = 1000 * spiked(100, 5000))
  },
  "the same, beside 5000 correlated features" = function() {
    list(a = betas(), b = correlated(100, 5000))
  },
  "a weak split in one block" = function() list(a = weak()),
  "the weak split in each of two" = function() list(a = weak(), b = 100 * weak()),
  "no split: beta values and noise" = function() list(a = betas(0), b = spiked(100, 2000)),
  "no split: three blocks that share factors" = function() {
    shared <- spiked(100, 3)
    list(a = along(8 * shared, 60), b = along(20 * shared, 1000) / 100, c = correlated(100, 300))
  }
)

splits <- function(x) {
  c(
    cbind = sigclust(do.call(cbind, x), method = "pursuit")@pval < 0.05,
    pursuit = sigclust(x)@pval < 0.05, unimodal = sigclust(x, method = "unimodal")@pval < 0.05,
    consensus = max(find_clusters(x)$cluster) > 1
  )
}

report(by_setting(data.frame(data = names(makers)), 8000, function(own, seed) {
  percent(seed, 200, function() suppressMessages(splits(makers[[own$data]]())))
}), "omics")
