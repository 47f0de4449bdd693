x <- seeded(matrix(rexp(20 * 50, rep(1:50 / 10, each = 20)), 20) + rep(runif(50), each = 20))

test_that("the top genes are kept, in their order", {
  scores <- list(cv = function(gene) sd(gene) / mean(gene), variance = var, mad = mad)
  for (by in names(scores)) {
    expect_identical(filter_genes(x, 7, by), x[, rank(-apply(x, 2, scores[[by]])) <= 7])
  }
  expect_identical(filter_genes(cbind(0, x), 50), x)
})

test_that("what cannot be ranked is refused", {
  expect_refusal(filter_genes(scale(x), 5), "positive means.*before centring")
  expect_refusal(filter_genes(x, 51), "from 1 to 50")
  expect_refusal(filter_genes(replace(x, 22, NA), 5), "row 2 of column \"2\"")
})
