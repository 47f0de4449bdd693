# sigclust2 gives its plain lists the class "sigclust" too; those go on to the default methods.

#' @rdname sigclust-class
#' @export
print.sigclust <- function(x, ...) if (isS4(x)) print_lines(x, sigclust_report(x)) else NextMethod()

#' @rdname sigclust-class
#' @export
summary.sigclust <- function(object, ...) {
  if (!isS4(object)) {
    return(NextMethod())
  }
  check_dots_empty(...)
  fields <- sigclust_fields(object)
  simulated <- simulates(fields$in_args)
  leading <- function(values) paste(format_number(utils::head(values, 5)), collapse = ", ")
  new_summary(glance(object), c(
    sigclust_report(object), "",
    aligned(
      "Simulated indices" = if (simulated) {
        paste0(
          "mean ", format_number(mean(fields$ci_sim), 4),
          ", sd ", format_number(stats::sd(fields$ci_sim)),
          ", smallest ", format_number(min(fields$ci_sim), 4)
        )
      },
      "z-score" = if (simulated) format_number(fields$z),
      "Noise variance" = if (method_of(fields$in_args)$noise == "used") {
        format_number(fields$backvar)
      },
      "Threshold" = if (!is.na(fields$tau)) format_number(fields$tau),
      "Leading sample eigenvalues" = leading(fields$eigval_dat),
      "Leading null eigenvalues" = if (simulated) leading(fields$eigval_sim)
    )
  ))
}

sigclust_report <- function(x) {
  if (length(x@pval) == 0) {
    return("An empty SigClust result")
  }
  fields <- sigclust_fields(x)
  details <- sigclust_details(x)
  c(
    paste0("SigClust test of ", describe_size(dim(fields$in_mat), fields$in_args)),
    aligned(
      "Test" = describe_test(fields$in_args),
      "Options" = describe_options(fields$in_args),
      "Clusters" = describe_clusters(fields, details$cluster_names),
      "Cluster index" = format_number(fields$ci_dat, 4),
      "p-value" = format_empirical(fields$p_emp, x@nsim),
      "p, normal fit" = if (simulates(fields$in_args)) format_normal(fields$p_norm, x@nsim),
      "Sides" = describe_sides(details$sides, fields$p_emp),
      "Differ in" = describe_shares(details$sides),
      "Note" = if (isTRUE(!is.na(details$note))) details$note
    )
  )
}

describe_clusters <- function(fields, names) {
  if (is.null(fields$cluster)) {
    return(NULL)
  }
  sizes <- tabulate(fields$cluster)
  if (is.null(names)) {
    search <- if (!simulates(fields$in_args)) "the test" else
      if (fields$in_args$weight > 0) "the best cut" else paste0(length(sizes), "-means")
    paste0(enumerate(sizes), " samples, found by ", search)
  } else {
    paste0(enumerate(paste0(names, " (", sizes, ")")), ", as given")
  }
}

#' @rdname sigclust-class
#' @export
tidy.sigclust <- function(x, ...) {
  check_dots_empty(...)
  fields <- as_test_fields(x)
  table <- data.frame(
    method = fields$in_args$method, cluster_index = fields$ci_dat, p_value = fields$p_emp,
    p_se = empirical_error(fields$p_emp, length(fields$ci_sim)), p_norm = fields$p_norm,
    z = fields$z
  )
  with_fields(table, sigclust_details(x)$sides)
}

#' @rdname sigclust-class
#' @export
glance.sigclust <- function(x, ...) {
  fields <- as_test_fields(x)
  cbind(
    tidy.sigclust(x, ...),
    n = nrow(fields$in_mat), d = ncol(fields$in_mat), nsim = length(fields$ci_sim),
    noise_variance = fields$backvar, tau = fields$tau
  )
}

#' @rdname sigclust-class
#' @export
as.data.frame.sigclust <- tidy_frame_method

as_test_fields <- function(x) {
  if (!isS4(x) || length(x@pval) == 0) {
    stop_input("`x` is not a result of `sigclustr::sigclust()`.", mend = "Run the test with it.")
  }
  sigclust_fields(x)
}

#' @rdname sigclust-class
#' @export
as.list.sigclust <- function(x, ...) if (isS4(x)) sigclust_fields(x) else NextMethod()

#' @rdname sigclust-class
#' @export
`[.sigclust` <- function(x, i) as.list(if (isS4(x)) x else unclass(x))[i]

#' @rdname sigclust-class
#' @export
with.sigclust <- function(data, expr, ...) eval(substitute(expr), as.list(data), parent.frame())
