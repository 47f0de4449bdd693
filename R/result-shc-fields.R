# The result of shc(), laid out as sigclust2's.

# Before any node is tested. add_tests() fills in the empty fields.
new_shc <- function(data, hc, sizes, scatter, settings) {
  args <- recorded_settings(settings, c(
    "metric", "linkage", "alpha", "l", "bkgd_pca", "n_sim", "n_min", "icovest", "ci", "null_alg",
    "ci_idx", "ci_emp", "method", "center", "fwer_rule"
  ))
  small <- sizes < args$n_min
  reason <- ifelse(scatter$total == 0, reasons[["equal"]], reasons[["unreached"]])
  reason[small] <- too_small(args$n_min)
  observed <- cbind("2CI" = scatter$within / scatter$total, linkage = rev(hc$height))
  structure(
    list(
      in_mat = data$values, in_args = args, eigval_dat = NULL, eigval_sim = NULL, backvar = NULL,
      nd_type = ifelse(small, "n_small", "no_test"),
      ci_dat = unname(observed[, args$ci, drop = FALSE]), ci_sim = NULL, p_emp = NULL,
      p_norm = NULL, idx_hc = branch_rows(hc), hc_dat = hc, reason = reason,
      note = rep(NA_character_, length(small)), sample_data = data$sample_data,
      subject = data$subject, origin = data$origin, format = result_format
    ),
    class = "shc"
  )
}

# What the shape of the tree shows: a list of each node's codes.
structural_notes <- function(layout, total_scatter) {
  duplicates <- total_scatter == 0
  for (node in rev(seq_along(duplicates)[-1])) {
    parent <- layout$parent[node]
    duplicates[parent] <- duplicates[parent] || duplicates[node]
  }
  notes <- vector("list", length(duplicates))
  notes <- add_note(notes, rowSums(is.na(layout$children)) == 1, "lone_sample")
  add_note(notes, duplicates, "duplicates")
}

# Nodes without a test get sigclust2's markers. The `notes` are from structural_notes().
add_tests <- function(fit, nodes, notes) {
  args <- fit$in_args
  count <- length(fit$nd_type)
  tested <- lengths(nodes$cluster) > 0
  at <- nodes$number[tested]
  spelt <- spell_verdicts(nodes$verdict, args$n_min)
  fit$nd_type[nodes$number] <- replace(spelt$type, tested & args$alpha == 1, "cutoff_skipped")
  fit$reason[nodes$number] <- replace(spelt$reason, tested & args$alpha == 1, NA)
  fit$note[at] <- notes_as_text(Map(c, notes[at], nodes$notes[tested]))
  fit$note[!is.na(fit$reason)] <- NA
  by_statistic <- function(values, untested, names = NULL) {
    table <- matrix(untested, count, length(values) / length(tested))
    table[at, ] <- matrix(values, length(tested))[tested, ]
    `colnames<-`(table, names)
  }
  by_node <- function(values, width = max(lengths(values))) {
    table <- matrix(-1, count, width)
    for (i in which(tested)) table[nodes$number[i], ] <- values[[i]][seq_len(width)]
    table
  }
  if (!is.null(args$auto)) {
    fit$nsim <- by_statistic(nodes$nsim, NA_real_)[, 1]
    first <- function(values, nsim) matrix(values, nsim)[match(1:args$n_sim, 1:nsim), ]
    nodes$simulated[tested] <- Map(first, nodes$simulated[tested], nodes$nsim[tested])
  }
  fit$eigval_dat <- by_node(nodes$eigval_dat)
  # Where nothing is thresholded, the two share their memory.
  unchanged <- identical(nodes$eigval_sim, nodes$eigval_dat)
  fit$eigval_sim <- if (unchanged) fit$eigval_dat else by_node(nodes$eigval_sim)
  fit$backvar <- by_statistic(nodes$backvar, -1)[, 1]
  fit$ci_sim <- by_node(nodes$simulated)
  dim(fit$ci_sim) <- c(count, args$n_sim, length(args$ci))
  p <- c("p_emp", "p_norm")
  fit[p] <- lapply(nodes[p], by_statistic, 2, statistic_names(args))
  # Saved results call the cautious p-values guards.
  cautious <- list(guard_emp = nodes$cautious_emp, guard_norm = nodes$cautious_norm)
  fit$guards <- lapply(cautious, by_statistic, NA_real_)
  fit$guards$by_means <- seq_len(count) %in% nodes$number[has_note(nodes$notes, "means")]
  fit$sides <- lapply(side_columns(nodes, args$method), `[`, match(seq_len(count), nodes$number))
  fit$views <- replace(vector("list", count), nodes$number, node_views(nodes))
  fit
}
