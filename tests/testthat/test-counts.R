type <- rep(1:3, c(40, 50, 60))
batch <- rep(1:2, 75)
x <- seeded(simulated_counts(type, batch))
dimnames(x) <- list(paste0("c", 1:150), paste0("g", 1:400))
divisive <- function(x, ...) sigclust_divisive(x, counts = TRUE, ...)
fit <- divisive(x, batch = batch)

test_that("types are found, and neither depth nor batch splits them", {
  expect_partition(fit$cluster, type)
  expect_gt(max(divisive(x)$cluster), 3)
  expect_partition(shcutree(shc(x, alpha = 0.05, counts = TRUE, batch = batch)), type)
  pairs <- sigclust_pairwise(x, type + 3 * (1:150 > 120), counts = TRUE, batch = batch)
  expect_identical(pairs$p_value < 0.01, 1:6 < 6)
  expect_match(printed(pairs), "counts, up to 1000 genes per test; 2 batches")
  single <- sigclust(x, counts = TRUE, n_genes = 50)
  expect_match(printed(single), "of 150 samples\n.*up to 50 genes")
  expect_drawable(autoplot(single))
  p <- seeded(replicate(40, {
    one <- simulated_counts(rep(1, 100), batch[1:100])
    suppressMessages(sigclust(one, counts = TRUE, batch = batch[1:100]))@pval
  }))
  expect_lt(sum(p <= 0.05), 5)
})

test_that("neither two depths nor the steps of a few genes make clusters", {
  rejected <- function(draw) sum(replicate(20, sigclust(draw(), counts = TRUE)@pval) <= 0.05)
  rates <- function(genes) outer(rep(c(0.1, 1), 150), rlnorm(genes))
  expect_lt(rejected(function() matrix(rpois(300 * 300, rates(300)), 300)), 5)
  expect_lt(rejected(function() cbind(matrix(rpois(300 * 8, 0.5), 300), 1001:1300)), 5)
})

test_that("a test keeps more genes where more are measured well, at any depth", {
  n_genes <- function(well, depth) {
    rates <- rep(ifelse(1:6000 <= well, 30, 0.1), each = 12)
    sigclust(matrix(depth * rpois(12 * 6000, rates), 12), counts = TRUE)$in_args$n_genes
  }
  for (depth in c(1, 1000)) {
    expect_identical(vapply(c(100, 3000, 6000), n_genes, 0, depth), c(1000, 3000, 5000))
  }
})

test_that("a result does not jump as the depth passes 200,000", {
  at_depth <- function(depth) {
    sigclust(x * depth / median(rowSums(x)), counts = TRUE)$eigval_dat[1]
  }
  steps <- diff(log(vapply(seq(1.5e5, 2.5e5, 1e4), at_depth, 0)))
  expect_lt(max(abs(steps)), 2 * min(abs(steps)))
})

test_that("genes that are left out have no effect, even through the depth", {
  kind <- rep(1:2, each = 100)
  rates <- matrix(20, 200, 400)
  rates[kind == 2, 101:140] <- 40
  rates[c(TRUE, FALSE), 1:100] <- 140
  counts <- matrix(rpois(length(rates), rates), 200)
  without <- divisive(counts, genes = 1:400 > 100)
  expect_partition(without$cluster, kind)
  expect_identical(without$nodes, divisive(counts[, -(1:100)])$nodes)
  counts[1, 101:400] <- 0
  expect_partition(divisive(counts, genes = 1:400 > 100)$cluster[-1], kind[-1])
  # These rise together, so their own total would hide the difference.
  fewer <- counts[-1, -(11:100)]
  expect_message(panel <- divisive(fewer, genes = 1:310 %in% 11:25), "from all genes")
  expect_partition(panel$cluster, kind[-1])
})

test_that("a dominant feature does not move the others, and a summary of reads is named", {
  sizes <- runif(40, 0.5, 2)
  counts <- matrix(rnbinom(40 * 3000, mu = outer(sizes, rlnorm(3000, 5)), size = 20), 40)
  counts <- cbind(counts, round(rowSums(counts) * c(0.08, 0.8)))
  depths <- read_counts(list(values = counts), NULL, execution())$depths
  expect_lt(sd(log(depths / sizes)), 0.02)
  expect_identical(max(expect_silent(divisive(counts))$cluster), 1L)
  for (name in c("N_noFeature", "__no_feature", "X__ambiguous", "N-unmapped")) {
    colnames(counts) <- c(paste0("g", 1:3000), name)
    expect_warning(divisive(counts), name, class = "sigclustr_totals")
  }
  expect_silent(divisive(counts, genes = 1:3001 < 3001))
})

