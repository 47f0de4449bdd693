# The sequential family-wise procedure of Kimes et al., for any tree whose node 1 is the root.

reasons <- c(
  parent = "its parent is not a significant node",
  equal = "all its samples are equal",
  no_fit = "its replicates give no normal fit"
)

check_level <- function(alpha) check_number(alpha, "alpha", min = 0, max = 1, above = TRUE)

node_cutoffs <- function(size, alpha, rule, total = size[1]) {
  if (identical(rule, "paper")) alpha * (size - 1) / (total - 1) else alpha * size / total
}

# The type of nodes that were simulated. Without a p-value there was no test.
judge <- function(p, cutoff) ifelse(is.na(p), "no_test", ifelse(p < cutoff, "sig", "not_sig"))

warn_if_undecided <- function(nodes) {
  if (length(nodes) > 0) {
    warn_input(
      "No normal distribution can be fitted to the replicates of ", locate(nodes, "node"),
      ", so nothing is decided there or below.",
      mend = "Use more replicates, or the empirical p-value.", class = "sigclustr_undecided"
    )
  }
}
