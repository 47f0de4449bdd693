# The settings of a SigClust test, from all their spellings. NULL stands for 'not given'.
test_settings <- function(nsim = NULL, n_sim = NULL, nrep = NULL, n_start = NULL, icovest = NULL,
                          method = NULL, bkgd_pca = FALSE, center = FALSE, eigenvalues = NULL) {
  null <- resolve_null(icovest, method, bkgd_pca, center, eigenvalues)
  starts <- resolve_starts(nrep, n_start)
  list(
    nsim = resolve_nsim(nsim, n_sim) %||% 1000, null = null, k = 2, weight = 0,
    data_search = kmeans_search(2, starts[["data"]]),
    null_search = kmeans_search(2, starts[["null"]])
  )
}

resolve_null <- function(icovest, method, bkgd_pca, center, eigenvalues, default = "soft") {
  options <- null_options(resolve_method(icovest, method, default), bkgd_pca, center)
  if (!is.null(eigenvalues)) {
    check_unused(
      c(method = !is.null(method), icovest = !is.null(icovest), bkgd_pca = options$bkgd_pca),
      "with known `eigenvalues`, as nothing is estimated"
    )
    options$method <- "known"
    options$eigenvalues <- check_eigenvalues(eigenvalues)
  }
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

resolve_starts <- function(nrep, n_start) {
  on_data <- if (!is.null(nrep)) check_count(nrep, "nrep", min = 0) + 1
  if (is.null(n_start)) {
    return(c(data = on_data %||% 2, null = 1))
  }
  n_start <- check_count(n_start, "n_start")
  if (!is.null(on_data) && on_data != n_start) {
    stop_disagreement(
      "nrep", "n_start", paste("the data would get", on_data, "and", n_start, "runs")
    )
  }
  c(data = n_start, null = n_start)
}

# The clustering to test as a factor of `k` levels, or NULL if it is to be found.
resolve_labels <- function(labels, label, labflag, data, k) {
  read <- function(given, arg) {
    check_cluster_count(read_labels(given, nrow(data$values), rownames(data$values), arg), k, arg)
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
        "Use `sigclust_pairwise()` to test each pair, or `k = ", nlevels(labels),
        "` to test them all at once."
      )
    )
  }
  labels
}
