#' Test whether clusters are really there
#'
#' SigClust compares the [cluster_index()] of the data with that of data sets simulated from a
#' single Gaussian of similar shape. A small p-value means that one Gaussian does not explain how
#' tight the clusters are. `method = "pursuit"` asks the same, but is not fooled by outliers or
#' correlated features. `method = "unimodal"` asks instead whether there is a gap between them.
#'
#' The function takes the arguments of the packages sigclust and sigclust2, and its result has
#' the fields of both. Two spellings of one setting that disagree are an error.
#'
#' @section The statistic:
#' The observed index is that of `labels`, or else the best of `nrep + 1` runs of 2-means. Each
#' replicate gets one run: Hartigan's algorithm from two distinct random samples. `n_start` gives
#' the data and each replicate the same number of runs instead. Under `method = "rotation"` they
#' always get the same number, by default 10.
#'
#' Given `labels` make the p-value larger if they were chosen without looking at `x`, since the
#' replicates are split as well as they can be. Labels that a more thorough search than the
#' replicates' found in `x` make it too small: let the function find the clusters, or raise
#' `n_start` to match.
#'
#' `k`, `weight` and `ndim` change the statistic, and go with any Gaussian null:
#' * `k` tests one cluster against `k`, by the index of k-means.
#' * `weight` suits a rare cluster, which 2-means overlooks in favour of halving the large one. The
#'   sums of squares of a cluster of m samples count `m^-weight` times, in the numerator and the
#'   denominator (Keefe and Marron 2023). The clusters are the best of all cuts along the first
#'   principal component, so `k` is 2 and there are no runs.
#' * `ndim` tests the leading principal coordinates alone, and is the way to test distances. They
#'   have no background noise to threshold, so the default method is then `"sample"`.
#'
#' @section Labels:
#' `labels`, and `groups` in the other functions, may be:
#' * a vector or factor with one value a sample, matched by position;
#' * the name of a column of a data frame `x`, or of a container's sample data;
#' * the result of `kmeans()`, `cluster::pam()`, `dbscan::dbscan()` or [sigclust_divisive()];
#' * a table of two columns, names and labels, or a named vector of another length than the data.
#'   These are matched by name, in any order.
#'
#' Every value is a cluster, even one that means "unassigned", such as -1, or 0 in dbscan. Leave
#' those samples out, as in `sigclust(x[g != -1, ], labels = g[g != -1])`; for
#' [sigclust_pairwise()] it is enough to set their group to `NA`.
#'
#' @section Choosing a method:
#' * `"soft"` is the published default, and the one to compare with the literature. It is meant for
#'   centred features, many more than samples, most of them independent noise. It is very
#'   conservative where the spectrum is flat. It rejects far too often where most features are
#'   correlated, or there are only a few; a warning tells when a rejection may be of that kind.
#' * `"pursuit"` is the one to choose for tens to hundreds of tumours. One cluster is any Gaussian.
#'   It seeks the direction with the tightest split, and outliers and heavy tails do not fool it. A
#'   flat gradient is significant too, so it also tells whether the sides have a gap.
#' * `"unimodal"` is the one to choose for cells. One cluster is one peak of any shape, so gradients
#'   and skew do not fool it either, but overlapping clusters escape it.
#'
#'   These two search the leading principal components, at most `ndim` or 20, and read the p-value
#'   from a table. They have no use for `nsim`, `nrep`, `n_start`, `k`, `weight` or `eigenvalues`.
#'   Only they take `counts`, `batch` and `covariates`. See `vignette("unimodal")`.
#' * `"rotation"` turns the data at random about their mean. Nothing is estimated, and the level is
#'   exact for every Gaussian: any covariance, mean and number of features. Choose it where soft is
#'   weak or unsafe. But an exact test of a Gaussian also detects heavy tails and outliers. Its
#'   p-value is (1 + replicates at least as extreme) / (1 + `nsim`); the normal fit is not exact.
#'   From 64 samples on, with at least as many features, k-means uses a subgroup of the rotations,
#'   which is as exact and much faster.
#' * `"sample"` is safe but has little power where features outnumber samples. It suits data with
#'   few features.
#' * `"hard"` rejects far too often where one eigenvalue is large. Use it only to repeat an older
#'   analysis.
#'
#' [null_eigval()] defines the estimates, and `vignette("methods")` gives measured levels and power.
#'
#' @section How far apart:
#' Under `"pursuit"` and `"unimodal"`, each split has a `separation`: the distance between the means
#' of its sides, in standard deviations, along the direction that parts them. It describes the split
#' and is no test. The two halves of one Gaussian have 2.7, and those of a flat gradient 3.5.
#'
#' Under `"pursuit"` a split also has `p_gap`, the p-value of the unimodal test for the same sides.
#' Below 0.05 the print-out says that there is a gap. Otherwise the sides touch: they may be groups
#' that overlap, or the two ends of a gradient. `p_gap` is not adjusted for the number of splits.
#'
#' @section Study designs:
#' * `batch`: each test centres every batch of its own samples. A type can then be told from another
#'   only if some batch has both.
#' * `covariates`: each test removes their linear effect. If a covariate differs between two types,
#'   that difference between the types is removed too.
#' * `subject`: several samples of one person resemble each other, and would pass for clusters. They
#'   become one sample: their mean, or their summed counts. Sizes in tables then count subjects, and
#'   each sample gets its subject's cluster. Paired samples, such as tumour and normal, want the
#'   person as `batch`, not as `subject`, which would average the two tissues. Subjects with far
#'   fewer samples than the others are noisier, which can fool the Gaussian methods.
#'   Where a subject lies in several batches, its shares of them are added to the covariates.
#'
#' @section As many replicates as needed:
#' With `nsim = "auto"`, 8 replicates are drawn, and their number is doubled until both
#' p-values are clearly on one side of `alpha`, or of a node's cut-off. Under rotation only the
#' empirical one counts. Near the cut-off it goes on to 10,000, or to 20 over the cut-off if that is
#' more, but not past a million. The result says how many were drawn.
#'
#' The empirical p-value allows for the stopping, so it is valid at every level, and never 0. But it
#' is only as precise as the decision needs: for a small p-value to report, give a number.
#'
#' @section Warnings:
#' * `sigclustr_uncentered`: the features' means differ beyond chance, and this lowers the leading
#'   null eigenvalue's share of the total by over 5%. The p-value is then too small. Note that a
#'   subset of centred samples is no longer centred.
#' * `sigclustr_fragile`: a soft or hard p-value is at most `alpha`, but would not be if the null's
#'   leading eigenvalue had the data's share of the total.
#'   Or distances that are not Euclidean, such as Bray-Curtis, give a significant split with no gap.
#' * `sigclustr_replicates`: most samples lie in tight small groups, or TCGA barcodes repeat a
#'   patient. Give `subject`, or for paired samples `batch`.
#' * `sigclustr_embedding`: by its name, `x` is a UMAP or t-SNE map.
#' * `sigclustr_categorical`: the distances of `cluster::daisy()` come from categories.
#' * `sigclustr_corrected`: the counts are the corrected ones of an SCT assay.
#' * `sigclustr_partial`: an assay or reduction of a Seurat object lacks some cells.
#' * `sigclustr_ident`: the column `ident` differs from Seurat's `Idents()`.
#' * `sigclustr_too_few`: under `"unimodal"` or `"pursuit"`, a side has fewer than five samples.
#' * `sigclustr_repeated`: five or more samples are identical, and those two tests count them once.
#' * `sigclustr_confounded`: the given clusters share no `batch` or follow a covariate; or in a
#'   tree, a cluster may hold one type in one batch and another type in another.
#' * `sigclustr_zero_noise`: over half of the entries are equal, so the noise level is 0.
#' * `sigclustr_no_background`: soft or hard thresholding of principal coordinates.
#' * `sigclustr_counts`: `x` is an assay called counts, or has ten features or more of whole numbers
#'   that vary and tail off as counts do, or variances that follow the means as unlogged ones do.
#' * `sigclustr_transposed`: the samples have the names of genes or probes, or the features those of
#'   TCGA or GEO samples or of cells.
#' * `sigclustr_scale`: a few features with 20 times the usual spread hold 95% of the variance.
#' * `sigclustr_distances`: `x` looks like a distance matrix.
#' * `sigclustr_identifiers`: a column of a data frame looks like identifiers.
#' * `sigclustr_ignored`: `label` lacks its `labflag`, or `labels` is a column that does not exist.
#' * `sigclustr_totals`: the last row or column of a data frame is the sum of the others.
#' * `sigclustr_reordered`: the labels are named in another order than the samples.
#'
#' @param x The data, without missing values (see [filter_genes()]):
#'   * a numeric matrix (dense, sparse or delayed) or data frame with samples in rows. A data
#'     frame's column of unique names becomes the row names, and empty rows and columns are left
#'     out, each with a message;
#'   * a container, as it is: a `SummarizedExperiment`, `SingleCellExperiment`, `ExpressionSet`,
#'     `DGEList`, `EList` or Seurat object;
#'   * a `dist`, which classical scaling turns into `ndim` coordinates.
#' @param nsim,n_sim A whole number: how many null data sets to simulate. Or `"auto"`: as many as
#'   the decision needs; see that section of [sigclust()].
#' @param alpha A number from 0 to 1: the level at which `nsim = "auto"` settles the decision, and
#'   at which a fragile one gets a warning.
#' @param nrep A whole number: the data get `nrep + 1` runs of 2-means.
#' @param labflag,label The older way to give labels: `labflag = 1`, and the vector as `label`.
#' @param icovest A whole number, the older way to give `method`: 1 is soft, 2 sample, 3 hard.
#' @param ... Must be empty. The arguments after it are given by their full names.
#' @param method A string: `"soft"` (the default), `"sample"`, `"hard"`, `"rotation"`,
#'   `"pursuit"` or `"unimodal"`. With `counts`, `batch` or `covariates`, the last is the default.
#' @param labels The clustering to test, as a vector or factor or in a form under Labels. By default
#'   the test finds the clusters.
#' @param n_start A whole number: the runs of 2-means for the data and for each replicate alike.
#' @param bkgd_pca `TRUE` or `FALSE`: whether to lower the noise level to the MAD of the principal
#'   component scores over `sqrt(d / (n - 1))`, if that is smaller. The value depends on the signs
#'   of the components, so this step uses R's own SVD, which is slower and cannot be interrupted.
#' @param center `TRUE` or `FALSE`: whether to centre each feature before the noise level is
#'   estimated. The data are clustered as they are either way.
#' @param eigenvalues A numeric vector with one value a feature: a known null spectrum, used in
#'   place of an estimate.
#' @param k A whole number: the number of clusters to test against one. `labels` then has `k`
#'   values.
#' @param weight A number from 0 to 1: the exponent of the weighted index. 0 is the plain index, and
#'   0.5 is usual for a rare cluster.
#' @param ndim A whole number: how many principal coordinates to test. By default 2 for a `dist`;
#'   other data are tested as they are.
#' @param counts `TRUE` or `FALSE`: whether `x` holds raw counts, single-cell or bulk. Fractional
#'   estimates will do. A container then gives its counts, and sparse ones stay sparse.
#' @param batch A vector or factor with one value a sample, or another form of the labels: groups
#'   whose differences are not to count as clusters. Of several (a data frame, or column names),
#'   each combination is a batch. See Study designs in [sigclust()]. For any data but a `dist`.
#' @param n_genes A whole number: how many genes each test keeps, with `counts = TRUE`. If it is
#'   left out, bulk samples get 5000: those with a median of 200,000 counts or more, and few zeros.
#' @param covariates Numbers, one a sample, whose linear effect is not to count as clusters: a
#'   vector, a matrix or data frame with a column each, or column names.
#' @param subject A vector or factor with one value a sample, or a column name. A subject's samples
#'   count once, and stay together.
#' @param genes A character or logical vector: the only genes that a test may use. The depth of
#'   counts still comes from all genes.
#' @param assay.type A string or whole number: which assay of a container to use. By default
#'   `"logcounts"` if there is one, or else the first. Of a Seurat object it is the default assay,
#'   and the normalised data are used.
#' @param dimred A string or whole number: a reduced dimension of a `SingleCellExperiment` or Seurat
#'   object, to use in place of an assay. As with `ndim`, the default method is then `"sample"`.
#' @param threads A whole number. For the default, see the options in [sigclustr-package]. It does
#'   not affect the result.
#' @param BPPARAM `NULL`, or a BiocParallel param whose workers share the replicates, or the pairs
#'   or nodes of a test without replicates. Each worker uses one thread unless `threads` is given.
#'   It does not affect the result. A param that has been started with `bpstart()` saves starting
#'   the workers for each round of a sequential test.
#' @param progress `TRUE` or `FALSE`: whether long runs show a progress bar.
#' @return An object of class [`sigclust`][sigclust-class].
#' @references Huang H, Liu Y, Yuan M, Marron JS (2015). Statistical significance of clustering
#'   using soft thresholding. *Journal of Computational and Graphical Statistics* 24, 975-993.
#'
#'   Keefe and Marron (2023), arXiv:2308.13079, for the weighted index.
#' @seealso [plot.sigclust()] for the diagnostic plots.
#' @examples
#' set.seed(1)
#' fit <- sigclust(leukaemia$expression, labels = leukaemia$lineage)
#' fit
#' tidy(fit)
#'
#' # One elongated Gaussian is not significant, although 2-means splits it.
#' noise <- matrix(rnorm(50 * 200), 50)
#' noise[, 1] <- 8 * noise[, 1]
#' sigclust(noise)
#' sigclust(noise, method = "rotation")
#'
#' # A gradient is not a Gaussian, but it has no gap.
#' noise[, 1] <- seq(0, 60, length.out = 50)
#' sigclust(noise, method = "pursuit")
#' sigclust(noise, method = "unimodal")
#'
#' sigclust(dist(leukaemia$expression, "manhattan"))
#' @export
# nolint start: object_name_linter.
sigclust <- function(x, nsim = 1000, nrep = 1, labflag = 0, label = 0, icovest = 1, ...,
                     method = NULL, labels = NULL, n_sim = NULL, n_start = NULL, bkgd_pca = FALSE,
                     center = FALSE, eigenvalues = NULL, k = 2, weight = 0, ndim = NULL,
                     alpha = 0.05, counts = FALSE, batch = NULL, n_genes = 1000, covariates = NULL,
                     subject = NULL, genes = NULL, assay.type = NULL, dimred = NULL, threads = NULL,
                     BPPARAM = NULL, progress = interactive()) {
  # nolint end
  check_dots_empty(...)
  warn_if_absent_column(labels, substitute(labels), "labels")
  exec <- execution(threads, progress, BPPARAM)
  given <- given_arguments()
  settings <- test_settings(given, "single", x)
  part <- container_part(assay.type, dimred, counts)
  data <- read_data(x, part, exec, list(labels = labels, label = label), given)
  labels <- resolve_labels(labels, label, labflag, data, settings$k)
  run <- new_run(data, settings, exec)
  whole <- new_test(
    1, seq_len(data$n), if (!is.null(labels)) as.integer(labels),
    with_scores = settings$counts || !is.null(data$batch)
  )
  tests <- note_fragile(run_tests(run, list(whole)), run)
  test <- tests[[1]]
  check_whole(run, test)
  if (has_note(tests, fragile_cause(data)) && is.null(run$cache$warned_of_means)) {
    warn_fragile("The split", fragile_cause(data))
  }
  warn_if_confounded(tests, function(at) "The split")
  if (test$p_emp > settings$alpha) {
    run$settings$design$batch_note <- check_batches(run, test, rep(1, data$n))
  }
  new_sigclust(test, levels(labels), run)
}
