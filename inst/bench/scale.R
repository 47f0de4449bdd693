# Time and peak memory as each axis grows tenfold, and on large inputs. Linux only:
#   Rscript inst/bench/scale.R [function ...] [--save=FOLDER]
# Each case has a process of its own. The peak is what the call adds to R and the input.
common <- system.file("bench", "common.R", package = "sigclustr")
source(common)

# A usual size, then ten times its samples, its features and its replicates.
tenfold <- function(n, d, replicates, threads = 2) {
  data.frame(
    n = n * c(1, 10, 1, 1), d = d * c(1, 1, 10, 1), replicates = replicates * c(1, 1, 1, 10),
    threads
  )
}

sizes <- list(
  sigclust = rbind(
    tenfold(343, 4000, 1000),
    c(100, 1000, 1000, 2), c(343, 4000, 1000, 64), c(5000, 20000, 1000, 2), c(1e5, 50, 1000, 2),
    c(1e5, 50, 200, 256)
  ),
  rotation = tenfold(100, 1000, 1000),
  shc = tenfold(337, 1645, 100),
  shc_sequential = data.frame(n = 2000, d = 5000, replicates = 100, threads = 2),
  clusterRepro = tenfold(117, 461, 10000),
  clusterRepro_genes = data.frame(n = 20000, d = 100, replicates = 1000, threads = 2)
)

run_case <- function(common, name, n, d, replicates, threads) {
  source(common)
  set.seed(1)
  x <- switch(name,
    clusterRepro = repro_data(d, n, 5),
    clusterRepro_genes = repro_data(d, n, 10),
    # Four clusters, so that the sequence has somewhere to go.
    shc_sequential = scale(
      spiked(n, d, 200 / (1:60)) + spiked(4, d)[rep_len(1:4, n), ], TRUE, FALSE
    ),
    spiked(n, d, 400 / seq_len(min(60, d / 5)))
  )
  call <- switch(name,
    sigclust = function() sigclust(x, replicates, threads = threads),
    rotation = function() sigclust(x, replicates, method = "rotation", threads = threads),
    shc = function() shc(x, n_sim = replicates, threads = threads),
    shc_sequential = function() shc(x, alpha = 0.05, n_sim = replicates, threads = threads),
    function() suppressWarnings(clusterRepro(x$centroids, x$data, replicates, threads = threads))
  )
  used <- time_and_memory(call)
  data.frame(
    call = name, n, d, replicates, threads, seconds = used$seconds, input_mb = 8e-6 * n * d,
    added_mb = used$added_mb, process_mb = used$process_mb
  )
}

sizes <- chosen(sizes)
rows <- lapply(names(sizes), function(name) {
  cases <- split(sizes[[name]], seq_len(nrow(sizes[[name]])))
  do.call(rbind, lapply(cases, function(size) callr::r(run_case, c(list(common, name), size))))
})
report(do.call(rbind, rows), "scale")
