# Choosing the numbers and the sample data of a container.

container_kind <- function(x) {
  if (isS4(x)) {
    found <- Find(function(class) methods::is(x, class), names(container_kinds))
    if (!is.null(found)) container_kinds[[found]]
  }
}

is_container <- function(x) !is.null(container_kind(x))

is_stored_matrix <- function(x) {
  isS4(x) && inherits(x, c("Matrix", "Array", "IterableMatrix")) && length(dim(x)) == 2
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
# NA unless a container says so. An assay comes with its `position`, its name and any
# `size_factors` of its counts.
stored_part <- function(x, arg, part) {
  check_one_block(x, arg)
  kind <- container_kind(x)
  if (is.null(kind)) {
    return(list(values = if_readable(x, arg), in_rows = NA))
  }
  if (!is.null(part$dimred)) {
    names <- kind$reductions(x)
    position <- pick_element(part$dimred, names, "dimred", code(arg))
    stored <- list(values = kind$reduction(x, position), in_rows = FALSE, dimred = names[position])
    return(in_order_of_cells(stored, x, arg))
  }
  # A model's own assay is `usual`, unless there is no choice.
  has_choice <- !is.null(part$usual) && length(c(kind$assays(x), kind$inner(x))) > 1
  part$assay.type <- part$assay.type %||% if (has_choice) part$usual
  if (is_inner(x, part$assay.type)) {
    inner <- SingleCellExperiment::altExp(x, part$assay.type)
    return(stored_part(inner, arg, container_part(counts = part$counts)))
  }
  names <- kind$assays(x)
  wanted <- part$assay.type %||% match(kind$default(x, part$counts), names, nomatch = 1)
  choices <- c(names, if (!is_number(wanted)) kind$inner(x))
  position <- pick_element(wanted, choices, "assay.type", code(arg))
  as_asked <- !is.null(part$assay.type) || (part$counts && names[position] == "counts")
  if (!as_asked && length(names) > 1) {
    note_input(
      "Using the assay ", quoted(names[position]), " of ", code(arg), "; see `assay.type`."
    )
  }
  stored <- list(
    values = if_readable(kind$get(x, position, part$counts), arg), in_rows = TRUE,
    position = position, assay = names[position],
    size_factors = if (part$counts) kind$size_factors(x)
  )
  if (part$counts && kind$corrected(x, position)) {
    warn_input(
      "The counts of an SCT assay have been corrected for depth, but are taken as raw ones.",
      mend = "Choose the assay of raw counts, as in `assay.type = \"RNA\"`, or leave out `counts`.",
      class = "sigclustr_corrected"
    )
  } else if (length(depths <- unique(kind$depths(x, position))) > 1) {
    warn_input(
      "`SCTransform()` has brought the parts of ", code(arg), " to unequal depths (",
      enumerate(whole(sort(depths))), " counts a cell), so the parts can pass for clusters.",
      mend = paste(
        "Test the raw counts with `counts = TRUE`. `PrepSCTFindMarkers()` makes the depths equal,",
        "but the parts can still differ."
      ),
      class = "sigclustr_corrected"
    )
  }
  in_order_of_cells(stored, x, arg)
}

# Whether `name` is that of an alternative experiment, and of no assay.
is_inner <- function(x, name) {
  kind <- container_kind(x)
  !is.null(kind) && rlang::is_string(name) && name %in% setdiff(kind$inner(x), kind$assays(x))
}

# Labels and results follow the container's order of the cells, which its parts need not have.
in_order_of_cells <- function(stored, x, arg) {
  cells <- container_kind(x)$cells(x)
  own <- dimnames(stored$values)[[1 + stored$in_rows]]
  if (is.null(cells) || identical(own, cells)) {
    return(stored)
  }
  if (length(own) < length(cells)) {
    warn_input(
      quoted(stored$assay %||% stored$dimred), " has only ", length(own), " of the ", length(cells),
      " cells of ", code(arg), ", and only those are used.",
      mend = "Choose another `assay.type` or `dimred` for all cells, or `subset()` to these.",
      class = "sigclustr_partial"
    )
  }
  own <- intersect(cells, own)
  values <- stored$values
  stored$values <- if (stored$in_rows) values[, own, drop = FALSE] else values[own, , drop = FALSE]
  stored
}

# A matrix of doubles, turned if the container has its features the other way.
dense_values <- function(stored, arg, features_in_rows = FALSE) {
  values <- as_numeric_matrix(stored$values, arg)
  if (isTRUE(stored$in_rows != features_in_rows)) t(values) else values
}

pick_element <- function(wanted, names, by, holder) {
  position <- if (rlang::is_string(wanted)) match_text(wanted, names) else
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

# The plain columns of a container's sample data, which `labels` and `groups` can name. `used` names
# the samples whose values were read.
sample_data <- function(x, used) {
  kind <- container_kind(x)
  if (is.null(kind)) {
    return(NULL)
  }
  table <- kind$samples(x)
  columns <- lapply(rlang::set_names(as.character(names(table))), function(name) {
    column <- table[[name]]
    if (isS4(column) && methods::is(column, "Rle")) as.vector(column) else column
  })
  columns <- Filter(function(column) is.atomic(column) && is.null(dim(column)), columns)
  if (is.null(kind$cells(x))) columns else lapply(columns, `[`, match(used, kind$cells(x)))
}

sample_column <- function(name, columns, arg) {
  column <- columns[[pick_element(name, names(columns), arg, "the sample data")]]
  identities <- if (name == "ident") columns[["active.ident"]]
  if (!is.null(identities) && !identical(as.character(column), as.character(identities))) {
    warn_input(
      code(arg), " is the column \"ident\" of the sample data, which differs from `Idents()`.",
      mend = "For the identities, say \"active.ident\". For the column, pass `x$ident`.",
      class = "sigclustr_ident"
    )
  }
  column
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
  reading_stored(as.matrix(x), arg)
}
