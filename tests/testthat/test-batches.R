with_batches <- function(type, batch, sd = 1) {
  spiked(length(type), 40) + 2 * spiked(max(type), 40)[type, ] +
    sd * spiked(max(batch), 40)[batch, ]
}

test_that("with one cluster, a batch's effect is its mean", {
  batch <- rep(1:3, c(20, 30, 40))
  x <- seeded(with_batches(rep(1, 90), batch, sd = 5))
  expect_message(fit <- sigclust(x, batch = batch), "cannot be told apart")
  expect_match(printed(fit), "cannot be told")
  centred <- sigclust(x - apply(x, 2, ave, batch), method = "unimodal")
  expect_equal(tidy(fit), tidy(centred), tolerance = 1e-4)
})

test_that("a cluster that spans the batches tells their effect for the others", {
  withr::local_seed(1)
  batch <- rep(1:2, each = 100)
  type <- rep(c(1, 2, 2, 3), each = 50)
  x <- with_batches(type, batch)
  fit <- suppressWarnings(suppressMessages(sigclust_divisive(x, batch = batch)))
  expect_partition(fit$cluster, type)
  expect_match(printed(fit), "clearly\\s+links")
  pairs <- function() suppressMessages(sigclust_pairwise(x, type, batch = batch))
  expect_warning(table <- pairs(), "\"1\" from \"3\"", class = "sigclustr_confounded")
  expect_lt(max(table$p_value), 1e-4)
  uneven <- c(rep(1:3, 40), rep(1:2, 40))
  batch <- rep(1:2, c(120, 80))
  fit <- expect_silent(sigclust_divisive(with_batches(uneven, batch), batch = batch))
  expect_partition(fit$cluster, uneven)
})

test_that("labels that follow the batches get a warning, not a verdict", {
  batch <- rep(1:2, each = 30)
  x <- seeded(with_batches(batch, batch))
  expect_warning(
    fit <- suppressMessages(sigclust(x, labels = batch, batch = batch)),
    class = "sigclustr_confounded"
  )
  expect_identical(fit@pval, 1)
})

test_that("many small batches, some of one sample, do no harm", {
  withr::local_seed(1)
  type <- rep(1:3, 80)
  batch <- sample(c(1:6, 5:6, sample(7:30, 232, TRUE)))
  fit <- sigclust_divisive(with_batches(type, batch %% 2 + 1), batch = batch)
  expect_partition(fit$cluster, type)
})

test_that("batches of one or two samples make no clusters of noise", {
  withr::local_seed(1)
  for (batch in list(c(rep(0, 60), 1:60), rep(1:60, 2), rep(1:40, 3))) {
    p <- replicate(40, sigclust(spiked(120, 20), batch = batch)@pval)
    expect_lt(sum(p <= 0.05), 7)
  }
  expect_refusal(sigclust(spiked(120, 20), batch = 1:120), "do not differ")
})

test_that("clusters that batches lie within are not erased in silence", {
  x <- seeded(clusters(c(60, 60), 20, 8))
  for (size in c(6, 10, 20)) {
    batch <- (0:119) %/% size
    expect_message(sigclust_divisive(x, batch = batch), "cannot be told apart")
  }
})
