#' Test every pair of groups
#'
#' Which of my subtypes differ from which? Runs [sigclust()] on each pair of groups, and adjusts the
#' p-values for the number of pairs.
#'
#' Groups from a clustering of the same data need care. Cut one population in three, and its two
#' ends differ. So under pursuit and unimodal, no pair is more significant than the best split of
#' all the groups' samples. That protects one population, but not its pieces beside other true
#' clusters. For those, use [sigclust_merge()].
#'
#' Under soft and hard, give `center = TRUE`: a pair's samples are not centred even if the whole
#' matrix is, which makes their p-values too small. The print-out has a note where that matters.
#'
#' @inheritParams sigclust
#' @param groups A vector or factor with one value a sample, or another form in
#'   [sigclustr-data]. Samples whose group is missing are left out, with a message.
#' @param method A character vector of one or more of the methods of [sigclust()], which
#'   also gives the defaults.
#' @param p.adjust.method A string: a method of [stats::p.adjust()].
#' @return A data frame of class `sigclust_pairwise` with a row for each pair and method: `group1`,
#'   `group2`, their sizes `n1` and `n2`, `method`, `cluster_index`, `p_value`, `p_norm` (the normal
#'   fit) and `p_adjusted` (the adjusted `p_value`). Under `nsim = "auto"`, which settles the
#'   adjusted decision, it also has `nsim`. The pursuit and unimodal tests add `separation`, and
#'   pursuit `p_gap`: see [sigclust()]. [plot.sigclust_pairwise()] has the result's methods.
#' @inherit sigclust references
#' @examples
#' common <- leukaemia$subtype %in% c("ALL1/AF4", "BCR/ABL", "NEG") & leukaemia$lineage == "B"
#' pairs <- sigclust_pairwise(
#'   leukaemia$expression[common, ], leukaemia$subtype[common],
#'   method = c("pursuit", "rotation")
#' )
#' pairs
#' plot(pairs)
#'
#' # Raw counts from two plates.
#' cells <- simulated_cells
#' as.matrix(sigclust_pairwise(cells$counts, cells$type, counts = TRUE, batch = cells$plate))
#' @export
# nolint start: object_name_linter.
sigclust_pairwise <- function(x, groups, method = "soft", p.adjust.method = "holm", ...,
                              nsim = 1000, n_sim = NULL, nrep = NULL, n_start = NULL,
                              icovest = NULL, bkgd_pca = FALSE, center = FALSE, eigenvalues = NULL,
                              weight = 0, ndim = NULL, alpha = 0.05, counts = FALSE, batch = NULL,
                              n_genes = 1000, covariates = NULL, subject = NULL, genes = NULL,
                              assay.type = NULL, dimred = NULL, threads = NULL, BPPARAM = NULL,
                              progress = interactive()) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads, progress, BPPARAM)
  adjustment <- check_choice(p.adjust.method, stats::p.adjust.methods, "p.adjust.method")
  given <- given_arguments()
  by_method <- lapply(settings_by_method(given, x), c, adjusted = adjustment != "none")
  part <- container_part(assay.type, dimred, counts)
  data <- read_data(x, part, exec, list(groups = groups), given)
  groups <- read_groups(groups, data, "groups", allow_missing = TRUE)
  note_unlabelled(groups, "groups", data$names)
  check_several_groups(groups, "groups")
  warn_if_not_gaussian(data, vapply(by_method, `[[`, "", "method"))
  # The methods share a seed.
  runs <- lapply(
    by_method, new_run,
    data = data, exec = exec, count = choose(nlevels(groups), 2), seed = draw_seed()
  )
  table <- test_pairs(runs, groups)
  table$p_adjusted <- adjust_by_method(table$p_value, table$method, adjustment)
  widest <- runs[[which.max(vapply(by_method, `[[`, 0, "nsim"))]]$settings
  least <- least_p(table$nsim)
  bound <- adjust_by_method(pmax(table$p_value, least), table$method, adjustment)
  if (!widest$auto) {
    table$nsim <- NULL
  }
  details <- list(
    format = result_format, groups = levels(groups), nsim = widest$nsim, adjustment = adjustment,
    weight = widest$weight, ndim = widest$ndim_used, table = cbind(table, bound)
  )
  details <- c(details, run_options(with_fields(runs[[1]]$settings, widest["auto"])))
  table$note <- NULL
  structure(table, details = details, class = c("sigclust_pairwise", "data.frame"))
}

pair_keys <- function(table) paste(quoted(table$group1), quoted(table$group2), table$method)

adjust_by_method <- function(p, method, adjustment) {
  stats::ave(p, method, FUN = function(p) stats::p.adjust(p, adjustment))
}

test_pairs <- function(runs, groups) {
  pairs <- utils::combn(nlevels(groups), 2)
  first <- levels(groups)[pairs[1, ]]
  second <- levels(groups)[pairs[2, ]]
  sizes <- matrix(tabulate(groups)[pairs], 2)
  check_pairs(colSums(sizes) >= 3, first, second, "only 2 samples")
  results <- lapply(runs, analyse, "pairs", groups = unclass(groups))
  nodes <- do.call(Map, c(c, lapply(results, `[[`, "nodes")))
  check_pairs(nodes$verdict != "equal", first, second, "only equal samples")
  table <- data.frame(
    group1 = first, group2 = second, n1 = sizes[1, ], n2 = sizes[2, ],
    method = rep(vapply(runs, function(run) run$settings$method, ""), each = ncol(pairs)),
    cluster_index = nodes$observed, p_value = nodes$p_emp, p_norm = nodes$p_norm, nsim = nodes$nsim,
    note = notes_as_text(nodes$notes)
  )
  # The methods warn once, together. Only those with a table are named in a warning.
  nodes$most_copies <- max(nodes$most_copies)
  together <- list(nodes = nodes, noise_fault = Find(length, lapply(results, `[[`, "noise_fault")))
  named <- Find(function(run) !simulates(run$settings), runs) %||% runs[[1]]
  warn_of_doubts(together, named, function(at) {
    paste(" of", enumerate(unique(paste(quoted(table$group1), "from", quoted(table$group2))[at])))
  })
  with_fields(table, side_columns(nodes, table$method))
}

check_pairs <- function(testable, first, second, fault) {
  if (!all(testable)) {
    pair <- (which(!testable)[1] - 1) %% length(first) + 1
    stop_input(
      "The groups ", quoted(first[pair]), " and ", quoted(second[pair]), " have ", fault,
      " between them, so they cannot be tested.",
      mend = "Set one of these `groups` to NA."
    )
  }
}
