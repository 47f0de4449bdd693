# Pieces that all print-outs share.

print_lines <- function(x, ...) {
  cat(..., sep = "\n")
  invisible(x)
}

# Lines of 'name  value', without the NULL ones.
aligned <- function(...) {
  values <- unlist(list(...))
  indent <- strrep(" ", max(nchar(names(values))) + 4)
  # Only long lines are wrapped, which would also squeeze the spaces in a user's text.
  wrap <- function(text) paste(strwrap(text, 72), collapse = paste0("\n", indent))
  long <- nchar(values, "bytes") > 90
  values[long] <- vapply(values[long], wrap, "")
  paste0("  ", format(names(values)), "  ", values)
}

# Counts are kept only as their leading components, which are no features.
describe_size <- function(extent, args = NULL) {
  nouns <- c(unit_name(args$subjects), "feature")
  enumerate(count_of(extent, nouns)[c(TRUE, is.null(args$counts))])
}

describe_test <- function(args, each = "") {
  label <- method_of(args)$label
  if (simulates(args)) paste0(label, ", ", describe_replicates(args$n_sim, args, each)) else label
}

describe_replicates <- function(nsim, args, each) {
  if (is.null(args$auto)) paste0(count_of(nsim, "simulation"), each) else
    if (nzchar(each)) "as many simulations as needed" else
      paste(count_of(nsim, "simulation"), "to decide at", format_number(args$alpha))
}

describe_options <- function(args) {
  options <- c(
    if (isTRUE(args$weight > 0)) paste("index weighted with exponent", format(args$weight)),
    if (!is.null(args$ndim)) {
      # A part with fewer samples has fewer components searched.
      at_most <- if (from_table(args$n_sim %||% args$nsim)) "up to "
      paste0(at_most, count_of(args$ndim, "principal component"))
    },
    if (!is.null(args$counts)) {
      if (is.null(args$n_genes)) "counts" else
        paste("counts, up to", count_of(args$n_genes, "gene"), "per test")
    },
    describe_design(unlist(args[names(design_nouns)])), describe_missing(args[["missing"]]),
    args$batch_note
  )
  if (length(options) > 0) paste(options, collapse = "; ")
}

describe_missing <- function(share) {
  percent <- format(100 * share, digits = 2, scientific = FALSE)
  if (!is.null(share)) paste0(percent, "% of values missing")
}

design_nouns <- c(
  batches = "batch", covariates = "covariate", subjects = "subject", chosen_genes = "chosen gene",
  blocks = "block"
)

describe_design <- function(sizes) {
  if (length(sizes) > 0) sub("batchs", "batches", count_of(sizes, design_nouns[names(sizes)]))
}

# A summary is a table of the figures that prints as a report.
new_summary <- function(table, report) {
  structure(as.list(table), report = report, class = "sigclustr_summary")
}

#' @export
print.sigclustr_summary <- function(x, ...) print_lines(x, attr(x, "report"))

describe_rule <- function(rule, nsim) {
  paste0(deciding_name(rule, nsim), " is below the cut-off (", describe_error(rule$alpha), ")")
}

describe_error <- function(alpha) paste0("chance of any false split: ", format(100 * alpha), "%")

deciding_name <- function(rule, nsim) {
  if (from_table(nsim)) "the p-value" else
    if (rule$ci_emp) "the empirical p-value" else "the normal fit"
}

describe_sizes <- function(sizes) {
  paste0(length(sizes), ", of ", enumerate(sizes, most = 12), " samples")
}

name_clusters <- function(clusters) {
  own <- sort(unique(clusters))
  in_a_row <- length(own) > 2 && all(diff(own) == 1)
  if (in_a_row) paste("clusters", own[1], "to", max(own)) else locate(own, "cluster")
}

table_lines <- function(table) {
  table <- Filter(Negate(is.null), table)
  columns <- Map(
    function(name, values) format(c(name, as.character(values))), names(table), table
  )
  trimws(paste0("  ", do.call(paste, c(unname(columns), sep = "  "))), "right")
}

node_verdicts <- c(
  sig = "significant", not_sig = "not significant", no_test = "not tested", n_small = "too small"
)

# The first rows of a table of nodes.
node_report <- function(nodes, nsim, rule, most = 20) {
  if (nrow(nodes) == 0) {
    return(NULL)
  }
  shown <- utils::head(nodes, most)
  nsim <- shown$nsim %||% nsim
  sides <- side_report(shown, shown$type == "sig")
  p <- list(
    "p-value" = format_empirical(shown$p_value, nsim),
    "p, normal fit" = if (!all(from_table(nsim))) format_normal(shown$p_norm, nsim)
  )
  deciding <- if (rule$ci_emp || is.null(p[[2]])) 1 else 2
  digits <- telling_digits(p[[deciding]], shown[[c("p_value", "p_norm")[deciding]]], shown$cutoff)
  p[[deciding]] <- digits$p
  c(
    "",
    table_lines(c(list(node = shown$node, split = paste(shown$n1, "+", shown$n2)), p, list(
      simulations = if (!is.null(shown$nsim)) whole(nsim),
      "cut-off" = digits$cutoff, result = node_verdicts[shown$type]
    ), sides$columns)),
    if (nrow(nodes) > most) paste0("  ... and ", nrow(nodes) - most, " more: see tidy()"),
    sides$legend,
    note_lines(shown$note, function(at) locate(shown$node[at], "node"))
  )
}

# A line for each distinct note; `where` names the rows that have it.
note_lines <- function(notes, where) {
  distinct <- unique(notes[!is.na(notes)])
  lines <- vapply(
    distinct, function(note) paste0("Note on ", where(notes %in% note), ": ", note), ""
  )
  if (length(lines) > 0) c("", strwrap(paste0(lines, "."), indent = 2, exdent = 4))
}

untested_report <- function(reason) {
  counts <- table(reason)
  if (length(counts) > 0) {
    c("", "Not tested", paste0("  ", count_of(c(counts), "node"), ": ", names(counts)))
  }
}

# A classed data frame without its class and extra attributes.
as_plain_frame <- function(x) {
  attributes(x) <- c(attributes(x)[c("names", "row.names")], class = "data.frame")
  x
}
