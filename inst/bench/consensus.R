# Accuracy, stability, false positives and speed of find_clusters():
#   Rscript inst/bench/consensus.R [study ...] [--save=FOLDER]
# The real data are those of SIGCLUSTR_DATA, with the sets of battery.R in its folder `battery`.
for (file in c("study.R", "shapes.R", "counts.R")) {
  source(system.file("bench", file, package = "sigclustr"))
}
invisible(loadNamespace("Matrix"))

tumours <- "^(bulk|souto)_"

clusters_of <- function(set, rows = seq_len(nrow(set$x)), find = find_clusters, ...) {
  suppressMessages(find(set$x[rows, ], counts = set$counts, batch = set$batch[rows], ...))
}

# Two results of one cluster agree.
agreement <- function(a, b) min(adjusted_rand(a, b), 1, na.rm = TRUE)

# The mean of three seeds: by default, at the true number, at the best level, and of one tree.
accuracy <- function(pattern, folder = "battery") {
  sets <- battery(pattern, folder)
  by_setting(data.frame(set = names(sets)), 5000, function(own, seed) {
    set <- sets[[own$set]]
    known <- which(!is.na(set$truth))
    ari <- function(cluster) {
      if (is.null(set$truth)) NA else adjusted_rand(cluster[known], set$truth[known])
    }
    found <- trials(seed, 3, function() {
      fit <- clusters_of(set)
      tree <- clusters_of(set, find = sigclust_divisive, method = fit$in_args$method)
      k <- max(length(unique(set$truth[known])), 2)
      levels <- apply(fit$levels, 2, ari)
      # With the same seed, a `k` beyond the levels gives more of them.
      told <- if (k <= length(levels) + 1) levels[[k - 1]] else ari(clusters_of(set, k = k)$cluster)
      c(
        clusters = max(fit$cluster), ari = ari(fit$cluster), told = told, best = max(levels),
        tree.ari = ari(tree$cluster), unname(fit$cluster)
      )
    })
    seeds <- utils::combn(3, 2, function(two) agreement(found[two[1], -1:-5], found[two[2], -1:-5]))
    c(colMeans(found[, 1:5]), seeds = mean(seeds))
  })
}

# A sample keeps its cluster if it goes where most of that cluster does.
keeps <- function(first, second) {
  second == ave(second, first, FUN = function(own) which.max(tabulate(own)))
}

# Four results on different nine tenths make six pairs.
stability <- function() {
  gbm <- list(x = study_data("gbm")$expression, counts = FALSE)
  sets <- c(battery(tumours), list(gbm = gbm))
  by_setting(data.frame(set = names(sets)), 5100, function(own, seed) {
    set <- sets[[own$set]]
    n <- nrow(set$x)
    found <- trials(seed, 4, function() {
      rows <- sort(sample(n, 0.9 * n))
      fit <- clusters_of(set, rows)
      tree <- clusters_of(set, rows, sigclust_divisive, method = fit$in_args$method)
      c(cbind(fit$cluster, fit$confidence, tree$cluster)[match(seq_len(n), rows), ])
    })
    part <- function(result, column) matrix(found[result, ], n)[, column]
    ordered <- which(diag(4) == 0, arr.ind = TRUE)
    rowMeans(apply(ordered, 1, function(pair) {
      both <- !is.na(part(pair[1], 1) + part(pair[2], 1))
      of <- function(side, column) part(pair[side], column)[both]
      kept <- keeps(of(1, 1), of(2, 1))
      sure <- of(1, 2) >= 0.8
      unsure <- of(1, 2) < 0.5
      c(
        agreement = agreement(of(1, 1), of(2, 1)), tree = agreement(of(1, 3), of(2, 3)),
        sure = mean(sure), sure_kept = mean(sure & kept),
        unsure = mean(unsure), unsure_kept = mean(unsure & kept)
      )
    }))
  })
}

simulated <- function() {
  sizes <- round(15 * 1.07^(0:29))
  makers <- c(
    list(
      "one Gaussian, spherical" = function() spiked(100, 200),
      "one Gaussian, with three factors" = function() correlated(100, 300),
      "one Gaussian, 300 x 5" = function() spiked(300, 5, 9)
    ),
    skewed_populations[c(1, 3, 4)],
    list(
      "methylation, 200 x 40" = function() methylation(200, 40),
      "two levels 4 sd apart, 100 x 200" = function() spiked(100, 200) + halves(100) * 4 / 200^0.5,
      "two groups 3 sd apart, 100 x 200" = function() mixtures[["3 sd apart"]](100),
      "10 of 200 samples, 9 sd away in 5 features" = function() {
        spiked(200, 200) + outer(1:200 <= 10, 9 / sqrt(5) * (1:200 <= 5))
      },
      "three groups, two of them close, 120 x 200" = function() {
        spiked(120, 200) + outer(1:120 <= 60, 30 * (1:200 <= 5)) +
          outer(1:120 > 90, 5 * (1:200 %in% 6:10))
      },
      "30 clear clusters of 15 to 107" = function() {
        spiked(sum(sizes), 200) + spiked(30, 200)[rep(1:30, sizes), ]
      }
    )
  )
  settings <- data.frame(data = names(makers), sets = c(rep(200, 7), rep(100, 4), 4))
  by_setting(settings, 5200, function(own, seed) {
    found <- trials(seed, own$sets, function() {
      fit <- find_clusters(makers[[own$data]]())
      c(max(fit$cluster), any(tidy(fit, "levels")$evidence != "none"))
    })
    usual <- which.max(tabulate(found[, 1]))
    c(
      split = 100 * mean(found[, 1] > 1), evidence = 100 * mean(found[, 2]), usual = usual,
      as_usual = 100 * mean(found[, 1] == usual)
    )
  })
}

