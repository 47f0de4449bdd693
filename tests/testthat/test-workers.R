skip_on_cran()
skip_if_not_installed("BiocParallel")

# One result of each function that simulates.
every_simulation <- function(param) {
  x <- seeded(clusters(c(12, 15), 20, 9))
  cohort <- seeded(small_cohort())
  seeded(list(
    sigclust(x, 51, BPPARAM = param),
    sigclust_pairwise(x, rep(1:3, 9), "rotation", nsim = 21, BPPARAM = param),
    sigclust_divisive(x, nsim = 21, BPPARAM = param),
    shc(x, "cor", method = "rotation", n_sim = 7, BPPARAM = param),
    shc(x, matmet = stats::dist, n_sim = 3, n_min = 20, BPPARAM = param),
    suppressWarnings(
      clusterRepro(cohort$centroids, cohort$data, 33, min_matches = 8, BPPARAM = param)
    ),
    cluster_quality(cohort$data, cohort$centroids, wadp_reps = 9, BPPARAM = param),
    sigclust(x, "auto", BPPARAM = param),
    sigclust_divisive(x, BPPARAM = param, method = "unimodal"),
    sigclust_divisive(
      simulated_counts(rep(1:4, 20)),
      counts = TRUE, batch = rep(1:2, each = 40), covariates = runif(80), BPPARAM = param
    ),
    find_clusters(x, runs = 7, BPPARAM = param),
    next_random_number = runif(1)
  ))
}
expected <- every_simulation(NULL)

test_that("serial, forked and socket workers give the same bits", {
  expect_identical(every_simulation(BiocParallel::SerialParam()), expected)
  sockets <- BiocParallel::bpstart(BiocParallel::SnowParam(2, manager.hostname = "127.0.0.1"))
  withr::defer(BiocParallel::bpstop(sockets))
  expect_identical(every_simulation(sockets), expected)
  skip_on_os("windows")
  forks <- BiocParallel::MulticoreParam(2, tasks = 5, manager.hostname = "127.0.0.1")
  expect_identical(every_simulation(forks), expected)
})

test_that("batchtools jobs give the same bits", {
  skip_if_not_installed("batchtools")
  skip_on_os("windows")
  withr::local_dir(withr::local_tempdir())
  withr::local_options(batchtools.verbose = FALSE, batchtools.progress = FALSE)
  x <- seeded(clusters(c(12, 15), 20, 9))
  fit <- suppressMessages(seeded(
    sigclust(x, 51, BPPARAM = BiocParallel::BatchtoolsParam(2, cluster = "multicore"))
  ))
  expect_identical(fit, expected[[1]])
})

test_that("a worker that dies gives an error, not fewer replicates", {
  skip_on_os("windows")
  parent <- Sys.getpid()
  marker <- withr::local_tempfile()
  # Only the first worker to get here dies.
  fatal <- function(x) {
    if (Sys.getpid() != parent && dir.create(marker, FALSE)) {
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    stats::dist(x)
  }
  forks <- BiocParallel::MulticoreParam(2, manager.hostname = "127.0.0.1")
  expect_error(
    suppressWarnings(shc(seeded(spiked(12, 4)), matmet = fatal, BPPARAM = forks)),
    class = "sigclustr_worker"
  )
  share <- c(skip = 0, count = 5)
  expect_error(check_reply(NULL, share), class = "sigclustr_worker")
  expect_refusal(sigclust(1:9, BPPARAM = 2), "`BPPARAM`")
})

test_that("workers get the null model, not the data", {
  x <- seeded(spiked(200, 300))
  sent <- tempfile()
  suppressMessages(trace(
    "spread", bquote(saveRDS(task, .(sent), compress = FALSE)),
    where = asNamespace("sigclustr"), print = FALSE
  ))
  withr::defer(suppressMessages(untrace("spread", where = asNamespace("sigclustr"))))
  sigclust(x, 5, BPPARAM = BiocParallel::SerialParam())
  expect_lt(file.size(sent), 4000)
})

test_that("forked children can use threads after the parent has", {
  skip_on_os("windows")
  session <- local_session()
  session$call(function() {
    x <- matrix(rnorm(4000), 40)
    run <- function(i) withr::with_seed(1, sigclustr::shc(x, n_sim = 20, threads = 2)$ci_sim)
    c(list(run(0)), parallel::mclapply(1:2, run, mc.cores = 2))
  })
  results <- await(session)$result
  expect_identical(results[2:3], results[c(1, 1)])
})

test_that("a progress bar does not make each replicate a task", {
  param <- BiocParallel::SerialParam(progressbar = TRUE)
  BiocParallel::bptasks(param) <- .Machine$integer.max
  job <- new_job(list(kind = "gaussian", n = 5, values = 1), list(kmeans_search(2, 1)), 1:4)
  capture.output(shares <- spread("simulate_range", list(job), 50, execution(workers = param)))
  expect_length(shares, 1)
})

test_that("socket workers find the package in a library that the session has added", {
  own <- dirname(find.package("sigclustr"))
  others <- setdiff(.libPaths(), own)
  skip_if(dirname(find.package("BiocParallel")) == own, "the workers could not start without it")
  fits <- callr::r(
    function(own, others) {
      Sys.setenv(R_LIBS = paste(others, collapse = .Platform$path.sep), R_LIBS_USER = "")
      .libPaths(c(own, others))
      run <- function(param) {
        set.seed(1)
        sigclustr::shc(1:12, matmet = stats::dist, n_sim = 4, BPPARAM = param)$ci_sim
      }
      list(run(BiocParallel::SnowParam(2, manager.hostname = "127.0.0.1")), run(NULL))
    },
    list(own, others),
    libpath = others, timeout = 120
  )
  expect_identical(fits[[1]], fits[[2]])
})

test_that("a param with no workers still gives the result", {
  skip_if_not_installed("BiocParallel")
  skip_if_not_installed("foreach")
  x <- seeded(spiked(12, 4))
  run <- function(...) seeded(list(sigclust(x, 9, ...), find_clusters(x, runs = 4, ...)))
  expect_identical(suppressWarnings(run(BPPARAM = BiocParallel::DoparParam())), run())
})
