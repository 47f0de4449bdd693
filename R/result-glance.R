#' A tested tree in one row
#'
#' Sums up a result in one row, so that several clusterings can be compared in one table. The
#' columns are the same for all trees, and the rows can be joined with [rbind()].
#'
#' @param x A result of [sigclust_divisive()], [sigclust_merge()] or [shc()].
#' @inheritParams augment.sigclust
#' @param ... Must be empty.
#' @return A data frame of one row:
#'
#'   | column | content |
#'   |---|---|
#'   | `method`, `alpha` | the test, and its chance of any false split |
#'   | `n` | the number of samples |
#'   | `groups` | how many groups were given to [sigclust_merge()]; otherwise `NA` |
#'   | `clusters` | how many clusters were found; `NA` if the first test was undecided |
#'   | `splits` | how many splits were significant |
#'   | `gaps` | how many of those have a gap; `NA` unless the test is pursuit |
#'   | `smallest` | the size of the smallest cluster |
#'   | `apart` | how many samples stand apart; `NA` where none were looked for |
#' @examples
#' x <- leukaemia$expression
#' rbind(
#'   glance(sigclust_divisive(x, method = "pursuit")),
#'   glance(sigclust_divisive(x, method = "unimodal")),
#'   glance(shc(x, method = "pursuit"))
#' )
#' @export
glance.sigclust_divisive <- function(x, ...) {
  check_dots_empty(...)
  tree_row(x, x$in_args$alpha, x$cluster, x$nodes)
}

#' @rdname glance.sigclust_divisive
#' @export
glance.shc <- function(x, alpha = NULL, ci_idx = NULL, ci_emp = NULL, ...) {
  check_dots_empty(...)
  rule <- decision_rule(x, alpha, ci_idx, ci_emp)
  nodes <- with_fields(decide_nodes(x, rule), x$sides)
  tree_row(x, rule$alpha, by_sample(cut_below(x, nodes$type == "sig"), x$subject), nodes)
}

tree_row <- function(fit, alpha, cluster, nodes) {
  significant <- nodes$type == "sig"
  count <- function(marks) if (is.null(marks)) NA_integer_ else sum(marks)
  sizes <- if (nodes$reason[1] %in% reasons[["no_fit"]]) NA_integer_ else tabulate(cluster)
  data.frame(
    method = fit$in_args$method %||% estimators[fit$in_args$icovest], alpha, n = length(cluster),
    groups = nrow(fit[["groups"]]) %||% NA_integer_, clusters = count(sizes > 0),
    splits = sum(significant),
    gaps = count(if (!is.null(nodes$p_gap)) side_kinds(nodes$p_gap, significant) %in% "gap"),
    smallest = min(sizes), apart = count(fit[["apart"]])
  )
}