test_that("the rare taxa of two communities do not hide the difference between them", {
  found <- replicate(20, {
    shares <- matrix(rgamma(120 * 150, 1), 120)
    shares[1:60, 1:5] <- 10 * shares[1:60, 1:5]
    reads <- t(apply(shares, 1, rmultinom, n = 1, size = 15000))
    sigclust(reads, counts = TRUE)@pval <= 0.05
  })
  expect_gte(sum(found), 15)
})

test_that("every form of the counts gives the same result, on any threads", {
  expect_identical(divisive(Matrix::Matrix(x, sparse = TRUE), batch = batch, threads = 1), fit)
  expect_identical(divisive(data.frame(x, plate = batch), batch = "plate")$nodes, fit$nodes)
  expect_partition(divisive(seeded(x * runif(length(x), 0.9, 1.1)), batch = batch)$cluster, type)
  for (package in c("SingleCellExperiment", "SeuratObject", "edgeR")) skip_if_not_installed(package)
  cells <- data.frame(plate = batch, row.names = rownames(x))
  seurat <- SeuratObject::CreateSeuratObject(Matrix::Matrix(t(x), sparse = TRUE), meta.data = cells)
  containers <- list(
    SingleCellExperiment::SingleCellExperiment(
      list(logcounts = log1p(t(x)), counts = DelayedArray::DelayedArray(t(x))), colData = cells
    ),
    SeuratObject::SetAssayData(seurat, "data", new.data = log1p(t(x))),
    edgeR::DGEList(t(x), samples = cells)
  )
  for (container in containers) {
    expect_identical(expect_silent(divisive(container, batch = "plate"))$nodes, fit$nodes)
  }
})

test_that("what is not counts, or lacks a batch, is refused", {
  expect_refusal(divisive(scale(x)), "negative values")
  expect_refusal(divisive(log2(x + 1)), "looks logged")
  sparse <- seeded(matrix(rpois(2e4, 0.2), 100))
  for (logged in list(log2(sparse + 1), log1p(1e4 * sparse / rowSums(sparse)))) {
    expect_refusal(divisive(logged), "looks logged")
  }
  expect_identical(max(divisive(seeded(sparse * runif(2e4, 0.8, 1.2)))$cluster), 1L)
  expect_warning(cluster_index(1e6 * x / rowSums(x), type), class = "sigclustr_counts")
  expect_refusal(divisive(1e6 * x / rowSums(x)), "looks normalised")
  expect_refusal(divisive(replace(x, 3, NA)), "missing or infinite values, in sample \"c3\"")
  expect_refusal(divisive(x * (1:150 != 7)), "no counts at all in sample \"c7\"")
  expect_refusal(divisive(x, batch = replace(batch, 2, NA)), "`batch` is missing.*\"c2\"")
  expect_refusal(divisive(x, batch = 1:150), "do not differ")
  expect_refusal(divisive(x, method = "soft"), "does not take `counts`.*logarithms")
  expect_refusal(sigclust(x, batch = batch, icovest = 2), "removeBatchEffect")
  expect_refusal(sigclust(dist(x), batch = batch), "`batch` has no meaning")
  expect_refusal(sigclust(x, n_genes = 9), "without `counts = TRUE`")
  withr::local_options(sigclustr.max_memory = 1e6)
  expect_error(divisive(x), class = "sigclustr_memory")
  expect_refusal(shc(x, counts = TRUE), "sigclust_divisive")
})

test_that("the real cells fall into their lines and populations", {
  skip_without_studies()
  expect_identical(max(divisive(study_data("293t")$counts)$cluster), 1L)
  lines <- study_data("mixology")
  # H1975 has two kinds of cell, with a gap between them in one protocol alone.
  subclones <- lines$type == "H1975" & lines$batch == "dropseq"
  expect_identical(max(divisive(lines$counts[subclones, ])$cluster), 2L)
  expect_lines <- function(cluster, type) {
    parts <- unname(rowSums(table(type, cluster) > 0))
    expect_identical(parts, 1 + (levels(factor(type)) == "H1975"))
    expect_identical(max(cluster), 4L)
  }
  expect_lines(divisive(lines$counts, batch = lines$batch)$cluster, lines$type)
  kept <- lines$type != c("H2228", "H1975")[lines$batch]
  expect_warning(
    divisive(lines$counts[kept, ], batch = lines$batch[kept]), class = "sigclustr_confounded"
  )
  kept <- lines$type != "H2228" | lines$batch == "dropseq"
  fewer <- divisive(lines$counts[kept, ], batch = lines$batch[kept])
  expect_lines(fewer$cluster, lines$type[kept])
  blood <- study_data("pbmc")
  kinds <- table(sub("^CD[48]\\+.*", "T", blood$type), divisive(blood$counts)$cluster)
  expect_identical(anyDuplicated(apply(kinds, 1, which.max)), 0L)
})
