# The two records that the tests of clusters pass around.

# A run is one call. Its constructor makes the checks that need both the data and the settings.
new_run <- function(data, settings, exec, count = 1, seed = draw_seed(), cache = new.env()) {
  check_sizes(data, settings)
  if (!settings$n_genes_given && is_bulk(data)) {
    settings$n_genes <- bulk_genes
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
    count = count, # how many tests there can be
    seed = seed, # the words that every random stream derives from
    # An environment: the tree's `euclidean` distances, and whether the user has been
    # `warned_of_means` or `warned_of_copies`.
    cache = cache
  )
}

# The pursuit and unimodal tests search only so many.
used_components <- function(data, settings) {
  ndim <- settings$ndim
  if (is.null(ndim) || !method_of(settings)$reads_views) {
    return(ndim)
  }
  used <- engine("searched_axes", n = data$n, ndim = ndim)
  if (used < ndim) {
    note_input(
      "The ", settings$method, " test searches ", used, " of the ", ndim, " components of `ndim`: ",
      "at most 20, and one for every eight samples or more."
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

# A test is that of some samples. A field keeps its default until a step fills it in.
new_test <- function(
    number, # picks its random streams
    samples, # the rows of the data
    cluster = NULL, # each sample's side, from 1: given, or else found by the test
    groups = NULL, # each sample's group, from 1, if the split must leave those whole
    center = NULL, # whether to centre for the noise level; by default the run's setting
    with_scores = FALSE, # whether to return `scores` and `places`
    marks_apart = FALSE, # whether to look for samples that stand apart, unless it is split
    reason = NULL, # why it has no p-value: one of `reasons`
    notes = character(), # what is unusual about it: names of `note_texts`
    x = NULL, rows = NULL, # what it sees: these rows of `x`, or without `x` of the counts
    most_noise = NULL, # a bound on the noise variance
    eigval_dat = NULL, eigval_sim = numeric(), # the sample's and the null's eigenvalues
    backvar = NA_real_, tau = NA_real_, # the noise variance and the threshold
    observed = NULL, simulated = numeric(), nsim = 0, # the statistics of the data and replicates
    p_emp = NULL, p_norm = NULL, z = NA_real_, # one for each statistic
    guard_emp = NULL, guard_norm = NULL, # the p-values if the noise level is inflated
    picture = NULL, # the samples along the split and across it
    separation = NULL, p_gap = NULL, # how far apart the sides are; the unimodal test of them
    apart = NULL, # of a final cluster, whether each sample stands apart
    scores = NULL, places = NULL, # the components, without and with the batches' effects
    most_copies = 0, wild = NULL, # the most samples that are identical; those with wild values
    parent = NULL, cutoff = NULL, type = NULL) { # its place and verdict in a walk
  as.list(environment())
}

update_test <- function(test, ..., fields = list(...)) {
  stopifnot(names(fields) %in% names(test))
  with_fields(test, fields)
}

with_fields <- function(record, fields) replace(record, as.character(names(fields)), fields)

field_of <- function(tests, name, absent = NA_real_) {
  vapply(tests, function(test) test[[name]] %||% absent, absent, USE.NAMES = FALSE)
}
