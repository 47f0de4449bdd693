# Bioconductor's containers, which hold features in rows.

is_container <- function(x) {
  isS4(x) && (methods::is(x, "SummarizedExperiment") || methods::is(x, "ExpressionSet"))
}

is_stored_matrix <- function(x) {
  isS4(x) && (methods::is(x, "Matrix") || methods::is(x, "Array")) && length(dim(x)) == 2
}

# Which part of a container to use.
container_part <- function(assay_type = NULL, dimred = NULL) {
  check_unused(c(assay.type = !is.null(assay_type) && !is.null(dimred)), "beside `dimred`")
  list(assay.type = assay_type, dimred = dimred)
}

check_no_part <- function(part) {
  check_unused(!vapply(part, is.null, NA), "unless the data are in a Bioconductor container")
}

# The numbers of any input, with the samples in rows or else in columns.
read_values <- function(x, arg, part, samples_in_rows) {
  if (!is_container(x)) {
    return(as_numeric_matrix(x, arg))
  }
  values <- as_numeric_matrix(container_matrix(x, arg, part), arg)
  if (samples_in_rows == is.null(part$dimred)) t(values) else values
}

# As it is stored: a reduced dimension has the samples in rows, an assay in columns.
container_matrix <- function(x, arg, part) {
  if (!is.null(part$dimred)) {
    names <- if (methods::is(x, "SingleCellExperiment")) SingleCellExperiment::reducedDimNames(x)
    position <- pick_element(part$dimred, names, "dimred", code(arg))
    return(SingleCellExperiment::reducedDim(x, position))
  }
  if (methods::is(x, "ExpressionSet")) {
    names <- Biobase::assayDataElementNames(x)
    element <- names[pick_element(part$assay.type %||% "exprs", names, "assay.type", code(arg))]
    return(Biobase::assayDataElement(x, element))
  }
  count <- length(SummarizedExperiment::assays(x, withDimnames = FALSE))
  names <- SummarizedExperiment::assayNames(x) %||% character(count)
  # Outside the generic's call, which would rewrap an error.
  position <- pick_element(
    part$assay.type %||% default_assay(names, arg), names, "assay.type", code(arg)
  )
  SummarizedExperiment::assay(x, position)
}

default_assay <- function(names, arg) {
  position <- match("logcounts", names, nomatch = 1)
  if (length(names) > 1 || identical(names, "counts")) {
    note_input(
      "Using the assay ", quoted(names[position]), " of ", code(arg), "; see `assay.type`."
    )
  }
  position
}

pick_element <- function(wanted, names, by, holder) {
  position <- if (rlang::is_string(wanted)) match(wanted, names) else
    if (is_number(wanted)) match(wanted, seq_along(names)) else NA
  if (is.na(position)) {
    stop_input(
      code(by), " is ", describe(wanted), ", which ", holder, " does not have.",
      mend = if (length(names) == 0) "It has none to choose from." else
        paste0("Choose from ", enumerate(quoted(names), "or", most = 20), ".")
    )
  }
  position
}

# The plain columns of a container's sample data, which `labels` and `groups` can name.
sample_data <- function(x) {
  if (!is_container(x)) {
    return(NULL)
  }
  table <- if (methods::is(x, "ExpressionSet")) {
    Biobase::pData(x)
  } else {
    SummarizedExperiment::colData(x)
  }
  columns <- lapply(rlang::set_names(names(table)), function(name) {
    column <- table[[name]]
    if (isS4(column) && methods::is(column, "Rle")) as.vector(column) else column
  })
  Filter(function(column) is.atomic(column) && is.null(dim(column)), columns)
}

# Work on a dense matrix takes at least one more copy of it.
densify <- function(x, arg) {
  check_memory(
    2.2 * 8 * prod(dim(x)),
    paste0(
      code(arg), " has to be made dense: keep fewer features (see `filter_genes()`) or samples."
    )
  )
  as.matrix(x)
}
