pursue <- function(x, ...) sigclust_divisive(x, method = "pursuit", ...)
found <- function(x, ...) max(expect_no_warning(pursue(x, ...))$cluster)
index <- function(x) cluster_index(x, rep_len(1:2, nrow(x)))

# Logged intensities of one population, run in eight batches that each miss a `share` of proteins.
proteins <- function(share = 0.2, mean = 24, sd = 0) {
  x <- matrix(rnorm(8e4), 80) + rep(rnorm(1000, mean, sd), each = 80)
  replace(x, matrix(runif(8000) < share, 8)[rep(1:8, 10), ], 0)
}

# As SoupX does: a cell's expected ambient counts are taken off, by a coarse profile of the soup.
without_soup <- function(counts) {
  soup <- rpois(ncol(counts), 2 * colMeans(counts))
  pmax(counts - 0.1 * outer(rowSums(counts), soup / sum(soup)), 0)
}

shallow <- seeded(matrix(rpois(6e4, outer(runif(100, 0.5, 1.5), rgamma(600, 1, 3))), 100))

test_that("zeros for missing values get a warning, whose advice ends the false clusters", {
  x <- proteins()
  expect_warning(fit <- pursue(x), paste(sum(x == 0), "zeros.*<- NA"), class = "sigclustr_zeros")
  expect_gt(max(fit$cluster), 4)
  for (other in list(proteins(0.001), proteins(0.7), proteins(0.2, 14, 2), round(x, 2), x / 3.3)) {
    expect_warning(index(other), class = "sigclustr_zeros")
  }
  expect_warning(cluster_centroids(t(x), rep(1:2, 40)), "`Data` has", class = "sigclustr_zeros")
  x[x == 0] <- NA
  expect_identical(found(x), 1L)
})

test_that("real zeros get no warning", {
  per <- function(counts, total) total * counts / rowSums(counts)
  deep <- simulated_counts(rep(1:2, 50))
  for (counts in list(shallow, without_soup(shallow), deep)) {
    for (x in list(counts, per(counts, 1e4), per(counts, 1e6))) expect_silent(index(log1p(x)))
  }
  complete <- proteins(0)
  for (x in list(cbind(complete, 0), cbind(complete[, 1:30], 0:1), pmax(complete - 23, 0))) {
    expect_silent(index(x))
  }
})

test_that("a consensus matrix gets a warning in any form, and its clusters merge on the data", {
  x <- spiked(60, 100)
  runs <- replicate(200, replace(kmeans(x, 3)$cluster, sample(60, 12), NA), simplify = FALSE)
  same <- sapply(runs, function(cluster) outer(cluster, cluster, `==`))
  consensus <- matrix(rowMeans(same, na.rm = TRUE), 60)
  for (given in list(consensus, 1 - consensus, as.dist(1 - consensus), as.data.frame(consensus))) {
    expect_warning(
      suppressWarnings(sigclust(given, method = "unimodal"), classes = "sigclustr_false_clusters"),
      "consensus.*sigclust_merge", class = "sigclustr_distances"
    )
  }
  clusters <- cutree(hclust(as.dist(1 - consensus), "average"), 3)
  expect_identical(max(sigclust_merge(x, clusters)$cluster), 1L)
  expect_warning(index(cor(t(x))), "correlations", class = "sigclustr_distances")
})

test_that("other distances from 0 to 1 are not taken for a consensus", {
  x <- spiked(60, 3)
  scaled <- as.matrix(dist(x)) / max(dist(x))
  binary <- dist(matrix(rbinom(360, 1, 0.5), 60), "binary")
  for (distances in list(as.dist(scaled), as.dist((1 - cor(t(x))) / 2), binary)) {
    expect_no_warning(read_distances(distances, container_part(), NULL))
  }
  expect_warning(index(scaled), "as.dist", class = "sigclustr_distances")
  expect_silent(index(spiked(30, 30)))
})

