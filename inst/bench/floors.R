# How far each path is from its floor, and what a second thread gains on the simulation:
#   Rscript inst/bench/floors.R [--save=FOLDER]
# A floor is the time to draw the replicates, plus that of the matrix products that the method
# needs at the rate of R's BLAS (twice that in single precision).
source(system.file("bench", "common.R", package = "sigclustr"))
internal <- asNamespace("sigclustr")

square <- matrix(rnorm(2000^2), 2000)
blas_rate <- 2 * 2000^3 / median_seconds(function() square %*% square)
message("R's BLAS: ", signif(blas_rate / 1e9, 3), " GFLOP/s in double precision")

# The columns in use in each row of a reduced replicate.
row_widths <- function(n, eigenvalues) {
  spikes <- sum(eigenvalues > min(eigenvalues))
  pmin(spikes + seq_len(n), length(eigenvalues))
}

simulation <- function(nulls, statistics, nsim) {
  jobs <- lapply(nulls, internal$new_job, statistics, seed = 1:4)
  function(threads) internal$simulate_jobs(jobs, nsim, internal$execution(threads))
}

gaussian_null <- function(n, eigenvalues) {
  internal$gaussian_null(list(rows = seq_len(n), eigval_sim = eigenvalues))
}

sigclust_path <- function(x) {
  nulls <- list(gaussian_null(nrow(x), null_eigval(x)$eigval_sim))
  list(
    call = function() sigclust(x, threads = 2), draw = simulation(nulls, list(), 1000),
    simulate = simulation(nulls, list(internal$kmeans_search(2, 1)), 1000),
    flops = nrow(x)^2 * ncol(x)
  )
}

shc_path <- function(x) {
  fit <- shc(x, n_sim = 1)
  nodes <- tidy(fit)
  nodes <- nodes[!is.na(nodes$p_value), ]
  nulls <- Map(function(node, n) gaussian_null(n, fit$eigval_sim[node, ]), nodes$node, nodes$n)
  gram_flops <- function(null) 2 * sum(row_widths(null$n, null$eigenvalues) * rev(seq_len(null$n)))
  top_merge <- list(kind = "top_merge", metric = "euclidean", linkage = "ward.D2")
  list(
    call = function() shc(x, threads = 2), draw = simulation(nulls, list(), 100),
    simulate = simulation(nulls, list(top_merge), 100),
    flops = nrow(x)^2 * ncol(x) + 100 * sum(vapply(nulls, gram_flops, 0)) / 2
  )
}

repro_path <- function(x) {
  run <- function(threads) clusterRepro(x$centroids, x$data, 10000, threads = threads)
  list(call = function() run(2), simulate = run, flops = 2 * length(x$data) * 5 * 10000)
}

measure_path <- function(name, path) {
  whole <- median_seconds(path$call)
  drawing <- if (is.null(path$draw)) 0 else median_seconds(function() path$draw(2))
  floor <- drawing + path$flops / blas_rate
  # In turns, as a machine's speed drifts.
  time_on <- function(threads) seconds(function() path$simulate(threads))
  gain <- median(replicate(21, time_on(1) / time_on(2)))
  data.frame(
    path = name, call_s = whole, drawing_s = drawing, products_s = path$flops / blas_rate,
    times_floor = whole / floor, second_thread_gain = gain
  )
}

seeded <- function(data) {
  set.seed(1)
  data
}
paths <- list(
  sigclust_100x1000 = sigclust_path(seeded(spiked(100, 1000, 30))),
  sigclust_343x4000 = sigclust_path(seeded(spiked(343, 4000, 400 / (1:60)))),
  shc_337x1645 = shc_path(seeded(spiked(337, 1645, 200 / (1:60)))),
  repro_461x117 = repro_path(seeded(repro_data(461, 117, 5)))
)
report(do.call(rbind, Map(measure_path, names(paths), paths)), "floors")
