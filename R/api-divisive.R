#' How many clusters are there, and which?
#'
#' Splits the samples in two, and tests that split with [sigclust()]. If it is significant, each
#' part is split and tested in turn. What is left at the end are the clusters.
#'
#' Smaller parts must reach a smaller p-value: see [fwer_cutoff()]. That holds the chance of any
#' false split in the whole tree to about `alpha`. A part whose split is not significant is not
#' looked into further, so it can hide clusters.
#'
#' @section Samples that stand apart:
#' No test can prove a cluster of a handful of samples, however far away they lie. So pursuit and
#' unimodal mark such samples. The print-out counts them, and [augment()][augment.sigclust] has them
#' as `.apart`. They may be a rare type, or damaged samples.
#'
#' A group of up to 48 samples is marked if it lies 8 standard deviations or more from the rest of
#' its cluster, and a Gaussian would hardly have such a tail.
#'
#' A sample with wild values, over 100 times as far out as is usual, is marked too. It does not
#' count in the tests, and joins the cluster that its other values suggest. A warning names it.
#'
#' @inheritParams sigclust
#' @inheritParams shc
#' @param alpha A number from 0 to 1: the family-wise error rate, which is the chance of any false
#'   split.
#' @param center `TRUE`, `FALSE` or `NULL`: whether to centre each feature before soft or hard
#'   estimates the noise. `NULL` centres every part, but not the whole. Without that, true clusters
#'   would be split further.
#' @param ci_emp `TRUE` or `FALSE`, for the methods that simulate: whether the empirical p-value
#'   decides, or the normal fit. By default the normal fit does, except under rotation.
#' @return A list of class `sigclust_divisive`:
#'   * `cluster`: each sample's cluster, from 1.
#'   * `apart`: whether each sample stands apart; `NULL` under the methods that simulate.
#'   * `nodes`: the table of splits that [tidy.sigclust_divisive()] describes.
#'   * `rows`, `ci_sim`: for each node, its samples and its simulated indices.
#'   * `in_args`: the settings.
#'
#'   Its other fields are not for direct use.
#' @inherit shc references
#' @seealso [find_clusters()] for steadier clusters from many such trees, [sigclust_markers()] for
#'   the genes behind each split, and [sigclust_merge()] to start from clusters that you have.
#' @examples
#' fit <- sigclust_divisive(leukaemia$expression, method = "pursuit")
#' fit
#' plot(fit, groups = leukaemia$subtype)
#'
#' # Raw counts from two plates.
#' fit <- sigclust_divisive(simulated_cells$counts, counts = TRUE, batch = simulated_cells$plate)
#' table(fit$cluster, simulated_cells$type)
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
  run <- new_run(data, settings, exec, 2 + data$n / settings$n_min)
  result <- analyse(run, "divide")
  warn_of_doubts(result, run)
  new_divisive(result, run)
}
