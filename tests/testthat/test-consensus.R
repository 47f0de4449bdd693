truth <- rep(1:3, c(50, 30, 20))
x <- seeded(spiked(100, 120) + spiked(3, 120)[truth, ] * 0.8)
dimnames(x) <- list(paste0("s", 1:100), paste0("g", 1:120))
fit <- seeded(find_clusters(x, runs = 20))
together <- function(labels) outer(labels, labels, "==") & outer(labels > 0, labels > 0)

test_that("clear clusters are found, numbered by size, whatever the threads", {
  expect_identical(unname(fit$cluster), truth)
  expect_identical(names(fit$confidence), rownames(x))
  expect_identical(seeded(find_clusters(x, runs = 20, threads = 1)), fit)
  expect_identical(tidy(fit)$n, c(50L, 30L, 20L))
  expect_true(all(tidy(fit)$p_gap < 0.05))
  expect_identical(names(augment(fit)), c(".sample", ".cluster", ".confidence", ".apart"))
  expect_identical(glance(fit)$clusters, 3L)
})

test_that("the matrix, the stability and the clusters are those of their definitions", {
  vague <- seeded(find_clusters(leukaemia$expression, runs = 12))
  runs <- asplit(vague$labels, 2)
  had_both <- Reduce(`+`, lapply(runs, function(labels) outer(labels > 0, labels > 0)))
  expect_equal(as.matrix(vague), Reduce(`+`, lapply(runs, together)) / had_both, ignore_attr = TRUE)
  overlap <- function(labels, cluster) {
    own <- vague$cluster == cluster & labels > 0
    jaccard <- function(label) sum(own & labels == label) / sum(own | labels == label)
    max(sapply(seq_len(max(labels)), jaccard))
  }
  naive <- sapply(tidy(vague)$cluster, function(cluster) mean(sapply(runs, overlap, cluster)))
  expect_equal(tidy(vague)$stability, naive)
  first <- vague$levels[, "2"] == 1
  joined <- Reduce(`+`, lapply(runs, together))[first, !first]
  expect_equal(tidy(vague, "levels")$stability[1], 1 - sum(joined) / sum(had_both[first, !first]))
  expect_match(printed(vague), "number of clusters is uncertain")
  nearest <- tidy(vague)$nearest[1]
  pair <- vague$cluster %in% c(1, nearest)
  test <- suppressWarnings(
    sigclust(leukaemia$expression[pair, ], labels = vague$cluster[pair], method = "pursuit")
  )
  expect_equal(tidy(vague)[1, c("separation", "p_gap")], tidy(test)[c("separation", "p_gap")])
})

test_that("a sample between two clusters has a low confidence", {
  between <- rbind(x, colMeans(rowsum(x, truth)[1:2, ] / c(50, 30)))
  confidence <- seeded(find_clusters(between, runs = 40))$confidence
  expect_lt(confidence[101], min(confidence[-101]))
  expect_gt(median(confidence), 0.95)
})

test_that("a gap along one of many features, or among few, is found", {
  for (d in c(1, 3, 200)) {
    apart <- spiked(80, d) + outer(rep(0:1, 40), 14 * (seq_len(d) == 1))
    expect_partition(find_clusters(apart, runs = 12)$cluster, rep(0:1, 40))
  }
})

test_that("clusters that differ in their overall level are stable, and have the right neighbours", {
  level <- rep(1:4, c(35, 30, 25, 20))
  table <- tidy(find_clusters(spiked(110, 200) + c(0, 1, 3, 4)[level], 0.01, runs = 20))
  expect_identical(table$nearest, c(2L, 1L, 4L, 3L))
  expect_gt(min(table$stability), 0.95)
})

test_that("skew in few features rarely adds a cluster", {
  clusters <- replicate(12, {
    skewed <- exp(spiked(200, 3) %*% spiked(3, 30) / 2 + spiked(200, 30) / 2)
    max(suppressWarnings(find_clusters(skewed + 200 * (1:200 > 100), runs = 8))$cluster)
  })
  expect_gt(sum(clusters == 2), 9)
})

