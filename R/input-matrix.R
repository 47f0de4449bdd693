# The input layer: whatever the user passes becomes a checked matrix of doubles here.

# What the tests know of their data. With `subject`, each of the `n` rows is a subject.
new_data <- function(
    kind, n, d, names, # "values", "counts", sparse "logs" or "distances"; rows, features, row names
    values = NULL, means = NULL, variances = NULL, # a matrix, and its features' moments
    two_valued = NULL, holes = 0, # whether each feature has just two values; how many are NA
    counts = NULL, depths = NULL, # from new_packed(), and the rows' totals
    distances = NULL, euclidean = TRUE, # a `dist`, and whether it is known to be Euclidean
    sample_data = NULL, # the columns that arguments can name, with a value a sample
    filled = NULL, # which rows of a data frame were not empty
    assay = NULL, # the one that the user chose
    batch = NULL, covariates = NULL, # a factor and a matrix
    covariate_names = NULL, # of those that the user gave, which come first; "" for no name
    subject = NULL, # a factor with a value a sample, and the samples' names
    genes = NULL, # how many the user chose
    block = NULL, keys = NULL, # of several kinds of measurement: see join_features()
    columns = NULL, # of new samples: where they have each of a model's features
    origin = NULL) { # from new_origin()
  as.list(environment())
}

feature_names <- function(data) data$counts$genes %||% colnames(data$values)

# For the tests of clusters: as read_samples(), or from a `dist`.
read_data <- function(x, part, exec, labels, design) {
  data <- if (inherits(x, "dist")) {
    given <- vapply(design_arguments, function(name) !is.null(design[[name]]), NA)
    check_unused(c(counts = part$counts, given), "for a `dist`")
    read_distances(x, part, design$x_words)
  } else {
    read_samples(x, part, exec, labels, design)
  }
  warn_if_replicates(data, exec)
  data
}

# Samples in rows, with their sample data and their `design`. `labels` lists the other arguments
# that may name a column of a data frame, which is then no feature. Only a call with a `design`
# takes several omics. New samples are read on the features of their `model`.
read_samples <- function(x, part, exec, labels = list(), design = NULL, min_samples = 3,
                         model = NULL, for_test = TRUE) {
  arg <- if (is.null(model)) "x" else "newdata"
  in_blocks <- has_blocks(x) && !is.null(design)
  if (!is_container(x) && !in_blocks) {
    check_not_path(x, arg)
    check_no_part(part)
  }
  annotations <- NULL
  if (is.data.frame(x)) {
    x <- drop_empty(as.data.frame(x), arg)
    named <- named_columns(x, c(labels, as.list(design)[setdiff(design_arguments, "genes")]), arg)
    annotations <- if (length(named) > 0) as.list(x[named])
    x[named] <- NULL
  }
  stored <- if (!in_blocks && is.null(model)) stored_part(x, arg, part)
  check_unused(c(genes = !is.null(design$genes) && !is.null(part$dimred)), "beside `dimred`")
  data <- if (!is.null(model)) {
    read_for_model(x, model, part, for_test || !is.null(design$subject), exec)
  } else if (in_blocks) {
    read_blocks(x, part, design$genes, exec)
  } else if (part$counts) {
    read_counts(stored, design$genes, exec)
  } else {
    read_values(keep_genes(stored, design$genes), part, exec, min_samples)
  }
  data <- with_fields(data, list(
    sample_data = annotations %||% sample_data(x, data$names), filled = attr(x, "filled")
  ))
  if (!is.null(model)) {
    return(with_design(data, design, exec, for_test, for_model = TRUE))
  }
  check_have_values(data)
  warn_if_embedding(colnames(data$values), c(stored$dimred, if (data$d <= 3) design$x_words), "x")
  # An assay's number can be another's in the next cohort.
  by_name <- is_number(part$assay.type) && isTRUE(!is_blank(stored$assay))
  data["assay"] <- list(if (by_name) stored$assay else part$assay.type)
  data <- with_design(data, design, exec)
  replace(data, "origin", list(new_origin(data, part, names(annotations), design$genes)))
}

# A matrix that is not all equal, and its features' moments.
read_values <- function(stored, part, exec, min_samples, arg = "x") {
  values <- dense_values(stored, arg)
  check_sample_count(nrow(values), min_samples)
  moments <- engine("moments", x = values, exec = exec)
  if (!all(is.finite(moments$variances))) check_finite(values, arg, allow_missing = TRUE)
  check_spread(values, sum(moments$variances), arg)
  warn_if_symmetric(values, arg)
  warn_if_transposed(rownames(values), colnames(values), arg, "rows", is_turned_file(stored))
  if (is.null(part$dimred)) {
    warn_about_values(values, moments, arg, stored$assay)
  }
  with_fields(new_data("values", nrow(values), ncol(values), rownames(values), values), moments)
}

