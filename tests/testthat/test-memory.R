test_that("past the limit every function refuses, and names the option", {
  x <- seeded(spiked(30, 40))
  rownames(x) <- 1:30
  withr::local_options(sigclustr.max_memory = 1e4)
  calls <- alist(
    sigclust(x), shc(x), sigclust_pairwise(x, rep(1:3, 10)), sigclust_divisive(x), null_eigval(x),
    clusterRepro(x[, 1:3], x), cluster_quality(x, x[, 1:3])
  )
  for (call in calls) {
    expect_error(eval(call), "limit is 0.01 MB.*sigclustr.max_memory", class = "sigclustr_memory")
  }
  withr::local_options(sigclustr.max_memory = Inf)
  expect_s4_class(sigclust(x, 5), "sigclust")
})

test_that("a sparse matrix is refused before it is made dense", {
  skip_if_not_installed("Matrix")
  huge <- Matrix::sparseMatrix(1:3, 1:3, x = 1, dims = c(1e6, 1e6))
  expect_error(sigclust(huge), "made dense", class = "sigclustr_memory")
})

test_that("threads are cut so that their scratch space stays bounded", {
  threads <- function(thread) {
    plan_memory(list(threads = 64), list(shared = 1e9, thread = thread), "")$threads
  }
  withr::local_options(sigclustr.max_memory = 1e10)
  expect_identical(vapply(c(1e6, 1e8, 3e9, 6e9), threads, 0), c(64, 20, 2, 1))
})

test_that("the limits of enclosing control groups are looked up", {
  files <- cgroup_files(c("4:memory:/slurm/job", "0::/a"))
  expect_true(all(c(
    "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/a/memory.max",
    "/sys/fs/cgroup/memory/slurm/memory.limit_in_bytes"
  ) %in% files))
})

test_that("under a real memory cap R survives, even if the limit is lifted", {
  skip_on_cran()
  skip_on_os(c("windows", "mac", "solaris"))
  script <- withr::local_tempfile(lines = c(
    "x <- matrix(rnorm(60000), 30000)",
    "attempt <- function() tryCatch(sigclustr::shc(x), sigclustr_memory = conditionMessage)",
    "cat(attempt(), '\\n')",
    "options(sigclustr.max_memory = Inf)",
    "cat(attempt(), '\\n')",
    "cat('alive with', sigclustr::sigclust(1:9, 10)@nsim)"
  ))
  rscript <- file.path(R.home("bin"), "Rscript")
  command <- paste("ulimit -v 2500000; OPENBLAS_NUM_THREADS=1", shQuote(rscript), shQuote(script))
  output <- paste(system(command, intern = TRUE), collapse = "\n")
  expect_match(output, "the limit is [0-2.]{1}[0-9.]* GB.*The system refused.*alive with 10")
})
