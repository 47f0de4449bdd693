# At this level, a hundred comparisons together raise a false alarm for one seed in a hundred.
expect_same_distribution <- function(actual, expected, label = NULL) {
  testthat::expect_gt(suppressWarnings(ks.test(actual, expected)$p.value), 1e-4, label = label)
}

# Two estimates of proportions, from `n` and `m` draws, within four standard errors.
expect_same_proportion <- function(p, n, q, m) {
  pooled <- (p * n + q * m + 1) / (n + m + 2)
  testthat::expect_lt(max(abs(p - q) / sqrt(pooled * (1 - pooled) * (1 / n + 1 / m))), 4)
}

expect_refusal <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "sigclustr_error")
}

# Draws on a device that keeps nothing, and passes the value on.
drawn <- function(code) {
  withr::local_pdf(NULL)
  force(code)
}

expect_drawable <- function(plot) {
  testthat::expect_s3_class(plot, "ggplot")
  testthat::expect_silent(drawn(print(plot)))
}

printed <- function(x) paste(utils::capture.output(print(x)), collapse = "\n")

# For tests of other things, on data where soft thresholding is rightly doubted.
doubted <- function(code) {
  suppressWarnings(code, classes = c("sigclustr_fragile", "sigclustr_uncentered"))
}
