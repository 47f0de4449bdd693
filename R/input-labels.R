# One label a sample, as a factor of the values that occur. `samples` has their number `n`, their
# `names` and, from a container, their `sample_data`.
read_labels <- function(labels, samples, arg, allow_missing = FALSE) {
  n <- samples$n
  sample_names <- samples$names
  if (rlang::is_string(labels) && !is.null(samples$sample_data)) {
    column <- pick_element(labels, names(samples$sample_data), arg, "the sample data")
    labels <- samples$sample_data[[column]]
  }
  if (is.data.frame(labels) && ncol(labels) == 1) {
    labels <- labels[[1]]
  }
  if (!is.atomic(labels) || is.null(labels) || is.complex(labels) || is.raw(labels)) {
    stop_argument(arg, "a vector or factor", labels)
  }
  if (length(labels) != n) {
    stop_input(
      code(arg), " has ", count_of(length(labels), "value"), ", but there are ", n, " samples.",
      mend = "Give one value a sample, and check whether samples are rows or columns."
    )
  }
  warn_if_reordered(names(labels), sample_names, arg)
  absent <- is_blank(labels)
  if (any(absent) && !allow_missing) {
    stop_input(
      code(arg), " is missing or empty for ", locate(which(absent), "sample", sample_names), ".",
      mend = "Label those samples, or remove them."
    )
  }
  # The order of the groups decides their random streams, so it must not depend on the locale.
  present <- c(labels[!absent])
  if (is.character(present)) present <- enc2utf8(present)
  factor(unname(as.character(labels)), unique(as.character(sort(present, method = "radix"))))
}

is_reordering <- function(names, sample_names) {
  length(names) == length(sample_names) && setequal(names, sample_names) &&
    any(names != sample_names, na.rm = TRUE)
}

warn_if_reordered <- function(names, sample_names, arg) {
  if (is_reordering(names, sample_names)) {
    warn_input(
      code(arg), " names the samples in another order than the data do. ",
      "It is matched by position, not by name.",
      mend = paste0("To match by name, index ", code(arg), " by the data's sample names."),
      class = "sigclustr_reordered"
    )
  }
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
    check_cluster_count(read_labels(given, data, arg), k, arg)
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
