# One label a sample, as a factor of the values that occur. `samples` has their number `n`, their
# `names` and, from a container or data frame, their `sample_data` and which rows were `filled`.
read_labels <- function(labels, samples, arg, allow_missing = FALSE) {
  sample_names <- samples$names
  if (rlang::is_string(labels) && !is.null(samples$sample_data)) {
    labels <- sample_column(labels, samples$sample_data, arg)
  }
  noise <- c("-1", if (inherits(labels, c("dbscan", "dbscan_fast", "hdbscan"))) "0")
  labels <- label_factor(one_each(labels, samples, arg), arg)
  absent <- which(is.na(labels))
  if (length(absent) > 0 && !allow_missing) {
    stop_input(
      code(arg), " is missing or empty for ", locate(absent, "sample", sample_names), ".",
      mend = "Label those samples, or remove them."
    )
  }
  levels <- levels(labels)
  # Two groups coded -1 and 1 are no clustering with a remainder.
  is_clustering <- !arg %in% design_arguments && !setequal(levels, c(-1, 1))
  for (name in if (is_clustering) intersect(noise, levels)) {
    note_input(
      "The group ", quoted(name), " of ", code(arg), " is taken as a cluster. If it means ",
      "\"unassigned\", leave those samples out: see `?sigclust`."
    )
  }
  labels
}

# Blank labels become NA. Levels keep the user's Unicode form, unless some text comes in several.
label_factor <- function(labels, arg) {
  text <- as.character(labels)
  first <- which(!duplicated(text))
  first <- first[!is_blank(labels[first])]
  keys <- text_key(text[first])
  # The order of the groups decides their random streams, so it must not depend on the locale.
  sorted <- order(if (is.character(labels)) keys else labels[first], method = "radix")
  own <- text[first[sorted]]
  keys <- keys[sorted]
  levels <- if (anyDuplicated(keys)) unique(keys) else valid_text(own)
  guessed <- which(!validUTF8(own) & Encoding(own) != "latin1")
  if (length(guessed) > 0) {
    note_input(code(arg), " is not in UTF-8. Reading it as in ", quoted(keys[guessed[1]]), ".")
  }
  if (is_text(labels)) warn_if_respelt(levels, arg)
  structure(match(keys, unique(keys))[match(text, own)], levels = levels, class = "factor")
}

# A value for each of the `samples`, from a vector, a clustering or a table.
one_each <- function(given, samples, arg) {
  values <- if (is.data.frame(given) || inherits(given, "DataFrame") || isTRUE(ncol(given) == 2)) {
    table_labels(as.data.frame(given), samples$names, arg)
  } else if (is.list(given) || isS4(given) && inherits(given, "sigclust")) {
    clustering_labels(given) %||% given
  } else {
    drop(given)
  }
  if (!is.atomic(values) || is.null(values) || is.complex(values) || is.raw(values)) {
    stop_argument(arg, "a vector or factor, a clustering, or a table of names and labels", values)
  }
  keyed <- isTRUE(ncol(given) == 2) || !is.atomic(given) && !are_numbers(names(values))
  values[match_samples(samples, names(values), values, arg, keyed) %||% stop_input(
    code(arg), " has ", count_of(length(values), "value"), ", but there are ", samples$n,
    " samples.",
    mend = "Give one value a sample, or name both. Check whether samples are rows or columns."
  )]
}

clustering_labels <- function(fit) {
  if (inherits(fit, "shc")) {
    samples <- augment(fit)
    return(stats::setNames(samples$.cluster, if (is.character(samples$.sample)) samples$.sample))
  }
  # igraph's communities have methods that hide their fields.
  fields <- if (isS4(fit)) as.list(fit) else unclass(fit)
  # As kmeans(), pam(), Mclust(), igraph, bluster and ConsensusClusterPlus name it.
  known <- c("cluster", "clustering", "classification", "membership", "clusters", "consensusClass")
  labels <- Find(Negate(is.null), fields[intersect(known, names(fields))])
  if (inherits(fit, "communities") && !is.null(labels)) names(labels) <- fields[["names"]]
  labels
}

# The one column beside the names, which are another column or else the row names.
table_labels <- function(table, sample_names, arg) {
  matches <- vapply(table, function(column) count_named(sample_names, column), 0)
  if (ncol(table) == 1) {
    # Joined to the samples' names, the labels would all differ.
    if (!anyDuplicated(table[[1]])) check_separator(table, arg)
    return(stats::setNames(table[[1]], if (.row_names_info(table) > 0) rownames(table)))
  }
  if (ncol(table) != 2 || max(matches) == 0) {
    stop_input(
      code(arg), " must be a table of two columns, the samples' names and their labels, but ",
      if (ncol(table) != 2) paste("it has", ncol(table)) else if (is.null(sample_names))
        "the data have no sample names" else
        paste("neither holds a name such as", quoted(sample_names[1])), ".",
      mend = "Select those two columns, and spell the names as the data do."
    )
  }
  stats::setNames(table[[which.min(matches)]], trim(table[[which.max(matches)]]))
}

check_several_groups <- function(labels, arg) {
  if (nlevels(labels) < 2) {
    stop_input(
      code(arg), " has ", count_of(nlevels(labels), "distinct value"), ", too few to compare.",
      mend = "Give at least two groups."
    )
  }
}

note_unlabelled <- function(labels, arg, sample_names) {
  if (all(is.na(labels))) {
    stop_input(code(arg), " is missing for every sample.", mend = "Check how it was joined.")
  }
  if (anyNA(labels)) {
    note_input(
      "Leaving out ", count_of(sum(is.na(labels)), "sample"), " for which ", code(arg),
      " is missing: ", locate(which(is.na(labels)), "sample", sample_names), "."
    )
  }
}

# The clustering to test as a factor of `k` levels, or NULL if it is to be found.
resolve_labels <- function(labels, label, labflag, data, k) {
  read <- function(given, arg) {
    check_cluster_count(read_groups(given, data, arg), k, arg)
  }
  label_given <- !is.null(label) && !(is_number(label) && label == 0)
  flagged <- check_flag(labflag, "labflag")
  if (label_given && !flagged) {
    warn_input(
      "`label` is ignored, because `labflag` is not 1.",
      mend = "To test those labels, pass them as `labels`, or add `labflag = 1`.",
      class = "sigclustr_ignored"
    )
  }
  older <- if (label_given && flagged) read(label, "label")
  newer <- if (!is.null(labels)) read(labels, "labels")
  if (flagged && is.null(older %||% newer)) {
    stop_input("`labflag` is 1, but there are no labels.", mend = "Pass them as `labels`.")
  }
  if (!is.null(older) && !is.null(newer) && sum(table(older, newer) > 0) != k) {
    stop_disagreement("label", "labels", "they split the samples differently")
  }
  newer %||% older
}

check_cluster_count <- function(labels, k, arg) {
  check_several_groups(labels, arg)
  if (nlevels(labels) != k) {
    stop_input(
      code(arg), " has ", nlevels(labels), " distinct values (", enumerate(quoted(levels(labels))),
      "), but the test is for ", k, " clusters.",
      mend = paste0(
        "Use ", if (nlevels(labels) > 2) "`sigclust_pairwise()` to test each pair, or ",
        "`k = ", nlevels(labels), "` to test them all at once."
      )
    )
  }
  labels
}
