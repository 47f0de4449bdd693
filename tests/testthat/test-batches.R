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
  same <- c("cluster_index", "separation")
  expect_equal(tidy(fit)[same], tidy(centred)[same], tolerance = 1e-4)
  # The batches alone get a fifth of the level.
  expect_equal(fit@pval, centred@pval / 0.8, tolerance = 1e-4)
})

test_that("a batch that lacks a type, or has little of it, is put on the right side", {
  for (second in list(rep(1:2, 40), rep(2, 80), rep(1:3, c(70, 5, 5)))) {
    type <- c(rep(1:3, c(20, 50, 50)), second)
    batch <- rep(1:2, c(120, 80))
    x <- with_batches(type, batch, sd = 0.5)
    found <- function(fit) expect_partition(suppressMessages(fit)$cluster, type)
    found(sigclust_divisive(x, batch = batch))
    found(sigclust_merge(x, paste(type, batch), batch = batch))
    expect_partition(shcutree(suppressMessages(shc(x, batch = batch))), type)
    expect_lt(max(sigclust_pairwise(x, type, batch = batch)$p_value), 0.01)
  }
})

test_that("two types that share no batch are not merged in silence", {
  batch <- rep(1:2, each = 100)
  type <- rep(c(1, 2, 2, 3), each = 50)
  x <- with_batches(type, batch, sd = 0.5)
  expect_warning(
    fit <- sigclust_divisive(x, batch = batch), "cluster 1 \\(\"1\" and \"2\"",
    class = "sigclustr_confounded"
  )
  expect_partition(fit$cluster, type == 2)
  expect_match(printed(fit), "told apart in\\s+cluster 1")
  expect_warning(sigclust_merge(x, type, batch = batch), class = "sigclustr_confounded")
  expect_warning(
    table <- sigclust_pairwise(x, type, batch = batch), "\"1\" from \"3\"",
    class = "sigclustr_confounded"
  )
  expect_identical(table$p_value < 1e-4, c(TRUE, FALSE, TRUE))
})

test_that("paired samples are told apart within their pairs", {
  tissue <- rep(1:2, 30)
  patient <- rep(1:30, each = 2)
  x <- with_batches(tissue, patient, sd = 3)
  expect_partition(sigclust_divisive(x, batch = patient)$cluster, tissue)
  expect_lt(sigclust(x, labels = tissue, batch = patient)@pval, 1e-3)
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
    p <- replicate(40, sigclust(spiked(120, 20), batch = batch)@pval) |>
      suppressWarnings(classes = "sigclustr_confounded")
    expect_lt(sum(p <= 0.05), 7)
  }
  expect_refusal(sigclust(spiked(120, 20), batch = 1:120), "do not differ")
})

test_that("clusters that batches lie within are not erased in silence", {
  x <- seeded(clusters(c(60, 60), 20, 8))
  for (size in c(6, 10, 20)) {
    batch <- (0:119) %/% size
    expect_message(sigclust_divisive(x, 0.01, batch = batch), "cannot be told apart")
  }
})

test_that("a batch that moves one type a little more than the others brings no warning", {
  type <- rep(1:3, 100)
  batch <- rep(1:2, each = 150)
  x <- spiked(300, 10) + 30 * diag(10)[type, ]
  x[, 10] <- x[, 10] + 6 * (type == 1) * (batch - 1.5)
  fit <- expect_silent(sigclust_merge(x, type, batch = batch))
  expect_partition(fit$cluster, type)
})
