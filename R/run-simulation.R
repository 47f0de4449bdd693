# The test of every method that has replicates: spectrum, null model, replicates, p-values.

simulate_tests <- function(run, tests) {
  settings <- run$settings
  method <- method_of(settings)
  search <- if (settings$kind != "tree") settings$search
  tests <- fit_spectra(run, lapply(tests, split_groups), search)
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
    update_test(tests[[job]], fields = c(figures, nsim = as.numeric(nrow(values))))
  }
  values <- if (settings$auto) simulate_until_settled(jobs, plans, settled, run$exec) else
    simulate_jobs(jobs, settings$nsim, run$exec)
  Map(complete, seq_along(tests), values)
}

# An adjustment for several tests puts the cut-off somewhere between Bonferroni's and none.
cutoff_range <- function(test, run) {
  settings <- run$settings
  if (!walks(settings)) {
    return(settings$alpha / c(if (isTRUE(settings$adjusted)) run$count else 1, 1))
  }
  alpha <- if (settings$all_nodes) usual_level else settings$alpha
  rep(node_cutoffs(length(test$samples), alpha, settings$fwer_rule, run$data$n), 2)
}

# Adds all d sample eigenvalues, unless a test has them, the noise level and the null eigenvalues.
# With a `search`, also the index of each test's clusters, which it finds where none are given.
fit_spectra <- function(run, tests, search = NULL) {
  if (length(tests) == 0) {
    return(tests)
  }
  settings <- run$settings
  noise <- method_of(settings)$noise
  if (settings$bkgd_pca) {
    lowered <- function(test) update_test(test, most_noise = pca_noise(test$x[test$rows, ]))
    tests <- lapply(tests, lowered)
  }
  fits <- do.call(engine, c(sharing(run, tests), list(
    task = "fit", subsets = tests, noise = noise != "none", soft = settings$method == "soft",
    search = search, weight = settings$weight, seed = run$seed, exec = run$exec,
    stage = "Fitting the null"
  )))
  complete <- function(test, fit) {
    fit$tau <- if (noise == "used") fit$tau else NA_real_
    fit$eigval_sim <- settings$eigenvalues %||%
      if (noise == "used") pmax.int(fit$eigval_dat - fit$tau, fit$backvar) else fit$eigval_dat
    update_test(test, fields = fit)
  }
  Map(complete, tests, fits)
}

# What tests of the data themselves compute once, where they overlap enough for that to pay: the
# inner products, unless the tree's distances hold them, and the entries sorted into bins.
sharing <- function(run, tests) {
  data <- run$data
  sizes <- lengths(lapply(tests, `[[`, "rows"))
  unknown <- vapply(tests, function(test) is.null(test$eigval_dat), NA)
  distances <- run$cache$euclidean
  if (!on_coordinates(run)) {
    list(
      whole = data$values, distances = distances,
      products = is.null(distances) && data$n <= data$d && sum(sizes[unknown]^2) > data$n^2,
      bins = sum(sizes[!field_of(tests, "center", NA)]) >= 3 * data$n &&
        may_bin(data$n, data$d, run$settings)
    )
  }
}

# Narrow data would not fill their bins, large data spend their time elsewhere, and the nodes of one
# level share no samples.
may_bin <- function(n, d, settings) {
  by_level <- walks(settings) && !settings$all_nodes
  d >= 512 && as.numeric(n) * d <= 1e7 && !settings$center && !by_level
}

# The MAD of the scores depends on the signs of the components. Only R's own SVD has the signs
# that published results were computed with.
pca_noise <- function(x) {
  x <- as.matrix(x)
  stats::mad(stats::prcomp(x)$x)^2 * (nrow(x) - 1) / ncol(x)
}

# Where groups must stay whole, the split is the top one of Ward's tree, begun from them.
split_groups <- function(test) {
  if (is.null(test$groups)) {
    return(test)
  }
  sizes <- tabulate(test$groups)
  means <- rowsum(test$x[test$rows, , drop = FALSE], test$groups) / sizes
  costs <- stats::dist(means) * stats::as.dist(sqrt(2 / outer(1 / sizes, 1 / sizes, "+")))
  sides <- stats::cutree(stats::hclust(costs, "ward.D2", members = sizes), 2)
  update_test(test, cluster = unname(sides[test$groups]))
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
