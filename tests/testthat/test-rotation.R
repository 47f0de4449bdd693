# Correlated features with differing means.
awkward_gaussian <- function(n, d) {
  mixing <- seeded(matrix(rnorm(d * d), d) / seq_len(d), seed = 99)
  sweep(spiked(n, d) %*% mixing, 2, seq_len(d), "+")
}

# With `nsim` replicates an exact p is uniform on nsim + 1 values.
expect_exact <- function(p, nsim) {
  counts <- tabulate(round(p * (nsim + 1)), nsim + 1)
  expect_identical(sum(counts), length(p))
  expect_gt(chisq.test(counts)$p.value, 1e-4)
}

test_that("the p-value is exact, with every option", {
  withr::local_options(sigclustr.threads = 1)
  for (shape in list(c(12, 40), c(30, 3))) {
    choices <- list(list(), list(k = 3), list(weight = 0.5), list(ndim = 2, k = 3, nrep = 0))
    for (options in choices) {
      p <- replicate(400, {
        x <- awkward_gaussian(shape[1], shape[2])
        do.call(sigclust, c(list(x, 9, method = "rotation"), options))@pval
      })
      expect_exact(p, 9)
    }
  }
})

test_that("the p-value is exact under the subgroup too", {
  run <- function(x, ...) sigclust(x, 9, method = "rotation", n_start = 1, ...)
  expect_exact(replicate(400, run(awkward_gaussian(65, 70))@pval), 9)
  simplex <- sigclust(cbind(diag(80), 0), 99, method = "rotation")
  expect_identical(c(simplex@pval, simplex@pvalnorm), c(1, NA))
  x <- spiked(64, 64)
  expect_identical(seeded(run(x, threads = 2))@simcindex, seeded(run(x, threads = 1))@simcindex)
})

test_that("a subset far from the rest is rotated about its own mean", {
  x <- rbind(spiked(70, 90, 20), spiked(10, 90) + 1e6)
  groups <- c(1 + (x[1:70, 1] > 0), rep(3, 10))
  pairs <- sigclust_pairwise(x, groups, "rotation", nsim = 2000)
  alone <- sigclust(x[1:70, ], 2000, method = "rotation", labels = groups[1:70])
  expect_gt(min(alone@pval, 1 - alone@pval), 0.01)
  expect_same_proportion(pairs$p_value[1], 2000, alone@pval, 2000)
})

test_that("the root's p-value is exact under any metric", {
  withr::local_options(sigclustr.threads = 1)
  custom <- list(matmet = function(x) dist(abs(x - 3)))
  for (distance in list("euclidean", "manhattan", "canberra", "cor", custom)) {
    p <- replicate(250, {
      settings <- list(
        linkage = "average", method = "rotation", n_sim = 4, n_min = 10, ci = c("2CI", "linkage"),
        null_alg = c("hclust", "hclust")
      )
      do.call(shc, c(list(awkward_gaussian(10, 14)), distance, settings))$p_emp[1, ]
    })
    for (i in 1:2) expect_exact(p[i, ], 4)
  }
})

test_that("the null agrees with plain rotations", {
  withr::local_seed(1)
  x <- spiked(20, 50, c(20, 8))
  lengths <- svd(scale(x, scale = FALSE))$d[1:19]
  plain <- replicate(1500, {
    frame <- qr.Q(qr(cbind(1, spiked(20, 19))))[, -1]
    fit <- kmeans(frame %*% diag(lengths), 2, nstart = 10)
    fit$tot.withinss / fit$totss
  })
  fit <- sigclust(x, 4000, method = "rotation")
  expect_same_distribution(fit@simcindex, plain)
  expect_identical(fit$in_args[c("n_start", "data_starts")], list(n_start = 10, data_starts = 10))
})

test_that("the data count as a replicate, and ties are not significant", {
  fit <- seeded(sigclust(clusters(c(15, 15), 30, 12), 99, method = "rotation"))
  expect_identical(fit@pval, 0.01)
  # Every rotation of a regular simplex is congruent to it.
  simplex <- seeded(sigclust(cbind(diag(8), 0), 99, method = "rotation"))
  expect_identical(c(simplex@pval, simplex@pvalnorm), c(1, NA))
})

test_that("shift, rotation and scale change nothing, and raise no warning", {
  x <- seeded(spiked(20, 30, 9))
  moved <- sweep(x %*% qr.Q(qr(seeded(spiked(30, 30), 2))) * 1e6, 2, 1:30 * 1e7, "+")
  run <- function(x) seeded(sigclust(x, 100, method = "rotation"))
  expect_equal(expect_silent(run(moved))@simcindex, run(x)@simcindex, tolerance = 1e-5)
})

test_that("shc() decides by the empirical p-value, and says when it is too coarse", {
  x <- seeded(clusters(c(15, 15, 15), 30, 15))
  fit <- seeded(shc(x, method = "rotation", n_min = 15))
  expect_identical(fit$in_args[c("n_sim", "ci_emp")], list(n_sim = 1000, ci_emp = TRUE))
  expect_identical(max(shcutree(fit)), 3)
  expect_refusal(shcutree(fit, ci_emp = FALSE), "only the empirical")
  expect_refusal(shc(x, method = "rotation", ci_emp = FALSE), "only the empirical")
  expect_refusal(shc(x, method = "rotation", bkgd_pca = TRUE), "`bkgd_pca` has no meaning")
  expect_warning(
    shc(x, method = "rotation", n_sim = 10, alpha = 0.05), "at least 20",
    class = "sigclustr_resolution"
  )
  expect_drawable(diagnostic(fit, pty = "qq"))
  expect_refusal(shc(x + 1e6, "cor", method = "rotation"), "Centre the features")
})

test_that("the diagnostics show standardised features", {
  fit <- seeded(sigclust(cbind(awkward_gaussian(40, 20), 5), 20, method = "rotation"))
  points <- ggplot2::layer_data(autoplot(fit, "qq"), 1)
  expect_lt(median(abs(points$x - points$y)), 0.2)
  expect_length(drawn(plot(fit)), 4)
  expect_match(printed(summary(fit)), "random rotations")
})

test_that("a node too tight to rotate gets a reason, and the rest are tested", {
  x <- seeded(rbind(spiked(15, 8), spiked(1, 8)[rep(1, 12), ] + 1e-7 * spiked(12, 8)))
  nodes <- tidy(seeded(shc(x, "cor", method = "rotation", n_sim = 9)))
  expect_match(nodes$reason[nodes$n == 12 & nodes$height < 1e-6], "too nearly equal")
  expect_identical(nodes$type[1], "cutoff_skipped")
})
