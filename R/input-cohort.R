# New samples, on the features of a model.

# A list of the `data`, the `model`, and the samples' values of its covariates, if those are
# `known`. A `cohort` in the `design` becomes a factor beside them.
read_cohort <- function(newdata, model, assay_type, exec, design, for_test = FALSE) {
  if (missing(newdata)) {
    stop_input(
      "`newdata` is missing, and a model does not keep its own samples.",
      mend = "Pass the samples to assign."
    )
  }
  part <- c(container_part(assay_type, NULL, model$counts), list(usual = model$assay))
  data <- read_samples(newdata, part, exec, design = design, model = model, for_test = for_test)
  if (!is.null(model$design$subjects) && is.null(design$subject)) {
    note_input("The model knows the pooled samples of subjects. If yours repeat, give `subject`.")
  }
  list(
    data = data, model = model, known = known_covariates(data, model$covariates, for_test),
    cohort = if (!is.null(design$cohort)) read_groups(design$cohort, data, "cohort")
  )
}

# As read_values(), on the features of a `model`. Sparse logs stay so unless they must be `dense`.
read_for_model <- function(newdata, model, part, dense, exec) {
  stored <- stored_cohort(newdata, model, part)
  at <- find_features(model, stored)
  # In the data's order, which packed counts must have.
  used <- order(at, na.last = NA)
  data <- cohort_values(stored, at[used], model$counts, dense, exec)
  if (!model$counts) check_logged(some_rows(data), model, used, exec)
  with_fields(data, list(block = model$block[used], columns = match(seq_along(at), used)))
}

# Where the `stored` values have each of the model's features, or NA.
find_features <- function(model, stored) {
  axis <- 2 - isTRUE(stored$in_rows)
  names <- dimnames(stored$values)[[axis]]
  at <- model$by_feature$position
  if (is.null(model$features) || is.null(names)) {
    check_by_position(
      if (is.null(names)) "`newdata`" else "The model",
      c("`newdata`" = dim(stored$values)[axis], "the first cohort" = model$width),
      "Samples are rows of a plain matrix."
    )
  } else if (!identical(names[at], model$features)) {
    at <- match_features(model$features, names, c("`newdata`", "the model"))
    given <- if (is.null(model$block)) TRUE else model$block %in% stored$blocks
    report_absent(model, is.na(at), given, names, dimnames(stored$values)[[3 - axis]])
  }
  at
}

# A test can allow for covariates that the model does not have.
known_covariates <- function(data, wanted, for_test) {
  given <- data$covariate_names
  if (length(wanted) == 0 && (for_test || is.null(given))) {
    return(NULL)
  }
  has <- paste0(
    "The model was learnt with ", count_of(length(wanted), "covariate"),
    if (any(nzchar(wanted))) paste0(" (", enumerate(quoted(wanted)), ")")
  )
  if (is.null(given)) {
    note_input(has, ". Without their `covariates`, the new samples' clusters are less sure.")
    return(NULL)
  }
  at <- match_features(as.character(wanted), given, c("`covariates`", "the model"))
  if (all(is.na(at)) && length(given) == length(wanted)) at <- seq_along(wanted)
  if (anyNA(at) || length(wanted) == 0) {
    stop_input(
      has, ", but `covariates` has ",
      if (any(nzchar(given))) enumerate(quoted(given)) else length(given), ".",
      mend = "Give the same covariates to `cluster_model()` or `find_clusters()`, and here."
    )
  }
  data$covariates[, at, drop = FALSE]
}

# Most of the features of a block that was `given` are absent only by some mistake.
report_absent <- function(model, absent, given, names, sample_names) {
  wanted <- model$features
  lacks <- paste0("`newdata` lacks ", sum(absent), " of the model's ", length(wanted), " features")
  if (any(tapply(absent & given, model$block %||% rep(1, length(absent)), mean) > 0.75)) {
    examples <- function(names) enumerate(quoted(utils::head(names, 2)))
    stop_input(
      lacks, ", such as ", examples(wanted[absent & given]), ". Its own are such as ",
      examples(names), ".",
      mend = if (mean(feature_key(wanted) %in% feature_key(sample_names)) > 0.5) {
        paste("Its samples have the features' names.", transpose_advice)
      } else if (mean(absent) > 0.95) {
        "They seem to have another kind of identifier. Convert them to the model's kind."
      } else {
        "Learn a model of those that both cohorts have, with `cluster_model(genes = )`."
      }
    )
  }
  if (any(absent)) {
    note_input(lacks, ": ", enumerate(quoted(wanted[absent])), ". The others are used.")
  }
}

