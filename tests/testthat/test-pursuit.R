pursuit <- function(x, ...) sigclust(x, method = "pursuit", threads = 1, ...)
# A split that chance made significant often goes on normal scores too.
rate <- function(count, draw) {
  mean(suppressWarnings(replicate(count, draw()@pval), classes = "sigclustr_skewed") <= 0.05)
}
# Two groups with a gap, of which the second is a gradient.
truth <- rep(1:2, c(60, 340))
x <- seeded(cbind(40 * truth, (truth - 1) * (-230:169) / 12, 0, 0) + spiked(400, 4))

test_that("a Gaussian is rejected at the level, whatever its covariance and mean", {
  mixing <- spiked(12, 12) * 1:12
  observed <- rate(800, function() pursuit(spiked(45, 12) %*% mixing + 100))
  expect_same_proportion(observed, 800, 0.05, 1e6)
})

test_that("the p-value depends on the whitened components alone", {
  scores <- prcomp(spiked(70, 9, 4^(9:1)))$x
  expect_equal(pursuit(scores)@pval, pursuit(scale(scores) %*% diag(9:1))@pval, tolerance = 1e-3)
})

test_that("outliers and labels from the same data do not fool it, nor do stronger factors", {
  expect_lt(rate(100, function() pursuit(spiked(60, 30) * rep(c(4, 1), c(3, 57)))), 0.08)
  by_kmeans <- function(x) pursuit(x, labels = kmeans(x, 2))
  expect_lt(rate(150, function() by_kmeans(spiked(60, 10, 9))), 0.1)
  expect_gt(pursuit(x, labels = sample(truth))@pval, 0.5)
  hidden <- function() spiked(100, 20, c(400, 225, 9)) + outer(rep(0:1, 50), 12 * (1:20 == 3))
  expect_gt(rate(30, function() pursuit(hidden())), 0.75)
})

test_that("a few mislabelled samples do not hide two clusters", {
  far <- cbind(8 * (1:150 > 125), 0, 0) + spiked(150, 3)
  expect_lt(pursuit(far, labels = 1:150 > 132)@pval, 1e-4)
  expect_identical(pursuit(far, labels = 1:150 > 60)@pval, 1)
})

test_that("a split says how far apart its sides are, and whether they have a gap", {
  line <- c(rnorm(30), rnorm(50, 9, 2))
  sides <- split(line, rep(1:2, c(30, 50)))
  apart <- diff(vapply(sides, mean, 0)) / sqrt(mean(vapply(sides, var, 0)))
  labels <- rep(1:2, c(30, 50))
  found <- tidy(pursuit(line, labels = labels))
  gap <- tidy(sigclust(line, method = "unimodal", labels = labels))
  expect_equal(c(found$separation, gap$separation), rep(unname(apart), 2), tolerance = 1e-5)
  expect_identical(found$p_gap, gap$p_value)
  expect_match(printed(pursuit(line)), "pursuit.*there is a gap")
  expect_match(printed(pursuit(1:300 / 7)), "no gap was found")
})

test_that("trees and pairs tell a gap from sides that touch, in print and in their plots", {
  divisive <- sigclust_divisive(x, method = "pursuit")
  for (fit in list(divisive, shc(x, alpha = 0.05, method = "pursuit", tree = divisive))) {
    splits <- subset(tidy(fit), type == "sig")
    expect_identical(splits$p_gap[1:2] < 0.05, c(TRUE, FALSE))
    expect_match(printed(fit), "significant +[0-9.]+ +< 0.0001 +gap\n.*touch\n.*touch: no gap")
    expect_setequal(ggplot2::layer_data(autoplot(fit), 1)$linetype, c("solid", "22"))
  }
  groups <- truth + (x[, 2] > 0 & truth == 2)
  pairs <- sigclust_pairwise(x, groups, c("pursuit", "sample"), nsim = 20)
  expect_identical(pairs$p_gap < 0.05, c(TRUE, TRUE, FALSE, NA, NA, NA))
  expect_match(printed(pairs), "touch")
  expect_partition(suppressMessages(sigclust_merge(x, groups, method = "pursuit"))$cluster, groups)
})

test_that("it takes distances, counts and designs", {
  expect_partition(pursuit(dist(x))$cluster, truth)
  type <- rep(1:3, each = 40)
  batch <- rep(1:2, 60)
  fit <- sigclust_divisive(
    simulated_counts(type, batch), 0.001,
    method = "pursuit", counts = TRUE, batch = batch, covariates = runif(120)
  )
  expect_partition(fit$cluster, type)
  expect_refusal(pursuit(x, nsim = 9), "no meaning")
})

test_that("samples that coincide by rounding alone all count", {
  expect_lt(rate(60, function() pursuit(round(4.2 * spiked(2000, 3)))), 0.15)
})

test_that("few counts bring a warning about pursuit, and none about repeated samples", {
  counts <- cbind(matrix(rpois(1e5, 0.02), 1000), rpois(1000, 500))
  tested <- function(method) sigclust(counts, method = method, counts = TRUE, genes = 1:101 <= 100)
  quietly <- function(code) suppressWarnings(code, classes = "sigclustr_repeated")
  expect_warning(quietly(tested("pursuit")), "only a few genes", class = "sigclustr_fragile")
  expect_warning(quietly(tested("unimodal")), NA)
})

test_that("a result is a valid object of its class, whatever the method", {
  for (method in c("pursuit", "unimodal", "soft", "rotation")) {
    fit <- suppressWarnings(sigclust(spiked(30, 40), method = method))
    expect_true(methods::validObject(fit, test = TRUE))
  }
})
