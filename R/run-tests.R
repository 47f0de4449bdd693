# A run is one call's data, settings and seed. It has `count` tests, at most.
#
# A test is a list that gains fields on its way. It starts with its `number`, which picks its random
# streams, its `samples`, and perhaps their `cluster`, or `groups` that must stay whole. Here it
# gets what it sees of them: the `rows` of a matrix `x` or of counts, and their `batch`. Its method
# adds `cluster`, `observed`, `p_emp` and `p_norm`, or else the `reason` why it has none.

# The checks that need both the data and the settings. Returns the run, without its seed.
plan_run <- function(data, settings, exec, count = 1) {
  n <- data$n
  d <- ncol(data[["values"]]) %||% nrow(data[["counts"]])
  if (!is.null(settings$eigenvalues) && length(settings$eigenvalues) != d) {
    stop_input(
      "`eigenvalues` has ", count_of(length(settings$eigenvalues), "value"), ", but `x` has ",
      count_of(d, "feature"), ".",
      mend = "Give one a feature, those of the background noise included."
    )
  }
  check_at_most(settings$ndim, "ndim", min(n - 1, d), "the data have", "principal coordinate")
  check_at_most(settings$n_min, "n_min", n, "there are", "sample")
  check_at_most(settings[["k"]], "k", n - 1, "there are", "sample", n)
  if (!settings$genes_given && is_bulk(data[["depths"]])) {
    settings$n_genes <- 5000
  }
  mend <- if (is.null(settings$linkage)) fewer_features else
    paste("`sigclust_divisive()` needs no matrix of distances.", fewer_features)
  exec <- plan_memory(exec, tests_memory(data, settings, count), mend)
  list(data = data, settings = settings, exec = exec, count = count, cache = new.env())
}

check_at_most <- function(value, arg, most, verb, noun, available = most) {
  if (!is.null(value) && value > most) {
    stop_input(
      code(arg), " is ", whole(value), ", but ", verb, " only ", count_of(available, noun), ".",
      mend = paste0("Lower ", code(arg), " to at most ", most, ".")
    )
  }
}

start_run <- function(run) {
  run$seed <- draw_seed()
  if (is.null(run$data$batch)) run else with_batch_effects(run)
}

new_test <- function(number, samples, ...) list(number = number, samples = samples, ...)

with_fields <- function(test, fields) replace(test, as.character(names(fields)), fields)

# Tests go to the engine together, which keeps all threads busy however small they are.
run_tests <- function(run, tests) {
  settings <- run$settings
  method <- method_of(settings)
  tests <- lapply(tests, view_samples, run)
  waiting <- which(is_testable(tests))
  # The numbers that a test holds while it runs, which bound how many go at once.
  whole_rows <- method$holds_data || settings$needs != "products"
  held <- function(test) {
    NCOL(test[["x"]]) * (3 + whole_rows * length(test$rows)) + 3 * settings$nsim
  }
  for (lot in split(waiting, cumsum(vapply(tests[waiting], held, 0)) %/% 1e7)) {
    tests[lot] <- method$test(run, tests[lot])
    done <- lot[is_testable(tests[lot])]
    tests[done] <- method$review(run, tests[done])
  }
  tests
}

is_testable <- function(tests) vapply(tests, function(test) is.null(test$reason), NA)

# With `ndim`, a test sees its samples' own principal coordinates, less those without variance.
view_samples <- function(test, run) {
  data <- run$data
  test$center <- test$center %||% run$settings$center
  if (!is.null(test$rows) || !is.null(test$reason)) {
    return(test)
  }
  test$rows <- test$samples
  test$batch <- if (!is.null(run$types)) as.integer(data$batch)[test$samples]
  corrected <- !is.null(run$types %||% run$adjust)
  test$skipped <- if (corrected) used_up_by_batches(as.integer(data$batch)[test$samples])
  test$types <- run$types[test$samples]
  if (run$settings$counts) {
    return(c(test, count_fields(data$counts)))
  }
  test$x <- data[["values"]]
  if (!is.null(run$adjust)) {
    test[c("x", "rows")] <- list(run$adjust(test$samples), seq_along(test$samples))
  }
  if (on_coordinates(run)) {
    x <- matrix(nrow = length(test$samples), engine(
      "coordinates",
      x = data[["values"]], distances = data[["distances"]], n = data$n, rows = test$samples,
      ndim = run$settings$ndim, exec = run$exec
    ))
    dimnames(x) <- list(data$names[test$samples], sprintf("PC%d", seq_len(ncol(x))))
    test[c("x", "rows")] <- list(x, seq_len(nrow(x)))
  }
  test$reason <- if (!samples_differ(test$x, test$rows)) reasons[["equal"]]
  test
}

on_coordinates <- function(run) {
  own_components <- method_of(run$settings)$tabulated && is.null(run$data[["distances"]])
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
      "The samples of `x` do not differ, once their depths or batches are allowed for.",
      mend = "Check that samples are rows, and that `batch` does not name each sample."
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

note_tests <- function(tests, applies, text) {
  for (at in which(applies)) {
    tests[[at]]$note <- add_note(tests[[at]]$note %||% NA_character_, TRUE, text)
  }
  tests
}

add_note <- function(notes, applies, text) {
  notes <- rep_len(notes, length(applies))
  ifelse(applies, ifelse(is.na(notes), text, paste0(notes, "; ", text)), notes)
}

field_of <- function(tests, name, absent = NA_real_) {
  vapply(tests, function(test) test[[name]] %||% absent, absent, USE.NAMES = FALSE)
}
