# The result of sigclust_divisive() and sigclust_merge().

new_divisive <- function(result, run) {
  data <- run$data
  nodes <- result$nodes
  args <- recorded_settings(
    run$settings, c(sigclust_args, "alpha", "n_min", "ci_emp", "fwer_rule", "center_parts")
  )
  args$batch_note <- tell_mismatches(result$mismatches, result$cluster, data)
  rows <- nodes$samples
  n1 <- vapply(nodes$cluster, function(sides) sum(sides %||% NA == 1L), 0L)
  n2 <- lengths(rows) - n1
  spelt <- spell_verdicts(nodes$verdict, args$n_min)
  cluster <- result$cluster[vapply(rows, `[`, 0L, 1)]
  table <- list2DF(c(
    list(
      node = nodes$number, parent = nodes$parent, n = lengths(rows), n1 = n1, n2 = n2,
      cluster_index = nodes$observed, p_value = nodes$p_emp, p_norm = nodes$p_norm,
      cutoff = nodes$cutoff, type = spelt$type, reason = spelt$reason,
      note = notes_as_text(add_note(nodes$notes, n1 %in% 1 | n2 %in% 1, "lone_sample")),
      cluster = replace(cluster, spelt$type == "sig", NA)
    ),
    side_columns(nodes, args$method), if (run$settings$auto) nodes["nsim"]
  ))
  if (!is.null(data$subject)) {
    rows <- lapply(rows, function(own) which(as.integer(data$subject) %in% own))
  }
  keeps_data <- simulates(args) && is.null(run$settings$ndim) && is.null(data$subject)
  structure(
    list(
      cluster = by_sample(stats::setNames(result$cluster, data$names), data$subject),
      nodes = table, rows = rows, ci_sim = nodes$simulated,
      apart = if (!simulates(args)) marked_apart(nodes, data), in_args = args,
      sample_data = data$sample_data, origin = data$origin, format = result_format,
      splits = node_splits(nodes, if (!keeps_data) data), in_mat = if (keeps_data) data$values
    ),
    class = "sigclust_divisive"
  )
}

# Whether each sample stands apart in one of these nodes.
marked_apart <- function(nodes, data) {
  unname(by_sample(seq_len(data$n) %in% nodes$apart, data$subject))
}

# What the picture of each split needs. Its view is found now only if the `data` are not kept.
node_splits <- function(nodes, data) {
  one <- function(cluster, view, scores, rows) {
    if (is.null(cluster)) {
      return(NULL)
    }
    if (is.null(view) && !is.null(data)) {
      view <- if (is.null(scores)) split_view(data$values, cluster, rows) else
        split_view(matrix(scores, length(rows)), cluster)
    }
    list(cluster = cluster, view = view)
  }
  Map(one, nodes$cluster, node_views(nodes), nodes$scores, nodes$samples)
}
