#' Are these two clusters real?
#'
#' Any clustering method finds clusters, even in noise. `sigclust()` tests whether two groups of
#' samples lie further apart than one population would by chance. Give the groups as `labels`, or
#' let the test find the best split.
#'
#' Scripts for the packages sigclust and sigclust2 run unchanged: the function takes the arguments
#' of both, and its result has the fields of both.
#'
#' @section Choosing a method:
#' The methods differ in what they take one cluster to be. Choose before you see any p-value.
#'
#' * `"pursuit"` suits tens to hundreds of tumours. One cluster is a Gaussian (bell-shaped) cloud.
#'   Outliers do not fool it, and it finds groups that overlap. A flat gradient is significant too,
#'   so it also tells you whether there is a gap.
#' * `"unimodal"` suits single cells. One cluster is one peak of any shape, so only a gap is
#'   significant. It misses groups that overlap. See `vignette("methods")`.
#' * `"soft"` is the default, and the published SigClust. Use it to compare with the literature. It
#'   expects centred genes, many more than samples, most of them independent noise. Where genes are
#'   few or correlated it finds clusters that are not there, and a warning says so.
#' * `"rotation"` turns the data at random about their mean. It has exactly the promised
#'   false-positive rate for any Gaussian, even with very few samples. Outliers fool it.
#' * `"sample"` is safe, but weak unless there are fewer features than samples.
#' * `"hard"` finds too many clusters. Use it only to repeat an older analysis.
#'
#' Pursuit and unimodal search the leading principal components, and read the p-value from a table.
#' Only they take `counts`, `batch` and `covariates`. The other four simulate data sets without
#' clusters, and only they take `nsim`, `nrep`, `n_start`, `k`, `weight` and `eigenvalues`.
#'
#' @section How far apart:
#' Under pursuit and unimodal, each split has a `separation`: the distance between the means of its
#' two sides, in standard deviations. It describes the split and is no test. The two halves of one
#' Gaussian have 2.7, and those of a flat gradient 3.5.
#'
#' Under pursuit a split also has `p_gap`, the p-value of the unimodal test for the same sides.
#' Below 0.05 the print-out says that there is a gap. Otherwise the sides touch: they may be groups
#' that overlap, or the two ends of a gradient. `p_gap` is not adjusted for the number of splits.
#'
#' @section The methods that simulate:
#' They compare the [cluster_index()] of the data with that of simulated single Gaussians. The
#' p-value is the share of those that split as tightly. Under rotation the data count as one more
#' simulation, so that it is never 0. [null_eigval()] says how the Gaussian is fitted.
#'
#' Without `labels`, the data get the best of `nrep + 1` runs of 2-means, and each simulation gets
#' one. `n_start` gives both the same number. Under rotation both always do, by default 10.
#'
#' Labels that were chosen without looking at `x` make the p-value larger, since the simulations are
#' split as well as they can be. Labels from a very thorough clustering of `x` make it too small.
#' Then raise `n_start` to match, or use pursuit or unimodal, which hold for any labels.
#'
#' With `nsim = "auto"`, simulations are doubled from 8 until the decision at `alpha` is clear.
#' Close calls get up to 10,000, or up to a million if the cut-off is tiny. The p-value is valid,
#' but only as precise as the decision needs. For a small p-value to report, give a number.
#'
#' @param x A numeric matrix or data frame with samples in rows, a container such as a
#'   `SingleCellExperiment` or Seurat object, a list of several omics, or a `dist`. See
#'   [sigclustr-data].
#' @param nsim,n_sim A whole number: how many data sets to simulate, for the methods that do. Or
#'   `"auto"`: as many as the decision needs.
#' @param alpha A number from 0 to 1: the p-value up to which a split counts as significant, for
#'   `nsim = "auto"` and for warnings.
#' @param nrep A whole number: the data get `nrep + 1` runs of 2-means.
#' @param labflag,label The older way to give labels: `labflag = 1`, and the vector as `label`.
#' @param icovest A whole number, the older way to give `method`: 1 is soft, 2 sample, 3 hard.
#' @param ... Must be empty. The arguments after it are given by their full names.
#' @param method A string: `"pursuit"`, `"unimodal"`, `"soft"`, `"rotation"`, `"sample"` or
#'   `"hard"`. The default is soft. With `counts`, `batch` or `covariates` it is unimodal.
#'   Otherwise it is pursuit for a list of omics, and sample for coordinates (a `dimred`, a `dist`
#'   or `ndim`).
#' @param labels The clusters to test: a vector or factor, or another form in [sigclustr-data].
#' @param n_start A whole number: the runs of 2-means for the data and for each simulation alike.
#' @param bkgd_pca `TRUE` or `FALSE`: whether to estimate the noise from the principal components
#'   too, as sigclust2 can, and take the lower estimate. This step is slow, and cannot be
#'   interrupted.
#' @param center `TRUE` or `FALSE`: whether to centre each feature before soft or hard estimates the
#'   noise. The data are clustered as they are either way.
#' @param eigenvalues A numeric vector with one value a feature: the known variances of the Gaussian
#'   along its axes, used in place of an estimate.
#' @param k A whole number: the number of clusters to test against one. `labels` then has `k`
#'   values.
#' @param weight A number from 0 to 1. Above 0, small clusters count for more in the index (Keefe
#'   and Marron 2023), and 0.5 is usual for a rare cluster. Clusters are then found by cutting the
#'   first principal component.
#' @param ndim A whole number: test only so many principal components. By default 2 for a `dist`.
#'   Pursuit and unimodal never search more than 20, or more than one for every eight samples.
#' @param counts `TRUE` or `FALSE`: whether `x` holds raw counts, single-cell or bulk. Estimated
#'   counts with fractions will do.
#' @param batch A vector or factor with one value a sample, or a column name: groups whose
#'   differences are not to count as clusters. Of several (a data frame, or column names), each
#'   combination is a batch. See [sigclustr-data].
#' @param n_genes A whole number: how many genes each test keeps, with `counts = TRUE`. If it is
#'   left out, it rises up to 5000 with the number of genes that nine in ten samples have.
#' @param covariates Numbers, one a sample, whose linear effect is not to count as clusters: a
#'   vector, a matrix or data frame with a column each, or column names.
#' @param subject A vector or factor with one value a sample, or a column name. A subject's samples
#'   count once, and stay together.
#' @param genes A character or logical vector: the only genes that a test may use. With `counts`,
#'   the depths come from these too, unless the samples have counts of fewer than 20 of them.
#' @param assay.type A string or whole number: which assay of a container to use. [sigclustr-data]
#'   gives the defaults.
#' @param dimred A string or whole number: a reduction of a `SingleCellExperiment` or Seurat object,
#'   such as its PCA, to use in place of an assay. Never use UMAP or t-SNE.
#' @param threads A whole number: how many threads to use, by default all that are available. It
#'   does not affect the result.
#' @param BPPARAM `NULL`, or a BiocParallel param whose workers share the simulations. It does not
#'   affect the result. See [sigclustr-package].
#' @param progress `TRUE` or `FALSE`: whether long runs show a progress bar.
#' @return An object of class [`sigclust`][sigclust-class]. Its p-value is `fit@pval`.
#' @references Huang H, Liu Y, Yuan M, Marron JS (2015). Statistical significance of clustering
#'   using soft thresholding. *Journal of Computational and Graphical Statistics* 24, 975-993.
#'   \doi{10.1080/10618600.2014.948179}
#'
#'   Keefe and Marron (2023), arXiv:2308.13079, for the weighted index.
#' @seealso [plot.sigclust()], [sigclust_markers()] for the genes behind the split, and
#'   [sigclustr-warnings].
#' @examples
#' # Are B-cell and T-cell leukaemia two clusters?
#' fit <- sigclust(leukaemia$expression, labels = leukaemia$lineage, method = "pursuit")
#' fit
#' plot(fit)
#'
#' # The same by the published method.
#' set.seed(1)
#' sigclust(leukaemia$expression, labels = leukaemia$lineage)
#'
#' # A gradient is not one Gaussian, but it has no gap.
#' gradient <- cbind(seq(0, 60, length.out = 200), matrix(rnorm(200 * 20), 200))
#' sigclust(gradient, method = "pursuit")
#'
#' # Raw counts from two plates.
#' sigclust(simulated_cells$counts, counts = TRUE, batch = simulated_cells$plate)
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
  result <- analyse(run, "split", groups = unclass(labels), with_scores = settings$counts)
  warn_of_doubts(result, run, function(at) "")
  run$settings$design$batch_note <- tell_mismatches(result$mismatches, result$cluster, data)
  new_sigclust(result$nodes, levels(labels), run)
}
