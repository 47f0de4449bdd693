# Learning a model of clusters and applying it, each of which is one call of the engine.

# `groups` is a factor with a value for each row of the `data`.
learn_model <- function(data, groups, exec) {
  known <- if (!is.null(data$covariate_names)) {
    data$covariates[, seq_along(data$covariate_names), drop = FALSE]
  }
  study <- as_study(data)
  engine("learn_model", study = study, cluster = unclass(groups), known = known, exec = exec)
}

# Clusters that allow no model are a result all the same.
consensus_model <- function(data, groups, exec) {
  none <- function(error) {
    note_input("The result holds no model for `predict()`. ", error$message)
    NULL
  }
  tryCatch(new_model(learn_model(data, groups, exec), data, groups), sigclustr_error = none)
}

# The model of an argument.
model_of <- function(value, arg) {
  if (inherits(value, "sigclust_model")) {
    return(check_model(value, arg))
  }
  learn <- "Learn one from the genes with `cluster_model(x, fit)`."
  if (!inherits(value, "sigclust_consensus")) {
    stop_input(
      code(arg), " must be a result of `cluster_model()` or `find_clusters()`, not ",
      describe(value), ".",
      mend = learn
    )
  }
  model <- value[["model"]] %||% stop_input(
    code(arg), " has no model", if (!is.null(value$in_args$dimred)) {
      ": it saw only a reduction, which new samples do not share"
    }, ".",
    mend = learn
  )
  # Before format 5, only the consensus knew its assay.
  if (is.list(model)) model$assay <- model$assay %||% value$origin$part$assay.type
  check_model(model, arg)
}

# Models travel between labs and versions. The engine checks the numbers.
check_model <- function(model, arg) {
  if (is.list(model) && is_number(model$format) && model$format > result_format) {
    stop_input(code(arg), " is from a newer version of sigclustr.", mend = "Update the package.")
  }
  is_sound <- is.list(model) && engine("is_sound_model", model = model) &&
    all(lengths(c(model[c("features", "block")], model$by_feature["whole"])) %in%
          c(0, length(model$by_feature$position))) &&
    length(model$covariates) == length(model$effects) &&
    all(lengths(model[c("clusters", "sizes")]) == length(model$shares))
  if (!is_sound) {
    stop_input(
      "The model in ", code(arg), " is damaged: some of its parts are missing or do not fit.",
      mend = "Copy its file again, or learn it again with `cluster_model()`."
    )
  }
  model
}

# The `new` samples are from read_cohort(). With an `alpha`, the clusters are tested too.
apply_model <- function(new, adjust, exec, alpha = NULL, prior = "cohort") {
  adjust <- check_flag(adjust, "adjust")
  cohort <- new$cohort %||% factor(rep(1, new$data$n))
  sizes <- tabulate(cohort)
  named <- function(at) {
    if (is.null(new$cohort)) "`newdata`" else paste("the", locate(at, "cohort", levels(cohort)))
  }
  if (adjust && min(sizes) < constant("least_cohort")) {
    stop_input(
      "`adjust = TRUE` needs ", constant("least_cohort"), " samples to tell a cohort's centre and ",
      "spread, and ", named(which.min(sizes)), " has ", min(sizes), ".",
      mend = "Assign these together with the rest of their cohort, or set `adjust = FALSE`."
    )
  }
  found <- engine(
    "apply_model",
    study = as_study(new$data), model = new$model, columns = new$data$columns, known = new$known,
    cohort = unclass(cohort), adjust = adjust, equal_prior = prior == "equal", alpha = alpha,
    exec = exec
  )
  if (any(found$too_alike)) {
    warn_input(
      "The samples of ", named(which(found$too_alike)), " differ much less than the model's ",
      "clusters do. They may all be of one cluster, or of none, and adjusting cannot tell which.",
      mend = paste(
        "Do not trust these clusters. Adjust the samples together with a mixed cohort from their",
        "platform, or set `adjust = FALSE` if that is the model's."
      ),
      class = "sigclustr_shifted"
    )
  }
  if (!adjust) report_shift(found)
  found
}

report_shift <- function(found) {
  n <- length(found$nearest)
  least <- constant("least_cohort")
  unknown_types <- "Otherwise it may hold types that the model does not know."
  if (n >= least && found$shifted && sum(!found$own) >= max(least, n / 2)) {
    warn_input(
      "`newdata` as a whole lies apart from the model's cohort, or has another spread. Its ",
      "samples can then get the wrong cluster, or none.",
      mend = paste("If it comes from another platform, use `adjust = TRUE`.", unknown_types),
      class = "sigclustr_shifted"
    )
  } else if (n < least && all(found$unknown)) {
    text <- paste0(
      "No sample of `newdata` is like any cluster. If it is on another scale or platform, assign ",
      "at least ", least, " of that cohort together, with `adjust = TRUE`. ", unknown_types
    )
    # A few samples can all be unusual by chance.
    if (n < 5) note_input(text) else warn_input(text, class = "sigclustr_shifted")
  }
}

# Numbers by which a model knows names again without holding them. NA for a name that other samples
# have too: a row's number, or a cell's barcode. Of a TCGA barcode only the patient counts.
name_codes <- function(names) {
  names <- tcga_patient(text_key(names))
  own <- !is_blank(names) & !grepl(paste0("^X?[0-9]{1,6}$|", cell_barcode), names)
  code <- function(name) sum(utf8ToInt(name) * fingerprint_weights(nchar(name)))
  replace(rep(NA_real_, length(names)), own, signif(vapply(names[own], code, 0), 12))
}
