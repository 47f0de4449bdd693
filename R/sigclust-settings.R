# The settings of a SigClust test, from all their spellings. NULL stands for 'not given'.
test_settings <- function(nsim = NULL, n_sim = NULL, nrep = NULL, n_start = NULL, icovest = NULL,
                          method = NULL, bkgd_pca = FALSE, center = FALSE, eigenvalues = NULL,
                          k = 2, weight = 0, ndim = NULL, dimred = NULL) {
  on_coordinates <- !is.null(ndim) || !is.null(dimred)
  null <- resolve_null(icovest, method, bkgd_pca, center, eigenvalues, on_coordinates)
  k <- check_count(k, "k", min = 2)
  weight <- check_weight(weight)
  starts <- resolve_starts(nrep, n_start, null$method)
  searches <- lapply(starts, kmeans_search, k = k)
  if (weight > 0) {
    check_unused(
      c(k = k > 2, nrep = !is.null(nrep), n_start = !is.null(n_start)),
      "with `weight`, which cuts the first principal component once, without random starts"
    )
    searches[] <- list(list(kind = "weighted", weight = weight))
  }
  list(
    nsim = resolve_nsim(nsim, n_sim) %||% 1000, null = null, k = k, weight = weight,
    ndim = if (!is.null(ndim)) check_ndim(ndim, null),
    data_search = searches$data, null_search = searches$null
  )
}

# The settings as results keep them. The first four are sigclust2's.
recorded_settings <- function(settings) {
  null <- settings$null
  list(
    n_sim = settings$nsim, n_start = settings$null_search$starts %||% NA_real_,
    icovest = as.numeric(match(null$method, estimators)), bkgd_pca = null$bkgd_pca,
    method = null$method, center = null$center,
    data_starts = settings$data_search$starts %||% NA_real_,
    k = settings$k, weight = settings$weight, ndim = settings$ndim
  )
}

default_ndim <- function(x, ndim) ndim %||% if (inherits(x, "dist")) 2

check_ndim <- function(ndim, null) {
  ndim <- check_count(ndim, "ndim")
  check_unused(
    c(eigenvalues = null$method == "known", bkgd_pca = null$bkgd_pca),
    "on principal coordinates (`ndim`, or a `dist`)"
  )
  ndim
}

resolve_null <- function(icovest, method, bkgd_pca, center, eigenvalues, on_coordinates) {
  default <- if (on_coordinates) "sample" else "soft"
  options <- null_options(resolve_method(icovest, method, default), bkgd_pca, center)
  if (on_coordinates && uses_noise(options$method)) {
    warn_input(
      "The method ", quoted(options$method), " takes most entries for background noise, which ",
      "does not hold for a few leading coordinates. The p-value can be far too small.",
      mend = "Use `method = \"sample\"`, the default there, or `\"rotation\"`.",
      class = "sigclustr_no_background"
    )
  }
  if (!is.null(eigenvalues)) {
    check_unused(
      c(method = !is.null(method), icovest = !is.null(icovest), bkgd_pca = options$bkgd_pca),
      "with known `eigenvalues`, as nothing is estimated"
    )
    options$method <- "known"
    options$eigenvalues <- check_eigenvalues(eigenvalues)
  }
  check_unused(
    c(bkgd_pca = options$bkgd_pca && options$method == "rotation"),
    "under the rotation null, which has no noise level"
  )
  options
}

resolve_nsim <- function(nsim, n_sim) {
  given <- c(
    if (!is.null(nsim)) check_count(nsim, "nsim"),
    if (!is.null(n_sim)) check_count(n_sim, "n_sim")
  )
  if (length(unique(given)) > 1) {
    stop_disagreement("nsim", "n_sim", enumerate(whole(given)))
  }
  given[1]
}

resolve_starts <- function(nrep, n_start, method) {
  on_data <- if (!is.null(nrep)) check_count(nrep, "nrep", min = 0) + 1
  on_both <- if (!is.null(n_start)) check_count(n_start, "n_start")
  if (length(unique(c(on_data, on_both))) > 1) {
    stop_disagreement(
      "nrep", "n_start", paste("the data would get", on_data, "and", on_both, "runs")
    )
  }
  # The rotation test is exact only if the data and the replicates are treated alike.
  if (method == "rotation") {
    on_both <- on_both %||% on_data %||% 10
  }
  list(data = on_both %||% on_data %||% 2, null = on_both %||% 1)
}

# The clustering to test as a factor of `k` levels, or NULL if it is to be found.
resolve_labels <- function(labels, label, labflag, data, k) {
  read <- function(given, arg) {
    check_cluster_count(read_labels(given, data, arg), k, arg)
  }
  label_given <- !is.null(label) && !(is_number(label) && label == 0)
  flagged <- check_flag(labflag, "labflag")
  if (label_given && !flagged) {
    warn_input(
      "`label` is ignored, because `labflag` is not 1.",
      mend = "To test those labels, pass them as `labels`, or add `labflag = 1`.",
      class = "sigclustr_ignored"
    )
  }
  older <- if (label_given && flagged) read(label, "label")
  newer <- if (!is.null(labels)) read(labels, "labels")
  if (flagged && is.null(older %||% newer)) {
    stop_input("`labflag` is 1, but there are no labels.", mend = "Pass them as `labels`.")
  }
  if (!is.null(older) && !is.null(newer) && sum(table(older, newer) > 0) != k) {
    stop_disagreement("label", "labels", "they split the samples differently")
  }
  newer %||% older
}

check_cluster_count <- function(labels, k, arg) {
  check_several_groups(labels, arg)
  if (nlevels(labels) != k) {
    stop_input(
      code(arg), " has ", nlevels(labels), " distinct values (", enumerate(quoted(levels(labels))),
      "), but the test is for ", k, " clusters.",
      mend = paste0(
        "Use ", if (nlevels(labels) > 2) "`sigclust_pairwise()` to test each pair, or ",
        "`k = ", nlevels(labels), "` to test them all at once."
      )
    )
  }
  labels
}
