#' How many clusters are there, and which?
#'
#' Splits the samples in two, tests the split with [sigclust()], and goes on with each part while
#' its split is significant at the cut-offs of [fwer_cutoff()]. The split is that of 2-means, or
#' under `method = "pursuit"` or `"unimodal"` the one that the test itself finds.
#'
#' A part is never split on other evidence, so one that is not significant hides any clusters
#' within it. With `ndim`, each part gets principal coordinates of its own.
#'
#' @section Samples that stand apart:
#' No test can prove a cluster of a handful of samples, however far away they lie. So under
#' `"pursuit"` and `"unimodal"` such samples are marked: the print-out counts them, and
#' [augment()][augment.sigclust] has them as `.apart`. They may be a rare type, or damaged samples.
#'
#' A group of up to 48 samples is marked if its separation (see [sigclust()]) from the rest of its
#' cluster is 8 or more, and a Gaussian would hardly have such a tail.
#'
#' @inheritParams sigclust
#' @inheritParams shc
#' @param alpha A number from 0 to 1: the family-wise error rate.
#' @param center `TRUE`, `FALSE` or `NULL`: whether to centre each feature before the noise level is
#'   estimated. `NULL` tests the whole as [sigclust()] does and centres the parts, since splitting
#'   gives their features differing means, which would count as noise and split true clusters.
#' @param ci_emp `TRUE` or `FALSE`: whether the empirical p-value decides, or the normal fit. By
#'   default the normal fit does, except under `method = "rotation"`.
#' @return A list of class `sigclust_divisive`:
#'   * `cluster`: each sample's cluster, from 1.
#'   * `apart`: whether each sample stands apart; `NULL` under the methods with replicates.
#'   * `nodes`: the table that [tidy.sigclust_divisive()] describes.
#'   * `rows`, `ci_sim`: for each node, its samples and its replicates' indices.
#'   * `in_args`: the settings.
#'   * `splits`, `in_mat`: what `plot(node = )` needs; not for direct use.
#' @inherit shc references
#' @examples
#' set.seed(1)
#' fit <- sigclust_divisive(leukaemia$expression)
#' fit
#' table(fit$cluster, leukaemia$lineage)
#' plot(fit, groups = leukaemia$subtype)
#' @export
# nolint start: object_name_linter.
sigclust_divisive <- function(x, alpha = 0.05, n_min = 10, ..., method = NULL, nsim = 1000,
                              n_sim = NULL, nrep = NULL, n_start = NULL, icovest = NULL,
                              bkgd_pca = FALSE, center = NULL, eigenvalues = NULL, weight = 0,
                              ndim = NULL, ci_emp = NULL, fwer_rule = "paper", counts = FALSE,
                              batch = NULL, n_genes = 1000, covariates = NULL, subject = NULL,
                              genes = NULL, assay.type = NULL, dimred = NULL, threads = NULL,
                              BPPARAM = NULL, progress = interactive()) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads, progress, BPPARAM)
  given <- given_arguments()
  settings <- test_settings(given, "divisive", x)
  data <- read_data(x, container_part(assay.type, dimred, counts), exec, list(), given)
  divide(new_run(data, settings, exec, 2 + data$n / settings$n_min))
}

divide <- function(run, groups = NULL) {
  nodes <- split_down(run, groups)
  fit <- new_divisive(nodes, run)
  warn_about_decisions(fit$nodes, fit$in_args)
  if (is.null(run$cache$warned_of_means)) {
    guard <- field_of(nodes, guard_field(run$settings))
    warn_if_fragile_nodes(fit$nodes, guard, has_note(nodes, "means"), fragile_cause(run$data))
  }
  fit$in_args$batch_note <- check_batches(run, nodes[[1]], by_row(fit$cluster, run$data$subject))
  fit
}
