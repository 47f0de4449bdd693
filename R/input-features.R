# Input with samples in columns, matched by feature: that of clusterRepro() and its companions.

# `inputs` is a list named by argument.
read_profiles <- function(inputs, part) {
  if (!any(vapply(inputs, is_container, NA))) {
    check_no_part(part)
  }
  Map(
    function(x, arg) {
      stored <- stored_part(x, arg, part)
      values <- dense_values(stored, arg, features_in_rows = TRUE)
      check_finite(values, arg, allow_missing = TRUE)
      turned <- is_turned_file(stored, features_in_rows = TRUE)
      warn_if_transposed(colnames(values), rownames(values), arg, "columns", turned)
      if (arg != "Centroids") warn_if_embedding(rownames(values), stored$dimred, arg)
      if (arg != "Centroids" && is.null(part$dimred)) {
        means <- rowMeans(values, na.rm = TRUE)
        variances <- rowMeans((values - means)^2, na.rm = TRUE)
        warn_about_values(t(values), list(means = means, variances = variances), arg, stored$assay)
      }
      values
    },
    inputs, names(inputs)
  )
}

# `matrices` is a list named by argument, the centroids first. Returns it with the shared features
# in one order.
share_features <- function(matrices) {
  names_of <- lapply(matrices, rownames)
  args <- code(names(matrices))
  unnamed <- lengths(names_of) == 0
  if (any(unnamed)) {
    if (length(unique(lapply(names_of[!unnamed], feature_key))) > 1) {
      stop_input(
        args[unnamed], " has no row names, and the other two name their rows differently.",
        mend = "Name its rows by feature."
      )
    }
    counts <- stats::setNames(vapply(matrices, nrow, 0), args)
    check_by_position(args[unnamed], counts, "They are rows here, and samples are columns.")
    return(matrices)
  }
  warn_if_row_numbers(names_of, args)
  own <- names_of[[1]]
  at <- Map(match_features, list(own), names_of[-1], lapply(args[-1], c, args[1]))
  shared <- !is.na(Reduce(pmin, at))
  report_unshared(own, shared, names_of, args)
  take <- function(values, at) {
    if (identical(at[shared], seq_len(nrow(values)))) values else values[at[shared], , drop = FALSE]
  }
  Map(take, matrices, c(list(seq_along(own)), at))
}

# Sorting a data frame leaves its old row numbers behind as names.
warn_if_row_numbers <- function(names_of, args) {
  numbered <- vapply(names_of, function(names) setequal(names, seq_along(names)), NA)
  if (any(numbered) && length(unique(names_of)) > 1) {
    warn_input(
      "The row names of ", enumerate(args[numbered]), " are row numbers, and features are matched ",
      "by them.",
      mend = "Name the rows by feature, or remove the names to match by position.",
      class = "sigclustr_row_numbers"
    )
  }
}

report_unshared <- function(own, shared, names_of, args) {
  if (all(shared)) {
    return(invisible())
  }
  if (sum(shared) < 3) {
    examples <- vapply(names_of, function(names) enumerate(quoted(names), most = 2), "")
    stop_input(
      enumerate(args), " share ", count_of(sum(shared), "feature name"),
      ", too few to compare: ",
      paste(args, "has", examples, collapse = "; "), ".",
      mend = "Use the same kind of identifier as row names. Features are rows, samples are columns."
    )
  }
  text <- paste0(
    "Using ", sum(shared), " of the ", length(own), " features of ", args[1], ". Not in ",
    enumerate(args[-1], "or"), ": ", enumerate(quoted(own[!shared])), "."
  )
  if (sum(shared) < max(10, length(own) / 4)) {
    warn_input(text, mend = "Check that the row names are identifiers of one kind.",
               class = "sigclustr_few_features")
  } else {
    note_input(text)
  }
}

# A correlation needs a column that varies, and a distance one that has a value.
check_profiles <- function(values, arg, metric) {
  spread <- engine("column_ranges", x = values)
  if (any(spread > 1e100 | (spread > 0 & spread < 1e-100), na.rm = TRUE)) {
    stop_magnitude(arg, if (max(spread, na.rm = TRUE) > 1e100) "large" else "small")
  }
  unusable <- which(is.na(spread) | (metric != "euclidean" & spread == 0))
  if (length(unusable) > 0) {
    stop_input(
      "In ", code(arg), ", ", locate(unusable, "column", colnames(values)),
      if (length(unusable) > 1) " are" else " is", " constant or missing over the ",
      count_of(nrow(values), "shared feature"), ", so there is no similarity to compute.",
      mend = "Remove them, or check the row names."
    )
  }
}

# What read_labels() needs to know of the samples in the columns of `values`, read from `input`.
columns_as_samples <- function(values, input) {
  names <- colnames(values)
  list(n = ncol(values), names = names, sample_data = sample_data(input, names))
}