test_that("batches are resampled evenly, subjects whole, and wild values do no harm", {
  batch <- rep(1:2, 50)
  found <- find_clusters(x + 5 * spiked(2, 120)[batch, ], batch = batch, runs = 10)
  expect_partition(found$cluster, truth)
  expect_true(all(rowsum((found$labels == 0) + 0, batch) == 5))
  subject <- rep(1:100, 2)
  twice <- find_clusters(x[subject, ] + spiked(200, 120) / 9, subject = subject, runs = 8)
  expect_identical(unname(twice$cluster), rep(truth, 2))
  expect_identical(dim(as.matrix(twice)), c(200L, 200L))
  expect_drawable(autoplot(sigclust_markers(fit, x), groups = truth))
  expect_warning(wild <- find_clusters(replace(x, 7, 1e9), runs = 8), class = "sigclustr_apart") |>
    suppressWarnings(classes = "sigclustr_scale")
  expect_identical(c(unname(wild$cluster), which(wild$apart)), c(truth, 7L))
})

test_that("a rare type is found among many cells", {
  type <- rep(1:3, c(1500, 1480, 20))
  cells <- spiked(3000, 10) + 14 * diag(10)[type, ]
  found <- find_clusters(cells, runs = 4)
  expect_identical(found$cluster, type)
  expect_match(printed(found), "unimodal test \\(for over 2000 samples")
})

test_that("containers get their columns back, and give their map", {
  skip_if_not_installed("SingleCellExperiment")
  skip_if_not_installed("SeuratObject")
  counts <- Matrix::Matrix(t(as.matrix(simulated_cells$counts)), sparse = TRUE)
  dimnames(counts) <- list(paste0("g", seq_len(nrow(counts))), paste0("c", seq_len(ncol(counts))))
  sce <- SingleCellExperiment::SingleCellExperiment(
    list(counts = counts), colData = simulated_cells[c("type", "plate")],
    reducedDims = list(PCA = spiked(300, 3), UMAP = spiked(300, 2))
  )
  found <- find_clusters(sce, counts = TRUE, batch = "plate", runs = 4)
  expect_partition(found$cluster, simulated_cells$type)
  seurat <- SeuratObject::CreateSeuratObject(counts)
  for (container in list(sce, sce[, 300:1], seurat)) {
    added <- augment(found, container)
    expect_identical(class(added), class(container))
    expect_identical(as.integer(added$.cluster), unname(found$cluster[colnames(container)]))
  }
  expect_refusal(augment(found, sce[, -1]), "300 samples")
  drawn_at <- ggplot2::layer_data(autoplot(found, data = sce))$x
  expect_setequal(drawn_at, SingleCellExperiment::reducedDim(sce, "UMAP")[, 1])
  expect_identical(ggplot2::layer_data(autoplot(found, data = sce[, 300:1]))$x, drawn_at)
  others <- `colnames<-`(sce, paste0("other", 1:300))
  expect_warning(autoplot(found, data = others), class = "sigclustr_reordered")
  markers <- sigclust_markers(found, sce, n = 3)
  expect_equal(markers$share1[1], mean(counts[markers$gene[1], found$cluster == 1] > 0))
  expect_drawable(autoplot(markers, groups = c("type", "plate")))
})

test_that("a cluster's genes are those with the best mean AUC against each other cluster", {
  auc <- function(a, b) mean(outer(a, b, ">"))
  naive <- sapply(1:3, function(own) {
    apply(x, 2, function(gene) mean(sapply(split(gene, truth)[-own], auc, a = gene[truth == own])))
  })
  tree <- suppressWarnings(sigclust_divisive(x, 0.001, method = "pursuit"))
  three <- sigclust(x, 5, k = 3, labels = truth, method = "sample")
  markers <- sigclust_markers(fit, x, n = 5)
  expect_equal(markers$auc, c(apply(naive, 2, sort, decreasing = TRUE)[1:5, ]), tolerance = 1e-9)
  expect_true(all(markers$difference > 0))
  for (other in list(tree, three)) {
    expect_setequal(sigclust_markers(other, x, n = 5, by = "cluster")$gene, markers$gene)
  }
  expect_match(printed(summary(markers)), "Cluster 3 \\(20 samples\\)\n +Genes")
  expect_drawable(autoplot(markers[markers$cluster > 1, ], groups = data.frame(truth, age = 1:100)))
  expect_refusal(sigclust_markers(fit, x, by = "split"), "no splits")
  skip_if_not_installed("scran")
  theirs <- scran::scoreMarkers(t(x), truth)
  expect_equal(markers$auc[1:5], unname(theirs[[1]][markers$gene[1:5], "mean.AUC"]))
})

