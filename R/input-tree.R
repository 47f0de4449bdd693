# The user's own tree, and how it was grown.

read_tree <- function(tree, data) {
  if (inherits(tree, "pheatmap")) {
    trees <- Filter(is.list, tree[c("tree_row", "tree_col")])
    fit <- function(hc) (length(hc$order) == data$n) + identical(hc$labels, data$names) / 2
    tree <- if (length(trees) > 0) trees[[which.max(vapply(trees, fit, 0))]] else tree
  }
  hc <- tryCatch(stats::as.hclust(tree), error = function(error) NULL)
  if (!is.list(hc)) {
    stop_argument("tree", "an `hclust`, or something that `as.hclust()` converts", tree)
  }
  n <- NROW(hc$merge) + 1
  if (!is_valid_tree(hc, n)) {
    stop_input("`tree` has a damaged `merge`, `height` or `order`.", mend = "Run `hclust()` again.")
  }
  if (n != data$n) {
    stop_input(
      "`tree` has ", n, " leaves, but `x` has ", count_of(data$n, "sample"), ".",
      mend = "Pass the tree of the samples, which are the rows of `x`."
    )
  }
  keys <- lapply(sample_keys(list(hc$labels, data$names)), toupper)
  if (any(keys[[1]] != keys[[2]] & keys[[1]] %in% keys[[2]], na.rm = TRUE)) {
    stop_input(
      "`tree` and `x` have the same samples in different orders.",
      mend = "Pass `x[labels, ]`, where `labels` is `as.hclust(tree)$labels`."
    )
  }
  hc
}

is_valid_tree <- function(tree, n) {
  merge <- tree$merge
  holds <- function(values, expected) {
    is.numeric(values) && length(values) == length(expected) && setequal(values, expected)
  }
  is.matrix(merge) && holds(merge, c(-seq_len(n), seq_len(max(n - 2, 0)))) &&
    all(merge < row(merge)) && holds(tree$order, seq_len(n)) &&
    is.numeric(tree$height) && identical(is.finite(unname(tree$height)), rep(TRUE, n - 1))
}

# agnes() has its own names for two linkages.
recorded_linkage <- function(tree) {
  from_agnes <- rlang::is_call(tree$call, "agnes")
  aliases <- c(ward = if (from_agnes) "ward.D2" else "ward.D", weighted = "mcquitty")
  unname(c(aliases, rlang::set_names(linkages))[as.character(tree$method)[1]])
}

# Fills in the `metric` and `linkage` that the user left out, from the tree's record of them. A
# dendrogram has none, nor has a tree of correlations: there they are found by trial.
adopt_recipe <- function(given, tree, x, exec) {
  custom <- !is.null(given$vecmet %||% given$matmet)
  if (!custom && isTRUE(tree$dist.method %in% metrics)) {
    given$metric <- given$metric %||% tree$dist.method
  }
  if (!is.na(recorded_linkage(tree))) {
    given$linkage <- given$linkage %||% recorded_linkage(tree)
  }
  open <- c(metric = !custom && is.null(given$metric), linkage = is.null(given$linkage))
  found <- if (any(open) && !is.null(x)) find_recipe(given, tree, x, open, exec)[open]
  if (length(found) > 0) {
    note_input(
      "Using ", enumerate(code(paste(names(found), "=", quoted(found)))),
      ", as the heights of `tree` show."
    )
    list2env(found, given)
  }
}

# The first metric and linkage that give the heights of a small branch.
find_recipe <- function(given, tree, x, open, exec) {
  layout <- tree_layout(tree)
  nodes <- max(which(layout$size >= min(30, nrow(x))))
  for (node in seq_along(layout$parent)) {
    if (layout$parent[node] %in% nodes) nodes <- c(nodes, node)
  }
  x <- x[sort(layout$leaves[nodes, ]), , drop = FALSE]
  heights <- sort(rev(unname(tree$height))[nodes])
  if (all(heights == 0)) {
    return(NULL)
  }
  tried <- if (open[["linkage"]]) union("ward.D2", linkages) else
    resolve_linkage(given$linkage, given$rcpp)
  for (metric in if (open[["metric"]]) metrics else list(given$metric)) {
    distance <- resolve_distance(metric, given$vecmet, given$matmet, given$l)
    distances <- tryCatch(all_distances(x, distance, exec), sigclustr_error = function(error) NULL)
    reproduces <- function(linkage) {
      isTRUE(all.equal(sort(stats::hclust(distances, linkage)$height), heights))
    }
    linkage <- if (!is.null(distances)) Find(reproduces, tried)
    if (!is.null(linkage)) {
      return(list(metric = metric, linkage = linkage))
    }
  }
}
