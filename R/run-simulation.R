# The test of every method that has replicates: spectrum, null model, replicates, p-values.

simulate_tests <- function(run, tests) {
  settings <- run$settings
  method <- method_of(settings)
  tests <- split_samples(run, fit_spectra(run, tests))
  jobs <- lapply(tests, function(test) {
    null <- method$null(test, settings$needs, run)
    c(new_job(null, settings$statistics, run$seed, test$number), custom = list(settings$custom))
  })
  by_statistic <- function(job, values) {
    one <- function(observed, column, sign) p_values(observed, values[, column], sign, method$exact)
    if (ncol(values) > 0) Map(one, tests[[job]]$observed, settings$columns, settings$directions)
  }
  plans <- if (settings$auto) lapply(tests, function(test) stopping_plan(cutoff_range(test, run)))
  settled <- function(job, values) {
    all(vapply(by_statistic(job, values), is_settled, NA, plans[[job]], method$exact))
  }
  complete <- function(job, values) {
    p <- lapply(by_statistic(job, values), function(p) {
      p$p_emp <- if (settings$auto) stopped_p_value(p$extreme, plans[[job]]) else p$p_emp
      p[names(p) != "extreme"]
    })
    figures <- if (length(p) == 0) list(reason = reasons[["blurred"]]) else do.call(Map, c(c, p))
    with_fields(tests[[job]], c(figures, nsim = as.numeric(nrow(values))))
  }
  values <- if (settings$auto) simulate_until_settled(jobs, plans, settled, run$exec) else
    simulate_jobs(jobs, settings$nsim, run$exec)
  Map(complete, seq_along(tests), values)
}

# An adjustment for several tests puts the cut-off somewhere between Bonferroni's and none.
cutoff_range <- function(test, run) {
  settings <- run$settings
  if (is.null(settings$n_min)) {
    return(settings$alpha / c(if (isTRUE(settings$adjusted)) run$count else 1, 1))
  }
  alpha <- if (settings$all_nodes) usual_level else settings$alpha
  rep(node_cutoffs(length(test$samples), alpha, settings$fwer_rule, run$data$n), 2)
}

# Adds all d sample eigenvalues, unless a test has them, the noise level and the null eigenvalues.
fit_spectra <- function(run, tests) {
  if (length(tests) == 0) {
    return(tests)
  }
  settings <- run$settings
  noise <- method_of(settings)$noise
  if (settings$bkgd_pca) {
    lowered <- function(test) replace(test, "most_noise", pca_noise(test$x[test$rows, ]))
    tests <- lapply(tests, lowered)
  }
  distances <- if (see_data(run, tests)) run$cache$euclidean
  fits <- engine(
    "spectra",
    subsets = tests, distances = distances, gram = if (is.null(distances)) shared_gram(run, tests),
    to_bin = worth_binning(run, tests), noise = noise != "none", soft = settings$method == "soft",
    exec = run$exec, stage = "Fitting the null"
  )
  complete <- function(test, fit) {
    fit$tau <- if (noise == "used") fit$tau else NA_real_
    fit$eigval_sim <- settings$eigenvalues %||%
      if (noise == "used") pmax.int(fit$eigval_dat - fit$tau, fit$backvar) else fit$eigval_dat
    with_fields(test, fit)
  }
  Map(complete, tests, fits)
}

# The inner products of all samples, where they are the cheaper way to eigenvalues and splits.
shared_gram <- function(run, tests) {
  x <- run$data[["values"]]
  mostly_used <- run$count > 1 || length(tests[[1]]$rows) == run$data$n
  if (mostly_used && see_data(run, tests) && nrow(x) <= ncol(x)) {
    run$cache$gram <- run$cache$gram %||% engine("gram", x = x, exec = run$exec)
    run$cache$gram
  }
}

# The data, where their entries count in so many noise levels that it pays to sort them into bins.
worth_binning <- function(run, tests) {
  x <- tests[[1]]$x
  rows <- sum(vapply(tests, function(test) if (test$center) 0L else length(test$rows), 0L))
  if (rows >= 3 * run$data$n && may_bin(nrow(x), ncol(x), run$settings) && see_data(run, tests)) x
}

# Narrow data would not fill their bins, large data spend their time elsewhere, and the nodes of one
# level share no samples.
may_bin <- function(n, d, settings) {
  by_level <- !is.null(settings$n_min) && !settings$all_nodes
  d >= 512 && as.numeric(n) * d <= 1e7 && !settings$center && !by_level
}

# Only then may tests share what was computed from all the samples.
see_data <- function(run, tests) {
  all(vapply(tests, function(test) identical(test$x, run$data[["values"]]), NA))
}

# The MAD of the scores depends on the signs of the components. Only R's own SVD has the signs
# that published results were computed with.
pca_noise <- function(x) {
  x <- as.matrix(x)
  stats::mad(stats::prcomp(x)$x)^2 * (nrow(x) - 1) / ncol(x)
}

# Adds the observed index, of the tests' own clusters or else of those that the search finds.
split_samples <- function(run, tests) {
  if (!is.null(tests[[1]]$observed)) {
    return(tests)
  }
  tests <- lapply(tests, function(test) {
    if (is.null(test$groups)) test else replace(test, "cluster", list(ward_of_groups(test)))
  })
  splits <- engine(
    "split",
    subsets = tests, search = run$settings$search, weight = run$settings$weight, seed = run$seed,
    gram = shared_gram(run, tests), exec = run$exec
  )
  Map(with_fields, tests, splits)
}

# The top split of Ward's tree, begun from the groups.
ward_of_groups <- function(test) {
  sizes <- tabulate(test$groups)
  means <- rowsum(test$x[test$rows, , drop = FALSE], test$groups) / sizes
  costs <- stats::dist(means) * stats::as.dist(sqrt(2 / outer(1 / sizes, 1 / sizes, "+")))
  unname(stats::cutree(stats::hclust(costs, "ward.D2", members = sizes), 2)[test$groups])
}

# Both p-values of an observed statistic. `direction` is -1 where small values are significant.
# In an `exact` test the data count as one more replicate.
p_values <- function(observed, simulated, direction = -1, exact = FALSE) {
  # Replicates are in single precision, and a tie with the data must not pass for a difference.
  rounding <- 1e-5 * abs(if (direction < 0) 1 - observed else observed)
  simulated[abs(simulated - observed) <= rounding] <- observed
  centre <- sum(simulated) / length(simulated)
  spread <- sqrt(sum((simulated - centre)^2) / (length(simulated) - 1))
  z <- if (isTRUE(spread > rounding)) (observed - centre) / spread else NA_real_
  extreme <- direction * simulated >= direction * observed
  list(
    simulated = simulated, extreme = extreme, z = z, p_norm = stats::pnorm(-direction * z),
    p_emp = (sum(extreme) + exact) / (length(extreme) + exact)
  )
}
