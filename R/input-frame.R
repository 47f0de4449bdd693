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

# Digits with a decimal mark, grouping marks, a sign, an exponent or a unit symbol.
looks_numeric <- function(text) {
  text <- gsub("\u2212", "-", gsub("[\u00a0\u202f[:space:]]", "", valid_text(text)))
  grepl("^[-+(]?[0-9.,']*[0-9][.,]?([eE][-+]?[0-9]+)?[%)]?$", text)
}

valid_text <- function(text) iconv(enc2utf8(as.character(text)), "UTF-8", "UTF-8", sub = "?")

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

check_numeric_columns <- function(frame, arg) {
  bad <- which(!vapply(frame, function(column) is.numeric(column) || is.logical(column), NA))
  if (length(bad) > 0) {
    stop_input(
      code(arg), " must hold only numbers, but ", locate(bad, "column", names(frame)),
      if (length(bad) > 1) " do" else " does", " not.",
      mend = explain_columns(frame, bad)
    )
  }
}

explain_columns <- function(frame, bad) {
  # A first column of names is rarely the culprit when there are others.
  first_is_names <- bad[1] == 1 && is_text(frame[[1]]) && mean(looks_numeric(frame[[1]])) < 0.5
  position <- if (length(bad) > 1 && first_is_names) bad[2] else bad[1]
  name <- quoted(names(frame)[position])
  if (!is_text(frame[[position]])) {
    return(paste0(name, " is of class ", quoted(class(frame[[position]])[1]), ". Remove it."))
  }
  text <- valid_text(frame[[position]])
  filled <- !is_blank(text)
  unreadable <- filled & is.na(suppressWarnings(as.numeric(text)))
  row <- which(unreadable)[1]
  example <- paste0(name, " has ", quoted(strtrim(text[row], 40)), " in row ", row)
  if (ncol(frame) <= 2 && any(grepl("[;\t]|,.*,", text)) || any(grepl("[;\t]", text))) {
    paste0(example, ": the file was read with the wrong separator. ",
           "Use `read.csv2()` for semicolons, `read.delim()` for tabs, `read.csv()` for commas.")
  } else if (!any(unreadable)) {
    paste0(name, " holds numbers stored as text. Convert them with `type.convert()`.")
  } else if (looks_numeric(text[row]) && grepl("^[^,]*,[0-9eE+-]+ *$", text[row])) {
    paste0(example, ": numbers with a decimal comma were read as text. Read the file with ",
           "`dec = \",\"` or `read.csv2()`; if the comma marks thousands, remove it.")
  } else if (mean(looks_numeric(text[filled])) >= 0.5) {
    paste0(example, ", which R cannot read as a number. Correct it, name it in `na.strings` if ",
           "it marks a missing value, or use `skip` and `header` if it is a heading.")
  } else if (position == 1) {
    explain_names(text, name)
  } else {
    paste0(example, ". Remove the column; if it holds groups, pass it as an argument of its own.")
  }
}

explain_names <- function(text, name) {
  blank <- is_blank(text)
  repeated <- unique(text[duplicated(text) & !blank])
  faults <- c(
    if (length(repeated) > 0) paste("repeats", enumerate(quoted(repeated))),
    if (any(blank)) paste("is empty in", locate(which(blank), "row"))
  )
  if (length(faults) == 0) {
    return("It is the only column. Check the separator with which the file was read.")
  }
  paste0(name, " cannot serve as row names because it ", enumerate(faults),
         ". Make the names unique, or remove the column.")
}
