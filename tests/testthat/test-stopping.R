test_that("clear cases stop early, on the first of the same replicates", {
  noise <- seeded(spiked(30, 40, 9))
  fit <- seeded(sigclust(noise, "auto"))
  expect_lt(fit@nsim, 200)
  expect_identical(fit@simcindex, seeded(sigclust(noise, fit@nsim))@simcindex)
  expect_match(printed(fit), paste(fit@nsim, "simulations to decide at 0.05"))
  two <- seeded(clusters(c(15, 15), 40, 12))
  strict <- seeded(sigclust(two, n_sim = "auto", alpha = 0.001, method = "rotation"))
  expect_identical(c(strict@nsim, strict@pval < 0.001), c(4096, 1))
  at_the_edge <- seeded(sigclust(noise, 1e4))@pval
  close_call <- function() seeded(sigclust(noise, "auto", alpha = at_the_edge))
  expect_gt(suppressWarnings(close_call(), classes = "sigclustr_fragile")@nsim, 1000)
  expect_refusal(sigclust(noise, "all"), "a whole number or \"auto\"")
  expect_refusal(sigclust(noise, "auto", n_sim = 9), "disagree")
})

test_that("trees and pairs decide as with many replicates, and say how many they drew", {
  x <- seeded(clusters(c(15, 20, 25), 40, 14))
  truth <- rep(1:3, c(15, 20, 25))
  for (method in c("soft", "rotation")) {
    run <- function(threads) {
      seeded(list(
        shc(x, n_sim = "auto", method = method, center = TRUE, threads = threads),
        sigclust_divisive(x, 0.01, nsim = "auto", method = method, threads = threads),
        sigclust_pairwise(x, truth + (1:60 > 48), method, nsim = "auto", center = TRUE)
      ))
    }
    fits <- run(2)
    expect_identical(run(1), fits)
    expect_partition(shcutree(fits[[1]]), truth)
    expect_partition(fits[[2]]$cluster, truth)
    expect_identical(fits[[3]]$p_adjusted < 0.05, 1:6 < 6)
    for (fit in fits) {
      expect_identical(range(tidy(fit)$nsim, na.rm = TRUE) >= c(8, 128), c(TRUE, TRUE))
      expect_match(printed(summary(fit)), "as needed.*simulations")
      expect_drawable(autoplot(fit))
    }
    expect_drawable(diagnostic(fits[[1]], pty = "pvalue"))
    expect_drawable(autoplot(fits[[2]], node = 1))
  }
})

test_that("a node keeps the replicates that a fixed number would begin with, for each statistic", {
  x <- seeded(clusters(c(15, 20, 25), 40, 14))
  run <- function(n_sim) {
    seeded(shc(
      x, n_sim = n_sim, ci = c("2CI", "linkage"), null_alg = c("hclust", "hclust"), center = TRUE
    ))
  }
  auto <- run("auto")
  fixed <- run(1000)$ci_sim
  for (node in which(auto$nsim < 1000)) {
    fixed[node, -seq_len(auto$nsim[node]), ] <- NA
  }
  expect_gt(sum(!is.na(auto$nsim)), 1)
  expect_identical(auto$ci_sim, fixed)
})
