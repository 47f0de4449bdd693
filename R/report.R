# Pieces that all print-outs share.

# Lines of 'name  value', without the NULL ones.
aligned <- function(...) {
  values <- unlist(list(...))
  paste0("  ", format(names(values)), "  ", values)
}

describe_size <- function(extent) {
  paste(count_of(extent[1], "sample"), "and", count_of(extent[2], "feature"))
}

describe_null <- function(method) {
  switch(method,
    soft = "soft thresholding",
    hard = "hard thresholding",
    sample = "sample eigenvalues",
    known = "known eigenvalues",
    "one Gaussian"
  )
}

# A summary is a table of the figures that prints as a report.
new_summary <- function(table, report) {
  structure(as.list(table), report = report, class = "sigclustr_summary")
}

#' @export
print.sigclustr_summary <- function(x, ...) {
  cat(attr(x, "report"), sep = "\n")
  invisible(x)
}
