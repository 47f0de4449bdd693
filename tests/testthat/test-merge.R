truth <- rep(1:3, c(40, 50, 60))
x <- seeded(clusters(c(40, 50, 60), 20, 12))
pieces <- seeded(kmeans(x, 9, nstart = 5)$cluster)

test_that("pieces of one cluster are merged, by any method", {
  for (method in c("unimodal", "soft", "rotation")) {
    fit <- seeded(sigclust_merge(x, pieces, 0.01, method))
    expect_partition(fit$cluster, truth)
    expect_identical(fit$groups$cluster[pieces], fit$cluster)
  }
  expect_partition(sigclust_merge(dist(x), pieces)$cluster, truth)
  expect_identical(max(sigclust_merge(x, rep(1:3, 50), 1e-30)$cluster), 1L)
})

test_that("the pieces of one population are rarely kept apart", {
  kept <- seeded(replicate(100, {
    one <- cbind(runif(100, 0, 30), spiked(100, 9))
    max(suppressMessages(sigclust_merge(one, kmeans(one, 5, 50)))$cluster) > 1
  }))
  expect_lt(sum(kept), 12)
})

test_that("the clusters of a divisive test come back, however narrowly they were split", {
  withr::local_seed(1)
  for (i in 1:20) {
    close <- clusters(c(40, 40, 40), 10, 4.5)
    found <- sigclust_divisive(close, method = "unimodal")$cluster
    expect_partition(sigclust_merge(close, found)$cluster, found)
  }
})

test_that("a group that is two, or too small, is marked", {
  groups <- replace(c("100%{a}", "100%{a}", "b")[truth], 148:150, "tiny")
  expect_message(fit <- sigclust_merge(x, groups), "100%{a}", fixed = TRUE)
  expect_identical(fit$groups$note, c("itself two clusters or more", NA, "too small to test"))
  expect_partition(fit$cluster, truth == 3)
  expect_match(printed(fit), "group \"tiny\": too small")
  expect_match(printed(suppressMessages(sigclust_merge(x, rep(1, 150)))), "Clusters +1, of")
  expect_identical(max(sigclust_merge(x[1:40, ], rep(1, 40), method = "soft")$cluster), 1L)
  expect_refusal(sigclust_merge(x, replace(truth, 4, NA)), "missing or empty for sample 4")
})
