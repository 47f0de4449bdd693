#' The nodes of a tested dendrogram, as a table
#'
#' `tidy()` and `as.data.frame()` list every node. `print()` shows the significant ones, and
#' `summary()` all that the sequential test reached; both use 0.05 if the fit's `alpha` is 1.
#'
#' @param x,object A result of [shc()].
#' @param ci_idx A whole number: which of the fit's statistics to list. By default the one that
#'   decided.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... Must be empty.
#' @return A data frame with a row a node, the root first: `node`, `parent`, `n` and its branches'
#'   `n1` and `n2`, `height`, `statistic`, `p_value`, `p_norm`, `cutoff`, `type` (the fit's
#'   `nd_type`), `reason` and `note`. Where a node was not tested, the p-values are `NA` and
#'   `reason` says why. Under `n_sim = "auto"`, `nsim` has the simulations drawn. The pursuit and
#'   unimodal tests add `separation`, and pursuit `p_gap`: see [sigclust()].
#' @examples
#' fit <- shc(leukaemia$expression, alpha = 0.05, method = "pursuit")
#' head(tidy(fit))
#' summary(fit)
#' @export
tidy.shc <- function(x, ci_idx = NULL, ...) {
  check_dots_empty(...)
  args <- x$in_args
  ci_idx <- check_count(ci_idx %||% args$ci_idx, "ci_idx", max = ncol(x$p_emp))
  layout <- tree_layout(x$hc_dat)
  p <- function(ci_emp) deciding_p(x, list(ci_idx = ci_idx, ci_emp = ci_emp))
  nodes <- data.frame(
    node = seq_along(layout$size), parent = layout$parent, n = as.integer(layout$size),
    n1 = lengths(x$idx_hc[, 1]), n2 = lengths(x$idx_hc[, 2]), height = rev(x$hc_dat$height),
    statistic = x$ci_dat[, ci_idx], p_value = p(TRUE), p_norm = p(FALSE),
    cutoff = if (args$alpha < 1) fwer_cutoff(x) else NA_real_, type = x$nd_type,
    reason = node_reasons(x), note = x$note %||% NA_character_, row.names = NULL
  )
  nodes$nsim <- x$nsim
  with_fields(nodes, x$sides)
}

#' @rdname tidy.shc
#' @export
as.data.frame.shc <- tidy_frame_method

#' @rdname tidy.shc
#' @export
print.shc <- function(x, ...) print_lines(x, shc_report(x, shown = "sig"))

#' @rdname tidy.shc
#' @export
summary.shc <- function(object, ...) {
  check_dots_empty(...)
  nodes <- tidy.shc(object)
  new_summary(nodes, c(shc_report(object, c("sig", "not_sig")), untested_report(nodes$reason)))
}

shc_report <- function(fit, shown) {
  args <- fit$in_args
  rule <- decision_rule(fit)
  nodes <- tidy.shc(fit)
  decided <- decide_nodes(fit, rule)
  nodes[c("cutoff", "type")] <- decided[c("cutoff", "type")]
  sizes <- tabulate(by_sample(cut_below(fit, nodes$type == "sig"), fit$subject))
  c(
    paste0("Significance of hierarchical clustering of ", describe_size(dim(fit$in_mat), args)),
    aligned(
      "Tree" = if (isTRUE(fit$as_given)) "as given" else
        paste0(args$metric %||% "custom", " distance, ", args$linkage, " linkage"),
      "Test" = describe_test(args, " for each split"),
      "Options" = describe_options(args),
      "Statistic" = if (simulates(args)) statistic_names(args)[rule$ci_idx],
      "Tested" = paste(sum(!is.na(nodes$p_value)), "of", count_of(nrow(nodes), "node")),
      "Split if" = describe_rule(rule, args$n_sim),
      "Clusters" = if (nodes$type[1] == "no_test") "undecided" else describe_sizes(sizes)
    ),
    node_report(nodes[nodes$type %in% shown, ], args$n_sim, rule)
  )
}
