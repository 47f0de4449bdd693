# Tests the nodes of a fit from new_shc(). Nodes that do not wait on each other go to the engine
# together, which keeps all threads busy however small they are.
test_nodes <- function(fit, data, null, distance, exec) {
  args <- fit$in_args
  layout <- tree_layout(fit$hc_dat)
  testable <- fit$reason == reasons[["parent"]]
  cutoffs <- node_cutoffs(layout$size, args$alpha, args$fwer_rule)
  gram <- shared_gram(data$values, exec)
  seed <- draw_seed()
  carries_data <- null$method == "rotation" && needs_features(args, distance)
  job_sizes <- ncol(fit$in_mat) * (3 + carries_data * layout$size) + 3 * args$n_sim
  waiting <- if (args$alpha == 1) which(testable) else 1
  while (length(waiting) > 0) {
    nodes <- next_batch(waiting, job_sizes[waiting])
    rows <- lapply(nodes, node_rows, fit = fit)
    spectra <- lapply(measure_spectra(fit$in_mat, rows, null, exec, gram), fit_null, null)
    if (nodes[1] == 1) {
      check_noise_level(data, spectra[[1]], null, exec)
    }
    jobs <- Map(
      function(node, rows, spectrum) node_job(node, rows, spectrum, fit, distance, seed),
      nodes, rows, spectra
    )
    simulated <- simulate_jobs(jobs, args$n_sim, exec)
    for (i in seq_along(nodes)) {
      node <- nodes[i]
      values <- simulated[[i]][, value_columns(args), drop = FALSE]
      p <- node_p_values(fit$ci_dat[node, ], values, args)
      fit$ci_sim[node, , ] <- values
      fit$p_emp[node, ] <- p$p_emp
      fit$p_norm[node, ] <- p$p_norm
      fit$eigval_dat[node, ] <- spectra[[i]]$eigval_dat
      fit$eigval_sim[node, ] <- spectra[[i]]$eigval_sim
      fit$backvar[node] <- spectra[[i]]$backvar
    }
    least_p <- apply(fit$p_emp[nodes, , drop = FALSE], 1, min)
    fit$note[nodes] <- note_nulls(fit$note[nodes], fit$in_mat, rows, spectra, least_p, null, exec)
    p <- deciding_p(fit, args)[nodes]
    fit$nd_type[nodes] <- if (args$alpha == 1) "cutoff_skipped" else judge(p, cutoffs[nodes])
    fit$reason[nodes] <- ifelse(fit$nd_type[nodes] == "no_test", reasons[["no_fit"]], NA)
    below <- layout$children[nodes[fit$nd_type[nodes] == "sig"], ]
    waiting <- c(setdiff(waiting, nodes), intersect(below, which(testable)))
  }
  fit$note[!is.na(fit$reason)] <- NA
  fit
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

node_p_values <- function(observed, simulated, args) {
  p <- lapply(seq_along(observed), function(i) {
    direction <- if (args$ci[i] == "linkage") 1 else -1
    p_values(observed[i], simulated[, i], direction, exact = args$method == "rotation")
  })
  list(p_emp = vapply(p, `[[`, 0, "p_emp"), p_norm = vapply(p, `[[`, 0, "p_norm"))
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
