test_that("past the limit every function refuses, and names the option", {
  x <- seeded(spiked(30, 40))
  rownames(x) <- 1:30
  withr::local_options(sigclustr.max_memory = 1e4)
  calls <- alist(
    sigclust(x), shc(x), sigclust_pairwise(x, rep(1:3, 10)), sigclust_divisive(x), null_eigval(x),
    clusterRepro(x[, 1:3], x), cluster_quality(x, x[, 1:3])
  )
  for (call in calls) {
    expect_error(eval(call), "limit is 10 kB.*sigclustr.max_memory", class = "sigclustr_memory")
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

# A stand-in for Linux's files.
local_system <- function(files, envir = parent.frame()) {
  root <- withr::local_tempdir(.local_envir = envir)
  for (path in names(files)) {
    dir.create(dirname(file.path(root, path)), showWarnings = FALSE, recursive = TRUE)
    writeLines(files[[path]], file.path(root, path))
  }
  root
}

test_that("a control group leaves its limit less what all its processes use", {
  skip_on_os("windows")
  files <- list(
    "proc/meminfo" = c("MemTotal: 900 kB", "MemAvailable:     800 kB"),
    "proc/self/cgroup" = "0::/slurm/job:7/step",
    "sys/fs/cgroup/slurm/job:7/memory.max" = "500000",
    "sys/fs/cgroup/slurm/job:7/memory.high" = "max",
    "sys/fs/cgroup/slurm/job:7/memory.current" = "450000",
    "sys/fs/cgroup/slurm/job:7/memory.stat" = c("inactive_file 90000", "active_file 1000"),
    "sys/fs/cgroup/slurm/job:7/step/memory.max" = "max"
  )
  expect_identical(free_memory(local_system(files)), 141000)
  files[["sys/fs/cgroup/slurm/job:7/memory.high"]] <- "400000"
  expect_identical(free_memory(local_system(files)), 41000)
  files[["proc/self/cgroup"]] <- "0::/"
  expect_identical(free_memory(local_system(files)), 800 * 1024)
  expect_identical(free_memory(local_system(list())), Inf)
})

test_that("control groups of the first version count too", {
  root <- local_system(list(
    "proc/self/cgroup" = c("5:cpuset:/other", "4:cpu,memory:/job"),
    "sys/fs/cgroup/memory/memory.limit_in_bytes" = "9223372036854771712",
    "sys/fs/cgroup/memory/other/memory.limit_in_bytes" = "1",
    "sys/fs/cgroup/memory/job/memory.limit_in_bytes" = "9000",
    "sys/fs/cgroup/memory/job/memory.usage_in_bytes" = "5000",
    "sys/fs/cgroup/memory/job/memory.stat" = c("inactive_file 7", "total_inactive_file 2000")
  ))
  expect_identical(free_memory(root), 6000)
})

test_that("ulimit leaves its limit less the address space in use", {
  root <- local_system(list(
    "proc/self/limits" = c("Max data size  unlimited  unlimited", "Max address space  9000  9999"),
    "proc/self/status" = c("VmSize:\t       2 kB", "VmData:\t 1 kB")
  ))
  expect_identical(free_memory(root), 9000 - 2048)
})

run_capped <- function(kilobytes, lines) {
  skip_on_cran()
  skip_on_os(c("windows", "mac", "solaris"))
  script <- withr::local_tempfile(lines = lines)
  rscript <- shQuote(file.path(R.home("bin"), "Rscript"))
  command <- paste("ulimit -v", kilobytes, "; OPENBLAS_NUM_THREADS=1", rscript, shQuote(script))
  paste(system(command, intern = TRUE), collapse = "\n")
}

test_that("under a real cap on address space, a small call uses fewer threads", {
  output <- run_capped("900000", c(
    "x <- matrix(rnorm(20000), 50)",
    "for (threads in c(8, 64, 8)) cat(sigclustr::sigclust(x, 200, threads = threads)@nsim, '')"
  ))
  expect_identical(output, "200 200 200 ")
})

test_that("under a real memory cap R survives, even if the limit is lifted", {
  output <- run_capped("2500000", c(
    "x <- matrix(rnorm(60000), 30000)",
    "attempt <- function() tryCatch(sigclustr::shc(x), sigclustr_memory = conditionMessage)",
    "cat(attempt(), '\\n')",
    "options(sigclustr.max_memory = Inf)",
    "cat(attempt(), '\\n')",
    "cat('alive with', sigclustr::sigclust(1:9, 10)@nsim)"
  ))
  expect_match(output, "the limit is [0-2.]{1}[0-9.]* GB.*The system refused.*alive with 10")
})
