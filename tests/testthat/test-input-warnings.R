# Every function that reads samples, as calls on `x`.
readers <- alist(
  sigclust(x, 2, method = "sample"), sigclust_pairwise(x, g, "sample", nsim = 2),
  sigclust_divisive(x, nsim = 9, method = "sample"), shc(x, n_sim = 2, method = "sample"),
  null_eigval(x, method = "sample"), cluster_index(x, g), cluster_centroids(t(x), g)
)

expect_always_warned <- function(x, class, pattern = NULL) {
  given <- list(x = x, g = rep_len(1:2, nrow(x)))
  for (call in readers) expect_warning(eval(call, given), pattern, class = class)
}

quiet <- function(x) expect_silent(cluster_index(x, rep_len(1:2, nrow(x))))

test_that("raw counts are flagged, and other whole numbers are not", {
  withr::local_seed(1)
  draw <- function(values) matrix(values, 40, 100)
  by_gene <- function(means) rep(means, each = 40)
  expect_always_warned(draw(rpois(4000, by_gene(rgamma(100, 0.3)))), "sigclustr_counts")
  counts <- list(
    rnbinom(4000, mu = by_gene(exp(rnorm(100, 4, 2))), size = 5), rpois(4000, 0.5), rpois(4000, 5),
    rpois(4000, by_gene(runif(100, 1, 100))), rnbinom(4000, mu = 20, size = 3), rpois(4000, 500)
  )
  for (values in counts) {
    expect_warning(null_eigval(draw(values), method = "sample"), class = "sigclustr_counts")
  }
  others <- list(
    sample(5, 4000, TRUE), sample(0:10, 4000, TRUE), sample(0:100, 4000, TRUE),
    sample(0:4, 4000, TRUE, c(60, 20, 10, 7, 3)), rbinom(4000, 1, 0.1), rbinom(4000, 2, 0.05),
    round(rnorm(4000, 170, 8)), round(rnorm(4000, 50, 12)), round(3 * rnorm(4000)),
    log1p(rpois(4000, 2))
  )
  for (values in others) quiet(draw(values))
})

test_that("genes in place of samples are flagged by their names", {
  x <- seeded(spiked(12, 12))
  expect_always_warned(`rownames<-`(x, paste0(1001:1012, "_s_at")), "sigclustr_transposed", "1001")
  genes <- list(
    sprintf("ENSG%011d.2", 1:12), sprintf("ENSMUSG%011d", 1:12), paste0("ILMN_", 1:12),
    sprintf("cg%08d", 1:12), c("TP53", "KRT5", "Rpl13a", "COL1A1", paste0("G", 1:8))
  )
  for (names in genes) {
    rownames(x) <- names
    expect_warning(filter_genes(x, 3, "mad"), class = "sigclustr_transposed")
    expect_warning(sigclust(dist(x), 2), class = "sigclustr_transposed")
    quiet(t(x))
  }
  rownames(x) <- NULL
  barcodes <- seeded(replicate(12, paste(sample(c("A", "C", "G", "T"), 16, TRUE), collapse = "")))
  samples <- list(paste0("TCGA.A1.A0S", 1:12), paste0("GSM", 10001:10012), paste0(barcodes, "-1"))
  for (names in samples) {
    expect_warning(null_eigval(`colnames<-`(x, names)), class = "sigclustr_transposed")
    quiet(`rownames<-`(x, names))
  }
  for (prefix in c("", "S", "patient_", "CD", "MCF", "rat", "WT_rep", "A_")) {
    quiet(`rownames<-`(x, paste0(prefix, 1:12)))
  }
  expect_warning(null_eigval(t(leukaemia$expression), 500, 128, 2), class = "sigclustr_transposed")
})

test_that("features in other units are named", {
  withr::local_seed(1)
  x <- cbind(spiked(100, 50), runif(100, 1e4, 3e4))
  expect_always_warned(x, "sigclustr_scale", "feature 51 holds 99%")
  clinical <- data.frame(spiked(100, 50), income = rnorm(100, sd = 3e4), dose = rnorm(100) * 2e4)
  expect_warning(null_eigval(clinical), "\"income\" and \"dose\"", class = "sigclustr_scale")
  for (x in list(spiked(100, 1000, 1000), spiked(50, 10, 100), spiked(50, 2, 1e6), iris[1:4])) {
    quiet(x)
  }
})

test_that("h5ad and 10x files have genes in rows, until they are transposed", {
  skip_if_not_installed("HDF5Array")
  type <- rep(1:2, 15)
  counts <- t(simulated_counts(type, genes = 40)) + 1
  sparse <- methods::as(counts, "CsparseMatrix")
  # In Debian 12, a read by HDF5Array resets the handler that it needs to open the next file.
  rhdf5::h5errorHandling()
  path <- withr::local_tempfile()
  rhdf5::h5createFile(path)
  for (group in c("X", "layers", "obs", "var")) rhdf5::h5createGroup(path, group)
  parts <- list(
    `X/data` = sparse@x, `X/indices` = sparse@i, `X/indptr` = sparse@p, `X/shape` = dim(counts),
    `layers/dense` = counts, `obs/_index` = paste0("c", 1:30), `var/_index` = paste0("g", 1:40)
  )
  for (name in names(parts)) rhdf5::h5write(parts[[name]], path, name)
  turn <- DelayedArray::t
  halves <- function(x) seq_len(nrow(x)) %% 2
  index <- function(x) cluster_index(log(x), halves(x))
  uses <- list(
    index, function(x) filter_genes(x[1:20, ], 5),
    function(x) cluster_centroids(turn(log(x)), halves(x))
  )
  files <- list(HDF5Array::H5SparseMatrix(path, "X"), HDF5Array::H5ADMatrix(path, "dense"))
  for (file in files) {
    for (use in uses) {
      expect_warning(use(file), "h5ad or 10x", class = "sigclustr_transposed")
      expect_silent(use(turn(file)))
    }
  }
  expect_warning(index(turn(log1p(turn(file)))), class = "sigclustr_transposed")
  expect_warning(index(DelayedArray::cbind(file, file)), class = "sigclustr_transposed")
  expect_silent(index(DelayedArray::DelayedArray(counts)))
  expect_warning(sigclust(file, counts = TRUE), class = "sigclustr_transposed")
  expect_partition(expect_silent(sigclust(turn(file), counts = TRUE))$cluster, type)
})
