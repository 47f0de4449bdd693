x <- seeded(clusters(c(15, 20, 25), 12, 14))
rownames(x) <- paste0("s", 1:60)
run <- function(...) seeded(shc(x, n_sim = 10, n_min = 30, center = TRUE, ...))

test_that("a tree's own metric and linkage make the null", {
  hc <- hclust(dist(x, "manhattan"), "complete")
  own <- run(metric = "manhattan", linkage = "complete")
  expect_identical(expect_silent(run(tree = hc))$ci_sim, own$ci_sim)
  expect_warning(run(tree = hc, linkage = "single"), "\"complete\"", class = "sigclustr_tree")
  expect_warning(run(tree = hclust(dist(scale(x)))), "scaled alike", class = "sigclustr_tree")
})

test_that("where a tree has no record, its heights tell", {
  recipe <- function(tree) {
    expect_message(fit <- run(tree = tree), "heights of `tree`")
    unlist(fit$in_args[c("metric", "linkage")], use.names = FALSE)
  }
  for (linkage in linkages[1:6]) {
    tree <- as.dendrogram(hclust(dist(x, "manhattan"), linkage))
    expect_identical(recipe(tree), c("manhattan", linkage))
  }
  by_correlation <- hclust(as.dist(1 - cor(t(x))), "average")
  heat_map <- structure(list(tree_row = hclust(dist(t(x))), tree_col = by_correlation))
  expect_identical(recipe(structure(heat_map, class = "pheatmap")), c("cor", "average"))
})

test_that("the trees of agnes() are tested under hclust()'s names", {
  skip_if_not_installed("cluster")
  names <- c(ward = "ward.D2", weighted = "mcquitty", average = "average")
  for (method in names(names)) {
    fit <- expect_silent(run(tree = cluster::agnes(x, method = method)))
    expect_equal(fit$ci_dat[1], run(linkage = names[[method]])$ci_dat[1])
    expect_identical(fit$in_args$linkage, names[[method]])
  }
})

test_that("at a level of 0 the root is tested, and nothing is split", {
  for (method in c("soft", "rotation")) {
    fit <- expect_silent(run(alpha = 0, method = method))
    expect_identical(fit$nd_type[1], "not_sig")
    expect_identical(shcutree(fit, 0), rep(1, 60))
    expect_drawable(plot(fit))
  }
  expect_identical(max(sigclust_divisive(x, 0, nsim = 9)$cluster), 1L)
})

test_that("results give their trees and a row a sample", {
  by_tree <- seeded(shc(x, alpha = 0.01, center = TRUE))
  expect_identical(as.dendrogram(by_tree), as.dendrogram(by_tree$hc_dat))
  expect_identical(as.numeric(augment(by_tree)$.cluster), shcutree(by_tree, 0.01))
  divisive <- seeded(sigclust_divisive(x))
  hc <- as.hclust(divisive)
  expect_true(is_valid_tree(hc, 60))
  expect_identical(sum(table(cutree(hc, 3), divisive$cluster) > 0), 3L)
  expect_identical(order.dendrogram(as.dendrogram(divisive)), hc$order)
  expect_identical(attr(as.dendrogram(sigclust_divisive(x, 0, nsim = 2)), "members"), 60L)
  table <- augment(divisive, data.frame(age = 1:60))
  expect_identical(as.list(table), list(
    age = 1:60, .sample = rownames(x), .cluster = factor(unname(divisive$cluster))
  ))
  for (shuffled in list(x[60:1, ], data.frame(id = rownames(x)[60:1]))) {
    expect_identical(suppressMessages(augment(divisive, shuffled))$.cluster, rev(table$.cluster))
  }
  expect_silent(shc(x, tree = divisive, method = "unimodal", n_min = 60))
  kind <- rep(c("u", "v"), c(15, 45))
  expect_identical(augment(sigclust(x, 2, icovest = 2, labels = kind))$.cluster, factor(kind))
  cohort <- seeded(small_cohort())
  classes <- plain_classes(cohort$data, cohort$centroids, cutoff = 0.3)
  expected <- factor(classes, c(1:3, 0), c(1:3, "below cut-off"))
  quality <- cluster_quality(cohort$data, cohort$centroids, cutoff = 0.3, wadp_reps = 1)
  expect_identical(augment(quality)$.cluster, expected)
  repro <- suppressWarnings(clusterRepro(cohort$centroids, cohort$data, 5, cutoff = 0.3))
  expect_identical(augment(repro)$.cluster, expected)
})
