# The sequential family-wise procedure of Kimes et al., for any tree whose node 1 is the root.

reasons <- c(
  parent = "its parent is not a significant node",
  equal = "all its samples are equal",
  blurred = "its samples are too nearly equal to be rotated under this metric",
  one_group = "it is a single one of the groups",
  no_fit = "its replicates give no normal fit"
)

# What a tree is judged at that has tested all its nodes.
usual_level <- 0.05

too_small <- function(n_min) paste("fewer than", whole(n_min), "samples")

# Tests the `waiting` nodes, and below each significant one its `parts(node, known)`, where `known`
# counts the nodes so far. Returns all that were reached, with their `type` and `cutoff`.
walk_down <- function(run, waiting, parts) {
  settings <- run$settings
  reached <- list()
  while (length(waiting) > 0) {
    sizes <- lengths(lapply(waiting, `[[`, "samples"))
    small <- sizes < settings$n_min
    waiting[small] <- lapply(waiting[small], update_test, reason = too_small(settings$n_min))
    cutoffs <- node_cutoffs(sizes, settings$alpha, settings$fwer_rule, run$data$n)
    divides <- settings$kind == "divisive"
    waiting <- Map(update_test, waiting, cutoff = cutoffs, marks_apart = divides)
    nodes <- run_tests(run, waiting)
    if (length(reached) == 0) {
      check_whole(run, nodes[[1]])
    }
    nodes <- Map(judge_node, nodes, cutoffs, small, list(settings))
    reached <- c(reached, nodes)
    waiting <- list()
    for (node in nodes[field_of(nodes, "type", "") == "sig"]) {
      below <- parts(node, length(reached) + length(waiting))
      below <- lapply(below, update_test, parent = node$number, center = settings$center_parts)
      waiting <- c(waiting, below)
    }
  }
  reached
}

# The walk in which each test's own split makes the parts. It leaves any `groups` whole.
split_down <- function(run, groups = NULL) {
  new_node <- function(number, samples) {
    own <- if (!is.null(groups)) match(groups[samples], unique(groups[samples]))
    reason <- if (!is.null(own) && max(own) == 1) reasons[["one_group"]]
    with_scores <- number == 1 && !is.null(run$data$batch)
    new_test(number, samples, groups = own, reason = reason, with_scores = with_scores)
  }
  halves <- function(node, known) Map(new_node, known + 1:2, split(node$samples, node$cluster))
  walk_down(run, list(new_node(1L, seq_len(run$data$n))), halves)
}

# Each sample's final node, numbered depth first.
leaf_of <- function(nodes) {
  order <- depth_first(field_of(nodes, "parent", NA_integer_))
  leaves <- lapply(Filter(function(node) node$type != "sig", nodes[order]), `[[`, "samples")
  rep(seq_along(leaves), lengths(leaves))[order(unlist(leaves))]
}

judge_node <- function(node, cutoff, small, settings) {
  if (!is.null(node$reason)) {
    return(update_test(node, type = if (small) "n_small" else "no_test", cutoff = NULL))
  }
  p <- node[[p_field(settings)]][settings$ci_idx]
  type <- if (settings$all_nodes) "cutoff_skipped" else judge(p, cutoff)
  reason <- if (type == "no_test") reasons[["no_fit"]]
  update_test(node, type = type, reason = reason, cutoff = cutoff)
}

p_field <- function(rule) if (rule$ci_emp) "p_emp" else "p_norm"

guard_field <- function(rule) if (rule$ci_emp) "guard_emp" else "guard_norm"

node_cutoffs <- function(size, alpha, rule, total = size[1]) {
  if (identical(rule, "paper")) alpha * (size - 1) / (total - 1) else alpha * size / total
}

# The type of nodes that were simulated. Without a p-value there was no test.
judge <- function(p, cutoff) ifelse(is.na(p), "no_test", ifelse(p < cutoff, "sig", "not_sig"))

# `nodes` has a row a node, with its type, reason and empirical p-value.
warn_about_decisions <- function(nodes, args) {
  undecided <- which(nodes$reason %in% reasons[["no_fit"]])
  if (length(undecided) > 0) {
    warn_input(
      "No normal distribution can be fitted to the simulations of ", locate(undecided, "node"),
      ", so nothing is decided there or below.",
      mend = "Use more simulations, or the empirical p-value.", class = "sigclustr_undecided"
    )
  }
  unreached <- nodes$p_value < 1.5 / ((nodes$nsim %||% args$n_sim) + 1)
  at_floor <- which(nodes$type == "not_sig" & nodes$cutoff > 0 & unreached)
  if (method_of(args)$exact && length(at_floor) > 0) {
    warn_input(
      "At ", locate(at_floor, "node"), " no simulation is as extreme as the data, but ",
      count_of(max(nodes$nsim[at_floor] %||% args$n_sim), "simulation"),
      " cannot give a p-value below the cut-off.",
      mend = paste0("Use at least ", whole(ceiling(1 / min(nodes$cutoff[at_floor]))), "."),
      class = "sigclustr_resolution"
    )
  }
}
