# What a tree is grown on: the data as the root's test sees them, or of counts their components.
prepared_values <- function(run) {
  data <- run$data
  if (data$kind == "counts") {
    data$values <- root_scores(analyse(run, "split", with_scores = TRUE)$nodes, data)
    data[c("kind", "counts", "depths", "covariates")] <- list("values", NULL, NULL, NULL)
  }
  if (is.null(data$batch %||% data$covariates %||% data$block) && data$holes == 0) {
    return(data$values)
  }
  # Centred alone, a batch that lacks some clusters would lie between the others'.
  cluster <- if (nlevels(data$batch) > 1) {
    run$settings$level <- usual_level
    analyse(run, "divide")$cluster
  }
  values <- engine("corrected", study = as_study(data), cluster = cluster, exec = run$exec)
  matrix(values, data$n, byrow = TRUE, dimnames = dimnames(data$values))
}

# The `tree` of the data, and any `euclidean` distances, which hold every node's inner products.
# R's hclust() does the merging, so that ties fall as in the user's own tree.
data_tree <- function(x, tree, run) {
  distance <- run$settings$distance
  linkage <- run$settings$linkage
  distances <- all_distances(x, distance, run$exec)
  hc <- stats::hclust(distances, linkage)
  # R sums correlations in extended precision. Where the last digits decide a merge, use its own.
  if (is_correlation(distance) && rounding_decides(distances, hc)) {
    kind <- if (distance$metric == "cor") "pearson" else "spearman"
    hc <- stats::hclust(stats::as.dist(1 - stats::cor(t(x), method = kind)), linkage)
  }
  if (!is.null(tree)) warn_if_other_tree(tree, hc)
  hc[c("labels", "dist.method")] <- list(rownames(x), distance$name)
  list(tree = tree %||% hc, euclidean = if (identical(distance$metric, "euclidean")) distances)
}

rounding_decides <- function(distances, hc) {
  nudge <- 1e-12 * sin(seq_along(distances))
  same_tree <- function(nudged) identical(stats::hclust(nudged, hc$method)$merge, hc$merge)
  !same_tree(distances + nudge) || !same_tree(distances - nudge)
}

warn_if_other_tree <- function(tree, own) {
  # Sums of irrational weights identify the nodes, whichever way their branches are turned.
  signature <- function(hc) {
    sums <- vapply(branch_rows(hc), function(rows) sum(sqrt(sort(rows) + pi)), 0)
    list(sort(sums), sort(unname(hc$height)))
  }
  given <- signature(tree)
  made <- signature(own)
  if (!identical(given[[1]], made[[1]]) || !isTRUE(all.equal(given[[2]], made[[2]]))) {
    warn_input(
      "`metric` and `linkage` do not reproduce `tree`. The null data sets are then clustered ",
      "unlike the data, and the p-values can be wrong.",
      mend = paste0(
        "Give the data, scaled alike, and the metric and linkage that made it",
        if (!is.na(recorded_linkage(tree))) paste0(" (it records ", quoted(tree$method), ")"), "."
      ),
      class = "sigclustr_tree"
    )
  }
}

# From here on node 1 is the root, so a parent comes before its children.

# Each node's children (NA for a sample), parent and number of samples.
tree_layout <- function(hc) {
  nodes <- nrow(hc$merge)
  merge <- hc$merge[rev(seq_len(nodes)), , drop = FALSE]
  children <- ifelse(merge > 0, nodes + 1L - merge, NA_integer_)
  parent <- rep(NA_integer_, nodes)
  parent[children[merge > 0]] <- row(children)[merge > 0]
  size <- rowSums(merge < 0)
  for (node in rev(seq_len(nodes)[-1])) {
    size[parent[node]] <- size[parent[node]] + size[node]
  }
  list(children = children, leaves = ifelse(merge < 0, -merge, NA), parent = parent, size = size)
}

# The two parts of each merge, with the merges numbered on from the samples.
merged_parts <- function(hc) ifelse(hc$merge < 0, -hc$merge, hc$merge + nrow(hc$merge) + 1)

# Each node's two branches: a sample, or a node numbered on from the samples.
branches_from_root <- function(layout) {
  as.integer(t(ifelse(is.na(layout$children), layout$leaves, layout$children + layout$size[1])))
}

branch_rows <- function(hc) {
  parts <- merged_parts(hc)
  steps <- seq_len(nrow(parts))
  rows <- as.list(seq_len(nrow(parts) + 1))
  for (step in steps) {
    rows[[length(rows) + 1]] <- c(rows[[parts[step, 1]]], rows[[parts[step, 2]]])
  }
  matrix(rows[parts[rev(steps), ]], ncol = 2)
}

node_rows <- function(fit, node) unlist(fit$idx_hc[node, ])

node_branches <- function(fit, node) rep(1:2, lengths(fit$idx_hc[node, ]))

node_scatter <- function(x, hc, exec) {
  children <- as.integer(t(merged_parts(hc)))
  lapply(engine("tree_scatter", x = x, children = children, exec = exec), rev)
}
