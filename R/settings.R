# The settings of every test of clusters: one flat list, checked here.

# The arguments of the calling function that are settings, in an environment, which matches names
# exactly. A default that depends on the method or the tree is left out, as NULL is.
given_arguments <- function(frame = parent.frame()) {
  present <- names(frame)
  open <- open_arguments[open_arguments %in% present]
  is_missing <- function(name) call("missing", as.name(name))
  left_out <- as.logical(eval(as.call(c(c, lapply(open, is_missing))), frame))
  given <- mget(c(open[!left_out], fixed_arguments[fixed_arguments %in% present]), frame)
  written <- substitute(list(
    batch = batch, covariates = covariates, subject = subject, genes = genes, cohort = cohort, x = x
  ), frame)
  for (name in design_arguments) warn_if_absent_column(given[[name]], written[[name]], name)
  # The names in the user's expression for `x` can tell what it is.
  given$x_words <- all.names(written$x)
  given$has_blocks <- has_blocks(get0("x", frame, inherits = FALSE))
  list2env(given, parent = emptyenv())
}

open_arguments <- c(
  "nsim", "n_sim", "nrep", "icovest", "method", "ci_emp", "metric", "linkage", "n_genes"
)

fixed_arguments <- c(
  "n_start", "bkgd_pca", "center", "eigenvalues", "k", "weight", "ndim", "dimred", "alpha", "n_min",
  "fwer_rule", "vecmet", "matmet", "l", "rcpp", "ci", "null_alg", "ci_idx", "counts",
  design_arguments
)

# A list of settings for each method. An argument is refused only if no method uses it.
settings_by_method <- function(given, x) {
  if (is.null(given$method)) {
    return(list(test_settings(given, "pairs", x)))
  }
  methods <- unique(check_choice(given$method, method_names(), "method", several = TRUE))
  unused <- lapply(test_methods[methods], `[[`, "unused")
  lapply(methods, function(method) {
    own <- replace(as.list(given), "method", method)
    own[setdiff(unused[[method]], Reduce(intersect, unused))] <- NULL
    test_settings(list2env(own), "pairs", x)
  })
}

# What a node of shc() keeps of its replicates, under `n_sim = "auto"`.
kept_replicates <- 1000

# The `kind` of call is "single", "pairs", "divisive" (merging too), "tree", "consensus" or
# "spectrum".
test_settings <- function(given, kind, x = NULL) {
  choices <- if (kind == "spectrum") estimators else method_names()
  ndim <- given$ndim %||% if (inherits(x, "dist")) 2
  nsim <- resolve_nsim(given$nsim, given$n_sim) %||% 1000
  auto <- identical(nsim, "auto")
  settings <- list(
    kind = kind,
    method = choose_method(given, !is.null(ndim) || !is.null(given$dimred), choices),
    bkgd_pca = check_flag(given$bkgd_pca %||% FALSE, "bkgd_pca"),
    center = check_flag(given$center %||% FALSE, "center"),
    eigenvalues = if (!is.null(given$eigenvalues)) check_eigenvalues(given$eigenvalues),
    nsim = if (auto) kept_replicates else nsim, auto = auto,
    alpha = check_level(rlang::env_get(given, "alpha", usual_level)),
    k = check_count(given$k %||% 2, "k", min = 2), weight = check_weight(given$weight %||% 0),
    ndim = if (!is.null(ndim)) check_count(ndim, "ndim"), needs = "products",
    counts = check_flag(given$counts %||% FALSE, "counts"),
    n_genes = check_count(given$n_genes %||% 1000, "n_genes"),
    n_genes_given = !is.null(given$n_genes)
  )
  check_unused(c(n_genes = settings$n_genes_given && !settings$counts), "without `counts = TRUE`")
  method <- method_of(settings)
  set <- c(
    bkgd_pca = settings$bkgd_pca, eigenvalues = !is.null(given$eigenvalues), k = settings$k > 2,
    weight = settings$weight > 0, ci = !identical(given$ci %||% "2CI", "2CI"),
    null_alg = !identical(given$null_alg %||% "hclust", "hclust"),
    vapply(c("nsim", "n_sim", "nrep", "n_start"), function(name) !is.null(given[[name]]), NA)
  )
  check_unused(set[method$unused], paste("under the method", quoted(settings$method)))
  if (!method$simulates) {
    settings$nsim <- 0
  }
  check_unused(
    set[c("eigenvalues", "bkgd_pca")] & !is.null(ndim),
    "on principal coordinates (`ndim`, or a `dist`)"
  )
  check_unused(
    set[c("k", "nrep", "n_start")] & settings$weight > 0,
    "with `weight`, which cuts the first principal component once, without random starts"
  )
  walk <- if (walks(settings)) walk_settings(given, settings)
  rule <- list(
    level = settings$alpha, exact = method$exact,
    center_parts = settings$center || kind == "divisive" && is.null(given$center)
  )
  c(settings, search_settings(given, settings), rule, walk)
}

