# The splits of any result, in one shape.

# A list of: the `origin` of its data; the `cluster` of each of their rows, and the clusters'
# `names`; the nodes that are `available` and `significant`; and `split(node)`, from new_split(). A
# consensus has only the first two.
splits_of <- function(fit) {
  tree <- if (inherits(fit, "sigclust_divisive")) {
    divisive_splits(fit)
  } else if (inherits(fit, "sigclust_consensus")) {
    list(origin = fit$origin, cluster = by_row(fit$cluster, fit$origin$subject))
  } else if (inherits(fit, "shc")) {
    shc_splits(fit)
  } else if (isS4(fit) && inherits(fit, "sigclust")) {
    single_split(fit)
  } else {
    tests <- "`sigclust()`, `sigclust_divisive()`, `sigclust_merge()` or `shc()`"
    stop_argument("fit", paste("a result of `find_clusters()`,", tests), fit)
  }
  if (is.null(tree$origin)) {
    stop_input(
      "`fit` has no record of its data, as it comes from an earlier version or another package.",
      mend = "Run the test again."
    )
  }
  tree
}

new_split <- function(number, samples, cluster) as.list(environment())

single_split <- function(fit) {
  details <- sigclust_details(fit)
  cluster <- details[["cluster"]]
  list(
    origin = details$origin, cluster = cluster, names = details$cluster_names, available = 1L,
    significant = which(fit@pval <= details$alpha),
    split = function(node) {
      if (max(cluster) > 2) {
        stop_input("`fit` has more than two sides.", mend = "Use `by = \"cluster\"`.")
      }
      new_split(node, seq_along(cluster), unname(cluster))
    }
  )
}

divisive_splits <- function(fit) {
  subject <- fit$origin$subject
  row_of <- as.integer(subject %||% seq_along(fit$cluster))
  rows <- function(node) sort(unique(row_of[fit$rows[[node]]]))
  list(
    origin = fit$origin, cluster = by_row(fit$cluster, subject),
    available = which(lengths(fit$splits) > 0), significant = which(fit$nodes$type == "sig"),
    split = function(node) new_split(node, rows(node), fit$splits[[node]]$cluster)
  )
}

shc_splits <- function(fit) {
  significant <- decide_nodes(fit, decision_rule(fit))$type == "sig"
  list(
    origin = fit$origin,
    cluster = stats::setNames(cut_below(fit, significant), rownames(fit$in_mat)),
    available = seq_along(significant), significant = which(significant),
    split = function(node) new_split(node, node_rows(fit, node), node_branches(fit, node))
  )
}
