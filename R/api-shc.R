#' Which branches of a dendrogram are real?
#'
#' Clusters the samples hierarchically, and tests each branching from the root down. To test a tree
#' that you already have, pass it as `tree`. The arguments and the result are those of the package
#' sigclust2.
#'
#' @section From the root down:
#' Each branching is a node, and the root is node 1: the reverse of `hclust$merge`. With `alpha`
#' below 1, a node is tested only if its parent was significant. Smaller nodes must reach a smaller
#' p-value, their [fwer_cutoff()], which holds the chance of any false split to about `alpha`.
#'
#' With `alpha = 1`, every node of `n_min` samples or more is tested. You then choose `alpha` in
#' [shcutree()] or [plot.shc()]. With one seed, a node gets the same p-value either way.
#'
#' @section Methods:
#' [sigclust()] says which to choose.
#' * Soft, the default, gives the published results. It tends to split true clusters further,
#'   because the samples under a node are not centred. A warning tells where. For new work, give
#'   `center = TRUE` or another method.
#' * Pursuit and unimodal test a node's two branches as given labels, however the tree was grown.
#'   They stop at a node that splits off under five samples, where [sigclust_divisive()] goes on.
#'   With `batch` or `covariates` the tree is grown on the corrected data, and with `counts` on
#'   their principal components. With `subject`, the leaves are the subjects.
#' * Rotation is exact at the root, for any Gaussian and any metric. The empirical p-value decides,
#'   and `n_sim` is 1000 by default. A warning tells if that is too few to reach a cut-off.
#'
#' @section Metrics:
#' The tree is the one that [stats::hclust()] gives, ties included. With thousands of samples,
#' growing it can delay an interrupt. The methods that simulate cluster each simulated data set in
#' the same way, which is much the fastest for Euclidean distance and `"cor"`.
#'
#' From R 4.6 on, `dist()` rounds Minkowski's distance with `l = 3` in another way, so ties can then
#' fall differently.
#'
#' Soft, sample and hard simulate independent features with mean 0. Only Euclidean distance cannot
#' tell those from correlated ones, so with other metrics their p-values are approximate. With
#' `"binary"` they have no meaning, and a warning says so.
#'
#' @inheritParams sigclust
#' @param x A numeric matrix or data frame with samples in rows, a container, or a list of several
#'   omics. See [sigclustr-data].
#' @param method A string: a method of [sigclust()]. The default is soft. With `counts`, `batch` or
#'   `covariates` it is unimodal. Otherwise it is pursuit for a list of omics, and sample for a
#'   `dimred`.
#' @param metric A string: a method of [stats::dist()], `"cor"` (one minus Pearson's correlation
#'   between samples) or `"spearman"`.
#' @param vecmet,matmet A function, in place of `metric`: `vecmet(a, b)` returns the distance
#'   between two samples; `matmet(x)` returns all distances, as a `dist` or a symmetric matrix.
#'   It is called for every simulation, on one thread.
#' @param linkage A string: a method of [stats::hclust()]. `"ward"` means `"ward.D"`, or
#'   `"ward.D2"` if `rcpp` is `TRUE`.
#' @param l A positive number: the power of the Minkowski distance.
#' @param alpha A number from 0 to 1: the family-wise error rate, which is the chance of any false
#'   split.
#' @param n_sim A whole number: how many data sets to simulate for each node. Or `"auto"`, as in
#'   [sigclust()], which decides at 0.05 if `alpha` is 1. The field `nsim` then has each node's
#'   number, and `ci_sim` the first 1000, padded with `NA`.
#' @param n_min A whole number from 3 to the number of samples: smaller nodes are not tested.
#' @param rcpp `TRUE` or `FALSE`; it only decides what `linkage = "ward"` means.
#' @param ci A character vector of statistics: `"2CI"`, the [cluster_index()] of the node's two
#'   branches, or `"linkage"`, its height, for which large values are significant.
#' @param null_alg A character vector as long as `ci`: whether simulations are split by
#'   `"hclust"` or `"2means"`. The `"linkage"` statistic needs `"hclust"`. All statistics come from
#'   the same simulations.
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
#'   | `in_mat`, `in_args` | what the tree was grown on, and the settings |
#'   | `hc_dat` | the tree, an `hclust`; its `labels` may be changed before plotting |
#'   | `idx_hc` | a list matrix: for each node, the rows under either branch |
#'   | `ci_dat` | the statistics: a row a node, a column an element of `ci` |
#'   | `p_emp`, `p_norm` | the p-values, laid out alike; **2 where not tested** |
#'   | | under pursuit and unimodal, both hold the one p-value |
#'   | `ci_sim` | nodes by simulations by statistics; -1 where not tested |
#'   | `eigval_dat`, `eigval_sim`, `backvar` | each node's [null_eigval()]; -1 where not tested |
#'   | `nd_type` | `"sig"` or `"not_sig"`; `"cutoff_skipped"` if tested with `alpha = 1`; |
#'   | | `"n_small"` or `"no_test"` if not tested |
#'   | `reason` | why a node was not tested, or else `NA` |
#'   | `note` | what is unusual about a tested node, or else `NA` |
#'   | `sample_data` | a container's sample data, for `plot(groups = )` |
#'   | `subject` | each sample's subject, if given |
#'   | others | not for direct use |
#' @references Kimes PK, Liu Y, Hayes DN, Marron JS (2017). Statistical significance for
#'   hierarchical clustering. *Biometrics* 73, 811-821. \doi{10.1111/biom.12647}
#' @examples
#' fit <- shc(leukaemia$expression, alpha = 0.05, method = "pursuit")
#' fit
#' table(shcutree(fit), leukaemia$lineage)
#' plot(fit, groups = leukaemia$lineage)
#'
#' # Raw counts from two plates.
#' cells <- simulated_cells
#' fit <- shc(cells$counts, alpha = 0.05, counts = TRUE, batch = cells$plate)
#' table(shcutree(fit), cells$type)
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
  as_given <- !is.null(tree) && !simulates(settings)
  grown <- if (as_given) list(tree = tree) else data_tree(data$values, tree, run)
  scatter <- node_scatter(data$values, grown$tree, run$exec)
  layout <- tree_layout(grown$tree)
  fit <- new_shc(data, grown$tree, layout$size, scatter, run$settings)
  fit$as_given <- as_given
  result <- analyse(
    run, "tree",
    branches = branches_from_root(layout), observed = t(fit$ci_dat),
    every_node = settings$all_nodes, distances = grown$euclidean
  )
  fit <- add_tests(fit, result$nodes, structural_notes(layout, scatter$total))
  grows_nulls <- "hclust" %in% settings$null_alg && simulates(settings)
  if (identical(settings$metric, "binary") && grows_nulls) {
    warn_input(
      "Under the metric \"binary\" all distances of a Gaussian null are 0, so the p-values ",
      "of its trees have no meaning.",
      mend = "Use another metric.", class = "sigclustr_binary"
    )
  }
  if (settings$all_nodes) {
    # These depend on the level, which is yet to be chosen.
    result$nodes$doubts <- lapply(result$nodes$doubts, setdiff, c("undecided", "resolution"))
  }
  warn_of_doubts(result, run)
  split <- result$nodes$number[result$nodes$verdict == "significant"]
  significant <- seq_along(fit$nd_type) %in% split
  fit$in_args$batch_note <- tell_mismatches(result$mismatches, cut_below(fit, significant), data)
  fit
}