walks <- function(settings) settings$kind %in% c("divisive", "tree")

choose_method <- function(given, on_coordinates, choices) {
  name <- resolve_method(given$icovest, given$method, choices)
  raw <- c(
    counts = check_flag(given$counts %||% FALSE, "counts"), batch = !is.null(given$batch),
    covariates = !is.null(given$covariates)
  )
  if (any(raw)) {
    name <- name %||% "unimodal"
    check_prepares(name, raw)
  }
  if (isTRUE(given$has_blocks) && "pursuit" %in% choices) {
    name <- name %||% "pursuit"
    check_weighs_blocks(name)
  }
  if (!is.null(given$eigenvalues) && !"eigenvalues" %in% test_methods[[name %||% "known"]]$unused) {
    check_unused(
      c(method = !is.null(given$method), icovest = !is.null(given$icovest)),
      "with known `eigenvalues`, as nothing is estimated"
    )
    return("known")
  }
  name <- name %||% if (on_coordinates) "sample" else "soft"
  if (on_coordinates && test_methods[[name]]$noise == "used") {
    warn_input(
      "The method ", quoted(name), " takes most entries for background noise, which ",
      "does not hold for a few leading coordinates. The p-value can be far too small.",
      mend = "Use `method = \"sample\"`, the default there, or `\"pursuit\"`.",
      class = "sigclustr_no_background"
    )
  }
  name
}

check_prepares <- function(name, raw) {
  if (test_methods[[name]]$simulates) {
    steps <- c(
      "normalise the counts and take logarithms, as `edgeR::cpm(log = TRUE)` does",
      rep("remove their effects, as `limma::removeBatchEffect()` does", 2)
    )
    stop_input(
      "The method ", quoted(name), " does not take ", enumerate(code(names(raw)[raw]), "or"), ".",
      mend = paste0(
        "Use `method = \"unimodal\"` or `\"pursuit\"`, or first ",
        enumerate(unique(steps[raw])), "."
      )
    )
  }
}

check_weighs_blocks <- function(name) {
  if (test_methods[[name]]$simulates) {
    stop_input(
      "The method ", quoted(name), " does not take a list of several kinds of measurement.",
      mend = "Use `method = \"pursuit\"` or `\"unimodal\"`, or test one of them."
    )
  }
}

# The method that `icovest` and `method` ask for. Either is NULL if the user left it out.
resolve_method <- function(icovest, method, choices) {
  if (!is.null(method)) {
    method <- check_choice(method, choices, "method")
  }
  if (is.null(icovest)) {
    return(method)
  }
  if (!is_number(icovest)) {
    stop_argument("icovest", "1 (soft), 2 (sample) or 3 (hard)", icovest)
  }
  if (!icovest %in% 1:3) {
    warn_input(
      "`icovest` is ", icovest, ", which is not a method. Using 1, soft thresholding.",
      mend = "Give 1 (soft), 2 (sample) or 3 (hard).", class = "sigclustr_ignored"
    )
    icovest <- 1
  }
  if (!is.null(method) && method != estimators[icovest]) {
    stop_disagreement("icovest", "method", paste(icovest, "means", quoted(estimators[icovest])))
  }
  estimators[icovest]
}

