#' Significance along a dendrogram
#'
#' Clusters the samples hierarchically, then tests each merge, from the root down, against a
#' single Gaussian fitted to the samples under it. Every replicate is clustered in the same way as
#' the data. The arguments and the result are those of the package sigclust2.
#'
#' @section The sequential test:
#' Nodes are numbered from the root, which is node 1: the reverse of `hclust$merge`. With `alpha`
#' below 1, a node is tested only if its parent was significant, and is significant if its p-value
#' is below its [fwer_cutoff()]. That aims to keep the chance of any false split at `alpha`. With
#' `alpha = 1` every node of `n_min` samples or more is tested, and [shcutree()] and [plot.shc()]
#' apply a level afterwards. Under one seed, a node gets the same p-value either way.
#'
#' @section Centring:
#' The samples under a node are not centred, even if the whole matrix is. Their feature means then
#' count as noise, which makes soft and hard thresholding split true clusters further. The default
#' does so too, to match published results. It gives such nodes a `note`, and one warning of class
#' `sigclustr_uncentered` if a split rests on it; `sigclustr_fragile` is as in [sigclust()]. Both go
#' by the level 0.05 if the fit has none, and [shcutree()] gives them for its own. `center = TRUE`
#' centres the samples of each node for its noise level, and is the better choice for new work.
#'
#' @section Metrics:
#' The tree is the one that [stats::hclust()] gives, ties included. Euclidean distance and `"cor"`
#' are much the fastest, as their Gaussian nulls do not grow with the number of features. To get
#' the ties right, `hclust()` itself merges the data, and [stats::cor()] recomputes correlations
#' whose rounding decides a merge. With thousands of samples these two steps can delay an interrupt.
#'
#' The Gaussian null has independent features with mean 0. Euclidean distance cannot tell that
#' from the true null, but every other metric can, so their p-values are approximate. Under
#' `"binary"` all distances of a Gaussian are 0, which a warning points out.
#'
#' @section The rotation null:
#' `method = "rotation"` is exact at the root for any Gaussian and any metric, with
#' `null_alg = "hclust"`. The empirical p-value then decides, and `n_sim` is 1000 by default. Its
#' smallest p-value is `1 / (n_sim + 1)`; a warning tells where a cut-off is below that.
#'
#' @section The pursuit and unimodal tests:
#' These test each node's two branches as labels, however the tree was grown.
#' `p_emp` and `p_norm` both hold the p-value, and `eigval_dat` the leading eigenvalues.
#' With `batch` or `covariates` the tree is grown on the corrected data, and with `counts` on their
#' leading components; `in_mat` holds those. With `subject`, the leaves are the subjects.
#'
#' @inheritParams sigclust
#' @param x A numeric matrix or data frame with samples in rows, as for [sigclust()].
#' @param metric A string: a method of [stats::dist()], `"cor"` (one minus Pearson's correlation
#'   between samples) or `"spearman"`.
#' @param vecmet,matmet A function, in place of `metric`: `vecmet(a, b)` returns the distance
#'   between two samples; `matmet(x)` returns all distances, as a `dist` or a symmetric matrix.
#'   It is called for every replicate, on one thread.
#' @param linkage A string: a method of [stats::hclust()]. `"ward"` means `"ward.D"`, or
#'   `"ward.D2"` if `rcpp` is `TRUE`.
#' @param l A positive number: the power of the Minkowski distance.
#' @param alpha A number from 0 to 1: the family-wise error rate.
#' @param n_sim A whole number: the null data sets for each node. Or `"auto"`, as in [sigclust()],
#'   for the level 0.05 if `alpha` is 1. The field `nsim` then has each node's number, and `ci_sim`
#'   the first 1000, padded with `NA`.
#' @param n_min A whole number from 3 to the number of samples: smaller nodes are not tested.
#' @param rcpp `TRUE` or `FALSE`; it only decides what `linkage = "ward"` means.
#' @param ci A character vector of statistics: `"2CI"`, the [cluster_index()] of the node's two
#'   branches, or `"linkage"`, its height, for which large values are significant.
#' @param null_alg A character vector as long as `ci`: whether replicates are split by
#'   `"hclust"` or `"2means"`. The `"linkage"` statistic needs `"hclust"`. All statistics come from
#'   the same replicates.
#' @param ci_idx A whole number: which element of `ci` decides significance.
#' @param ci_emp `TRUE` or `FALSE`: whether the empirical p-value decides, or the normal fit.
#' @param eigenvalues A numeric vector with one value a feature: a known null spectrum, used at
#'   every node in place of an estimate.
#' @param fwer_rule A string: `"paper"` or `"sigclust2"`; see [fwer_cutoff()].
#' @param tree A tree of the same samples in the same order, to test in place of a new one: an
#'   [stats::hclust()], a `dendrogram`, a result of `cluster::agnes()` or `pheatmap()`, or anything
#'   else that [stats::as.hclust()] converts. Where `metric` or `linkage` is left out, the tree's
#'   own record of it is used, or else the one that gives its heights, with a message. A warning of
#'   class `sigclustr_tree` tells if the two do not give the tree.
#' @return A list of class `shc`, of plain R data. [tidy.shc()] turns it into a table of nodes.
#'
#'   | field | content |
#'   |---|---|
#'   | `in_mat`, `in_args` | the data and the settings |
#'   | `hc_dat` | the tree, an `hclust`; its `labels` may be changed before plotting |
#'   | `idx_hc` | a list matrix: for each node, the rows under either branch |
#'   | `ci_dat` | the statistics: a row a node, a column an element of `ci` |
#'   | `p_emp`, `p_norm` | the p-values, laid out alike; **2 where not tested** |
#'   | `ci_sim` | nodes by replicates by statistics; -1 where not tested |
#'   | `eigval_dat`, `eigval_sim`, `backvar` | each node's [null_eigval()]; -1 where not tested |
#'   | `nd_type` | `"sig"` or `"not_sig"`; `"cutoff_skipped"` if tested with `alpha = 1`; |
#'   | | `"n_small"` or `"no_test"` if not tested |
#'   | `reason` | why a node was not tested, or else `NA` |
#'   | `note` | what is unusual about a tested node, or else `NA` |
#'   | `sample_data` | a container's sample data, for `plot(groups = )` |
#'   | `subject` | each sample's subject, if given |
#'   | `guards`, `views`, `sides`, `as_given` | for warnings, plots and print-outs; not for direct use |
#' @references Kimes PK, Liu Y, Hayes DN, Marron JS (2017). Statistical significance for
#'   hierarchical clustering. *Biometrics* 73, 811-821. \doi{10.1111/biom.12647}
#' @examples
#' set.seed(1)
#' fit <- shc(leukaemia$expression, alpha = 0.05)
#' fit
#' table(shcutree(fit), leukaemia$lineage)
#' plot(fit, groups = leukaemia$lineage)
#' @export
# nolint start: object_name_linter.
shc <- function(x, metric = "euclidean", vecmet = NULL, matmet = NULL, linkage = "ward.D2", l = 2,
                alpha = 1, icovest = 1, bkgd_pca = FALSE, n_sim = 100, n_min = 10, rcpp = FALSE,
                ci = "2CI", null_alg = "hclust", ci_idx = 1, ci_emp = FALSE, ..., method = NULL,
                center = FALSE, eigenvalues = NULL, fwer_rule = "paper", tree = NULL,
                counts = FALSE, batch = NULL, n_genes = 1000, covariates = NULL, subject = NULL,
                genes = NULL, assay.type = NULL, dimred = NULL, threads = NULL, BPPARAM = NULL,
                progress = interactive()) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads, progress, BPPARAM)
  given <- given_arguments()
  data <- read_samples(x, container_part(assay.type, dimred, counts), exec, design = given)
  warn_if_replicates(data, exec)
  if (!is.null(tree)) {
    check_unused(c(tree = !is.null(subject)), "with `subject`, whose samples become one leaf")
    tree <- read_tree(tree, data)
    adopt_recipe(given, tree, data$values, exec)
  }
  settings <- tree_settings(given)
  if (is.null(tree) && data$n > 65536) {
    stop_input("`hclust()` takes at most 65536 samples.", mend = "Use `sigclust_divisive()`.")
  }
  run <- new_run(data, settings, exec, data$n)
  data$values <- prepared_values(run)
  # Without replicates to cluster alike, it does not matter how a given tree was grown.
  as_given <- !is.null(tree) && settings$nsim == 0
  hc <- if (as_given) tree else data_tree(data$values, tree, run)
  scatter <- node_scatter(data$values, hc, run$exec)
  fit <- new_shc(data, hc, scatter, run$settings)
  fit$as_given <- as_given
  layout <- tree_layout(hc)
  notes <- structural_notes(layout, scatter$total)
  testable <- which(fit$reason == reasons[["parent"]])
  nodes <- function(numbers) {
    lapply(intersect(numbers, testable), function(node) {
      new_test(
        node, node_rows(fit, node), node_branches(fit, node),
        observed = fit$ci_dat[node, ], notes = colnames(notes)[notes[node, ]],
        with_scores = node == 1 && !is.null(data$batch)
      )
    })
  }
  first <- nodes(if (settings$all_nodes) testable else 1)
  branches <- function(node, known) nodes(layout$children[node$number, ])
  tests <- walk_down(run, first, branches)
  if (length(tests) == 0) check_whole(run, new_test(1, NULL, reason = reasons[["equal"]]))
  fit <- add_tests(fit, tests)
  decided <- decide_nodes(fit, decision_rule(fit))
  warn_about_nodes(fit, decided, guarded = is.null(run$cache$warned_of_means))
  fit$in_args$batch_note <- check_batches(run, tests[[1]], cut_below(fit, decided$type == "sig"))
  fit
}

warn_about_nodes <- function(fit, nodes, guarded) {
  args <- fit$in_args
  if (identical(args$metric, "binary") && "hclust" %in% args$null_alg && args$n_sim > 0) {
    warn_input(
      "Under the metric \"binary\" all distances of a Gaussian null are 0, so the p-values ",
      "of its trees have no meaning.",
      mend = "Use another metric.", class = "sigclustr_binary"
    )
  }
  if (args$alpha < 1 || args$n_sim == 0) {
    warn_about_decisions(nodes, args)
  }
  if (guarded) {
    warn_if_fragile_nodes(nodes, deciding_guard(fit, decision_rule(fit)), distorted_nodes(fit))
  }
}
