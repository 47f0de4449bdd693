# Data as they come: missing values, uneven sites, and blocks that hide each other.
#   Rscript inst/bench/holes.R [study ...] [--sets=NUMBER] [--save=FOLDER]
# The real data are those in the folder `harder` of SIGCLUSTR_DATA.
for (file in c("study.R", "shapes.R")) source(system.file("bench", file, package = "sigclustr"))
sets <- as.numeric(c(flag_value("sets"), 100)[1])

# Features with means of their own, and three factors. Any clusters lie `apart` sd of the noise.
proteins <- function(apart = 0, n = 100, d = 300) {
  shift <- outer(halves(n), apart / sqrt(30) * (seq_len(d) %% (d / 30) == 0))
  factors <- spiked(n, 3) %*% (c(0.6, 0.4, 0.3) * spiked(3, d))
  spiked(n, d) + factors + shift + rep(rnorm(d), each = n)
}

# Each gives a matrix its holes.
masked <- function(is_hole) function(x) replace(x, is_hole(x), NA)
some <- function(x, chance) runif(length(x)) < chance
by_group <- function(x, groups, chance) {
  (matrix(runif(groups * ncol(x)), groups) < chance)[sample(rep_len(seq_len(groups), nrow(x))), ]
}
patterns <- list(
  "complete" = identity,
  "30% at random" = masked(function(x) some(x, 0.3)),
  "40% by plex of ten" = masked(function(x) by_group(x, 10, 0.4)),
  "half lack 70% of the features" = masked(function(x) by_group(x, 2, c(0, 0.7))),
  "40% lack one of two blocks" = function(x) {
    list(a = x[, 1:150], b = replace(x[, 151:300], sample(100) <= 40, NA))
  },
  "0 to 80% a sample" = masked(function(x) some(x, runif(nrow(x), 0, 0.8))),
  "the lowest 30% censored" = masked(function(x) x < quantile(x, 0.3)),
  "censored at two limits" = masked(function(x) x < sample(rep(quantile(x, c(0.1, 0.4)), 50)))
)

finders <- list(
  pursuit = function(x, ...) sigclust_divisive(x, method = "pursuit", ...),
  consensus = function(x, ...) find_clusters(x, ...)
)

# For each finder, what `judge` makes of its clusters, which it is yet to evaluate.
by_finder <- function(x, judge, ...) {
  unlist(lapply(finders, function(find) judge(suppressMessages(find(x, ...))$cluster)))
}

two_clusters <- function(truth) {
  function(cluster) c(two = max(cluster) == 2, ari = adjusted_rand(cluster, truth))
}

holes <- function() {
  by_setting(data.frame(holes = names(patterns)), 9000, function(own, seed) {
    percent(seed, sets, function() {
      draw <- function(apart) patterns[[own$holes]](proteins(apart))
      c(
        one = by_finder(draw(0), function(cluster) with_silence(max(cluster) > 1)),
        by_finder(draw(14), two_clusters(halves(100)))
      )
    })
  })
}

# Two sites of 60, each with that `share` of its own cluster. Every feature has a site's `effect`.
sites <- function() {
  site <- rep(1:2, each = 60)
  settings <- data.frame(share = c(0.5, 0.8, 0.8, 0.9), effect = c(2, 0, 2, 2))
  by_setting(settings, 9100, function(own, seed) {
    truth <- as.numeric(xor(rep(1:60, 2) > 60 * own$share, site == 2))
    draw <- function(shift) {
      spiked(120, 100) + outer(truth, shift * (1:100 <= 10)) + outer(site, own$effect * rnorm(100))
    }
    unimodal <- function(x) suppressMessages(sigclust_divisive(x, batch = site))$cluster
    replicates <- function(shift) {
      first <- spiked(120, 100) + outer(truth, shift * (1:100 <= 10))
      model <- cluster_model(first, kmeans(first, 2, 30, 5)$cluster)
      suppressMessages(validate_clusters(model, draw(shift), batch = site))$replicated
    }
    percent(seed, sets, function() {
      c(
        one = by_finder(draw(0), function(cluster) max(cluster) > 1, batch = site),
        one.replicated = any(replicates(0)),
        by_finder(draw(2), two_clusters(truth), batch = site), replicated = all(replicates(2)),
        one.unimodal = max(unimodal(draw(0))) > 1, unimodal = two_clusters(truth)(unimodal(draw(2)))
      )
    })
  })
}

blocks <- function() {
  by_setting(data.frame(apart = c(0, 16)), 9200, function(own, seed) {
    percent(seed, sets, function() {
      shift <- outer(halves(60), rep(own$apart / sqrt(1500), 1500))
      x <- list(a = spiked(60, 1500) + shift, b = spiked(60, 60))
      by_finder(x, function(cluster) max(cluster) > 1)
    })
  })
}

real <- function() {
  harder <- battery("^(missing|omics)_", "harder")
  by_setting(data.frame(set = names(harder)), 9300, function(own, seed) {
    set <- harder[[own$set]]
    with_medians <- function(x) {
      apply(x, 2, function(own) replace(own, is.na(own), median(own, na.rm = TRUE)))
    }
    filled <- if (is.list(set$x)) lapply(set$x, with_medians) else with_medians(set$x)
    known <- !is.na(set$truth)
    ari <- function(x, batch = NULL) {
      cluster <- suppressMessages(find_clusters(x, batch = batch))$cluster
      adjusted_rand(cluster[known], set$truth[known])
    }
    colMeans(trials(seed, 3, function() {
      c(
        holes = ari(set$x), medians = ari(filled), batch = ari(set$x, set$batch),
        batch_medians = ari(filled, set$batch)
      )
    }))
  })
}

run_studies(list(holes = holes, holes_sites = sites, holes_blocks = blocks, holes_real = real))
