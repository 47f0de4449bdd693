# The nested levels of a consensus: their table, and what a print-out says of them.

# From the engine's `steps`, one for each level from 2 on.
level_table <- function(steps, data) {
  list2DF(c(
    list(k = seq_along(steps$n1) + 1L), steps[c("n1", "n2", "stability")],
    steps$contrasts[c("separation", "p_value", "p_gap")], steps["evidence"],
    share_columns(steps$contrasts$shares, data)
  ))
}

levels_of <- function(fit) {
  fit[["steps"]] %||% stop_input(
    "This result has no levels, as it comes from an earlier version.",
    mend = "Run `find_clusters()` again."
  )
}

# How many clusters there are if only splits with this `evidence` are made, from the first on.
clusters_with <- function(fit, evidence) {
  kept <- c(TRUE, fit$steps$evidence %in% evidence)
  for (k in fit$steps$k) kept[k] <- kept[k] && kept[fit$above[k - 1]]
  sum(kept)
}

describe_tests <- function(fit) {
  if (!is.null(fit[["steps"]])) {
    counts <- c(clusters_with(fit, "gap"), clusters_with(fit, c("gap", "touch")))
    counts <- paste0(counts, ifelse(counts > max(nrow(fit$steps), 1), " or more", ""))
    paste0(counts[1], " by gaps (unimodal), ", counts[2], " by any significant split (pursuit)")
  }
}

describe_levels <- function(fit) {
  steps <- fit[["steps"]]
  if (NROW(steps) == 0) {
    return(NULL)
  }
  k <- nrow(fit$clusters)
  lacking <- steps$k[steps$k <= k & steps$evidence == "none"]
  others <- function(side, among) {
    of_kind <- function(kind) {
      own <- steps$k[among & steps$evidence == kind]
      if (length(own) > 0) paste0(enumerate(own, most = 30), " (", kind, ")")
    }
    found <- c(of_kind("gap"), of_kind("touch"))
    if (length(found) > 0) {
      paste0(side, " levels with evidence: ", paste(found, collapse = "; "), ".")
    }
  }
  offered <- c(others("Coarser", steps$k < k), others("Finer", steps$k > k))
  text <- c(
    if (length(lacking) > 0) {
      paste0("No evidence for the ", if (length(lacking) > 1) "splits" else "split", " at k = ",
             enumerate(lacking, most = 30), ".")
    },
    offered %||% "No other level has evidence.",
    "See `plot(fit, \"levels\")`, and choose one with `k`."
  )
  c("", strwrap(paste(text, collapse = " "), 80, indent = 2, exdent = 2))
}

level_report <- function(fit) {
  steps <- fit[["steps"]]
  if (NROW(steps) > 0) {
    c("", "The split that makes each level", table_lines(list(
      k = steps$k, split = paste(steps$n1, "+", steps$n2),
      stability = sprintf("%.2f", steps$stability), separation = format_number(steps$separation, 2),
      "p-value" = format_empirical(steps$p_value, 0), p_gap = format_empirical(steps$p_gap, 0),
      evidence = paste0(steps$evidence, ifelse(fit$skewed, " (may be skew)", "")),
      "differs in" = describe_shares(steps)
    )))
  }
}

# The rows of the `fit`, so that every cluster of every level is together. Ties go by `...`.
tree_order <- function(fit, ...) {
  levels <- if (length(fit[["levels"]]) > 0) fit$levels else cbind(fit$cluster)
  columns <- lapply(c(asplit(unname(levels), 2), list(...)), by_row, fit$origin$subject)
  do.call(order, lapply(columns, as.vector))
}

# Whether the split that parts each cluster from its nearest has evidence.
parted_with_evidence <- function(fit) {
  table <- fit$clusters
  if (is.null(fit[["steps"]])) {
    return(rep(TRUE, nrow(table)))
  }
  of <- function(clusters) fit$levels[match(clusters, fit$cluster), , drop = FALSE]
  fit$steps$evidence[rowSums(of(table$cluster) == of(table$nearest)) + 1] != "none"
}
