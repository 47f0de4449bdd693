# What a user of a scheduler relies on. slurm.sh starts the scheduler, and then this.
library(testthat)
library(sigclustr)
local_edition(3)
setwd(tempdir())

slurm <- function(workers, cpus = 1) {
  options(batchtools.verbose = FALSE, batchtools.progress = FALSE)
  BiocParallel::BatchtoolsParam(
    workers, "slurm",
    template = system.file("slurm.tmpl", package = "sigclustr"),
    resources = list(cpus = cpus, megabytes = 1000, minutes = 10)
  )
}

jobs <- function(states) system2("squeue", c("--noheader", "--format=%i", "-t", states), TRUE)

# A call that would run for hours, in a process of its own.
start_long_call <- function(param, threads) {
  call <- function(param, threads) {
    x <- matrix(rnorm(1e5), 200)
    tryCatch(sigclustr::shc(x, n_sim = 1e5, BPPARAM = param, threads = threads), error = identity)
  }
  callr::r_bg(call, list(param, threads))
}

# The threads that a running job keeps busy, as the kernel sees them.
busy_threads <- function() {
  while (length(jobs("running")) == 0) Sys.sleep(0.5)
  Sys.sleep(10)
  listed <- system2("scontrol", c("listpids", jobs("running")[1]), TRUE)
  processes <- read.table(text = listed, header = TRUE)$PID
  files <- Sys.glob(file.path("/proc", processes, "task/*/status"))
  median(replicate(21, {
    Sys.sleep(0.05)
    sum(vapply(files, function(file) "State:\tR (running)" %in% readLines(file), NA))
  }))
}

cancel <- function(call, cancelled = jobs("running")) {
  system2("scancel", cancelled)
  call$wait(300e3)
  call$get_result()
}

test_that("jobs give the same bits as a local run", {
  cells <- simulated_cells
  calls <- list(
    function(...) shc(leukaemia$expression, center = TRUE, ...),
    function(...) sigclust_divisive(cells$counts, counts = TRUE, batch = cells$plate, ...)
  )
  for (call in calls) {
    before <- length(jobs("completed"))
    fit <- function(...) withr::with_seed(1, suppressWarnings(call(...)))
    expect_identical(fit(BPPARAM = slurm(2)), fit())
    expect_gte(length(jobs("completed")), before + 2)
  }
})

test_that("a job uses the CPUs that it was given, and a cancelled one is an error", {
  for (cpus in 1:2) {
    call <- start_long_call(slurm(1, cpus), threads = 4)
    expect_equal(busy_threads(), cpus)
    expect_s3_class(cancel(call), "sigclustr_worker")
  }
})

test_that("a script sent with sbatch keeps to its one CPU", {
  writeLines("sigclustr::shc(matrix(rnorm(1e5), 200), n_sim = 1e5)", "script.R")
  job <- system2("sbatch", c("--parsable", "--cpus-per-task=1", "--wrap='Rscript script.R'"), TRUE)
  expect_equal(busy_threads(), 1)
  system2("scancel", job)
})
