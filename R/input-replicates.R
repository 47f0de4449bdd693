# Several samples of one subject are alike, so each subject passes for a small cluster.

# Larger data are cells, for which the search would only cost time.
most_replicated <- 5000

# The search compares the samples on so many of the most variable features.
compared_features <- 256

warn_if_replicates <- function(data, exec, arg = "x", mend = NULL) {
  cause <- if (is.null(data$subject)) repeated_sources(data) %||% tight_groups(data, exec)
  if (is.null(cause)) {
    return(invisible())
  }
  mend <- mend %||% paste0(
    "Give each sample's source as `subject`, so that it counts once. For pairs such as tumour and ",
    "normal, give it as `batch`.",
    if (data$kind == "distances") " Both need the data, not a `dist`."
  )
  warn_input(
    "In ", code(arg), ", ", cause, ". Samples of one source resemble each other, so clusters can ",
    "seem real that are not.",
    mend = mend, class = "sigclustr_replicates"
  )
}

# A batch of one source's samples allows for them.
repeated_sources <- function(data) {
  names <- as.character(data$names)
  tcga <- sum(startsWith(names, "TCGA"), na.rm = TRUE) >= data$n / 2
  source <- if (tcga) tcga_patient(names) else names
  repeated <- unique(source[duplicated(source)])
  repeated <- if (tcga) repeated[has_pattern(repeated, tcga_barcode)] else
    if (length(repeated) > 0 && are_own_names(names)) repeated[!is_blank(repeated)]
  if (length(repeated) == 0) {
    return(NULL)
  }
  if (is.null(data$batch) || nrow(unique(data.frame(data$batch, source))) > nlevels(data$batch)) {
    paste(
      if (tcga) "the barcodes repeat" else "the names repeat",
      locate(seq_along(repeated), if (tcga) "patient" else "sample", repeated)
    )
  }
}

# A few names that many samples share are their classes, and cells' barcodes recur by chance.
are_own_names <- function(names) {
  length(names) <= most_replicated && length(unique(names)) >= max(length(names) / 3, 5) &&
    mean(has_pattern(names, cell_barcode)) < 0.5
}

tight_groups <- function(data, exec) {
  # Samples with few counts are alike by chance.
  if (data$n > most_replicated || has_few_counts(data)) {
    return(NULL)
  }
  size <- engine(
    "replicates",
    study = as_study(data, compared_features), exec = exec,
    features = if (data$kind == "values") widest_features(data$variances, compared_features)
  )
  if (size > 1) paste("most samples lie in tight groups of about", size)
}

# For clusterRepro() and its companions, whose samples are columns and may have missing values.
warn_if_repeated_profiles <- function(profiles, arg, exec) {
  values <- t(profiles[evenly_from(nrow(profiles), compared_features), , drop = FALSE])
  data <- new_data("values", nrow(values), ncol(values), rownames(values), values)
  data <- with_fields(data, engine("moments", x = values, exec = exec))
  warn_if_replicates(data, exec, arg, "Keep one sample of each source, or their mean.")
}
