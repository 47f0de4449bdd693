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

test_that("missing values are dropped or filled in, with a message", {
  gappy <- replace(x, c(22, 25, 100), NA)
  gappy[, 9] <- NA
  expect_refusal(sigclust(gappy), "pursuit.*filter_genes\\(missing = ")
  expect_message(dropped <- filter_genes(gappy, missing = "drop"), "3 genes.*keeping 47")
  expect_identical(dropped, x[, -c(2, 5, 9)])
  filled <- apply(gappy[, -9], 2, function(gene) replace(gene, is.na(gene), median(na.omit(gene))))
  fill <- function(x, ...) suppressMessages(filter_genes(x, ..., missing = "median"))
  expect_identical(fill(gappy), filled)
  expect_identical(fill(gappy, 30, "mad"), filter_genes(filled, 30, "mad"))
  expect_message(filter_genes(gappy[, -9], missing = "median"), "3 missing values in 2 genes")
  expect_refusal(filter_genes(gappy[, c(2, 5)], missing = "drop"), "Every gene")
  expect_refusal(fill(replace(gappy, 1, Inf)), "Inf")
  skip_if_not_installed("Matrix")
  expect_equal(as.matrix(fill(Matrix::Matrix(gappy, sparse = TRUE))), filled, ignore_attr = TRUE)
})