# As stored_part(). One sample may be a vector, and a data frame may have any other columns.
stored_cohort <- function(newdata, model, part) {
  if (!is.null(model$block)) {
    blocks <- if (has_blocks(newdata)) newdata else list(newdata = newdata)
    if (is.list(blocks)) blocks <- lapply(blocks, as_one_sample)
    blocks <- block_matrices(blocks, "newdata", part, levels(model$block))
    values <- `colnames<-`(do.call(cbind, blocks), join_features(blocks)$keys)
    return(list(values = values, blocks = names(blocks)))
  }
  if (has_blocks(newdata)) {
    stop_input(
      "`newdata` is a list, but the model knows one kind of measurement.",
      mend = paste(
        "Pass that one. If these are cohorts, assign each alone. To validate in all, join them",
        "with `rbind()` and label their samples with `cohort`."
      )
    )
  }
  if (length(model$by_feature$position) > 1) newdata <- as_one_sample(newdata)
  if (is.data.frame(newdata)) {
    is_feature <- feature_key(names(newdata)) %in% feature_key(model$features)
    extra <- !is_feature & !vapply(newdata, is.numeric, NA)
    if (any(is_feature)) newdata[setdiff(which(extra), names_column(newdata))] <- NULL
  }
  stored <- stored_part(newdata, "newdata", part)
  if (!is_stored_matrix(stored$values)) stored$values <- as_numeric_matrix(stored$values, "newdata")
  if (any(dim(stored$values) == 0)) {
    stop_input("`newdata` is empty.", mend = "Check the step that selected its samples.")
  }
  stored
}

as_one_sample <- function(x) if (is.numeric(x) && is.null(dim(x))) t(x) else x

cohort_values <- function(stored, kept, counts, dense, exec) {
  in_rows <- isTRUE(stored$in_rows)
  names <- dimnames(stored$values)[[1 + in_rows]]
  if (counts) {
    read <- pack_values(stored$values, in_rows, kept, exec)
    some <- function() some_samples(stored$values, in_rows, 200)
    check_counts(read, names, some, "newdata", may_be_empty = TRUE)
    packed <- with_fields(read$packed, list(totals = read$totals))
    n <- length(read$totals)
    return(new_data("counts", n, length(kept), names, counts = packed, depths = read$totals))
  }
  if (is_stored_matrix(stored$values) && !dense) {
    return(packed_logs(stored$values, in_rows, kept, exec, "newdata"))
  }
  stored$values <- take_along(stored$values, !in_rows, kept)
  values <- dense_values(stored, "newdata")
  check_finite(values, "newdata", allow_missing = TRUE)
  largest <- max(-min(values, 0, na.rm = TRUE), values, na.rm = TRUE)
  if (largest > 1e100) stop_magnitude("newdata", "large")
  data <- new_data("values", nrow(values), ncol(values), names, values, holes = anyNA(values))
  if (dense) with_fields(data, engine("moments", x = values, exec = exec)) else data
}

# Of `some` new samples, which have these `features` of the model.
check_logged <- function(some, model, features, exec) {
  own <- model$by_feature
  tops <- apply(own$centroids, 1, max) + 3 * own$spread
  tops <- tops / if (is.null(model$block)) 1 else own$unit
  is_raw <- function(at) {
    values <- some[, at, drop = FALSE]
    learnt <- list(whole = own$whole[features[at]], tops = tops[features[at]])
    judge_scale(values, "logs", engine("moments", x = values, exec = exec), learnt) == "raw"
  }
  blocks <- split(seq_along(features), model$block[features] %||% "")
  raw <- Filter(is_raw, blocks[lengths(blocks) >= 10])
  if (length(raw) > 0) {
    stop_input(
      code(if (is.null(model$block)) "newdata" else block_arg("newdata", names(raw)[1])),
      " looks like raw counts, or other values that have not been logged. The model was not ",
      "learnt from such values.",
      mend = paste(
        "Normalise and log it as the first cohort was, or learn the model from raw counts with",
        "`counts = TRUE`."
      )
    )
  }
}
