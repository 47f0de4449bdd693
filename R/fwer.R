# The sequential family-wise procedure of Kimes et al., for any tree whose node 1 is the root.

reasons <- c(
  parent = "its parent is not a significant node",
  equal = "all its samples are equal",
  blurred = "its samples are too nearly equal to be rotated under this metric",
  no_fit = "its replicates give no normal fit"
)

too_small <- function(n_min) paste("fewer than", whole(n_min), "samples")

check_fwer_rule <- function(rule) check_choice(rule, c("paper", "sigclust2"), "fwer_rule")

p_field <- function(rule) if (rule$ci_emp) "p_emp" else "p_norm"

check_level <- function(alpha) check_number(alpha, "alpha", min = 0, max = 1, above = TRUE)

node_cutoffs <- function(size, alpha, rule, total = size[1]) {
  if (identical(rule, "paper")) alpha * (size - 1) / (total - 1) else alpha * size / total
}

# The type of nodes that were simulated. Without a p-value there was no test.
judge <- function(p, cutoff) ifelse(is.na(p), "no_test", ifelse(p < cutoff, "sig", "not_sig"))

resolve_ci_emp <- function(ci_emp, method) {
  rotation <- identical(method, "rotation")
  ci_emp <- check_flag(ci_emp %||% rotation, "ci_emp")
  if (rotation && !ci_emp) {
    stop_input(
      "`ci_emp` is FALSE, but under the rotation null only the empirical p-value is exact.",
      mend = "Leave out `ci_emp`."
    )
  }
  ci_emp
}

# `nodes` has a row a node, with its type, reason and empirical p-value.
warn_about_decisions <- function(nodes, args) {
  undecided <- which(nodes$reason %in% reasons[["no_fit"]])
  if (length(undecided) > 0) {
    warn_input(
      "No normal distribution can be fitted to the replicates of ", locate(undecided, "node"),
      ", so nothing is decided there or below.",
      mend = "Use more replicates, or the empirical p-value.", class = "sigclustr_undecided"
    )
  }
  at_floor <- which(nodes$type == "not_sig" & nodes$p_value < 1.5 / (args$n_sim + 1))
  if (identical(args$method, "rotation") && length(at_floor) > 0) {
    warn_input(
      "At ", locate(at_floor, "node"), " no replicate is as extreme as the data, but ",
      count_of(args$n_sim, "replicate"), " cannot give a p-value below the cut-off.",
      mend = paste0("Use at least ", whole(ceiling(1 / min(nodes$cutoff[at_floor]))), "."),
      class = "sigclustr_resolution"
    )
  }
}