test_that("the plots and the paragraph follow the fit, and unusable input is refused", {
  for (arg in c("samples", "consensus", "runs")) expect_drawable(autoplot(fit, arg))
  expect_match(summary(fit)$methods, "20 runs, 90% of the 100 samples.*pursuit.*100 to 120 most")
  expect_refusal(find_clusters(x[1:11, ]), "needs 12")
  expect_message(find_clusters(x[1:15, ], runs = 4), "only 15 samples")
  expect_refusal(find_clusters(x, method = "soft"), "pursuit")
  expect_refusal(find_clusters(dist(x)), "holds distances")
})

test_that("a print-out shows joined groups, and enough digits to explain a decision", {
  merged <- sigclust_merge(x, paste0(truth, c("a", "b")), method = "pursuit")
  expect_match(printed(merged), "Joined +1a \\+ 1b \\(cluster 1\\)")
  digits <- telling_digits(
    c("0.013", "< 0.0001", "0.2", "0.011 (SE 0.003)"), c(0.01312, 6e-5, 0.2, 0.0108),
    c(0.0129, 2e-5, 0.05, 0.01087)
  )
  expect_identical(digits$p, c("0.0131", "6e-05", "0.2", "0.0108 (SE 0.003)"))
  expect_identical(digits$cutoff, c("0.0129", "2e-05", "0.05", "0.0109"))
})

test_that("two depths within a type are no clusters, though the runs share components", {
  type <- rep_len(1:3, 1200)
  deep <- rep_len(rep(c(TRUE, FALSE), each = 3), 1200)
  rates <- exp(matrix(rnorm(1500), 3) + rep(rnorm(500), each = 3))[type, ]
  counts <- matrix(rpois(rates, rates * ifelse(deep, 0.5, 0.03)), 1200)
  fit <- find_clusters(counts, counts = TRUE, runs = 4)
  expect_partition(fit$cluster, type)
  expect_identical(tidy(fit, "levels")$evidence[1:2], c("gap", "gap"))
})

test_that("more types than shared components leave no clusters of strays", {
  type <- rep(1:36, 150)
  counts <- simulated_counts(type)
  counts[] <- rbinom(counts, counts, 0.05)
  found <- table(find_clusters(counts, counts = TRUE, runs = 4)$cluster, type)
  expect_identical(nrow(found), 36L)
  expect_gt(sum(apply(found, 2, max)), 0.99 * length(type))
})

test_that("cells get more runs where the first ones disagree, unless `runs` is given", {
  fit <- function(log_fold, ...) {
    rates <- exp(log_fold * outer(rep(0:1, 100), 1:200 <= 20)) / 2
    counts <- seeded(matrix(rpois(rates, rates), 200))
    seeded(find_clusters(counts, counts = TRUE, ...))
  }
  folds <- seq(0.6, 1.4, by = 0.05)
  first <- lapply(folds, fit, runs = 10)
  split <- vapply(first, function(own) sum(clusters_by_run(own) > 1), 0)
  divided <- split > 0 & split < 10
  expect_setequal(divided, c(TRUE, FALSE))
  expect_identical(lapply(folds[!divided], fit), first[!divided])
  expect_identical(lapply(folds[divided], fit), lapply(folds[divided], fit, runs = 24))
})

test_that("a consensus rests on the 5000 most variable features", {
  x <- spiked(40, 5000) + outer(rep(0:1, 20), 1:5000 <= 500)
  more <- cbind(0.1 * spiked(40, 300), x)
  fit <- function(x) seeded(find_clusters(x, runs = 4))
  wider <- fit(more)
  expect_partition(wider$cluster, rep(0:1, 20))
  expect_equal(tidy(wider), tidy(fit(x)))
})

test_that("a few samples far from their cluster are marked, in any cluster", {
  x <- spiked(120, 30) + outer(rep(0:1, 60), 40 * (1:30 <= 3))
  x[c(5, 8, 10), 20] <- 25
  fit <- find_clusters(x, method = "unimodal", runs = 8)
  expect_partition(fit$cluster, rep(0:1, 60))
  expect_identical(which(fit$apart), c(5L, 8L, 10L))
})
