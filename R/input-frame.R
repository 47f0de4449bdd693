# Data frames, as they come from read.csv(), read.delim() and readr.

frame_to_matrix <- function(frame, arg) {
  frame <- drop_empty(as.data.frame(frame), arg)
  if (any(dim(frame) == 0)) {
    return(matrix(0, nrow(frame), ncol(frame)))
  }
  row_names <- if (.row_names_info(frame) > 0) rownames(frame)
  if (ncol(frame) > 1 && holds_row_numbers(frame)) {
    note_input("Leaving out the first column of ", code(arg), ", which holds row numbers.")
    row_names <- NULL
    frame[[1]] <- NULL
  }
  at <- names_column(frame)
  if (!is.na(at)) {
    note_input("Using the column ", quoted(names(frame)[at]), " of ", code(arg), " as row names.")
    row_names <- trim(frame[[at]])
    frame[[at]] <- NULL
  }
  warn_if_identifiers(frame, arg, has_names = !is.na(at))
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
  # NA has no pattern, also where a factor has it as a level.
  !has_pattern(as.character(column), "[^ \t-\r]")
}

# A row with a name of its own is a sample whose values are missing.
filled_rows <- function(frame) {
  rows <- which(.row_names_info(frame) <= 0 | is_blank(rownames(frame)))
  for (column in frame) {
    rows <- if (is.atomic(column) && length(column) == nrow(frame)) rows[is_blank(column[rows])]
    if (length(rows) == 0) break
  }
  !seq_len(nrow(frame)) %in% rows
}

# Spreadsheets export empty rows and columns, and a line of spaces is read as an empty row. The
# attribute "filled" tells which rows are kept.
drop_empty <- function(frame, arg) {
  if (any(dim(frame) == 0) || !is.null(attr(frame, "filled"))) {
    return(frame)
  }
  filled <- filled_rows(frame)
  rows <- which(!filled)
  is_empty <- function(column) is.atomic(column) && is_blank(column[1]) && all(is_blank(column))
  columns <- which(vapply(frame, is_empty, NA))
  dropped <- c(
    if (length(rows) > 0) {
      paste0(count_of(length(rows), "empty row"), " (", enumerate(rows), ")")
    },
    if (length(columns) > 0) {
      shown <- quoted(names(frame)[columns])
      paste0(count_of(length(columns), "empty column"), " (", enumerate(shown), ")")
    }
  )
  if (length(dropped) > 0) {
    note_input("Leaving out ", enumerate(dropped), " of ", code(arg), ".")
    named <- .row_names_info(frame) > 0
    frame[columns] <- NULL
    frame <- frame[filled, , drop = FALSE]
    if (!named) rownames(frame) <- NULL
  }
  `attr<-`(frame, "filled", filled)
}

# The positions of the columns that the arguments in the list `labels` name.
named_columns <- function(frame, labels, arg) {
  names <- Filter(function(value) are_column_names(value, names(frame), nrow(frame)), labels)
  args <- rep(names(names), lengths(names))
  if (length(names) > 0) check_separator(frame, arg)
  unique(unlist(Map(pick_element, unlist(names), list(names(frame)), args, code(arg))))
}

# As opposed to a value for each of the `n` samples.
are_column_names <- function(value, columns, n) {
  rlang::is_string(value) ||
    is.character(value) && length(value) < n && !anyDuplicated(value) &&
      !all(is.na(match_text(value, columns)))
}

# write.csv() saves them under an empty heading.
holds_row_numbers <- function(frame) {
  names(frame)[1] %in% c("", "X", "...1") && is.numeric(frame[[1]]) &&
    identical(as.numeric(frame[[1]]), as.numeric(seq_len(nrow(frame))))
}

# The first column of unique text. Only in first place may that be digits alone.
names_column <- function(frame) {
  holds_names <- function(at) {
    text <- frame[[at]]
    only_digits <- at == 1 && all(has_pattern(text, "^[0-9]+$"))
    !any(is_blank(text)) && !anyDuplicated(text) && (only_digits || mean(looks_numeric(text)) < 0.5)
  }
  first_text <- Position(is_text, frame)
  if (ncol(frame) > 1 && !is.na(first_text) && holds_names(first_text)) first_text else NA
}

warn_if_identifiers <- function(frame, arg, has_names) {
  heading <- function(pattern) has_pattern(names(frame), pattern, ignore_case = TRUE)
  fractional <- function(column) is.numeric(column) && any(column != round(column), na.rm = TRUE)
  distinct_whole <- function(column) {
    is.numeric(column) && !anyNA(column) && !anyDuplicated(column) && !fractional(column)
  }
  suspect <- heading("^(genes?|samples?|patients?|probes?|entrez.*|(.*[._ ])?id)$")
  suspect[1] <- suspect[1] || !has_names && distinct_whole(frame[[1]]) &&
    (heading("^(x|\\.\\.\\.1)?$")[1] || all(vapply(frame[-1], fractional, NA)))
  at <- Find(function(at) distinct_whole(frame[[at]]), which(suspect))
  if (ncol(frame) > 1 && !is.null(at)) {
    warn_input(
      "The column ", quoted(names(frame)[at]), " of ", code(arg), " holds distinct whole numbers, ",
      "as identifiers do. It is used as data.",
      mend = "If they are identifiers, make them the row names; if not, pass a matrix.",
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
