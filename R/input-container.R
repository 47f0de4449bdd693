# Choosing the numbers and the sample data of a container.

container_kind <- function(x) {
  if (isS4(x)) {
    found <- Find(function(class) methods::is(x, class), names(container_kinds))
    if (!is.null(found)) container_kinds[[found]]
  }
}

is_container <- function(x) !is.null(container_kind(x))

is_stored_matrix <- function(x) {
  isS4(x) && (methods::is(x, "Matrix") || methods::is(x, "Array")) && length(dim(x)) == 2
}

# Which part of a container to use.
container_part <- function(assay_type = NULL, dimred = NULL, counts = FALSE) {
  counts <- check_flag(counts, "counts")
  check_unused(
    c(assay.type = !is.null(assay_type), counts = counts) & !is.null(dimred), "beside `dimred`"
  )
  list(assay.type = assay_type, dimred = dimred, counts = counts)
}

check_no_part <- function(part) {
  given <- !vapply(part[c("assay.type", "dimred")], is.null, NA)
  check_unused(given, "unless the data are in a container")
}

# The `values` of any input as they are stored, and whether their features are `in_rows`: that is
# NA unless a container says so. An assay comes with its `position` and its name.
stored_part <- function(x, arg, part) {
  kind <- container_kind(x)
  if (is.null(kind)) {
    return(list(values = x, in_rows = NA))
  }
  if (!is.null(part$dimred)) {
    names <- if (!is.null(kind$reductions)) kind$reductions(x)
    position <- pick_element(part$dimred, names, "dimred", code(arg))
    return(list(values = kind$reduction(x, position), in_rows = FALSE))
  }
  names <- kind$assays(x)
  wanted <- part$assay.type %||% match(kind$default(x, part$counts), names, nomatch = 1)
  position <- pick_element(wanted, names, "assay.type", code(arg))
  as_asked <- !is.null(part$assay.type) || (part$counts && names[position] == "counts")
  if (!as_asked && length(names) > 1) {
    note_input(
      "Using the assay ", quoted(names[position]), " of ", code(arg), "; see `assay.type`."
    )
  }
  values <- kind$get(x, position, part$counts)
  list(values = values, in_rows = TRUE, position = position, assay = names[position])
}

# A matrix of doubles, turned if the container has its features the other way.
dense_values <- function(stored, arg, features_in_rows = FALSE) {
  values <- as_numeric_matrix(stored$values, arg)
  if (isTRUE(stored$in_rows != features_in_rows)) t(values) else values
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
  table <- container_kind(x)$samples(x)
  columns <- lapply(rlang::set_names(as.character(names(table))), function(name) {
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
      code(arg), " has to be made dense: keep fewer features (see `filter_genes()`) or samples. ",
      "Raw counts stay sparse with `counts = TRUE`."
    )
  )
  as.matrix(x)
}
