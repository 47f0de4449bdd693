# How far each path is from its floor, and what a second thread gains:
#   Rscript inst/bench/floors.R [--save=FOLDER]
# A floor is the time to draw the replicates, plus that of the matrix products that the method
# needs at the rate of R's BLAS (twice that in single precision).
source(system.file("bench", "common.R", package = "sigclustr"))
internal <- asNamespace("sigclustr")

square <- matrix(rnorm(2000^2), 2000)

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
  list(kind = "gaussian", n = n, values = eigenvalues)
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
  gram_flops <- function(null) 2 * sum(row_widths(null$n, null$values) * rev(seq_len(null$n)))
  top_merge <- list(kind = "top_merge", metric = "euclidean", linkage = "ward.D2")
  list(
    call = function() shc(x, threads = 2), draw = simulation(nulls, list(), 100),
    simulate = simulation(nulls, list(top_merge), 100),
    flops = nrow(x)^2 * ncol(x) + 100 * sum(vapply(nulls, gram_flops, 0)) / 2
  )
}

pursuit_path <- function(x) {
  settings <- internal$test_settings(list2env(list(method = "pursuit")), "single")
  data <- internal$read_samples(x, internal$container_part(), internal$execution())
  runs <- lapply(1:2, function(threads) {
    internal$new_run(data, settings, internal$execution(threads))
  })
  list(
    call = function() sigclust(x, method = "pursuit", threads = 2),
    simulate = function(threads) internal$analyse(runs[[threads]], "split"),
    flops = nrow(x)^2 * ncol(x)
  )
}

repro_path <- function(x) {
  run <- function(threads) clusterRepro(x$centroids, x$data, 10000, threads = threads)
  list(call = function() run(2), simulate = run, flops = length(x$data) * 5 * 10000)
}

measure_path <- function(name, path) {
  on <- function(threads, run) function() run(threads)
  times <- interleaved(c(
    whole = path$call, one = on(1, path$simulate), two = on(2, path$simulate),
    drawing = if (!is.null(path$draw)) on(2, path$draw), blas = function() square %*% square
  ))
  blas_rate <- 2 * nrow(square)^3 / times[["blas"]]
  drawing <- sum(times["drawing"], na.rm = TRUE)
  data.frame(
    path = name, call_s = times[["whole"]], simulation_s = times[["two"]], drawing_s = drawing,
    products_s = path$flops / blas_rate,
    times_floor = times[["whole"]] / (drawing + path$flops / blas_rate),
    second_thread_gain = times[["one"]] / times[["two"]]
  )
}

seeded <- function(data) {
  set.seed(1)
  data
}

floors <- function() {
  paths <- list(
    sigclust_100x1000 = sigclust_path(seeded(spiked(100, 1000, 30))),
    pursuit_100x1000 = pursuit_path(seeded(spiked(100, 1000, 30))),
    sigclust_343x4000 = sigclust_path(seeded(spiked(343, 4000, 400 / (1:60)))),
    shc_337x1645 = shc_path(seeded(spiked(337, 1645, 200 / (1:60)))),
    repro_461x117 = repro_path(seeded(repro_data(461, 117, 5)))
  )
  do.call(rbind, Map(measure_path, names(paths), paths))
}

run_studies(list(floors = floors))
