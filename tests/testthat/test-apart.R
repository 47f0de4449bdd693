with_far <- function(far, n = 100) spiked(n, 30) + outer(seq_len(n) <= far, rep(3, 30))

test_that("a few far samples are marked, and the print-out counts them", {
  for (method in c("unimodal", "pursuit")) {
    for (far in c(1, 3)) {
      fit <- sigclust_divisive(with_far(far), 0.001, method = method)
      expect_identical(augment(fit)$.apart, 1:100 <= far)
      expect_match(printed(fit), paste("Apart +", far, "samples? far"))
    }
  }
  expect_null(augment(sigclust_divisive(with_far(1), method = "sample", nsim = 9))$.apart)
})

test_that("one Gaussian rarely has a mark", {
  marked <- replicate(100, {
    any(sigclust_divisive(spiked(160, 25), method = "unimodal", threads = 1)$apart)
  })
  expect_lt(sum(marked), 6)
})

test_that("merging a group that stands apart gives a warning that names it", {
  groups <- c(rep("100%", 4), rep(c("a", "b"), 48))
  expect_warning(fit <- sigclust_merge(with_far(4), groups), "\"100%\"", class = "sigclustr_apart")
  expect_identical(fit$apart, 1:100 <= 4)
  expect_silent(sigclust_merge(with_far(0), groups))
  # Each group is a cluster by itself, and the far sample is within the first.
  two <- with_far(1) + outer(1:100 > 50, rep(c(4, -4), 15))
  expect_identical(expect_silent(sigclust_merge(two, 1:100 > 50))$apart, 1:100 == 1)
})

test_that("shallow cells are not marked for their noise, but are if they are of another type", {
  cells <- function(n, genes, other = 0) {
    rates <- matrix(rexp(genes), n, genes, byrow = TRUE)
    rates[seq_len(other), 1:20] <- 10
    depths <- replace(2000 * exp(rnorm(n, 0, 0.5)), seq_len(other), 1000)
    counts <- matrix(rpois(n * genes, depths * proportions(rates, 1)), n)
    unname(which(sigclust_divisive(counts, counts = TRUE)$apart))
  }
  expect_length(c(cells(300, 300), cells(100, 1000), cells(1500, 450)), 0)
  expect_identical(cells(300, 300, other = 3), 1:3)
})
