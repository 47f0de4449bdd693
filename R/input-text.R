# Text where numbers should be: finding its cause.

# By a file's suffix. Some readers give genes in rows, which a plain matrix must not have.
file_readers <- c(
  csv = "`read.csv()`", "tsv|txt|tab" = "`read.delim()`", "xlsx?" = "`readxl::read_excel()`",
  rds = "`readRDS()`", "rda|rdata" = "`load()`", parquet = "`arrow::read_parquet()`",
  h5ad = "`zellkonverter::readH5AD()`", loom = "`LoomExperiment::import()`",
  mtx = "`Matrix::t(Matrix::readMM())`, since 10x stores genes in rows",
  gct = "`read.delim(skip = 2, row.names = 1)`, then use `t(x[-1])`, since it has genes in rows",
  "h5|hdf5" = paste(
    "`t(HDF5Array::TENxMatrix())` if it is from 10x, which stores genes in rows, or else with",
    "`HDF5Array::HDF5Array()`"
  )
)

check_not_path <- function(x, arg) {
  if (!rlang::is_string(x) || !is.null(dim(x))) {
    return(invisible())
  }
  path <- valid_text(unclass(x))
  suffix <- tolower(tools::file_ext(sub("[.](gz|bz2|xz)$", "", path, ignore.case = TRUE)))
  reader <- file_readers[vapply(paste0("^(", names(file_readers), ")$"), grepl, NA, suffix)]
  stop_input(
    code(arg), " must be the data themselves, not a name or a path such as ", quoted(path), ".",
    mend = if (length(reader) > 0) {
      paste0("Read the file with ", reader, ". Samples must be the rows of a plain table.")
    } else if (dir.exists(path)) {
      "Read a folder from 10x with `DropletUtils::read10xCounts()`, and pass the result."
    } else {
      "Read a file into R first. Give the name of an object without quotes."
    }
  )
}

# Digits with a decimal mark, grouping marks, a sign, an exponent or a unit symbol.
looks_numeric <- function(text) {
  text <- gsub("\u2212", "-", gsub("[\u00a0\u202f[:space:]]", "", valid_text(text)))
  grepl("^[-+(]?[0-9.,']*[0-9][.,]?([eE][-+]?[0-9]+)?[%)]?$", text)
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

right_separator <-
  "Use `read.csv2()` for semicolons, `read.delim()` for tabs, `read.csv()` for commas."

# Refuses a table that has no column of numbers, and several fields in each entry of its first.
check_separator <- function(frame, arg) {
  if (ncol(frame) == 0 || any(vapply(frame, is.numeric, NA))) {
    return(invisible())
  }
  text <- valid_text(frame[[1]][!is_blank(frame[[1]])])
  if (length(text) > 0 && all(grepl("[;\t,]", text))) {
    stop_input(
      code(arg), " has ", quoted(strtrim(text[1], 40)), " as one entry: the file was read with ",
      "the wrong separator.",
      mend = right_separator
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
    paste0(example, ": the file was read with the wrong separator. ", right_separator)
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
    paste0(example, ". Remove the column. If it holds the groups to test, ",
           "give its name as `labels` or `groups`.")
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
         ". Give each row a name of its own, or remove those rows or the column.",
         if (length(repeated) > 0) " If it names the samples' sources, give it as `subject`.")
}
