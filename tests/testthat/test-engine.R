# Runs in the other process. The progress bar's first update is the sign that the engine is at work.
until_interrupted <- function(call, sign) {
  data <- list(x = scale(matrix(rnorm(300 * 400), 300)), many = matrix(rnorm(2e5 * 20), 2e5))
  announce <- bquote(file.create(.(sign)))
  cli <- asNamespace("cli")
  suppressMessages(trace("cli_progress_update", announce, print = FALSE, where = cli))
  tryCatch(repeat eval(call, data), interrupt = function(condition) "interrupted")
}

# A shell starts its background jobs with the signal ignored, and R 4.5 leaves it so.
hears_interrupts <- function() {
  tryCatch(
    {
      tools::pskill(Sys.getpid(), tools::SIGINT)
      Sys.sleep(0)
      FALSE
    },
    interrupt = function(condition) TRUE
  )
}

test_that("a real interrupt stops the run, and leaves R usable", {
  skip_on_os("windows")
  session <- local_session()
  skip_if_not(session$run(hears_interrupts), "R was started with interrupts ignored")
  # All but the last would run for minutes.
  endless <- alist(
    sigclustr::sigclust(x, 5e6, progress = TRUE),
    sigclustr::shc(x, n_sim = 1e4, metric = "manhattan", n_min = 300, progress = TRUE),
    sigclustr::clusterRepro(x[, 1:5], x, 1e6, measure = "silhouette", progress = TRUE),
    sigclustr::find_clusters(x, runs = 1e5, progress = TRUE),
    sigclustr::sigclust(many, method = "unimodal", progress = TRUE)
  )
  for (call in endless) {
    sign <- withr::local_tempfile()
    session$call(until_interrupted, list(call, sign))
    await_file(sign, session)
    session$interrupt()
    expect_identical(await(session)$result, "interrupted")
  }
  after <- session$run(function() withr::with_seed(1, sigclustr::sigclust(1:9, 50)@simcindex))
  expect_identical(after, seeded(sigclust(1:9, 50))@simcindex)
})

test_that("a time limit stops the run with R's own error", {
  message <- local_session()$run(function() {
    x <- matrix(rnorm(300 * 400), 300)
    setTimeLimit(elapsed = 0.5, transient = TRUE)
    tryCatch(sigclustr::sigclust(x, 5e6), error = conditionMessage)
  })
  expect_match(message, "time limit")
})

test_that("a long run shows a progress bar only if asked to", {
  session <- local_session()
  output <- function(progress) {
    session$run_with_output(
      function(progress) {
        options(cli.progress_show_after = 0)
        x <- matrix(rnorm(300 * 400), 300)
        setTimeLimit(elapsed = 1, transient = TRUE)
        try(sigclustr::sigclust(x, 5e6, progress = progress), silent = TRUE)
      },
      list(progress)
    )$stderr
  }
  expect_match(output(TRUE), "Simulating the null")
  expect_identical(output(FALSE), "")
})

test_that("a malformed request or a panic is an R error", {
  expect_refusal(engine("no such task"), "malformed `task`")
  expect_refusal(engine("moments", x = "100%s"), "malformed `x`")
  index <- function(cluster) engine("index", x = diag(3), rows = 1:3, cluster = cluster, weight = 0)
  expect_refusal(index(9L), "malformed `cluster`")
  expect_refusal(
    engine("replicates", study = list(distances = 1, n = 30, euclidean = TRUE)), "Internal error"
  )
})

test_that("R CMD check gets at most two threads, and the option overrides that", {
  withr::local_envvar("_R_CHECK_LIMIT_CORES_" = "TRUE")
  expect_lte(resolve_threads(NULL), 2)
  withr::local_options(sigclustr.threads = 7)
  expect_identical(resolve_threads(NULL), 7)
})

test_that("the default threads are no more than a scheduler grants", {
  skip_on_cran()
  skip_if_not_installed("callr")
  for (grant in list(c(SLURM_CPUS_PER_TASK = "1"), c(NSLOTS = "1"))) {
    threads <- callr::r(
      function() asNamespace("sigclustr")$resolve_threads(NULL),
      env = c(callr::rcmd_safe_env(), grant)
    )
    expect_equal(threads, 1)
  }
  for (option in list(list(mc.cores = 1), list(parallelly.availableCores.custom = function() 1))) {
    resolve_threads(NULL)
    expect_equal(withr::with_options(option, resolve_threads(NULL)), 1)
  }
})

test_that("a variable that is not valid text does no harm", {
  skip_on_os("windows")
  withr::local_envvar(SIGCLUSTR_LATIN = "caf\xe9")
  expect_gte(expect_silent(resolve_threads(NULL)), 1)
})

test_that("a user's metric reaches the user's handlers from within the engine", {
  x <- spiked(12, 4)
  on_replicates <- function(signal) {
    function(own) {
      if (!identical(own, x)) signal("from a replicate")
      stats::dist(own)
    }
  }
  run <- function(signal) shc(x, matmet = on_replicates(signal), n_sim = 1, n_min = 12, icovest = 2)
  expect_warning(run(warning), "from a replicate")
  expect_message(run(message), "from a replicate")
  expect_error(run(stop), "from a replicate")
})

test_that("unloading ends the threads and frees the library, which then loads again", {
  skip_if_not(dir.exists("/proc/self/task"))
  seen <- local_session()$run(function() {
    threads <- function() length(dir("/proc/self/task"))
    run <- function() withr::with_seed(1, sigclustr::sigclust(1:9, 50, threads = 2)@simcindex)
    before <- threads()
    first <- run()
    working <- threads()
    unloadNamespace("sigclustr")
    Sys.sleep(0.1)
    left <- c(threads() - before, "sigclustr" %in% names(getLoadedDLLs()))
    c(working - before, left, all(run() == first))
  })
  expect_equal(seen, c(2, 0, FALSE, TRUE))
})
