type <- rep(1:3, c(30, 40, 50))
x <- seeded(round(spiked(120, 30) + 3 * spiked(3, 30)[type, ]))
colnames(x) <- paste0("g%", 1:30)
auc <- function(a, b) unname(wilcox.test(a, b, exact = FALSE)$statistic) / (length(a) * length(b))

# The markers of one split, a gene at a time.
expect_markers <- function(markers, values, first, second) {
  testthat::expect_setequal(markers$gene, colnames(values))
  values <- unname(values[, markers$gene])
  aucs <- apply(values, 2, function(gene) auc(gene[first], gene[second]))
  testthat::expect_equal(markers$auc, aucs)
  testthat::expect_equal(markers$mean1, colMeans(values[first, ]))
  testthat::expect_equal(markers$difference, markers$mean1 - colMeans(values[second, ]))
  testthat::expect_identical(markers$higher[aucs != 0.5], 1L + (aucs[aucs != 0.5] < 0.5))
  testthat::expect_false(is.unsorted(-round(abs(aucs - 0.5), 8)))
}

test_that("the means and the AUC are those of wilcox.test(), for each kind of result", {
  fits <- list(
    sigclust_divisive(x, method = "unimodal"), sigclust_merge(x, type),
    sigclust_divisive(x, method = "rotation", nsim = 99, alpha = 0.03)
  )
  for (fit in fits) {
    markers <- sigclust_markers(fit, x, n = 50)
    expect_identical(unique(markers$node), which(fit$nodes$type == "sig"))
    for (node in unique(markers$node)) {
      parts <- fit$rows[which(fit$nodes$parent == node)]
      expect_markers(markers[markers$node == node, ], x, parts[[1]], parts[[2]])
    }
  }
  tree <- shc(x, method = "pursuit")
  expect_identical(nrow(sigclust_markers(tree, x, n = 4)), 8L)
  expect_markers(sigclust_markers(tree, x, 5, 30), x, tree$idx_hc[[5, 1]], tree$idx_hc[[5, 2]])
  single <- sigclust(x, method = "pursuit", labels = type == 1)
  expect_markers(sigclust_markers(single, x, n = 30), x, type != 1, type == 1)
  expect_match(printed(sigclust_markers(single, x)), "Side 2  TRUE \\(30 samples\\).*g%")
})

test_that("counts are compared as logs at the median depth, where the sides are equally deep", {
  skip_if_not_installed("SingleCellExperiment")
  side <- rep(1:2, each = 40)
  counts <- seeded(simulated_counts(side))
  colnames(counts) <- paste0("g", 1:400)
  sizes <- rep(runif(40, 0.5, 2), 2)
  cells <- SingleCellExperiment::SingleCellExperiment(list(counts = t(counts)))
  cells$sizeFactor <- sizes
  fit <- suppressMessages(sigclust(cells, counts = TRUE, labels = side))
  logs <- log2(1 + counts / sizes * median(sizes))
  expect_markers(sigclust_markers(fit, cells, 1, 400), logs, side == 1, side == 2)
})

test_that("a difference in depth makes no markers, and hides none", {
  side <- rep(1:2, each = 150)
  means <- outer(c(500, 5000)[side], proportions(c(5, rlnorm(999))))
  means[side == 1, 1] <- 8 * means[side == 1, 1]
  counts <- matrix(rpois(length(means), means), 300)
  for (x in list(counts, counts * runif(length(counts), 0.9, 1.1))) {
    markers <- sigclust_markers(sigclust(x, counts = TRUE, labels = side), x, 1, 1000)
    expect_identical(markers$gene[1], "1")
    expect_gt(markers$auc[1], 0.95)
    expect_lt(abs(median(markers$auc) - 0.5), 0.02)
    expect_lt(abs(median(markers$difference)), 0.1)
  }
})

test_that("a saved fit of counts recognises its data", {
  counts <- outer(1:24, 1:30, function(cell, gene) (cell * gene) %% 17 + (cell > 12) * (gene < 9))
  subject <- rep(1:12, each = 2)
  fit <- sigclust_divisive(counts, counts = TRUE, subject = subject, genes = 1:30 > 2)
  # As every release has stored it: of the totals over all genes, and of the chosen genes.
  weighted <- function(values) values %*% (2 + sin(seq_len(ncol(values))))
  pooled <- rowsum(counts, subject)
  sums <- c(weighted(t(rowSums(pooled))), weighted(t(weighted(pooled[, -(1:2)]))))
  expect_equal(fit$origin$fingerprint, list(28, rep(sums[1], 2), rep(sums[2], 2)))
})

test_that("the markers of counts are the same in any storage", {
  counts <- seeded(simulated_counts(1 + (type == 1)))
  colnames(counts) <- paste0("g", 1:400)
  fit <- sigclust(counts, counts = TRUE)
  markers <- sigclust_markers(fit, Matrix::Matrix(counts, sparse = TRUE), n = 400)
  logs <- log2(1 + counts / rowSums(counts) * median(rowSums(counts)))
  expect_drawable(autoplot(markers[1:5, ]))
  skip_if_not_installed("SingleCellExperiment")
  cells <- SingleCellExperiment::SingleCellExperiment(
    list(counts = t(counts), logcounts = Matrix::Matrix(t(logs), sparse = TRUE)),
    reducedDims = list(PCA = prcomp(logs, rank. = 5)$x)
  )
  reduced <- sigclust(cells, dimred = "PCA", method = "unimodal")
  expect_message(again <- sigclust_markers(reduced, cells, n = 400), "logcounts")
  expect_markers(again, logs, reduced$cluster == 1, reduced$cluster == 2)
  expect_equal(tidy(sigclust_markers(reduced, cells, n = 400, counts = TRUE)), tidy(markers))
  expect_refusal(sigclust_markers(fit, counts, counts = TRUE), "`counts` has no meaning")
})

