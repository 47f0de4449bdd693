# Each test starts from the same seed, so none depends on chance or on which others were skipped.
test_that <- function(desc, code) {
  withr::with_seed(1, eval.parent(substitute(testthat::test_that(desc, code))))
}