resolve_nsim <- function(nsim, n_sim) {
  read <- function(value, arg) {
    if (is.character(value)) check_auto(value, arg) else
      if (!is.null(value)) check_count(value, arg)
  }
  nsim <- read(nsim, "nsim")
  n_sim <- read(n_sim, "n_sim")
  if (!is.null(nsim) && !is.null(n_sim) && !identical(nsim, n_sim)) {
    both <- vapply(list(nsim, n_sim), format, "", scientific = FALSE)
    stop_disagreement("nsim", "n_sim", enumerate(both))
  }
  nsim %||% n_sim
}

check_auto <- function(value, arg) {
  if (identical(value, "auto")) value else stop_argument(arg, "a whole number or \"auto\"", value)
}

check_eigenvalues <- function(eigenvalues) {
  if (!is.numeric(eigenvalues) || length(eigenvalues) == 0) {
    stop_argument("eigenvalues", "a numeric vector", eigenvalues)
  }
  # eigen() returns zeros as tiny numbers of either sign.
  rounding <- 1e-10 * max(0, eigenvalues[is.finite(eigenvalues)])
  bad <- which(!is.finite(eigenvalues) | eigenvalues < -rounding)
  if (length(bad) > 0 || rounding == 0) {
    stop_input(
      "`eigenvalues` must be finite, not negative and not all 0",
      if (length(bad) > 0) paste0(": see ", locate(bad, "position")), ".",
      mend = "Give the variances of the null along its principal axes."
    )
  }
  sort(pmax(as.numeric(eigenvalues), 0), decreasing = TRUE)
}

check_weight <- function(weight) check_number(weight, "weight", min = 0, max = 1)

# The `search` for the data's clusters, and the engine's `statistics` of a replicate. Their values
# in `columns` are compared with the data's; a direction is -1 where small is significant.
search_settings <- function(given, settings) {
  on_data <- if (!is.null(given$nrep)) check_count(given$nrep, "nrep", min = 0) + 1
  on_both <- if (!is.null(given$n_start)) check_count(given$n_start, "n_start")
  if (length(unique(c(on_data, on_both))) > 1) {
    stop_disagreement(
      "nrep", "n_start", paste("the data would get", on_data, "and", on_both, "runs")
    )
  }
  alike <- method_of(settings)$starts
  on_both <- on_both %||% if (!is.null(alike)) on_data %||% alike
  search <- function(starts) {
    if (settings$weight > 0) list(kind = "weighted", weight = settings$weight) else
      kmeans_search(settings$k, starts)
  }
  list(
    search = search(on_both %||% on_data %||% 2), statistics = list(search(on_both %||% 1)),
    columns = 1L, directions = -1
  )
}

walk_settings <- function(given, settings) {
  list(
    n_min = check_count(given$n_min, "n_min", min = 3),
    ci_emp = resolve_ci_emp(given$ci_emp, settings), ci_idx = 1, all_nodes = FALSE,
    fwer_rule = check_choice(given$fwer_rule, c("paper", "sigclust2"), "fwer_rule")
  )
}

check_level <- function(alpha) check_number(alpha, "alpha", min = 0, max = 1)

resolve_ci_emp <- function(ci_emp, settings) {
  method <- method_of(settings)
  ci_emp <- check_flag(ci_emp %||% method$exact, "ci_emp")
  if (method$exact && !ci_emp) {
    stop_input(
      "`ci_emp` is FALSE, but with ", method$label, " only the empirical p-value is exact.",
      mend = "Leave out `ci_emp`."
    )
  }
  ci_emp
}

# The settings as results keep them, under these `names`.
recorded_settings <- function(settings, names) {
  starts <- function(search) if (simulates(settings)) search$starts %||% NA_real_ else NA_real_
  recorded <- c(settings, list(
    n_sim = settings$nsim, icovest = as.numeric(match(settings$method, estimators)),
    n_start = starts(settings$statistics[[1]]), data_starts = starts(settings$search)
  ))
  recorded["ndim"] <- list(settings$ndim_used)
  with_fields(recorded[names], run_options(settings))
}

# Recorded only where they apply.
run_options <- function(settings) {
  c(
    if (settings$auto) settings[c("auto", "alpha")],
    if (settings$counts) settings[c("counts", "n_genes")],
    settings$design
  )
}

# The first four are sigclust2's.
sigclust_args <- c(
  "n_sim", "n_start", "icovest", "bkgd_pca", "method", "center", "data_starts", "k", "weight",
  "ndim"
)
