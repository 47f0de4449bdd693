metrics <- c(
  "euclidean", "maximum", "manhattan", "canberra", "binary", "minkowski", "cor", "spearman"
)

# A distance is a list: its `name` for the user and its `metric` for the engine, or else `custom`,
# the user's function in a list named by its argument.
resolve_distance <- function(metric, vecmet, matmet, l) {
  power <- check_number(l, "l", min = 0, above = TRUE)
  functions <- Filter(Negate(is.null), list(vecmet = vecmet, matmet = matmet))
  if (length(functions) > 1) {
    stop_disagreement("vecmet", "matmet", "each defines the distance")
  }
  if (length(functions) == 1) {
    if (!is.null(metric)) {
      warn_input("`metric` is ignored, because ", code(names(functions)), " is given.",
                 mend = "Leave out `metric`.", class = "sigclustr_ignored")
    }
    if (!is.function(functions[[1]])) {
      stop_argument(names(functions), "a function", functions[[1]])
    }
    return(list(metric = NULL, power = power, custom = functions))
  }
  if (is.null(metric) || identical(metric, "euclidian")) {
    metric <- "euclidean"
  }
  # dist() takes "c" for "canberra".
  name <- if (identical(metric, "c")) "canberra" else check_choice(metric, metrics, "metric")
  simpler <- name == "minkowski" && power %in% 1:2
  list(
    name = name, metric = if (simpler) c("manhattan", "euclidean")[power] else name, power = power
  )
}

custom_distances <- function(x, custom, simulated = FALSE) {
  arg <- names(custom)
  result <- if (arg == "vecmet") all_pairs(x, custom[[1]]) else custom[[1]](x)
  source <- paste0(code(arg), if (simulated) ", on a null data set,")
  check_distances(as_condensed(result, nrow(x), arg), source)
}

all_pairs <- function(x, vecmet) {
  samples <- lapply(seq_len(nrow(x)), function(row) x[row, ])
  one_pair <- function(b, a) {
    value <- vecmet(a, b)
    if (!is.numeric(value) || length(value) != 1) {
      stop_input("`vecmet` must return one number, not ", describe(value), ".",
                 mend = "For a function of the whole matrix, use `matmet`.")
    }
    value
  }
  to_later <- function(row) vapply(samples[-seq_len(row)], one_pair, 0, a = samples[[row]])
  new_dist(unlist(lapply(seq_len(nrow(x)), to_later)), nrow(x))
}

as_condensed <- function(result, n, arg) {
  if (is_distance_matrix(result)) {
    result <- stats::as.dist(result)
  }
  if (!inherits(result, "dist") || length(result) != n * (n - 1) / 2) {
    stop_input(
      code(arg), " must return the distances between the ", n, " rows of its argument, as a ",
      "`dist` or a symmetric matrix with zeros on its diagonal.",
      mend = "For correlation between samples, that is `1 - cor(t(x))`."
    )
  }
  new_dist(as.double(result), n)
}

all_distances <- function(x, distance, exec) {
  if (!is.null(distance$custom)) {
    return(custom_distances(x, distance$custom))
  }
  if (is_correlation(distance)) {
    check_profiles_vary(x, distance$name)
  }
  values <- engine(
    "distances", x = x, metric = distance$metric, power = distance$power, exec = exec
  )
  check_distances(new_dist(values, nrow(x)), paste("the metric", quoted(distance$name)))
}

is_correlation <- function(distance) any(distance$metric %in% c("cor", "spearman"))

check_profiles_vary <- function(x, metric) {
  constant <- seq_len(nrow(x))
  for (feature in seq_len(ncol(x))) {
    constant <- constant[x[constant, feature] == x[constant, 1]]
    if (length(constant) == 0) {
      return(invisible())
    }
  }
  stop_input(
    "The metric ", quoted(metric), " needs samples that vary over the features, but ",
    locate(constant, "sample", rownames(x)), if (length(constant) > 1) " do" else " does", " not.",
    mend = "Remove them, or use another metric."
  )
}