scran_clusters <- function(counts, batch) {
  logs <- scuttle::normalizeCounts(counts)
  genes <- scran::getTopHVGs(scran::modelGeneVar(logs, block = batch), n = 1000)
  kept <- Matrix::t(logs[genes, ])
  scores <- irlba::irlba(kept, 20, center = Matrix::colMeans(kept))
  graph <- bluster::SNNGraphParam(cluster.fun = "louvain")
  bluster::clusterRows(scores$u %*% diag(scores$d), graph)
}

beside_scran <- function(counts, batch = NULL) {
  cells <- SingleCellExperiment::SingleCellExperiment(list(counts = counts))
  # So that its packages are loaded.
  suppressWarnings(scran_clusters(counts[, 1:80], NULL))
  times <- interleaved(rounds = if (ncol(counts) > 5000) 1 else 3, lapply(list(
    seconds = function() find_clusters(cells, counts = TRUE, batch = batch, threads = 2),
    rival_s = function() scran_clusters(counts, batch)
  ), function(run) function() suppressWarnings(suppressMessages(run()))))
  data.frame(n = ncol(counts), d = nrow(counts), rival = "scran", as.list(times))
}

beside_consensus_plus <- function(x) {
  rival <- function() {
    pdf(NULL)
    on.exit(dev.off())
    suppressMessages(ConsensusClusterPlus::ConsensusClusterPlus(
      t(x), maxK = 10, reps = 100, clusterAlg = "km", distance = "euclidean"
    ))
  }
  times <- interleaved(list(seconds = function() find_clusters(x, threads = 2), rival_s = rival), 2)
  data.frame(n = nrow(x), d = ncol(x), rival = "ConsensusClusterPlus", as.list(times))
}

speed <- function() {
  set.seed(1)
  kind <- sample(80, 12000, replace = TRUE)
  sets <- battery("^sc_(pollen|baron|cimseq|kang|pbmc3k)")
  real <- function(set) beside_scran(methods::as(Matrix::t(set$x), "CsparseMatrix"), set$batch)
  some <- function(name, n) {
    set <- battery(paste0("^sc_", name))[[1]]
    real(list(x = set$x[sort(sample(nrow(set$x), n)), ]))
  }
  rows <- c(lapply(sets, real), list(
    "pbmc3k, some" = some("pbmc3k", 600), "pbmc3k, more" = some("pbmc3k", 1200),
    "worm, some" = some("worm", 600), "worm, more" = some("worm", 1200),
    "simulated, ten types" = beside_scran(many_cells(1 + kind %% 10)),
    "the same in eight batches" =
      beside_scran(many_cells(kind, rates = batch_rates(10, 8)), ceiling(kind / 10)),
    leukaemias = beside_consensus_plus(leukaemia$expression)
  ))
  names <- sub("^sc_([a-z0-9]+).*", "\\1", sub(", (some|more)", ", a part", names(rows)))
  table <- data.frame(data = names, do.call(rbind, rows))
  cbind(table, share = table$seconds / table$rival_s)
}

# Twenty types, of which the last has 50 cells.
many <- function(n = 1e5) {
  set.seed(1)
  type <- c(rep_len(1:19, n - 50), rep(20, 50))
  sce <- SingleCellExperiment::SingleCellExperiment(list(counts = many_cells(type)))
  fit <- NULL
  used <- time_and_memory(function() fit <<- find_clusters(sce, counts = TRUE, threads = 2))
  rare <- fit$cluster == fit$cluster[n]
  data.frame(
    cells = n, used, clusters = max(fit$cluster), ari = adjusted_rand(fit$cluster, type),
    rare_overlap = sum(rare & type == 20) / sum(rare | type == 20)
  )
}

run_studies(list(
  consensus_tumours = function() accuracy(tumours),
  consensus_cells = function() accuracy("^(sc_|one_|cont_(fucci|hela))"),
  consensus_harder = function() accuracy("^bulk_", "harder"),
  consensus_stability = stability, consensus_simulated = simulated,
  consensus_speed = speed, consensus_scale = many
))