check_have_values <- function(data) {
  blank <- if (data$holes > 0) which(rowSums(!is.na(data$values)) == 0)
  if (length(blank) > 0) {
    stop_input(
      "`x` has no value at all for ", locate(blank, "sample", data$names), ".",
      mend = "Remove the empty samples."
    )
  }
}

check_sample_count <- function(n, least) {
  if (n < least) {
    stop_input(
      "`x` has ", count_of(n, "sample"), ", and at least ", least, " are needed.",
      mend = "Samples are rows. If yours are columns, use `t(x)`."
    )
  }
}

as_numeric_matrix <- function(x, arg) {
  check_not_path(x, arg)
  if (inherits(x, "dist")) {
    stop_input(
      code(arg), " holds distances, but this function needs the data that they came from.",
      mend = "`sigclust()`, `sigclust_pairwise()` and `sigclust_divisive()` take distances."
    )
  }
  if (is_stored_matrix(x)) {
    x <- densify(x, arg)
  }
  if (is.data.frame(x)) {
    x <- frame_to_matrix(x, arg)
  } else if (is.numeric(x) && length(dim(x)) < 2) {
    x <- matrix(x, dimnames = if (!is.null(names(x))) list(names(x), NULL))
  }
  if (is.matrix(x) && is.character(x)) {
    stop_input(
      code(arg), " is a matrix of text, as `t()` and `as.matrix()` make of a table with names.",
      mend = paste("Pass the data frame itself. Is it the wrong way round?", transpose_advice)
    )
  }
  if (!is.matrix(x) || !(is.numeric(x) || is.logical(x))) {
    stop_argument(arg, "a numeric matrix, a data frame or a container", x)
  }
  if (any(dim(x) == 0)) {
    stop_input(
      code(arg), " is empty: it has ", count_of(nrow(x), "row"), " and ",
      count_of(ncol(x), "column"), ".",
      mend = "Check the step that selected them."
    )
  }
  if (is.double(x) && !is.object(x)) x else array(as.double(x), dim(x), dimnames(x))
}

check_finite <- function(values, arg, allow_missing = FALSE) {
  if (is.finite(sum(values, na.rm = allow_missing))) {
    return(invisible())
  }
  bad <- if (allow_missing) is.infinite(values) else !is.finite(values)
  if (!any(bad)) {
    stop_magnitude(arg, "large")
  }
  kinds <- unique(paste(unique(values[bad])))
  stop_input(
    code(arg), " has ",
    count_of(sum(bad), paste0(if (!allow_missing) "missing or ", "infinite value")),
    " (", enumerate(kinds), "), in ", locate(which(rowSums(bad) > 0), "row", rownames(values)),
    " of ", locate(which(colSums(bad) > 0), "column", colnames(values)), ".",
    mend = if (any(is.infinite(values))) infinite_advice else paste(
      "The tests take missing values as they come with `method = \"pursuit\"`. Otherwise",
      "`filter_genes(missing = \"drop\")` keeps the complete genes."
    )
  )
}

infinite_advice <-
  "Make them NA, or remove those rows or columns. The logarithm of 0 is -Inf: try `log2(x + 1)`."

check_spread <- function(values, total_variance, arg) {
  # Leaves room for the sums of squares of any matrix that fits in memory.
  representable <- 1e200
  if (!isTRUE(total_variance < representable)) {
    stop_magnitude(arg, "large")
  }
  if (total_variance > 1 / representable) {
    return(invisible())
  }
  if (any(engine("column_ranges", x = values) > 0, na.rm = TRUE)) {
    stop_magnitude(arg, "small")
  }
  stop_all_equal(nrow(values), arg)
}

stop_all_equal <- function(n, arg = "x") {
  stop_input(
    "All ", n, " samples of ", code(arg), " are equal, so there is nothing to cluster.",
    mend = "Check that samples are rows, and that the features were not filtered away."
  )
}

stop_magnitude <- function(arg, size) {
  stop_input(
    "The values of ", code(arg), " are too ", size, " to be squared.",
    mend = "Multiply them all by one constant to bring them nearer to 1."
  )
}
