# Whether a split of distances rests on the shape of their coordinates.
#
# Unless the distances are Euclidean, the coordinates of one population need not be Gaussian. The
# `guard` of a test is then the p-value of the unimodal test, which assumes no shape.

guard_bent <- function(run, tests) {
  if (!run$data$bent || run$settings$method == "unimodal" || length(tests) == 0) {
    return(tests)
  }
  run$settings$method <- "unimodal"
  # The unimodal test takes two sides. Of more it needs a gap anywhere.
  sides <- function(test) update_test(test, cluster = if (run$settings$k == 2) test$cluster)
  gaps <- field_of(test_views(run, lapply(tests, sides)), "p_emp")
  Map(update_test, tests, guard_emp = gaps, guard_norm = gaps)
}
