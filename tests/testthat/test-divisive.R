sizes <- c(25, 20, 30)
x <- seeded(clusters(sizes, 80, 14))
truth <- rep(1:3, sizes)
fit <- seeded(sigclust_divisive(x))
expect_truth <- function(cluster) expect_identical(sum(table(cluster, truth) > 0), 3L)

test_that("three clusters are found, by every route", {
  expect_truth(fit$cluster)
  expect_truth(seeded(sigclust_divisive(x, 0.01, method = "rotation"))$cluster)
  expect_truth(seeded(sigclust_divisive(dist(x), 0.01))$cluster)
  expect_truth(seeded(sigclust_divisive(x, weight = 0.5, nsim = 200))$cluster)
  expect_identical(max(seeded(sigclust_divisive(spiked(50, 80, 20)))$cluster), 1L)
})

test_that("each node is a SigClust test at the family-wise cut-off", {
  nodes <- tidy(fit)
  expect_identical(nodes$p_norm[1], seeded(sigclust(x))@pvalnorm)
  expect_equal(nodes$cutoff, 0.05 * (nodes$n - 1) / 74)
  expect_identical(nodes$type == "sig", nodes$p_norm < nodes$cutoff)
  for (node in which(nodes$type == "sig")) {
    parts <- fit$rows[which(nodes$parent == node)]
    expect_equal(
      nodes$cluster_index[node], naive_index(x[unlist(parts), ], rep(1:2, lengths(parts)))
    )
  }
  expect_identical(seeded(sigclust_divisive(x, threads = 1)), fit)
})

test_that("the means that splitting gives the parts do not split them further", {
  two <- seeded(spiked(80, 500, 60) + outer(rep(c(-1, 1), 40), rnorm(500)))
  expect_identical(max(seeded(sigclust_divisive(two))$cluster), 2L)
  expect_warning(
    uncentred <- seeded(sigclust_divisive(two, center = FALSE)), class = "sigclustr_uncentered"
  )
  expect_gt(max(uncentred$cluster), 2)
  expect_match(printed(uncentred), "`center`")
})

test_that("parts that cannot be tested say why", {
  odd <- seeded(rbind(spiked(4, 3), matrix(50, 12, 3)))
  for (data in list(odd, dist(odd))) {
    nodes <- tidy(seeded(sigclust_divisive(data, method = "sample")))
    expect_identical(nodes$reason, c(NA, "fewer than 10 samples", "all its samples are equal"))
    expect_identical(is.na(nodes$p_value), c(FALSE, TRUE, TRUE))
  }
  expect_refusal(sigclust_divisive(odd, n_min = 17), "only 16 samples")
  expect_refusal(sigclust_divisive(odd, labels = 1:16), "Unknown argument")
})

test_that("the tree prints and plots", {
  expect_match(printed(summary(fit)), "Clusters +3, of.*not significant")
  plot <- drawn(plot(fit, groups = replace(truth, 1, NA)))
  expect_identical(nrow(ggplot2::layer_data(plot, 2)), 4L)
  expect_identical(nrow(ggplot2::layer_data(plot, 3)), 5L)
  expect_match(ggplot2::layer_data(plot, 4)$label, "^Node [123]\np")
  expect_drawable(autoplot(seeded(sigclust_divisive(spiked(20, 30), nsim = 20))))
})
