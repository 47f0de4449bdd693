#' Test every pair of groups
#'
#' Runs [sigclust()] on the samples of each pair of groups, with the groups as labels, and adjusts
#' the p-values of each method for the number of pairs.
#'
#' The samples of a pair are not centred, even if the whole matrix is. Where that makes a soft or
#' hard p-value too small, the print-out has a note; `center = TRUE` centres each pair. With
#' `ndim`, each pair gets principal coordinates of its own.
#'
#' @inheritParams sigclust
#' @param groups A vector or factor with one value a sample, or the name of a column of a
#'   container's sample data. Samples whose group is missing are left out, with a message.
#' @param method A character vector of one or more of the methods of [sigclust()].
#' @param p.adjust.method A string: a method of [stats::p.adjust()].
#' @return A data frame of class `sigclust_pairwise` with a row for each pair and method: `group1`,
#'   `group2`, their sizes `n1` and `n2`, `method`, `cluster_index`, `p_value`, `p_norm` (the normal
#'   fit) and `p_adjusted` (the adjusted `p_value`). See [plot.sigclust_pairwise()] for its methods.
#' @inherit sigclust references
#' @examples
#' common <- leukaemia$subtype %in% c("ALL1/AF4", "BCR/ABL", "NEG") & leukaemia$lineage == "B"
#' pairs <- sigclust_pairwise(
#'   leukaemia$expression[common, ], leukaemia$subtype[common],
#'   method = c("soft", "rotation"), center = TRUE
#' )
#' pairs
#' as.matrix(pairs, method = "soft")
#' plot(pairs)
#' @export
# nolint start: object_name_linter.
sigclust_pairwise <- function(x, groups, method = "soft", p.adjust.method = "holm", ...,
                              nsim = 1000, n_sim = NULL, nrep = NULL, n_start = NULL,
                              icovest = NULL, bkgd_pca = FALSE, center = FALSE, eigenvalues = NULL,
                              weight = 0, ndim = NULL, assay.type = NULL, dimred = NULL,
                              threads = NULL, BPPARAM = NULL, progress = interactive()) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads, progress, BPPARAM)
  adjustment <- check_choice(p.adjust.method, stats::p.adjust.methods, "p.adjust.method")
  nsim <- resolve_nsim(if (!missing(nsim)) nsim, n_sim)
  methods <- if (missing(method)) list(NULL) else
    unique(check_choice(method, null_methods, "method", several = TRUE))
  by_method <- lapply(methods, function(method) {
    test_settings(
      nsim = nsim, nrep = nrep, n_start = n_start, icovest = icovest, method = method,
      # It belongs to the other methods, if there are any.
      bkgd_pca = if (length(methods) > 1 && method == "rotation") FALSE else bkgd_pca,
      center = center, eigenvalues = eigenvalues, weight = weight,
      ndim = default_ndim(x, ndim), dimred = dimred
    )
  })
  data <- read_data(x, container_part(assay.type, dimred), exec)
  groups <- read_labels(groups, data, "groups", allow_missing = TRUE)
  note_unlabelled(groups, "groups", data$names)
  check_several_groups(groups, "groups")
  check_fit_to_data(data, by_method[[1]])
  memory <- sigclust_memory(data, by_method[[1]], choose(nlevels(groups), 2))
  exec <- plan_memory(exec, memory, fewer_features)
  table <- test_pairs(data, groups, by_method, exec)
  table$p_adjusted <- adjust_by_method(table$p_value, table$method, adjustment)
  nsim <- by_method[[1]]$nsim
  bound <- adjust_by_method(pmax(table$p_value, 1 / nsim), table$method, adjustment)
  details <- list(
    format = result_format, groups = levels(groups), nsim = nsim, adjustment = adjustment,
    weight = by_method[[1]]$weight, ndim = by_method[[1]]$ndim, table = cbind(table, bound)
  )
  table$note <- NULL
  structure(table, details = details, class = c("sigclust_pairwise", "data.frame"))
}

pair_keys <- function(table) paste(quoted(table$group1), quoted(table$group2), table$method)

adjust_by_method <- function(p, method, adjustment) {
  stats::ave(p, method, FUN = function(p) stats::p.adjust(p, adjustment))
}

test_pairs <- function(data, groups, by_method, exec) {
  pairs <- utils::combn(nlevels(groups), 2)
  row_sets <- apply(pairs, 2, function(pair) which(as.integer(groups) %in% pair), simplify = FALSE)
  first <- levels(groups)[pairs[1, ]]
  second <- levels(groups)[pairs[2, ]]
  check_pairs(lengths(row_sets) >= 3, first, second, "only 2 samples")
  # The methods share the spectra, so those come from one that needs the noise level.
  thresholds <- vapply(by_method, function(settings) uses_noise(settings$null$method), NA)
  shared <- by_method[[which.max(thresholds)]]
  gram <- if (is.null(shared$ndim) && length(row_sets) > 1) shared_gram(data$values, exec)
  views <- view_subsets(data, row_sets, shared$ndim, shared$null, exec, gram)
  check_pairs(vapply(views, has_variance, NA), first, second, "only equal samples")
  if (any(thresholds) && is.null(shared$ndim)) {
    everything <- view_subsets(data, list(seq_len(data$n)), NULL, shared$null, exec, gram)
    check_whole_view(data, everything[[1]], shared, exec)
  }
  labels <- lapply(row_sets, function(rows) droplevels(groups[rows]))
  sizes <- tabulate(groups)
  seed <- draw_seed()
  tables <- lapply(by_method, function(settings) {
    prepare <- function(view, labels, number) {
      prepare_test(view, labels, settings, seed, number, exec)
    }
    tests <- complete_tests(Map(prepare, views, labels, seq_along(views)), settings, exec)
    data.frame(
      group1 = first, group2 = second, n1 = sizes[pairs[1, ]], n2 = sizes[pairs[2, ]],
      method = settings$null$method, cluster_index = test_figures(tests, "observed"),
      p_value = test_figures(tests, "p_emp"), p_norm = test_figures(tests, "p_norm"),
      note = note_tests(data, row_sets, tests, settings, exec)
    )
  })
  do.call(rbind, unname(tables))
}

check_pairs <- function(testable, first, second, fault) {
  if (!all(testable)) {
    pair <- which(!testable)[1]
    stop_input(
      "The groups ", quoted(first[pair]), " and ", quoted(second[pair]), " have ", fault,
      " between them, so they cannot be tested.",
      mend = "Set one of these `groups` to NA."
    )
  }
}
