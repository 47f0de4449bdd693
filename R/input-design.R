# What is known of the samples besides their values, and which genes to use.

design_arguments <- c("batch", "covariates", "subject", "genes", "cohort")

# Only a model can use a covariate that is constant, as it is in a single new sample.
with_design <- function(data, design, exec, for_test = TRUE, for_model = FALSE) {
  covariates <- if (!is.null(design$covariates)) read_covariates(design$covariates, data, for_model)
  data <- with_fields(data, list(
    batch = if (!is.null(design$batch)) read_batch(design$batch, data),
    covariates = unname(covariates), covariate_names = colnames(covariates),
    genes = if (!is.null(design$genes)) data$d
  ))
  if (!is.null(design$subject)) {
    data <- pool_subjects(data, read_labels(design$subject, data, "subject"), exec)
  }
  used <- unlist(design_sizes(data)[c("batches", "covariates")])
  if (data$n - sum(used) - is.null(data$batch) < 2 && length(design) > 0 && for_test) {
    stop_input(
      "The design leaves nothing to test: ", count_of(data$n, unit_name(data$subject)),
      if (length(used) > 0) paste0(" do not differ beyond ", enumerate(describe_design(used))), ".",
      mend = paste(
        "There must be two more samples than batches and covariates together. Check that `batch`",
        "does not name each sample, and that `subject` has at least three values."
      )
    )
  }
  data
}

# As results record them.
design_sizes <- function(data) {
  sizes <- list(
    batches = nlevels(data$batch), covariates = ncol(data$covariates),
    subjects = nlevels(data$subject), chosen_genes = data$genes, blocks = nlevels(data$block),
    missing = if (!is.null(data$values)) data$holes / length(data$values)
  )
  Filter(function(size) isTRUE(size > 0), sizes)
}

# The variables of an argument that may have several, each in a form that labels can have.
variables_of <- function(value, data, arg) {
  columns <- data$sample_data
  if (!is.null(columns) && are_column_names(value, names(columns), data$n)) {
    return(lapply(rlang::set_names(value), sample_column, columns, arg))
  }
  if (length(dim(value)) != 2 || is.matrix(value) && nrow(value) == 1) {
    return(list(value))
  }
  table <- as.data.frame(value)
  holds_names <- function(column) {
    found <- count_named(data$names, column)
    if (is_text(column) || arg == "batch") {
      return(found > data$n / 2)
    }
    # A covariate such as age can have the same numbers as a data frame's rows.
    row_numbers <- setequal(data$names, seq_len(data$n)) || identical(rownames(table), data$names)
    !row_numbers && !anyDuplicated(column) && found > data$n / 2
  }
  key <- if (ncol(table) > 1) stats::na.omit(Position(holds_names, table))
  own <- setdiff(seq_along(table), key)
  if (length(own) == 0) {
    stop_input(code(arg), " has no columns.", mend = "Check the step that selected them.")
  }
  stats::setNames(lapply(own, function(at) table[c(key, at)]), names(table)[own])
}

# Several variables are crossed: a batch is a combination that occurs.
read_batch <- function(batch, data) {
  factors <- unname(lapply(variables_of(batch, data, "batch"), read_labels, data, "batch"))
  keys <- do.call(paste, lapply(factors, as.integer))
  first <- intersect(do.call(order, factors), which(!duplicated(keys)))
  factor(keys, keys[first], make.unique(do.call(paste, c(factors, sep = " / "))[first]))
}

read_covariates <- function(covariates, data, may_be_constant) {
  read <- function(values, name) {
    values <- one_each(values, data, "covariates")
    refuse <- function(..., mend) {
      subject <- if (nzchar(name)) paste("The covariate", quoted(name)) else "`covariates`"
      stop_input(subject, ..., ".", mend = mend)
    }
    if (!is.numeric(values) && !is.logical(values)) {
      refuse(" does not hold numbers", mend = "Give categories as `batch`, or convert it.")
    }
    if (!all(is.finite(values))) {
      refuse(
        " is missing or infinite for ", locate(which(!is.finite(values)), "sample", data$names),
        mend = "Fill in those values, or remove those samples."
      )
    }
    if (all(values == values[1]) && !may_be_constant) {
      refuse(" is constant, so it has no effect to remove", mend = "Leave it out.")
    }
    as.double(values)
  }
  variables <- variables_of(covariates, data, "covariates")
  names <- names(variables) %||% ""
  matrix(mapply(read, variables, names), data$n, dimnames = list(NULL, names))
}

# `stored` is from stored_part().
keep_genes <- function(stored, genes) {
  if (is.null(genes)) {
    return(stored)
  }
  values <- stored$values
  if (!is_stored_matrix(values)) values <- as_numeric_matrix(values, "x")
  axis <- if (isTRUE(stored$in_rows)) 1 else 2
  kept <- read_genes(genes, dimnames(values)[[axis]], dim(values)[axis])
  stored$values <- take_along(values, axis == 2, kept)
  stored
}

read_genes <- function(genes, names, count) {
  if (is_text(genes)) {
    genes <- unique(text_key(genes))
    own <- unique(text_key(names))
    at <- match_features(genes, own, c("`genes`", "`x`"))
    absent <- genes[is.na(at) & !genes %in% own]
    if (length(absent) > 0) {
      stop_input(
        "`genes` names ", enumerate(quoted(absent)), ", which `x` does not have.",
        mend = if (is.null(names)) "Its genes have no names: give a logical vector." else
          paste0("Its genes have names such as ", quoted(names[1]), ". See `intersect()`.")
      )
    }
    genes <- seq_len(count) %in% which(text_key(names) %in% c(genes, own[at]))
  }
  if (is.logical(genes) && length(genes) != count && !is.null(names)) {
    stop_input(
      "`genes` must be names, or TRUE or FALSE for each of the ", count, " genes that are read, ",
      "not for ", length(genes), ".",
      mend = paste(
        "Assays can differ in their genes, as SCT and RNA do. Names fit any of them, as in",
        "`genes = setdiff(rownames(x), unwanted)` for a container."
      )
    )
  }
  if (!is.logical(genes) || length(genes) != count || anyNA(genes)) {
    stop_argument("genes", paste("names, or TRUE or FALSE for each of the", count, "genes"), genes)
  }
  if (!any(genes)) {
    stop_input("`genes` leaves no gene to test.", mend = "Check the step that selected them.")
  }
  which(genes)
}
