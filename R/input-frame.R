# Data frames, as they come from read.csv(), read.delim() and readr.

frame_to_matrix <- function(frame, arg) {
  frame <- drop_empty_margins(as.data.frame(frame), arg)
  if (any(dim(frame) == 0)) {
    return(matrix(0, nrow(frame), ncol(frame)))
  }
  if (ncol(frame) > 1 && holds_row_numbers(frame)) {
    note_input("Leaving out the first column of ", code(arg), ", which holds row numbers.")
    row_names <- NULL
    frame <- frame[-1]
  } else if (ncol(frame) > 1 && holds_names(frame)) {
    note_input("Using the first column of ", code(arg), ", ", quoted(names(frame)[1]),
               ", as row names.")
    row_names <- trimws(frame[[1]])
    frame <- frame[-1]
  } else {
    warn_if_identifiers(frame, arg)
    row_names <- if (.row_names_info(frame) > 0) rownames(frame)
  }
  check_numeric_columns(frame, arg)
  values <- as.matrix(frame)
  rownames(values) <- row_names
  warn_if_totals(values, arg)
  values
}

is_text <- function(column) is.character(column) || is.factor(column)

is_blank <- function(column) {
  if (!is_text(column)) {
    return(is.na(column))
  }
  # grepl() is FALSE for NA, also where a factor has NA as a level.
  !grepl("[^[:space:]]", as.character(column), useBytes = TRUE)
}

# Spreadsheets export their empty last rows and unnamed empty last columns.
drop_empty_margins <- function(frame, arg) {
  rows <- nrow(frame)
  columns <- ncol(frame)
  if (columns == 0 || !all(vapply(frame, is.atomic, NA) & lengths(frame) == rows)) {
    return(frame)
  }
  unnamed <- grepl("^(X(\\.[0-9]+)?|V[0-9]+|\\.\\.\\.[0-9]+)?$", names(frame), useBytes = TRUE)
  while (columns > 1 && unnamed[columns] && all(is_blank(frame[[columns]]))) {
    columns <- columns - 1
  }
  # A row with a name of its own is a sample whose values are missing.
  named <- .row_names_info(frame) > 0 & !is_blank(rownames(frame))
  while (rows > 0 && !named[rows] && row_is_blank(frame, rows)) {
    rows <- rows - 1
  }
  dropped <- c(row = nrow(frame) - rows, column = ncol(frame) - columns)
  dropped <- dropped[dropped > 0]
  if (length(dropped) == 0) {
    return(frame)
  }
  note_input(
    "Leaving out ", enumerate(count_of(dropped, paste("empty", names(dropped)))),
    " at the end of ", code(arg), "."
  )
  kept <- frame[seq_len(rows), seq_len(columns), drop = FALSE]
  if (.row_names_info(frame) < 0) rownames(kept) <- NULL
  kept
}

row_is_blank <- function(frame, row) {
  for (column in frame) {
    if (!is_blank(column[row])) {
      return(FALSE)
    }
  }
  TRUE
}

# write.csv() saves them under an empty heading.
holds_row_numbers <- function(frame) {
  names(frame)[1] %in% c("", "X", "...1") && is.numeric(frame[[1]]) &&
    identical(as.numeric(frame[[1]]), as.numeric(seq_len(nrow(frame))))
}

holds_names <- function(frame) {
  first <- frame[[1]]
  if (!is_text(first)) {
    return(FALSE)
  }
  only_digits <- all(grepl("^[0-9]+$", first, useBytes = TRUE))
  !any(is_blank(first)) && !anyDuplicated(first) &&
    (only_digits || mean(looks_numeric(first)) < 0.5)
}

warn_if_identifiers <- function(frame, arg) {
  first <- frame[[1]]
  if (ncol(frame) < 2 || !is.numeric(first) || anyNA(first) || anyDuplicated(first)) {
    return(invisible())
  }
  heading <- names(frame)[1]
  named_so <- grepl(
    "^(x|\\.\\.\\.1|genes?|samples?|patients?|probes?|entrez.*|(.*[._ ])?id)?$", heading,
    ignore.case = TRUE, useBytes = TRUE
  )
  fractional <- function(column) is.numeric(column) && any(column != round(column), na.rm = TRUE)
  if (!fractional(first) && (named_so || all(vapply(frame[-1], fractional, NA)))) {
    warn_input(
      "The first column of ", code(arg), ", ", quoted(heading), ", holds distinct whole numbers, ",
      "as identifiers do. It is used as data.",
      mend = "If they are identifiers, read the file with `row.names = 1`; if not, pass a matrix.",
      class = "sigclustr_identifiers"
    )
  }
}

# A spreadsheet's totals would pass for one more sample or feature, far from all the others.
warn_if_totals <- function(values, arg) {
  is_total <- function(last, whole) {
    isTRUE(max(abs(whole - 2 * last)) < 1e-3 * max(abs(last)))
  }
  totals <- min(dim(values)) > 2 & c(
    row = is_total(values[nrow(values), ], colSums(values, na.rm = TRUE)),
    column = is_total(values[, ncol(values)], rowSums(values, na.rm = TRUE))
  )
  for (side in names(totals)[totals]) {
    warn_input(
      "The last ", side, " of ", code(arg), " is the sum of the others. It is used as data.",
      mend = "If it holds totals, remove it; if not, pass a matrix.", class = "sigclustr_totals"
    )
  }
}