test_that("repeated names get a warning that names them, and their subjects end it", {
  source <- c(1:80, 1:25)
  x <- spiked(80, 500)[source, ] + 0.2 * spiked(105, 500)
  rownames(x) <- paste0("s", source)
  for (given in list(x, dist(x))) {
    expect_warning(
      pursue(given), "\"s1\", \"s2\".* 20 more.*`subject`", class = "sigclustr_replicates"
    )
  }
  expect_identical(found(x, subject = rownames(x)), 1L)
  expect_no_warning(suppressMessages(sigclust(x, batch = rownames(x))))
  frame <- data.frame(sample = rownames(x), unname(x))
  expect_refusal(pursue(frame), "repeats.*`subject`")
  expect_identical(found(frame, subject = "sample"), 1L)
})

test_that("classes, blanks and cells' barcodes as names are not taken for repeats", {
  x <- spiked(60, 50)
  barcodes <- replicate(59, paste(sample(c("A", "C", "G", "T"), 16, TRUE), collapse = ""))
  others <- list(rep(1:6, 10), c(1:56, "", "", NA, NA), barcodes[c(1:59, 1)])
  for (names in others) expect_identical(found(`rownames<-`(x, names)), 1L)
})

test_that("shallow counts are accepted without their ambient RNA, and refused as logs", {
  for (x in list(without_soup(shallow), pmax(shallow - 0.1, 0), shallow * runif(100, 0.8, 1))) {
    expect_lt(max(x), 25)
    expect_identical(found(x, counts = TRUE), 1L)
  }
  sizes <- rowSums(shallow) / mean(rowSums(shallow))
  for (x in list(log1p(shallow), log2(1 + shallow / sizes), log1p(50 * shallow / sizes))) {
    expect_refusal(pursue(x, counts = TRUE), "looks logged")
  }
})

test_that("the advice for TPM and for estimated counts works", {
  type <- rep(1:2, 30)
  estimated <- (50 * simulated_counts(type) + rpois(24000, 2)) * runif(24000, 0.9, 1.1)
  tpm <- 1e6 * estimated / rowSums(estimated)
  warning <- expect_warning(index(tpm), "log2\\(x \\+ 1\\)", class = "sigclustr_counts")
  expect_no_match(conditionMessage(warning), "counts = TRUE")
  expect_refusal(pursue(tpm, counts = TRUE), "log2\\(x \\+ 1\\)")
  expect_partition(expect_no_warning(sigclust(log2(tpm + 1), method = "pursuit"))$cluster, type)
  expect_warning(index(estimated), "counts = TRUE", class = "sigclustr_counts")
  expect_partition(expect_no_warning(sigclust(estimated, counts = TRUE))$cluster, type)
})

test_that("logged TPM of unequal depths are one population on the genes without zeros", {
  rates <- exp(rnorm(1000, 0, 2))
  means <- outer(rep(c(3e4, 3e5), 30), rates / sum(rates))
  counts <- matrix(rnbinom(6e4, mu = means, size = 10), 60)
  logs <- log2(1 + 1e6 * counts / rowSums(counts))
  expect_gt(max(suppressWarnings(pursue(logs))$cluster), 1)
  expect_identical(found(logs[, colSums(logs == 0) == 0]), 1L)
})

test_that("a path is refused with the reader for its suffix", {
  readers <- c(
    "a.csv" = "read.csv", "a.b/c.TSV.gz" = "read.delim", "a.rds" = "readRDS", "a.xlsx" = "readxl",
    "a.h5ad" = "readH5AD", "a.h5" = "TENxMatrix", "matrix.mtx.gz" = "readMM", "x" = "without quotes"
  )
  readers[tempdir()] <- "read10xCounts"
  calls <- alist(
    sigclust(path), find_clusters(path, counts = TRUE), shc(path, dimred = "PCA"),
    filter_genes(path, assay.type = "RNA"), cluster_centroids(path, 1:2)
  )
  for (path in names(readers)) for (call in calls) expect_refusal(eval(call), readers[[path]])
})
