# What the engine is asked: the data and settings of one call, checked against each other.

# `count` is how many tests there can be.
new_run <- function(data, settings, exec, count = 1, seed = draw_seed()) {
  if (!settings$kind %in% c("pairs", "spectrum")) warn_if_not_gaussian(data, settings$method)
  check_sizes(data, settings)
  if (data$holes > 0 && simulates(settings)) check_finite(data$values, "x")
  if (!settings$n_genes_given && data$kind == "counts") {
    settings$n_genes <- default_n_genes(data, settings$n_genes)
  }
  settings$design <- design_sizes(data)
  settings$ndim_used <- used_components(data, settings)
  mend <- c(
    if (settings$kind == "tree") "`sigclust_divisive()` needs no matrix of distances.",
    fewer_features
  )
  list(
    data = data, # from read_data()
    settings = settings, # from test_settings(); its `kind` says which function was called
    exec = plan_memory(exec, tests_memory(data, settings, count), paste(mend, collapse = " ")),
    count = count,
    seed = seed # the words that every random stream derives from
  )
}

# The pursuit and unimodal tests search only so many.
used_components <- function(data, settings) {
  ndim <- settings$ndim
  if (is.null(ndim) || simulates(settings)) {
    return(ndim)
  }
  used <- engine("searched_axes", n = data$n, ndim = ndim)
  if (used < ndim) {
    note_input(
      "The ", settings$method, " test searches ", used, " of the ", ndim, " components of `ndim`: ",
      "at most ", constant("most_axes"), ", and one for every ", constant("samples_an_axis"),
      " samples or more."
    )
  }
  used
}

check_sizes <- function(data, settings) {
  n <- data$n
  if (!is.null(settings$eigenvalues) && length(settings$eigenvalues) != data$d) {
    stop_input(
      "`eigenvalues` has ", count_of(length(settings$eigenvalues), "value"), ", but `x` has ",
      count_of(data$d, "feature"), ".",
      mend = "Give one a feature, those of the background noise included."
    )
  }
  check_at_most(settings$ndim, "ndim", min(n - 1, data$d), "the data have", "principal coordinate")
  check_at_most(settings$n_min, "n_min", n, "there are", unit_name(data$subject))
  check_at_most(settings[["k"]], "k", n - 1, "there are", unit_name(data$subject), n)
}

check_at_most <- function(value, arg, most, verb, noun, available = most) {
  if (!is.null(value) && value > most) {
    stop_input(
      code(arg), " is ", whole(value), ", but ", verb, " only ", count_of(available, noun), ".",
      mend = paste0("Lower ", code(arg), " to at most ", most, ".")
    )
  }
}

# The data and their design, as the engine reads them.
as_study <- function(data, n_genes = 1) {
  c(data$counts[c("blocks", "starts")], data[c("kind", "n", "d", "distances", "euclidean")], list(
    x = data$values, has_holes = data$holes > 0, transformed = !is.null(data$origin$part$dimred),
    rows = seq_len(data$n), depths = data$depths, n_genes = n_genes, batch = unclass(data$batch),
    covariates = data$covariates, widths = if (!is.null(data$block)) tabulate(data$block)
  ))
}

with_fields <- function(record, fields) replace(record, as.character(names(fields)), fields)
