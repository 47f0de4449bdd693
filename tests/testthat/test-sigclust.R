test_that("null indices agree in distribution with the reference", {
  withr::local_seed(1)
  for (case in reference("sigclust-null")) {
    for (method in names(case$ci_sim)) {
      fit <- doubted(sigclust(case$x, nsim = 20000, method = method))
      expect_same_distribution(fit@simcindex, case$ci_sim[[method]], method)
    }
  }
})

test_that("n_start gives each replicate that many runs", {
  withr::local_seed(1)
  spectrum <- c(3, rep(1, 29))
  plain <- replicate(1000, {
    fit <- kmeans(spiked(20, 30, 3), 2, nstart = 5)
    fit$tot.withinss / fit$totss
  })
  fit <- sigclust(spiked(20, 30), n_sim = 4000, n_start = 5, eigenvalues = spectrum)
  expect_same_distribution(fit$ci_sim, plain)
})

test_that("with the true eigenvalues and equal starts, p is uniform", {
  withr::local_seed(1)
  spectrum <- c(10, rep(1, 39))
  p <- replicate(400, sigclust(spiked(20, 40, 10), 200, n_start = 1, eigenvalues = spectrum)@pval)
  expect_same_distribution(p, seq(0, 1, length.out = 1e4))
})

test_that("the p-values follow from the indices", {
  x <- seeded(spiked(30, 60, 20))
  fit <- seeded(sigclust(x, 500))
  expect_equal(fit@xcindex, naive_index(x, fit$cluster))
  expect_identical(fit@pval, mean(fit@simcindex <= fit@xcindex))
  expect_equal(fit@pvalnorm, pnorm(fit@xcindex, mean(fit@simcindex), sd(fit@simcindex)))
  expect_equal(pnorm(fit$z), fit$p_norm)
  expect_equal(fit$eigval_sim, pmax(fit$eigval_dat - fit$tau, fit$backvar))
  expect_identical(seeded(sigclust(x, 1))@pvalnorm, NA_real_)
})

test_that("the leukaemia lineages are found, and are significant", {
  fit <- seeded(sigclust(leukaemia$expression, nrep = 10))
  expect_identical(fit@pval, 0)
  expect_gte(sum(apply(table(fit$cluster, leukaemia$lineage), 1, max)), 127)
})

test_that("more runs on the data never raise the index", {
  x <- seeded(spiked(40, 100))
  index <- vapply(c(0, 1, 5, 50), function(nrep) seeded(sigclust(x, 1, nrep))@xcindex, 0)
  expect_false(is.unsorted(rev(index)))
  expect_lt(index[4], index[1])
})

test_that("the seed fixes the result for any threads and instruction set", {
  x <- seeded(spiked(70, 300, 20))
  one <- seeded(sigclust(x, 300, threads = 1))
  expect_identical(seeded(sigclust(x, 300, threads = 2)), one)
  expect_false(identical(seeded(sigclust(x, 300), seed = 2)@simcindex, one@simcindex))
  withr::local_options(sigclustr.simd = FALSE)
  expect_identical(seeded(sigclust(x, 300)), one)
})

test_that("the test is invariant to shift, rotation and scale", {
  x <- seeded(spiked(25, 40, c(20, 5)))
  expect_same_test <- function(changed, ...) {
    before <- seeded(sigclust(x, 200, ...))
    after <- seeded(sigclust(changed, 200, ...))
    expect_equal(after@xcindex, before@xcindex, tolerance = 1e-9)
    expect_equal(after@simcindex, before@simcindex, tolerance = 1e-5)
    expect_identical(after$cluster, before$cluster)
  }
  for (scale in c(1e-80, 1e-3, -7, 1e80)) expect_same_test(x * scale)
  expect_same_test(x + 1e5)
  expect_same_test(sweep(x, 2, 1:40 * 100, "+"), center = TRUE)
  # The noise level is read from the entries, so only the sample estimate ignores rotation.
  expect_same_test(x %*% qr.Q(qr(seeded(spiked(40, 40), 2))), method = "sample")
})

test_that("the spellings of both originals agree", {
  x <- seeded(spiked(20, 30, 9))
  groups <- rep(1:2, 10)
  expect_identical(
    seeded(sigclust(x, 50, 1, 1, groups, 3)),
    seeded(sigclust(x, n_sim = 50, labels = groups, method = "hard"))
  )
  expect_refusal(sigclust(x, nsim = 10, n_sim = 20), "`nsim` and `n_sim`")
  expect_refusal(sigclust(x, icovest = 1, method = "hard"), "`icovest` and `method`")
  expect_refusal(sigclust(x, nrep = 3, n_start = 10), "`nrep` and `n_start`")
  expect_refusal(sigclust(x, labflag = 1, label = groups, labels = sort(groups)), "differently")
  expect_warning(fit <- sigclust(x, 5, icovest = 7), "Using 1", class = "sigclustr_warning")
  expect_identical(fit@icovest, 1)
})

test_that("bad arguments are refused by name", {
  x <- seeded(spiked(10, 4))
  for (nsim in list(0, 2.5, NA, Inf, 1e12, "9", 1:2)) expect_refusal(sigclust(x, nsim), "`nsim`")
  expect_refusal(sigclust(x, nsims = 5), "Did you mean `nsim`")
  expect_refusal(sigclust(x, 5, 1, 0, 0, 1, "soft"), "unnamed")
  expect_refusal(sigclust(x, method = "s"), "`method` must be one of")
  expect_refusal(sigclust(x, center = NA), "`center` must be TRUE or FALSE")
  expect_refusal(sigclust(x, threads = 0), "`threads`")
  expect_refusal(sigclust(x, eigenvalues = 1:3), "3 values, but `x` has 4 features")
  expect_refusal(sigclust(x, eigenvalues = rep(0, 4)), "not all 0")
  expect_refusal(sigclust(x, eigenvalues = 1:4, method = "soft"), "`method` has no meaning")
  withr::local_options(sigclustr.threads = "many")
  expect_refusal(sigclust(x), "sigclustr.threads")
})

test_that("small and odd shapes work", {
  withr::local_seed(1)
  x <- spiked(20, 6)
  lone <- c(2, rep(1, 19))
  expect_equal(sigclust(x, 10, labels = lone)@xcindex, naive_index(x, lone))
  expect_lt(sigclust(c(rnorm(30), rnorm(30, 10)), 200)@pval, 0.01)
  expect_length(sigclust(spiked(3, 1), 10)@simcindex, 10)
  heavy_tailed <- sigclust(matrix(rt(600, 2), 200), 10)
  expect_true(all(heavy_tailed@veigval > heavy_tailed@simbackvar))
  expect_identical(heavy_tailed@vsimeigval, heavy_tailed@veigval)
})
