# Running tests, by any method.

# Tests go to the engine together, which keeps all threads busy however small they are.
run_tests <- function(run, tests) {
  settings <- run$settings
  method <- method_of(settings)
  tests <- lapply(tests, with_rows, run)
  waiting <- which(is_testable(tests))
  # The numbers that a test holds while it runs, which bound how many go at once.
  whole_rows <- method$holds_data || settings$needs != "products"
  held <- function(test) {
    NCOL(test$x) * (3 + whole_rows * length(test$rows)) + 3 * settings$nsim
  }
  for (lot in split(waiting, cumsum(vapply(tests[waiting], held, 0)) %/% 1e7)) {
    tests[lot] <- method$test(run, tests[lot])
    done <- lot[is_testable(tests[lot])]
    tests[done] <- guard_bent(run, method$review(run, tests[done]))
  }
  tests
}

is_testable <- function(tests) vapply(tests, function(test) is.null(test$reason), NA)

# With `ndim`, a test sees its samples' own principal coordinates, less those without variance.
with_rows <- function(test, run) {
  data <- run$data
  test$center <- test$center %||% run$settings$center
  if (!is.null(test$rows) || !is.null(test$reason)) {
    return(test)
  }
  test <- update_test(test, x = data$values, rows = test$samples)
  if (on_coordinates(run)) {
    x <- matrix(nrow = length(test$samples), engine(
      "coordinates",
      x = data$values, distances = data$distances, n = data$n, rows = test$samples,
      ndim = run$settings$ndim, exec = run$exec
    ))
    dimnames(x) <- list(data$names[test$samples], sprintf("PC%d", seq_len(ncol(x))))
    test <- update_test(test, x = x, rows = seq_len(nrow(x)))
  }
  equal <- data$kind != "counts" && !samples_differ(test$x, test$rows)
  update_test(test, reason = if (equal) reasons[["equal"]])
}

on_coordinates <- function(run) {
  own_components <- method_of(run$settings)$reads_views && run$data$kind != "distances"
  !is.null(run$settings$ndim) && !own_components
}

samples_differ <- function(x, rows) {
  for (feature in seq_len(ncol(x))) {
    if (any((x[rows, feature] - x[rows[1], feature])^2 > 0)) {
      return(TRUE)
    }
  }
  FALSE
}

# What there is to say about the test of all the samples.
check_whole <- function(run, whole) {
  ndim <- run$settings$ndim
  if (identical(whole$reason, reasons[["blurred"]])) {
    stop_input(
      "The features' means are too far from zero, beside their spread, for this metric.",
      mend = "Centre the features, or use another metric."
    )
  }
  if (identical(whole$reason, reasons[["equal"]])) {
    stop_input(
      "The samples of `x` do not differ, once their depths and design are allowed for.",
      mend = "Check that samples are rows, and that `batch` or `covariates` do not hold the data."
    )
  }
  method_of(run$settings)$check(run, whole)
  if (on_coordinates(run) && !is.null(whole$rows) && ncol(whole$x) < ndim) {
    note_input(
      "Only ", count_of(ncol(whole$x), "principal coordinate"), " of the ", ndim,
      " asked for vary, and the test uses those."
    )
  }
}
