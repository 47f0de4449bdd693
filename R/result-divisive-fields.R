# The result of sigclust_divisive() and sigclust_merge().

new_divisive <- function(nodes, run) {
  data <- run$data
  args <- recorded_settings(
    run$settings, c(sigclust_args, "alpha", "n_min", "ci_emp", "fwer_rule", "center_parts")
  )
  rows <- lapply(nodes, `[[`, "samples")
  n1 <- vapply(nodes, function(node) sum(node[["cluster"]] %||% NA == 1), 0L)
  n2 <- lengths(rows) - n1
  notes <- field_of(nodes, "note", NA_character_)
  table <- data.frame(
    node = seq_along(nodes), parent = field_of(nodes, "parent", NA_integer_), n = lengths(rows),
    n1, n2, cluster_index = field_of(nodes, "observed"), p_value = field_of(nodes, "p_emp"),
    p_norm = field_of(nodes, "p_norm"), cutoff = field_of(nodes, "cutoff"),
    type = field_of(nodes, "type", ""), reason = field_of(nodes, "reason", NA_character_),
    note = add_note(notes, pmin(n1, n2) %in% 1, "splits off one sample"), cluster = NA_integer_
  )
  table$nsim <- if (run$settings$auto) field_of(nodes, "nsim")
  leaves <- intersect(depth_first(table$parent), which(table$type != "sig"))
  table$cluster[leaves] <- seq_along(leaves)
  cluster <- stats::setNames(integer(data$n), data$names)
  cluster[unlist(rows[leaves])] <- rep(seq_along(leaves), table$n[leaves])
  structure(
    list(
      cluster = cluster, nodes = table, rows = rows, ci_sim = lapply(nodes, `[[`, "simulated"),
      in_args = args, sample_data = data$sample_data, format = result_format,
      splits = lapply(nodes, node_split, run), in_mat = if (keeps_data(run)) data$values
    ),
    class = "sigclust_divisive"
  )
}

# What the picture of a split needs. Its view is found later, if the result keeps the data.
node_split <- function(node, run) {
  if (!is.null(node$p_emp)) {
    view <- node$view %||% if (!keeps_data(run)) split_view(node$x, node$cluster)
    list(cluster = node$cluster, view = view)
  }
}

keeps_data <- function(run) run$settings$nsim > 0 && !on_coordinates(run)

depth_first <- function(parent) {
  visited <- integer()
  waiting <- 1L
  while (length(waiting) > 0) {
    visited <- c(visited, waiting[1])
    waiting <- c(which(parent == waiting[1]), waiting[-1])
  }
  visited
}
