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
  expect_identical(sigclust(x * 200, counts = TRUE)$in_args$n_genes, 5000)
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

test_that("a deep single cell is not taken for a bulk sample", {
  n_genes <- function(mean) {
    sigclust(matrix(1e3 * rpois(12 * 6000, mean), 12), counts = TRUE)$in_args$n_genes
  }
  expect_identical(c(n_genes(0.5), n_genes(5)), c(1000, 5000))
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
  expect_partition(divisive(lines$counts, batch = lines$batch)$cluster, lines$type)
  kept <- lines$type != c("H2228", "H1975")[lines$batch]
  expect_warning(
    divisive(lines$counts[kept, ], batch = lines$batch[kept]), class = "sigclustr_confounded"
  )
  kept <- lines$type != "H2228" | lines$batch == "dropseq"
  fewer <- divisive(lines$counts[kept, ], batch = lines$batch[kept])
  expect_partition(fewer$cluster, lines$type[kept])
  blood <- study_data("pbmc")
  kinds <- table(sub("^CD[48]\\+.*", "T", blood$type), divisive(blood$counts)$cluster)
  expect_identical(anyDuplicated(apply(kinds, 1, which.max)), 0L)
})
