# Several samples of one subject are alike, so each subject passes for a small cluster.

# Larger data are cells, for which the search would only cost time.
most_replicated <- 5000

# The search compares the samples on so many of the most variable features.
compared_features <- 256

warn_if_replicates <- function(data, exec, arg = "x", mend = NULL) {
  cause <- if (is.null(data$subject)) repeated_patients(data) %||% tight_groups(data, exec)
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

# A TCGA barcode starts with the patient. A batch of one patient's samples allows for them.
repeated_patients <- function(data) {
  if (sum(startsWith(as.character(data$names), "TCGA"), na.rm = TRUE) < data$n / 2) {
    return(NULL)
  }
  patient <- gsub("[._]", "-", substr(valid_text(data$names), 1, 12))
  repeated <- unique(patient[duplicated(patient) & grepl("^TCGA-\\w{2}-\\w{4}$", patient)])
  paired <- !is.null(data$batch) && all(rowSums(table(data$batch, patient) > 0) == 1)
  if (length(repeated) > 0 && !paired) {
    paste("the barcodes repeat", locate(seq_along(repeated), "patient", repeated))
  }
}

tight_groups <- function(data, exec) {
  # Samples with few counts are alike by chance.
  if (data$n > most_replicated || has_few_counts(data)) {
    return(NULL)
  }
  size <- engine(
    "replicates",
    study = as_study(data, compared_features), exec = exec,
    features = if (data$kind == "values") widest_features(data, compared_features)
  )
  if (size > 1) paste("most samples lie in tight groups of about", size)
}

# For clusterRepro() and its companions, whose samples are columns and may have missing values.
warn_if_repeated_profiles <- function(profiles, arg, exec) {
  values <- t(profiles[evenly_from(nrow(profiles), compared_features), , drop = FALSE])
  values <- scale(values, scale = FALSE)
  values[is.na(values)] <- 0
  data <- new_data(
    "values", nrow(values), ncol(values), rownames(values), values, variances = colSums(values^2)
  )
  warn_if_replicates(data, exec, arg, "Keep one sample of each source, or their mean.")
}
