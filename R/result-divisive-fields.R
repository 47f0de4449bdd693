# The result of sigclust_divisive() and sigclust_merge().

new_divisive <- function(nodes, run) {
  data <- run$data
  args <- recorded_settings(
    run$settings, c(sigclust_args, "alpha", "n_min", "ci_emp", "fwer_rule", "center_parts")
  )
  rows <- lapply(nodes, `[[`, "samples")
  n1 <- vapply(nodes, function(node) sum(node$cluster %||% NA == 1), 0L)
  n2 <- lengths(rows) - n1
  nodes <- add_note(nodes, pmin(n1, n2) %in% 1, "lone_sample")
  table <- data.frame(
    node = seq_along(nodes), parent = field_of(nodes, "parent", NA_integer_), n = lengths(rows),
    n1, n2, cluster_index = field_of(nodes, "observed"), p_value = field_of(nodes, "p_emp"),
    p_norm = field_of(nodes, "p_norm"), cutoff = field_of(nodes, "cutoff"),
    type = field_of(nodes, "type", ""), reason = field_of(nodes, "reason", NA_character_),
    note = notes_as_text(nodes), cluster = NA_integer_
  )
  table <- with_fields(table, side_columns(nodes, args$method))
  drawn <- field_of(nodes, "nsim")
  table$nsim <- if (run$settings$auto) replace(drawn, drawn == 0, NA)
  leaves <- intersect(depth_first(table$parent), which(table$type != "sig"))
  table$cluster[leaves] <- seq_along(leaves)
  cluster <- stats::setNames(leaf_of(nodes), data$names)
  if (!is.null(data$subject)) {
    rows <- lapply(rows, function(own) which(as.integer(data$subject) %in% own))
  }
  structure(
    list(
      cluster = by_sample(cluster, data$subject), nodes = table, rows = rows,
      ci_sim = lapply(nodes, function(node) if (!is.null(node$p_emp)) node$simulated),
      apart = if (method_of(args)$reads_views) marked_apart(nodes, data),
      in_args = args, sample_data = data$sample_data, origin = data$origin, format = result_format,
      splits = lapply(nodes, node_split, run), in_mat = if (keeps_data(run)) data$values
    ),
    class = "sigclust_divisive"
  )
}

# Whether each sample stands apart in one of these tests.
marked_apart <- function(tests, data) {
  rows <- unlist(lapply(tests, function(test) test$samples[test$apart]))
  unname(by_sample(seq_len(data$n) %in% rows, data$subject))
}

# What the picture of a split needs. Its view is found later, if the result keeps the data.
node_split <- function(node, run) {
  if (!is.null(node$p_emp)) {
    view <- node$picture %||% if (!keeps_data(run)) split_view(node$x, node$cluster, node$rows)
    list(cluster = node$cluster, view = view)
  }
}

keeps_data <- function(run) {
  run$settings$nsim > 0 && !on_coordinates(run) && is.null(run$data$subject)
}

depth_first <- function(parent) {
  visited <- integer()
  waiting <- 1L
  while (length(waiting) > 0) {
    visited <- c(visited, waiting[1])
    waiting <- c(which(parent == waiting[1]), waiting[-1])
  }
  visited
}
