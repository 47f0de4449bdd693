test_that("the stopped p-value is the chance of one as small, when the data are a replicate", {
  withr::local_seed(1)
  for (cutoffs in list(c(0.05, 0.05), c(0.02, 0.05))) {
    plan <- stopping_plan(cutoffs)
    p <- replicate(2000, stopped_p_value(runif(1e4) < runif(1), plan))
    for (level in unique(quantile(p, c(0.03, 0.05, 0.1, 0.3, 0.8), type = 1))) {
      expect_same_proportion(mean(p <= level), 2000, level, 1e9)
    }
  }
  # With no extreme replicate it stops at 64 (0.95^64 < 0.05), with that fixed number's p-value.
  expect_equal(stopped_p_value(logical(1e4), stopping_plan(c(0.05, 0.05))), 1 / 65)
  # A count that stays on the cut-off goes on to the end.
  plan <- stopping_plan(c(0.05, 0.05))
  expect_identical(plan$drawn[stopping_round(1:1e4 %% 20 == 10, plan)], 1e4)
})

test_that("a p-value of half or twice the cut-off is misjudged less than once in a hundred", {
  # Exactly, by following the binomial counts through the rounds.
  chance_significant <- function(p, cutoff) {
    plan <- stopping_plan(c(cutoff, cutoff))
    going <- 1
    stopped <- 0
    for (round in seq_along(plan$drawn)) {
      counts <- 0:plan$high[round]
      steps <- outer(counts, seq_along(going) - 1, "-")
      going <- drop(dbinom(steps, diff(c(0, plan$drawn))[round], p) %*% going)
      last <- round == length(plan$drawn)
      low <- counts <= if (last) cutoff * (plan$drawn[round] + 1) - 1 else plan$low[round]
      stopped <- stopped + sum(going[low])
      going[low | counts == plan$high[round]] <- 0
    }
    stopped
  }
  for (cutoff in c(0.2, 0.05, 0.01, 0.002, 1e-4)) {
    expect_gt(chance_significant(cutoff / 2, cutoff), 0.99)
    expect_lt(chance_significant(cutoff * 2, cutoff), 0.01)
  }
})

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
