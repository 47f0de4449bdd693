test_that("eigenvalues and noise levels equal the reference", {
  for (case in reference("null-eigenvalues")) {
    for (noise in c("raw", "bkgd_pca")) {
      for (icovest in 1:3) {
        actual <- suppressWarnings(
          null_eigval(case$x, nrow(case$x), ncol(case$x), icovest, noise == "bkgd_pca"),
          classes = "sigclustr_uncentered"
        )
        expect_equal(actual, case[[noise]][[icovest]], tolerance = 1e-8)
      }
    }
  }
})

test_that(".vareigen() has the older names", {
  case <- reference("null-eigenvalues")$one_spike
  expected <- setNames(case$raw$hard, c("veigval", "simbackvar", "vsimeigval"))
  expect_equal(.vareigen(case$x, 30, 120, 3), expected, tolerance = 1e-8)
})

test_that("centring removes the features' means from the noise level", {
  x <- reference("null-eigenvalues")$uncentred$x
  expect_equal(null_eigval(x, center = TRUE)$backvar, mad(scale(x, scale = FALSE))^2)
})

test_that("n and p must describe x", {
  expect_refusal(null_eigval(seeded(spiked(5, 8)), 8, 5), "`n` is 8, but `x` has 5 samples")
})

test_that("the indices follow equations 1 and 16", {
  x <- seeded(spiked(12, 5))
  expect_equal(cluster_index(x, rep(c("a", "b", "c"), 4)), naive_index(x, rep(1:3, 4)))
  expect_equal(theoretical_index(c(1, 6, 3)), 1 - 2 / pi * 0.6)
  expect_refusal(cluster_index(x, rep(1, 12)), "1 distinct value")
  expect_refusal(theoretical_index(c(1, -1)), "position 2")
})
