# New samples, on the features of a model.

# A list of the `data` with their `design`, and the `model` with only the features that they have.
read_cohort <- function(newdata, model, assay_type, exec, design, for_test = FALSE) {
  if (missing(newdata)) {
    stop_input(
      "`newdata` is missing, and a model does not keep its own samples.",
      mend = "Pass the samples to assign."
    )
  }
  part <- c(container_part(assay_type, NULL, model$counts), list(usual = model$assay))
  if (!is_container(newdata) && !has_blocks(newdata)) check_no_part(part)
  if (is.data.frame(newdata)) newdata <- drop_empty(as.data.frame(newdata), "newdata")
  columns <- if (is.data.frame(newdata)) as.list(newdata)
  stored <- stored_cohort(newdata, model, part)
  in_rows <- isTRUE(stored$in_rows)
  names <- dimnames(stored$values)[[1 + in_rows]]
  axis <- 2 - in_rows
  features <- dimnames(stored$values)[[axis]]
  at <- model$by_feature$position
  if (is.null(model$features) || is.null(features)) {
    check_by_position(
      if (is.null(features)) "`newdata`" else "The model",
      c("`newdata`" = dim(stored$values)[axis], "the first cohort" = model$width),
      "Samples are rows of a plain matrix."
    )
  } else if (!identical(features[at], model$features)) {
    at <- match_features(model$features, features, c("`newdata`", "the model"))
    report_absent(model, is.na(at), features, names)
  }
  # In the data's order, which packed counts must have.
  used <- order(at, na.last = NA)
  model$by_feature <- lapply(model$by_feature, function(own) {
    if (is.matrix(own)) own[used, , drop = FALSE] else if (length(own) > 0) own[used] else own
  })
  model$by_feature$position <- seq_along(used)
  model["block"] <- list(model$block[used])
  stays_sparse <- is_stored_matrix(stored$values) && !for_test && is.null(design$subject)
  data <- if (model$counts || stays_sparse) {
    packed_cohort(stored$values, in_rows, at[used], model$counts, exec)
  } else {
    stored$values <- take_along(stored$values, !in_rows, at[used])
    dense_cohort(dense_values(stored, "newdata"), model)
  }
  if (for_test && !model$counts) {
    data <- with_fields(data, engine("moments", x = data$values, exec = exec))
  }
  if (!model$counts) check_same_scale(data, model$by_feature, exec)
  data["sample_data"] <- list(columns %||% sample_data(newdata, names))
  data["filled"] <- list(attr(newdata, "filled"))
  if (!is.null(model$design$subjects) && is.null(design$subject)) {
    note_input("The model knows the pooled samples of subjects. If yours repeat, give `subject`.")
  }
  list(data = with_design(data, design, exec, for_test), model = model)
}

report_absent <- function(model, absent, names, sample_names) {
  wanted <- model$features
  lacks <- paste0("`newdata` lacks ", sum(absent), " of the model's ", length(wanted), " features")
  if (max(tapply(absent, model$block %||% rep(1, length(absent)), mean)) > 0.25) {
    examples <- function(names) enumerate(quoted(utils::head(names, 2)))
    stop_input(
      lacks, ", such as ", examples(wanted[absent]), ". Its own are such as ", examples(names), ".",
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
    return(list(values = `colnames<-`(do.call(cbind, blocks), join_features(blocks)$keys)))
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

dense_cohort <- function(values, model) {
  check_finite(values, "newdata")
  if (max(abs(range(values))) > 1e100) stop_magnitude("newdata", "large")
  values <- in_units(values, model$by_feature$unit)
  new_data("values", nrow(values), ncol(values), rownames(values), values, block = model$block)
}

packed_cohort <- function(values, in_rows, kept, counts, exec) {
  names <- dimnames(values)[[1 + in_rows]]
  read <- pack_values(values, in_rows, kept, exec)
  if (counts) {
    check_counts(read, names, function() some_samples(values, in_rows, 200), "newdata")
  } else {
    check_finite_totals(read$totals, names, "newdata")
  }
  packed <- with_fields(read$packed, list(totals = read$totals))
  new_data(
    if (counts) "counts" else "logs", length(read$totals), length(kept), names,
    counts = packed, depths = read$totals
  )
}

# `own` is what the model knows of each feature.
check_same_scale <- function(data, own, exec) {
  some <- in_units(some_rows(data), if (!is.null(own$unit)) 1 / own$unit)
  tops <- (apply(own$centroids, 1, max) + 3 * own$spread) / (own$unit %||% 1)
  looks_raw <- function(at) {
    values <- some[, at, drop = FALSE]
    all(is_whole(values)) && any(values > 0) && !all(own$whole[at]) ||
      max(values) > 2 * max(tops[at]) &&
        looks_unlogged(values, engine("moments", x = values, exec = exec))
  }
  blocks <- split(seq_len(data$d), data$block %||% "")
  raw <- Filter(looks_raw, blocks[lengths(blocks) >= 10])
  if (length(raw) > 0) {
    stop_input(
      code(if (is.null(data$block)) "newdata" else block_arg("newdata", names(raw)[1])),
      " looks like raw counts, or other values that have not been logged. The model was not ",
      "learnt from such values.",
      mend = paste(
        "Normalise and log it as the first cohort was, or learn the model from raw counts with",
        "`counts = TRUE`."
      )
    )
  }
}

is_whole <- function(values) values >= 0 & abs(values - round(values)) <= 1e-12 * values
