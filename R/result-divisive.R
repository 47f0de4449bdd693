#' The table and the tree of a divisive test
#'
#' @param x,object A result of [sigclust_divisive()] or [sigclust_merge()].
#' @param groups A vector or factor with one value a sample, or the name of a column of a
#'   container's sample data. Its make-up is drawn under each cluster, or it colours the samples of
#'   a `node`.
#' @param node A whole number: a tested node, whose split is drawn in place of the tree, as in
#'   [plot.sigclust()].
#' @param row.names,optional As in [as.data.frame()].
#' @param ... Must be empty.
#' @return `tidy()` and `as.data.frame()`: a data frame with a row a node, the root first: `node`,
#'   `parent`, `n`, the sizes `n1` and `n2` of its split, `cluster_index`, `p_value`, `p_norm`,
#'   `cutoff`, and `type`, `reason`, `note`, `nsim`, `separation` and `p_gap` as in [tidy.shc()].
#'   `cluster` numbers the nodes that were not split. `plot()` draws the tree, with dashed lines
#'   where the sides touch, and returns the ggplot invisibly; `autoplot()` only returns it.
#' @examples
#' fit <- sigclust_divisive(leukaemia$expression, method = "pursuit")
#' tidy(fit)
#' summary(fit)
#' plot(fit, node = 1)
#' @export
tidy.sigclust_divisive <- function(x, ...) {
  check_dots_empty(...)
  x$nodes
}

#' @rdname tidy.sigclust_divisive
#' @export
as.data.frame.sigclust_divisive <- tidy_frame_method

#' @rdname tidy.sigclust_divisive
#' @export
print.sigclust_divisive <- function(x, ...) print_lines(x, divisive_report(x, "sig"))

#' @rdname tidy.sigclust_divisive
#' @export
summary.sigclust_divisive <- function(object, ...) {
  check_dots_empty(...)
  report <- c(divisive_report(object, c("sig", "not_sig")), untested_report(object$nodes$reason))
  new_summary(object$nodes, report)
}

divisive_report <- function(fit, shown) {
  args <- fit$in_args
  nodes <- fit$nodes
  c(
    paste0("Divisive SigClust of ", count_of(length(fit$cluster), "sample")),
    aligned(
      "Test" = describe_test(args, " for each split"),
      "Options" = describe_options(args),
      "Split if" = describe_rule(args, args$n_sim),
      "Groups" = if (!is.null(fit$groups)) paste(nrow(fit$groups), "given: see `$groups`"),
      "Joined" = if (!is.null(fit$groups)) describe_joined(fit$groups),
      "Clusters" = if (nodes$reason[1] %in% reasons[["no_fit"]]) "undecided" else
        describe_sizes(tabulate(fit$cluster)),
      "Apart" = describe_apart(fit$apart)
    ),
    node_report(nodes[nodes$type %in% shown, ], args$n_sim, args),
    note_lines(fit$groups$note, function(at) locate(which(at), "group", fit$groups$group))
  )
}

# As in "a + b (cluster 1); d + e (cluster 3)".
describe_joined <- function(groups) {
  joined <- Filter(function(names) length(names) > 1, split(groups$group, groups$cluster))
  sums <- vapply(joined, paste, "", collapse = " + ")
  if (length(joined) == 0) "none" else
    paste0(sums, " (cluster ", names(joined), ")", collapse = "; ")
}