test_that("genes of the batch or of a covariate do not come up, although they follow the sides", {
  side <- rep(c(1, 2, 1, 2), c(70, 10, 10, 70))
  batch <- rep(1:2, each = 80)
  age <- side + rnorm(160)
  values <- spiked(160, 30) + unname(cbind(3 * side, 9 * batch, 9 * age))[, rep(1:3, each = 10)]
  fit <- suppressMessages(sigclust(values, labels = side, batch = batch, covariates = age))
  markers <- sigclust_markers(fit, values, 1, 30)
  expect_setequal(markers$gene[1:10], as.character(1:10))
  expect_lt(max(abs(markers$auc[11:30] - 0.5)), 0.25)
  linear <- coef(lm(values ~ side + factor(batch) + age))["side", ]
  expect_equal(markers$difference, -linear[as.integer(markers$gene)])
  fit <- suppressMessages(sigclust(values, labels = side, batch = batch))
  best <- sigclust_markers(fit, values, 1, 30)[30, ]
  gene <- split(values[, as.integer(best$gene)], list(side, batch))
  expect_equal(best$auc, mean(c(auc(gene[[1]], gene[[2]]), auc(gene[[3]], gene[[4]]))))
  expect_drawable(autoplot(markers))
  confounded <- suppressMessages(suppressWarnings(sigclust(values, labels = batch, batch = batch)))
  expect_warning(sigclust_markers(confounded, values, 1), class = "sigclustr_confounded")
})

test_that("subjects, chosen genes, data frames and distances are read as the fit read them", {
  subject <- rep(1:60, each = 2)
  frame <- data.frame(subject, x, check.names = FALSE)
  fit <- sigclust_divisive(frame, method = "pursuit", subject = "subject", genes = 1:30 > 5)
  first <- unique(subject[fit$rows[[2]]])
  means <- rowsum(x, subject)[, 6:30] / 2
  expect_markers(sigclust_markers(fit, frame, 1, 30), means, first, setdiff(1:60, first))
  by_distance <- sigclust(dist(x), labels = type == 3)
  expect_markers(sigclust_markers(by_distance, x, 1, 30), x, type != 3, type == 3)
  expect_refusal(sigclust_markers(by_distance, x[-1, ]), "not the data")
})

test_that("other data, other results and absent nodes are refused", {
  fit <- sigclust_divisive(x, method = "unimodal")
  others <- list(x[c(2, 1, 3:120), ], x[, 30:1], x[-1, ], x[, -1], 2 * x, -x, replace(x, 9, 99))
  for (other in others) {
    expect_refusal(sigclust_markers(fit, other), "not the data")
  }
  shares <- proportions(exp(x[, 1:10] / 9), 1)
  of_shares <- sigclust(shares, method = "pursuit")
  expect_refusal(sigclust_markers(of_shares, shares[120:1, ]), "not the data")
  expect_refusal(sigclust_markers(fit, x, node = 9), "among the splits 1, 2")
  expect_refusal(sigclust_markers(sigclust_pairwise(x, type, "pursuit"), x), "a result of")
  old <- readRDS(test_path("saved", "format-2.rds"))$results[[1]]
  expect_refusal(sigclust_markers(old, x), "earlier version")
  noise <- seeded(spiked(40, 5))
  expect_message(none <- sigclust_markers(sigclust(noise, method = "unimodal"), noise), "No split")
  expect_identical(dim(none), c(0L, 7L))
  expect_refusal(autoplot(none), "no genes")
})

test_that("the heat map has each gene's values on its higher side", {
  markers <- sigclust_markers(sigclust_divisive(x, method = "unimodal"), x, n = 3)
  expect_drawable(plot <- autoplot(markers))
  lead <- with(plot$data, tapply(value * width * -sign(x), sub("[.]\\S+", "", row), sum))
  expect_equal(as.vector(sign(lead[paste(markers$node, markers$gene)])), sign(markers$difference))
  expect_match(printed(summary(markers)), "Higher on side")
})

test_that("the B cells of pbmc3k are split off by CD79A", {
  skip_without_studies()
  path <- file.path(Sys.getenv("SIGCLUSTR_DATA"), "battery", "sc_pbmc3k.rds")
  skip_if_not(file.exists(path))
  blood <- readRDS(path)
  fit <- sigclust_divisive(blood$x, counts = TRUE)
  b_cells <- which.max(table(fit$cluster[blood$truth == "B"]))
  node <- fit$nodes$parent[fit$nodes$cluster %in% names(b_cells)]
  expect_true("CD79A" %in% sigclust_markers(fit, blood$x, node, 10)$gene)
})

test_that("trees of any kind sum up in rows that can be joined", {
  fits <- list(
    sigclust_divisive(x, method = "pursuit"), sigclust_merge(x, paste(type, 1:2)),
    shc(x, method = "unimodal")
  )
  table <- do.call(rbind, lapply(fits, glance))
  expect_equal(table[c("n", "groups", "clusters", "splits", "gaps", "smallest")], data.frame(
    n = 120, groups = c(NA, 6, NA), clusters = 3, splits = 2, gaps = c(2, NA, NA), smallest = 30
  ))
  expect_identical(glance(fits[[3]], alpha = 1e-300)$clusters, 1L)
})
