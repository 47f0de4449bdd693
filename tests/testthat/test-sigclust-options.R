test_that("k-means has the null distribution of R's own", {
  withr::local_seed(1)
  plain <- replicate(2000, {
    fit <- kmeans(spiked(25, 30, c(6, 4)), 4, iter.max = 50)
    fit$tot.withinss / fit$totss
  })
  fit <- sigclust(spiked(25, 30), 4000, k = 4, eigenvalues = c(6, 4, rep(1, 28)))
  expect_same_distribution(fit@simcindex, plain)
})

test_that("k clusters are found or taken from the labels", {
  x <- seeded(clusters(c(10, 15, 20), 20, 12))
  truth <- rep(1:3, c(10, 15, 20))
  fit <- seeded(sigclust(x, 100, k = 3, nrep = 10))
  expect_identical(fit$cluster, truth)
  expect_identical(fit@pval, 0)
  expect_equal(sigclust(x, 5, k = 3, labels = truth)@xcindex, naive_index(x, truth))
  expect_refusal(sigclust(x, k = 3, labels = truth > 1), "`k = 2`")
  expect_refusal(sigclust(x, k = 45), "only 45 samples")
  expect_refusal(sigclust(x[rep(1:2, 4), ], k = 3, method = "sample"), "2 distinct samples")
})

test_that("the weighted index has its known values", {
  x <- rbind(c(0, 0), c(1, 0), c(0, 1), c(1, 1), c(2, 1), c(8, 5), c(9, 7))
  labels <- rep(1:2, c(5, 2))
  expect_equal(cluster_index(x, labels), 0.048924731182795694, tolerance = 1e-14)
  expect_equal(cluster_index(x, labels, weight = 0.5), 0.042583078842842306, tolerance = 1e-14)
  fit <- sigclust(x, 10, weight = 0.5, method = "sample")
  expect_identical(fit$cluster, labels)
  expect_equal(fit@xcindex, 0.042583078842842306, tolerance = 1e-14)
})

test_that("the weighted index finds a rare cluster that 2-means overlooks", {
  x <- seeded(spiked(200, 10, 4))
  x[1:3, 1] <- x[1:3, 1] + 13
  weighted <- seeded(sigclust(x, 200, weight = 0.5, method = "sample"))
  expect_identical(tabulate(weighted$cluster), c(3L, 197L))
  expect_identical(weighted@pval, 0)
  expect_gt(seeded(sigclust(x, 200, method = "sample"))@pval, 0.05)
  expect_match(printed(weighted), "weighted with exponent 0.5")
})

test_that("ndim tests the principal coordinates, of data or of distances", {
  for (x in list(seeded(spiked(20, 40, c(9, 5, 3))), seeded(spiked(40, 6, c(9, 5, 3))))) {
    fit <- seeded(sigclust(x, 100, ndim = 3))
    expect_equal(abs(fit@raw.data), abs(prcomp(x)$x[, 1:3]))
    expect_equal(tidy(fit), tidy(seeded(sigclust(fit@raw.data, 100, method = "sample"))))
    expect_equal(seeded(sigclust(dist(x), 100, ndim = 3))@raw.data, fit@raw.data)
    manhattan <- dist(x, "manhattan")
    expect_equal(abs(sigclust(manhattan, 1)@raw.data), abs(cmdscale(manhattan)), ignore_attr = TRUE)
  }
  expect_message(fit <- sigclust(dist(1:9), 5), "Only 1 principal coordinate")
  expect_identical(ncol(fit@raw.data), 1L)
})

test_that("options without a joint meaning are refused", {
  x <- seeded(spiked(12, 5))
  expect_refusal(sigclust(x, weight = 0.5, k = 3), "`k` has no meaning with `weight`")
  expect_refusal(sigclust(x, weight = 0.5, n_start = 3), "`n_start` has no meaning")
  expect_refusal(sigclust(x, weight = -1), "`weight`")
  expect_refusal(sigclust(x, ndim = 6), "only 5 principal")
  expect_refusal(sigclust(x, ndim = 2, eigenvalues = 1:5), "`eigenvalues` has no meaning")
  expect_refusal(sigclust(dist(x), bkgd_pca = TRUE), "`bkgd_pca` has no meaning")
  expect_refusal(sigclust(x, method = "rotation", icovest = 1), "disagree")
  expect_refusal(null_eigval(x, method = "rotation"), "`method`")
  expect_warning(sigclust(x, 5, ndim = 2, method = "soft"), class = "sigclustr_no_background")
  expect_refusal(sigclust(replace(dist(x), 12, NA)), "NA between samples 2 and 3")
  expect_refusal(sigclust(dist(rep(1, 5))), "All 5 samples")
  expect_refusal(shc(dist(x)), "holds distances")
})
