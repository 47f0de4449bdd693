# What could mislead the pursuit and unimodal tests: labels from the same data, skew, and clusters
# in a row. Every figure is a percentage of data sets.
#   Rscript inst/bench/misleading.R [study ...] [--save=FOLDER]
for (file in c("study.R", "shapes.R")) source(system.file("bench", file, package = "sigclustr"))

two_means <- function(x) kmeans(x, 2, 100, 25)$cluster

optimisers <- list(
  raw = function(x, scores) two_means(x),
  components = function(x, scores) two_means(scores),
  whitened = function(x, scores) two_means(scale(scores)),
  ward = function(x, scores) cutree(hclust(dist(scores), "ward.D2"), 2),
  mclust = function(x, scores) {
    start <- mclust::unmap(two_means(scale(scores)))
    mclust::map(mclust::meEEE(scores, start)$z)
  },
  louvain = function(x, scores) {
    bluster::clusterRows(scores, bluster::SNNGraphParam(10, cluster.fun = "louvain"))
  }
)

# Any significant pair or split counts. Two groups make the same test in every entry point.
any_labels <- function() {
  settings <- data.frame(
    data = rep(c("Gaussian", "uniform"), c(4, 2)), n = c(50, 200, 1000, 5000, 50, 200),
    d = c(200, 200, 50, 20, 5, 20), sets = c(500, 300, 100, 40, 500, 300)
  )
  by_setting(settings, 4500, function(own, seed) {
    method <- if (own$data == "Gaussian") "pursuit" else "unimodal"
    percent(seed, own$sets, function() {
      x <- if (own$data == "Gaussian") spiked(own$n, own$d) else uniforms(own$n, rep(1, own$d))
      scores <- prcomp(x, rank. = min(20, own$n / 5))$x
      significant <- function(optimiser) {
        labels <- optimiser(x, scores)
        merged <- suppressMessages(sigclust_merge(x, labels, method = method))
        max(merged$cluster) > 1 ||
          length(unique(labels)) > 1 && any(sigclust_pairwise(x, labels, method)$p_value <= 0.05)
      }
      c(free = sigclust(x, method = method)@pval <= 0.05, vapply(optimisers, significant, NA))
    })
  })
}

true_labels <- function() {
  by_setting(data.frame(data = names(mixtures)[1:2]), 4600, function(own, seed) {
    percent(seed, 1000, function() {
      x <- mixtures[[own$data]](100)
      rejects <- function(...) sigclust(x, method = "pursuit", ...)@pval <= 0.05
      c(
        free = rejects(), true = rejects(labels = halves(100)),
        random = rejects(labels = sample(halves(100)))
      )
    })
  })
}

skewed <- function() {
  makers <- c(skewed_populations, list(
    "mutations, 200 x 50" = function() {
      sapply(c(0.4, 0.3, rep(0.04, 48)), rbinom, n = 200, size = 1)
    },
    "a skewed factor, 100 x 200" = function() along(10 * rexp(100)),
    "two groups 3 sd apart, 100 x 200" = function() mixtures[["3 sd apart"]](100),
    "two groups 5 sd apart, 100 x 200" = function() mixtures[["5 sd apart"]](100),
    "the same, along one feature" = function() spiked(100, 200) + outer(5 * halves(100), 1:200 == 1)
  ))
  by_setting(data.frame(data = names(makers)), 4700, function(own, seed) {
    percent(seed, 500, function() {
      with_silence(sigclust(makers[[own$data]](), method = "pursuit")@pval <= 0.05)
    })
  })
}

# Clusters of 30 samples, 12 sd from their neighbours. Found means that no sample is misplaced.
rows_and_grids <- function() {
  settings <- data.frame(across = c(3, 5, 7, 10, 2, 3, 4), down = c(1, 1, 1, 1, 4, 3, 4))
  by_setting(settings, 4800, function(own, seed) {
    truth <- rep(seq_len(own$across * own$down), each = 30)
    centres <- 12 * as.matrix(expand.grid(seq_len(own$across), seq_len(own$down)))
    percent(seed, 200, function() {
      x <- along(centres[truth, ])
      fits <- list(
        divisive = sigclust_divisive(x, method = "pursuit"),
        merge = suppressMessages(sigclust_merge(x, truth, method = "pursuit"))
      )
      vapply(fits, function(fit) adjusted_rand(fit$cluster, truth) == 1, NA)
    })
  })
}

run_studies(list(
  any_labels = any_labels, true_labels = true_labels, skewed = skewed,
  rows_and_grids = rows_and_grids
))
