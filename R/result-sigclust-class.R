#' The result of a SigClust test
#'
#' An S4 object with the slots of the package sigclust. `$`, `[[`, `[`, `with()` and `as.list()`
#' also read it under the names of the package sigclust2. It holds only plain R data, so it can be
#' saved with [saveRDS()]; call `library(sigclustr)` before you use it in another R process.
#'
#' | `@` slot | `$` name | content |
#' |---|---|---|
#' | `raw.data` | `in_mat` | the data that were tested, their coordinates, or subjects' means |
#' | `veigval` | `eigval_dat` | all sample eigenvalues |
#' | `vsimeigval` | `eigval_sim` | the null eigenvalues |
#' | `simbackvar` | `backvar` | the noise variance; `NA` under the rotation null |
#' | `icovest` | | 1 for soft, 2 for sample, 3 for hard, otherwise `NA` |
#' | `nsim` | | the number of simulations |
#' | `simcindex` | `ci_sim` | the simulated cluster indices |
#' | `xcindex` | `ci_dat` | the observed cluster index |
#' | `pval` | `p_emp` | the share of simulations at or below the observed index |
#' | `pvalnorm` | `p_norm` | the lower tail of the normal fitted to the simulations |
#' | | `in_args` | the settings |
#' | | `cluster` | each sample's cluster, from 1 |
#' | | `tau` | the threshold; `NA` where the method has none |
#' | | `z` | the observed index in standard deviations from the simulations' mean |
#'
#' Under the rotation null, `pval` counts the data as one more simulation.
#' Under `"pursuit"` and `"unimodal"`, `pval` and `pvalnorm` both hold the one p-value, `nsim` is 0,
#' `veigval` has the leading eigenvalues only, and there are no null eigenvalues or simulations.
#' The further slot `details` stores the last four, and is not for direct use.
#'
#' `print()` and `summary()` give each p-value with its Monte Carlo standard error (SE): how much
#' it would vary with another seed. Only the digits that this error leaves are shown, or else a
#' one-sided 95% bound. A p-value that no simulation reached prints as less than `1 / nsim`.
#'
#' @param x,object,data An object of class `sigclust`.
#' @param name,i A string: the field to read. `[` takes several.
#' @param expr An expression, in which the fields are variables.
#' @param row.names,optional As in [as.data.frame()].
#' @param j Not used.
#' @param ... Must be empty.
#' @return `tidy()` and `as.data.frame()` return a data frame of one row, with `method`,
#'   `cluster_index`, `p_value`, its standard error `p_se`, `p_norm` and `z`. The pursuit and
#'   unimodal tests add `separation`, and pursuit `p_gap`: see [sigclust()]. `glance()` adds `n`,
#'   `d`, `nsim`, `noise_variance` and `tau`.
#' @examples
#' fit <- sigclust(leukaemia$expression, nsim = 200)
#' fit@pval
#' table(fit$cluster, leukaemia$lineage)
#' summary(fit)
#' glance(fit)
#' @name sigclust-class
#' @aliases sigclust-class
#' @exportClass sigclust
setClass(
  "sigclust",
  slots = c(
    raw.data = "matrix", veigval = "vector", vsimeigval = "vector", simbackvar = "numeric",
    icovest = "numeric", nsim = "numeric", simcindex = "vector", pval = "numeric",
    pvalnorm = "numeric", xcindex = "numeric", details = "list"
  ),
  prototype = list(details = list())
)

new_sigclust <- function(nodes, cluster_names, run) {
  data <- run$data
  settings <- replace(run$settings, "nsim", nodes$nsim)
  in_args <- recorded_settings(settings, sigclust_args)
  x <- if (is.null(nodes$scores[[1]])) data$values else root_scores(nodes, data)
  slots <- list(
    raw.data = x, veigval = nodes$eigval_dat[[1]], vsimeigval = nodes$eigval_sim[[1]],
    simbackvar = nodes$backvar, icovest = in_args$icovest, nsim = nodes$nsim,
    simcindex = nodes$simulated[[1]], pval = nodes$p_emp, pvalnorm = nodes$p_norm,
    xcindex = nodes$observed,
    details = list(
      format = result_format, in_args = in_args, tau = nodes$tau,
      z = z_score(nodes$observed, nodes$simulated[[1]], nodes$p_norm),
      cluster_names = cluster_names, cluster = stats::setNames(nodes$cluster[[1]], rownames(x)),
      view = node_views(nodes)[[1]], note = notes_as_text(nodes$notes),
      sample_data = data$sample_data, subject = data$subject,
      sides = side_columns(nodes, settings$method), origin = data$origin, alpha = settings$alpha
    )
  )
  # Checking the slots would take as long as a small test.
  result <- empty_sigclust
  for (name in names(slots)) attr(result, name) <- slots[[name]]
  result
}

# By its definition, as another package may have a class of this name.
empty_sigclust <- new(methods::getClass("sigclust", where = topenv()))

# Objects that other packages make have only the first ten slots.
sigclust_details <- function(x) attr(x, "details", exact = TRUE) %||% list()

sigclust_fields <- function(x) {
  details <- sigclust_details(x)
  list(
    in_mat = x@raw.data,
    in_args = details$in_args %||%
      list(n_sim = x@nsim, icovest = x@icovest, method = estimators[x@icovest][1]),
    eigval_dat = x@veigval, eigval_sim = x@vsimeigval, backvar = x@simbackvar,
    ci_dat = x@xcindex, ci_sim = x@simcindex, p_emp = x@pval, p_norm = x@pvalnorm,
    cluster = by_sample(details[["cluster"]], details$subject), tau = details$tau %||% NA_real_,
    z = details$z %||% z_score(x@xcindex, x@simcindex, x@pvalnorm)
  )
}

# NA where the replicates give no normal fit.
z_score <- function(observed, simulated, p_norm) {
  if (length(simulated) < 2 || is.na(p_norm)) NA_real_ else
    (observed - mean(simulated)) / stats::sd(simulated)
}

sigclust_field <- function(x, name, exact) {
  if (is.character(name) && name %in% names(attributes(x))) {
    return(methods::slot(x, name))
  }
  sigclust_fields(x)[[name, exact = exact]]
}
