# Tests the nodes of a fit from new_shc(). Nodes that do not wait on each other go to the engine
# together, which keeps all threads busy however small they are.
test_nodes <- function(fit, data, null, distance, exec) {
  args <- fit$in_args
  x <- data$values
  layout <- tree_layout(fit$hc_dat)
  fit$reason[blurred_nodes(fit, distance, exec)] <- reasons[["blurred"]]
  testable <- which(fit$reason == reasons[["parent"]])
  cutoffs <- node_cutoffs(layout$size, args$alpha, args$fwer_rule)
  carries_data <- null$method == "rotation" && needs_features(args, distance)
  job_sizes <- ncol(x) * (3 + carries_data * layout$size) + 3 * args$n_sim
  gram <- shared_gram(x, exec)
  seed <- draw_seed()
  tests <- vector("list", length(cutoffs))
  waiting <- if (args$alpha == 1) testable else 1
  while (length(waiting) > 0) {
    nodes <- next_batch(waiting, job_sizes[waiting])
    rows <- lapply(nodes, node_rows, fit = fit)
    spectra <- lapply(measure_spectra(x, rows, null, exec, gram), fit_null, null)
    if (nodes[1] == 1) {
      check_noise_level(data, spectra[[1]], null, exec)
    }
    jobs <- Map(
      function(node, rows, spectrum) node_job(node, rows, spectrum, fit, distance, seed),
      nodes, rows, spectra
    )
    tests[nodes] <- Map(
      function(node, spectrum, values) c(spectrum, node_results(fit$ci_dat[node, ], values, args)),
      nodes, spectra, simulate_jobs(jobs, args$n_sim, exec)
    )
    least_p <- vapply(tests[nodes], function(test) min(test$p_emp), 0)
    fit$note[nodes] <- note_nulls(fit$note[nodes], x, rows, spectra, least_p, null, exec)
    p <- vapply(tests[nodes], function(test) test[[p_field(args)]][args$ci_idx], 0)
    fit$nd_type[nodes] <- if (args$alpha == 1) "cutoff_skipped" else judge(p, cutoffs[nodes])
    fit$reason[nodes] <- ifelse(fit$nd_type[nodes] == "no_test", reasons[["no_fit"]], NA)
    below <- layout$children[nodes[fit$nd_type[nodes] == "sig"], ]
    waiting <- c(setdiff(waiting, nodes), intersect(below, testable))
  }
  fit$note[!is.na(fit$reason)] <- NA
  add_tests(fit, tests)
}

# Lays the nodes' tests out as sigclust2 does, with its markers where there was none.
add_tests <- function(fit, tests) {
  by_node <- function(field, untested, width) {
    table <- matrix(untested, length(tests), width)
    for (node in which(lengths(tests) > 0)) table[node, ] <- tests[[node]][[field]]
    table
  }
  args <- fit$in_args
  statistics <- length(args$ci)
  for (field in c("eigval_dat", "eigval_sim")) {
    fit[[field]] <- by_node(field, -1, ncol(fit$in_mat))
  }
  fit$backvar <- by_node("backvar", -1, 1)[, 1]
  fit$ci_sim <- array(
    by_node("ci_sim", -1, args$n_sim * statistics), c(length(tests), args$n_sim, statistics)
  )
  for (field in c("p_emp", "p_norm")) {
    fit[[field]] <- by_node(field, 2, statistics)
    colnames(fit[[field]]) <- statistic_names(args)
  }
  fit
}

# Where a metric depends on the mean, rotated replicates carry it, and single precision would lose
# the variation of samples that are nearly equal. At the root the engine refuses.
blurred_nodes <- function(fit, distance, exec) {
  shift_matters <- any(distance$metric %in% c("cor", "spearman", "canberra", "binary"))
  args <- fit$in_args
  if (!shift_matters || args$method != "rotation" || !needs_features(args, distance)) {
    return(integer())
  }
  is_blurred <- function(node) {
    moments <- engine("moments", x = fit$in_mat[node_rows(fit, node), , drop = FALSE], exec = exec)
    max(abs(moments$means)) > 1e4 * sqrt(max(moments$variances))
  }
  Filter(is_blurred, which(fit$reason == reasons[["parent"]])[-1])
}

# Only Euclidean trees can do with the reduced replicates.
needs_features <- function(args, distance) {
  "hclust" %in% args$null_alg && !identical(distance$metric, "euclidean")
}

# The first nodes whose jobs, of `sizes` numbers each, fit in a modest amount of memory.
next_batch <- function(waiting, sizes) waiting[seq_len(max(1, sum(cumsum(sizes) <= 1e7)))]

node_job <- function(node, rows, spectrum, fit, distance, seed) {
  args <- fit$in_args
  by_tree <- "hclust" %in% args$null_alg
  top_merge <- list(
    kind = "top_merge", metric = distance$metric, power = distance$power, linkage = args$linkage
  )
  statistics <- c(
    if (by_tree) list(top_merge), if ("2means" %in% args$null_alg) list(kmeans_search(2, 1))
  )
  samples <- if (needs_features(args, distance)) fit$in_mat[rows, , drop = FALSE]
  job <- new_job(null_model(spectrum, args$method, length(rows), samples), statistics, seed, node)
  job$custom_distance <- if (by_tree) distance$custom
  job
}

# Where each requested statistic stands among the values of node_job()'s replicates.
value_columns <- function(args) {
  returned <- c(if ("hclust" %in% args$null_alg) c("hclust_2CI", "hclust_linkage"), "2means_2CI")
  match(statistic_names(args), returned)
}

node_results <- function(observed, values, args) {
  simulated <- values[, value_columns(args), drop = FALSE]
  p <- lapply(seq_along(observed), function(i) {
    direction <- if (args$ci[i] == "linkage") 1 else -1
    p_values(observed[i], simulated[, i], direction, exact = args$method == "rotation")
  })
  list(
    ci_sim = unlist(lapply(p, `[[`, "simulated")),
    p_emp = test_figures(p, "p_emp"), p_norm = test_figures(p, "p_norm")
  )
}

warn_about_nodes <- function(fit) {
  args <- fit$in_args
  if (identical(args$metric, "binary") && "hclust" %in% args$null_alg) {
    warn_input(
      "Under the metric \"binary\" all distances of a Gaussian null are 0, so the p-values ",
      "of its trees have no meaning.",
      mend = "Use another metric.", class = "sigclustr_binary"
    )
  }
  if (args$alpha < 1) {
    warn_about_decisions(decide_nodes(fit, decision_rule(fit)), args)
  }
}
