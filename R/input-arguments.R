# Each check returns the value in the form that the rest of the package expects.

is_number <- function(value) is.numeric(value) && length(value) == 1 && is.finite(value)

stop_argument <- function(arg, wanted, value) {
  stop_input(code(arg), " must be ", wanted, ", not ", describe(value), ".")
}

check_count <- function(value, arg, min = 1, max = .Machine$integer.max) {
  if (!is_number(value) || value != round(value) || value < min || value > max) {
    bounded <- max < .Machine$integer.max || (is_number(value) && value > max)
    range <- if (bounded) paste("from", min, "to", whole(max)) else paste("of at least", min)
    stop_argument(arg, paste("a whole number", range), value)
  }
  as.numeric(value)
}

check_number <- function(value, arg, min = -Inf, max = Inf, above = FALSE) {
  if (!is_number(value) || value < min || value > max || (above && value == min)) {
    bounds <- c(
      if (min > -Inf) paste(if (above) "above" else "of at least", min),
      if (max < Inf) paste("at most", max)
    )
    stop_argument(arg, trimws(paste("a number", enumerate(bounds))), value)
  }
  as.numeric(value)
}

check_flag <- function(value, arg) {
  if (!(is.logical(value) || is.numeric(value)) || length(value) != 1 || !value %in% 0:1) {
    stop_argument(arg, "TRUE or FALSE", value)
  }
  as.logical(value)
}

# A unique start of a choice stands for it.
check_choice <- function(value, choices, arg, several = FALSE) {
  wanted <- function() paste("one of", enumerate(quoted(choices), "or", most = Inf))
  if (!is.character(value) || length(value) == 0 || (!several && length(value) > 1)) {
    stop_argument(arg, wanted(), value)
  }
  found <- pmatch(value, choices, duplicates.ok = TRUE)
  if (anyNA(found)) {
    stop_argument(arg, wanted(), value[is.na(found)][1])
  }
  choices[found]
}

check_dots_empty <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  names <- ...names() %||% rep("", ...length())
  known <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  stop_unknown_arguments(names, known)
}

stop_unknown_arguments <- function(names, known) {
  named <- names[!is.na(names) & nzchar(names)]
  if (length(named) == 0) {
    stop_input(
      "There ", if (length(names) > 1) "are " else "is ",
      count_of(length(names), "unnamed argument"), " too many.",
      mend = "Arguments after `...` must be given by their full names."
    )
  }
  # Among equals, the name of the nearest length: `lables` stands for `labels`, not `label`.
  by_length <- known[order(abs(nchar(known) - nchar(named[1])))]
  distance <- utils::adist(named[1], by_length, ignore.case = TRUE)
  stop_input(
    "Unknown argument", if (length(named) > 1) "s", ": ", enumerate(code(named)), ".",
    mend = if (min(distance) <= 2) {
      paste0("Did you mean ", code(by_length[which.min(distance)]), "?")
    } else {
      paste0("The arguments are ", enumerate(code(known), most = Inf), ".")
    }
  )
}

stop_disagreement <- function(first, second, detail) {
  stop_input(
    code(first), " and ", code(second), " set the same thing, and they disagree: ", detail, ".",
    mend = "Give only one of them."
  )
}

# `unused` is a named logical vector: TRUE for the arguments that the user has set.
check_unused <- function(unused, context) {
  if (any(unused)) {
    names <- enumerate(code(names(unused)[unused]))
    stop_input(
      names, if (sum(unused) > 1) " have" else " has", " no meaning ", context, ".",
      mend = paste0("Leave out ", names, ".")
    )
  }
}

# A misspelt column is NULL, which would pass for an argument that was left out.
warn_if_absent_column <- function(value, expression, arg) {
  if (is.call(expression) && is.null(value) && rlang::is_call(expression, c("$", "[["))) {
    warn_input(
      code(arg), " is not used, because ", code(deparse1(expression)), " is NULL.",
      mend = "Check the spelling of the column.", class = "sigclustr_ignored"
    )
  }
}
