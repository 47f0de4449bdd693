repeated <- function(subjects, each, d = 200, sd = 0.3) {
  spiked(subjects, d)[rep(seq_len(subjects), each = each), ] + sd * spiked(subjects * each, d)
}
unimodal <- function(x, ...) sigclust(x, method = "unimodal", ...)

# Each test of clusters, on `x` with three groups.
every_test <- function(x, n, ...) {
  groups <- rep_len(1:3, n)
  list(
    function() unimodal(x, ...), function() sigclust_divisive(x, method = "unimodal", ...),
    function() sigclust_pairwise(x, groups, "unimodal", ...),
    function() sigclust_merge(x, groups, ...),
    if (!inherits(x, "dist")) function() shc(x, method = "unimodal", ...)
  ) |> Filter(f = Negate(is.null))
}

expect_each_warns <- function(calls, pattern, class) {
  for (call in calls) {
    warnings <- list()
    withCallingHandlers(suppressMessages(call()), warning = function(warning) {
      if (inherits(warning, class)) warnings <<- c(warnings, conditionMessage(warning))
      invokeRestart("muffleWarning")
    })
    testthat::expect_length(warnings, 1)
    testthat::expect_match(unlist(warnings), pattern)
  }
}

test_that("repeated samples get a warning in every test, and their subjects end it", {
  x <- repeated(30, 3)
  subject <- rep(1:30, each = 3)
  counts <- matrix(rpois(length(x), 200 * exp(x / 2)), nrow(x))
  calls <- c(every_test(x, 90), every_test(dist(x), 90), every_test(counts, 90, counts = TRUE))
  calls <- c(calls, function() sigclust(x, 9), function() unimodal(x, batch = rep(1:2, each = 45)))
  expect_each_warns(calls, "groups of about 3.*`subject`.*`batch`", "sigclustr_replicates")
  expect_no_warning(unimodal(x, subject = subject))
  expect_no_warning(suppressMessages(unimodal(x, batch = subject)))
  expect_each_warns(
    list(function() IGP.clusterRepro(t(replace(x, 1, NA)), t(x[1:2, ]))),
    "In `Data`.*Keep one", "sigclustr_replicates"
  )
})

test_that("noisy repeats and exact copies count too", {
  for (x in list(repeated(30, 2, sd = 1), repeated(20, 2, sd = 0), repeated(40, 2, 8, 0.05))) {
    expect_warning(unimodal(x), "about 2", class = "sigclustr_replicates")
  }
})

test_that("independent samples, clusters and rounded values are not taken for repeats", {
  size <- function(x) {
    data <- new_data("values", nrow(x), ncol(x), NULL, x + 0, variances = apply(x, 2, var))
    tight_groups(data, list(threads = 1))
  }
  for (n in c(12, 30, 200)) {
    for (d in c(1, 2, 3, 5, 10, 100)) {
      expect_null(c(size(spiked(n, d)), size(matrix(sample(3, n * d, TRUE), n))))
    }
  }
  expect_null(c(size(repeated(4, 5)), size(repeated(10, 10))))
})

test_that("TCGA barcodes that repeat a patient get a warning, unless the design has the patient", {
  x <- spiked(40, 20)
  patient <- sprintf("TCGA-A1-%04d", c(1:39, 7))
  rownames(x) <- paste0(patient, rep(c("-01A", "-06A"), c(39, 1)))
  expect_warning(unimodal(x), "patient \"TCGA-A1-0007\"", class = "sigclustr_replicates")
  rownames(x) <- make.names(rownames(x))
  expect_warning(unimodal(x), "TCGA-A1-0007", class = "sigclustr_replicates")
  expect_no_warning(unimodal(x, subject = patient))
  expect_no_warning(unimodal(x[1:39, ]))
  rownames(x) <- paste0(patient[1:20], rep(c("-01A", "-11A"), each = 20))
  expect_no_warning(suppressMessages(unimodal(x, batch = rep(1:20, 2))))
})

