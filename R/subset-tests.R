# SigClust on subsets of the samples: all of them, pairs of groups, or the nodes of a tree.

# A view is what one test sees: the `rows` of a matrix `x`, and their spectrum. With `ndim`, `x`
# holds the subset's own principal coordinates.
view_subsets <- function(data, row_sets, ndim, null, exec, gram = NULL) {
  if (is.null(ndim)) {
    spectra <- measure_spectra(data$values, row_sets, null, exec, gram)
    return(Map(function(rows, spectrum) list(x = data$values, rows = rows, spectrum = spectrum),
               row_sets, spectra))
  }
  lapply(row_sets, function(rows) {
    x <- principal_coordinates(data, rows, ndim, exec)
    rows <- seq_along(rows)
    spectrum <- if (ncol(x) > 0) measure_spectra(x, list(rows), null, exec)[[1]]
    list(x = x, rows = rows, spectrum = spectrum)
  })
}

has_variance <- function(view) isTRUE(view$spectrum$eigval_dat[1] > 0)

# Axes without variance are left out.
principal_coordinates <- function(data, rows, ndim, exec) {
  values <- engine(
    "coordinates",
    x = data[["values"]], distances = data[["distances"]], n = data$n, rows = as.integer(rows),
    ndim = ndim, exec = exec
  )
  x <- matrix(values, length(rows))
  dimnames(x) <- list(data$names[rows], sprintf("PC%d", seq_len(ncol(x))))
  x
}

# The checks that need both the data and the settings.
check_fit_to_data <- function(data, settings) {
  check_spectrum_length(settings$null$eigenvalues, ncol(data$values))
  most <- min(data$n - 1, ncol(data[["values"]]))
  if (!is.null(settings$ndim) && settings$ndim > most) {
    stop_input(
      "`ndim` is ", whole(settings$ndim), ", but the data have at most ",
      count_of(most, "principal coordinate"), ".",
      mend = "Lower `ndim`."
    )
  }
  if (settings$k >= data$n) {
    stop_input(
      "`k` is ", whole(settings$k), ", but there are only ", data$n, " samples.",
      mend = "Lower `k` to below the number of samples."
    )
  }
}

# The warnings about a view of all the samples.
check_whole_view <- function(data, view, settings, exec) {
  if (is.null(settings$ndim)) {
    check_noise_level(data, fit_null(view$spectrum, settings$null), settings$null, exec)
  } else if (ncol(view$x) < settings$ndim) {
    note_input(
      "Only ", count_of(ncol(view$x), "principal coordinate"), " of the ", settings$ndim,
      " asked for vary, and the test uses those."
    )
  }
}

# Everything about one test but its replicates. `number` picks its random streams.
prepare_test <- function(view, labels, settings, seed, number, exec) {
  fit <- fit_null(view$spectrum, settings$null)
  cluster <- labels %||% find_clusters(view, settings$data_search, seed, number, exec)
  null <- null_model(fit, settings$null$method, length(view$rows))
  list(
    fit = fit, cluster = as.integer(cluster),
    observed = index_of(view, cluster, settings$weight, exec),
    job = new_job(null, list(settings$null_search), seed, number)
  )
}

complete_tests <- function(tests, settings, exec) {
  simulated <- simulate_jobs(lapply(tests, `[[`, "job"), settings$nsim, exec)
  exact <- settings$null$method == "rotation"
  complete <- function(test, values) c(test, p_values(test$observed, values[, 1], exact = exact))
  Map(complete, tests, simulated)
}

test_figures <- function(tests, name) vapply(tests, `[[`, 0, name, USE.NAMES = FALSE)

note_tests <- function(data, row_sets, tests, settings, exec) {
  notes <- rep(NA_character_, length(tests))
  if (!is.null(settings$ndim)) {
    return(notes)
  }
  fits <- lapply(tests, `[[`, "fit")
  note_nulls(notes, data$values, row_sets, fits, test_figures(tests, "p_emp"), settings$null, exec)
}
