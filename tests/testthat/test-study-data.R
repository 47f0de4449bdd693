# A file that is 'downloaded' from this machine, into a cache of its own.
local_source <- function(envir = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = envir)
  withr::local_envvar(
    R_USER_CACHE_DIR = file.path(folder, "cache"), SIGCLUSTR_DATA = NA, .local_envir = envir
  )
  path <- file.path(folder, "answer.rda")
  answer <- 42
  save(answer, file = path)
  list(
    folder = "study", name = "answer.rda", url = paste0("file://", path), path = path,
    md5 = unname(tools::md5sum(path))
  )
}
cached <- function() list.files(tools::R_user_dir("sigclustr", "cache"), full.names = TRUE)

test_that("a file is downloaded once, and again if the copy is damaged", {
  file <- local_source()
  expect_message(expect_identical(load_study_file(file)$answer, 42), "Downloading")
  expect_identical(basename(cached()), "answer.rda")
  expect_silent(load_study_file(file))
  writeLines("damaged", cached())
  expect_message(expect_identical(load_study_file(file)$answer, 42), "Downloading")
})

test_that("the cache can be listed and cleared", {
  file <- local_source()
  expect_identical(nrow(study_cache(clear = TRUE)), 0L)
  suppressMessages(load_study_file(file))
  listed <- data.frame(path = cached(), bytes = file.size(file$path))
  expect_identical(study_cache(), listed)
  expect_identical(study_cache(clear = TRUE), listed)
  expect_length(cached(), 0)
  expect_true(file.exists(file$path))
  expect_refusal(study_cache("yes"), "`clear`")
})

test_that("a download survives another process making the folder first", {
  file <- local_source()
  racing <- find_in_cache
  environment(racing) <- rlang::env(environment(find_in_cache), dir.create = function(path, ...) {
    base::dir.create(path, recursive = TRUE)
    base::dir.create(path, ...)
  })
  expect_message(expect_true(has_checksum(racing(file), file)), "Downloading")
})

test_that("a failed or wrong download leaves nothing, and says what to do", {
  file <- local_source()
  writeBin(readBin(file$path, "raw", 20), file$path)
  expect_refusal(suppressMessages(load_study_file(file)), "wrong checksum")
  unlink(file$path)
  expect_refusal(suppressMessages(load_study_file(file)), "offline.*SIGCLUSTR_DATA")
  expect_length(cached(), 0)
})

test_that("SIGCLUSTR_DATA is read in place, and checked", {
  file <- local_source()
  withr::local_envvar(SIGCLUSTR_DATA = dirname(file$path))
  expect_identical(expect_silent(load_study_file(file))$answer, 42)
  expect_length(cached(), 0)
  expect_refusal(study_data("gbm"), "mydata.rda is missing")
  writeLines("damaged", file$path)
  expect_refusal(load_study_file(file), "wrong checksum")
})

reference_table <- function(name) read.csv(test_path("reference", paste0(name, ".csv")))

test_that("the BRCA and GBM pairs agree with the reference", {
  skip_without_studies()
  methods <- c("soft", "sample", "hard")
  for (name in c("brca", "gbm")) {
    study <- study_data(name)
    expected <- reference_table(paste0(name, "-pairs"))
    pairs <- suppressMessages(seeded(
      doubted(sigclust_pairwise(study$expression, study$subtype, methods, nsim = 4000))
    ))
    expect_identical(pairs$n1 + pairs$n2, rep(expected$n, 3))
    expect_equal(pairs$cluster_index, rep(expected$cluster_index, 3), tolerance = 1e-12)
    expect_same_proportion(pairs$p_value, 4000, unlist(expected[methods]), 1000)
  }
})

test_that("Sorlie's centroids agree with the reference on both cohorts", {
  skip_without_studies()
  study <- study_data("sorlie")
  table <- reference_table("sorlie-reproducibility")
  for (cohort in c("veer", "west")) {
    expected <- table[table$cohort == cohort, ]
    run <- function(...) {
      suppressMessages(seeded(clusterRepro(study$centroids, study[[cohort]], ...)))
    }
    fit <- suppressWarnings(run(20000), classes = "sigclustr_few_matches")
    expect_identical(glance(fit)$d, c(veer = 386L, west = 237L)[[cohort]])
    expect_equal(fit[c("Actual.IGP", "Actual.Size")], as.list(expected[5:6]))
    expect_same_proportion(fit$Number / 1e5, 1e5, expected$Number / 25000, 25000)
    expect_same_proportion(fit$p.value, fit$Number, expected$p.value, expected$Number)
  }
  expect_warning(
    suppressMessages(seeded(clusterRepro(study$centroids, study$veer, 5000))), "\"LumA\" on",
    class = "sigclustr_few_matches"
  )
})