test_that("UMAP and t-SNE coordinates get a warning, however they are named", {
  plain <- spiked(60, 2)
  named <- function(...) `colnames<-`(plain, c(...))
  calls <- c(
    every_test(named("UMAP_1", "UMAP_2"), 60), every_test(data.frame(named("tSNE1", "tSNE2")), 60)
  )
  my_umap <- plain
  calls <- c(calls, function() sigclust(my_umap, 9), function() unimodal(dist(my_umap)))
  expect_each_warns(calls, "by the name.*PCA", "sigclustr_embedding")
  expect_no_warning(unimodal(named("phosphate", "sulphate")))
  umap_input <- spiked(60, 30)
  expect_no_warning(sigclust(umap_input, method = "unimodal"))
  skip_if_not_installed("SingleCellExperiment")
  cells <- SingleCellExperiment::SingleCellExperiment(
    list(logcounts = t(umap_input)),
    reducedDims = list(PCA = plain, TSNE = plain)
  )
  calls <- c(every_test(cells, 60, dimred = 2), function() {
    IGP.clusterRepro(cells, diag(2), dimred = "TSNE", metric = "euclidean")
  })
  expect_each_warns(calls, "TSNE", "sigclustr_embedding")
  expect_no_warning(unimodal(cells, dimred = "PCA"))
})

test_that("distances from categories get a warning that says what can be asked", {
  skip_if_not_installed("cluster")
  numbers <- data.frame(spiked(60, 2))
  for (kind in list(factor, ordered)) {
    gower <- cluster::daisy(cbind(numbers, a = kind(sample(3, 60, TRUE))))
    expect_each_warns(every_test(gower, 60), "1 categorical.*numeric", "sigclustr_categorical")
  }
  expect_no_warning(unimodal(cluster::daisy(numbers, "gower")))
})

test_that("a split of distances that are not Euclidean is doubted unless it has a gap", {
  gradient <- cbind(1:120 / 4, spiked(120, 3))
  bent <- dist(gradient, "manhattan")
  sides <- gradient[, 1] > 15
  for (method in c("sample", "rotation", "pursuit")) {
    calls <- list(
      function() sigclust(bent, method = method), function() sigclust_pairwise(bent, sides, method),
      function() sigclust_divisive(bent, method = method),
      function() sigclust_merge(bent, sides, method = method)
    )
    expect_each_warns(calls, "not Euclidean.*\"unimodal\"", "sigclustr_fragile")
  }
  expect_match(printed(doubted(sigclust(bent))), "only if the coordinates")
  expect_lt(expect_no_warning(sigclust(dist(gradient)))@pval, 0.05)
  expect_no_warning(sigclust(dist(clusters(c(30, 30), 5, 12), "manhattan")))
})

test_that("`ndim` beyond what the test searches is told, and not printed", {
  x <- spiked(200, 50)
  for (call in every_test(x, 200, ndim = 40)[1:4]) {
    expect_message(fit <- call(), "searches 20 of the 40")
    expect_match(printed(fit), "up to 20 principal")
  }
  expect_message(fit <- sigclust(x[1:50, ], method = "pursuit", ndim = 10), "searches 5 of the 10")
  expect_identical(fit$in_args$ndim, 5)
  expect_silent(unimodal(x, ndim = 7))
})

test_that("a file read with the wrong separator is told so, whichever column is named", {
  table <- data.frame(kind = rep(c("a", "b"), 6), round(spiked(12, 3), 3))
  path <- withr::local_tempfile()
  for (separator in c(";", "\t")) {
    write.table(table, path, sep = separator, quote = FALSE, row.names = FALSE)
    joined <- read.csv(path)
    for (name in c(names(joined), "kind")) {
      expect_refusal(sigclust(joined, labels = name), "wrong separator")
      expect_refusal(sigclust_merge(joined, name), "wrong separator")
      expect_refusal(shc(joined, batch = name), "wrong separator")
    }
    labels <- data.frame(paste(1:12, table$kind, sep = separator))
    expect_refusal(sigclust_merge(table[-1], labels), "wrong separator")
  }
  table$kind <- paste0("Bacteria;", table$kind)
  expect_s4_class(unimodal(table, labels = "kind"), "sigclust")
})
