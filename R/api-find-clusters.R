#' Find clusters that are significant and stable
#'
#' Finds the clusters in tumours or single cells, and can say that there is only one. Each
#' cluster comes with its stability, and each sample with a confidence. Coarser and finer clusters
#' come too, with the evidence for each split.
#'
#' One tree of tests, as [sigclust_divisive()] grows it, can change when a single sample is left
#' out. So `find_clusters()` grows many, and gives the clusters that agree best with them all.
#'
#' @section The runs:
#' Each run grows a tested tree on nine tenths of the samples, taken evenly from each batch.
#' * It uses the most variable features: from 100 to 5000. For counts, it uses 300 to 3000.
#' * Every other run takes away each sample's mean, unless those means are themselves clustered.
#' * Under pursuit, half of the runs first make each feature bell-shaped.
#' * For cells, it first looks for wide gaps in components that all runs share. Then it chooses
#'   genes within each part.
#'
#' Several omics go through these steps one by one. The second and third steps are skipped for
#' counts, for a `dimred`, and if any omic has 50 features or fewer. The third is also skipped if
#' values are missing. With so few features or with missing values, a run guards against skew in
#' another way: it leaves out any split that would bring the warning `sigclustr_skewed`.
#'
#' @section Levels:
#' Each run also cuts its samples by k-means, with no test. How often two samples were together, in
#' both kinds of clusters, gives one tree. Its splits give the *levels*: two clusters, three, and so
#' on, each inside those of the level before.
#'
#' The default is the level that agrees best with the tested clusters. It is one cluster unless half
#' of the runs split. A quarter of the bell-shaped runs must split too, so that one skewed
#' population stays whole. That is waived if half of the remaining runs find very clear clusters:
#' with a gap, or of similar spread and six standard deviations apart.
#'
#' Each level's split is then tested on all of its samples, and on up to 5000 features. Its evidence
#' is:
#' * `"gap"`: it is significant, and there is a gap between the sides.
#' * `"touch"`: it is significant, but the sides may overlap or be the ends of a gradient.
#' * `"none"`: it is not significant, or skew could explain it, or a split above it has none.
#'
#' As in one tree, a split of fewer samples needs a smaller p-value. `plot(fit, "levels")` shows all
#' the levels, and `k` chooses one.
#'
#' A split of over 1000 cells is first tested in the components that the runs share. If its gap is
#' beyond doubt there, those figures are reported. Its own genes might give a wider `separation`.
#'
#' @section How far to trust it:
#' If the samples are one Gaussian, two things are proved for pursuit. The default has more than one
#' cluster with a chance of at most about twice `alpha`. And the first split is significant with a
#' chance of at most `alpha`. Raising `k` does not raise that chance, since a split has evidence
#' only if those above it do.
#'
#' The same bounds hold inside each cluster that has been split off correctly. The rates for skewed
#' data and for gaps are measured, not proved: see `vignette("benchmarks")`.
#'
#' Stable is not the same as real. A batch effect is stable, and so are the two ends of a gradient.
#' Look at whether a gap parts a cluster from its nearest, and at its genes.
#'
#' @inheritParams sigclust
#' @param x A numeric matrix or data frame with samples in rows, a container such as a
#'   `SingleCellExperiment` or Seurat object, or a list of several omics. See [sigclustr-data].
#' @param alpha A number from 0 to 1: the chance of any false split in one run.
#' @param k `NULL`, or a whole number: how many clusters to give, in place of the default. With the
#'   same seed, they are those of that level in `levels`.
#' @param method A string: `"pursuit"`, which also finds groups that overlap, or `"unimodal"`, which
#'   needs a gap. The default is unimodal for a `dimred`, for over 2000 samples, and for the sparse
#'   counts of cells or taxa. Otherwise it is pursuit.
#' @param runs A whole number of at least 4: how many trees to grow. The default is 24 for up to 600
#'   samples, 12 for up to 2000, 8 for up to 5000, and 6 beyond. Counts under the unimodal
#'   test start with 10 runs for up to 600 samples, 8 for up to 5000, and 6 beyond. They get 24 if
#'   those disagree on whether there are any clusters.
#' @param BPPARAM `NULL`, or a BiocParallel param whose workers share the runs. It does not affect
#'   the result.
#' @return A list of class `sigclust_consensus`:
#'   * `cluster`: each sample's cluster, from 1 for the largest.
#'   * `confidence`: from 0 to 1, how surely each sample would keep its cluster. It is 1 if all runs
#'     that part its cluster from another put it on its own side, and 0 if they are evenly divided.
#'   * `levels`: a matrix with each sample's cluster at each level, in columns `"2"`, `"3"` and so
#'     on. It goes on to 8 clusters and to twice the default, where the samples allow.
#'   * `apart`: whether each sample stands apart, as in [sigclust_divisive()].
#'   * `in_args`: the settings.
#'   * `model`: a [cluster_model()] of the clusters, unless they came from a `dimred`. Through it
#'     the result serves in `predict()` and [validate_clusters()]. Share it in place of the whole.
#'
#'   Its other fields are not for direct use. [plot.sigclust_consensus()] has its tables and plots.
#' @references Fritsch A, Ickstadt K (2009). Improved criteria for clustering based on the posterior
#'   similarity matrix. *Bayesian Analysis* 4, 367-391.
#'
#'   Hennig C (2007). Cluster-wise assessment of cluster stability. *Computational Statistics and
#'   Data Analysis* 52, 258-271.
#' @seealso `vignette("subtypes")` for a whole analysis, [sigclust_markers()] for each cluster's
#'   genes, and [augment()][augment.sigclust] to add the clusters to your data.
#' @examples
#' set.seed(1)
#' fit <- find_clusters(leukaemia$expression)
#' fit
#' table(fit$cluster, leukaemia$subtype)
#' plot(fit, "levels", groups = leukaemia$subtype)
#' table(fit$levels[, "2"], leukaemia$lineage)
#'
#' # Raw counts from two plates.
#' find_clusters(simulated_cells$counts, counts = TRUE, batch = simulated_cells$plate)
#' @export
# nolint start: object_name_linter.
find_clusters <- function(x, alpha = 0.05, ..., k = NULL, method = NULL, runs = NULL,
                          counts = FALSE, batch = NULL, covariates = NULL, subject = NULL,
                          genes = NULL, assay.type = NULL, dimred = NULL, threads = NULL,
                          BPPARAM = NULL, progress = interactive()) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads, progress, BPPARAM)
  given <- given_arguments()
  given$k <- NULL
  if (!is.null(k)) k <- check_count(k, "k")
  if (!is.null(method)) method <- check_choice(method, c("pursuit", "unimodal"), "method")
  if (!is.null(runs)) runs <- check_count(runs, "runs", min = 4)
  data <- read_samples(x, container_part(assay.type, dimred, counts), exec, design = given)
  check_enough_to_resample(data)
  check_reachable(k, data$n %/% 4)
  warn_if_replicates(data, exec)
  chosen <- choose_consensus_method(data, method)
  given$method <- chosen$method
  settings <- test_settings(given, "consensus")
  runs <- runs %||% default_runs(data$n, settings)
  settings$runs <- max(runs)
  run <- new_run(data, settings, exec, settings$runs)
  task <- list(
    study = as_study(data, run$settings$n_genes), method = settings$method, alpha = settings$alpha,
    seed = run$seed
  )
  task <- c(task, engine("overview", study = task$study, method = task$method, exec = run$exec))
  trees <- grow_trees(task, runs, run$exec)
  found <- do.call(engine, c(task, list(task = "combine", trees = trees, k = k, exec = run$exec)))
  check_reachable(k, length(found$levels) + 1)
  check_root(found$checks$nodes, run)
  warn_of_doubts(found$checks, run, function(at) " of all the samples")
  new_consensus(found, trees, run, chosen$why, k)
}

# The least number in `runs`, or the greatest if those trees disagree on whether to split at all.
grow_trees <- function(task, runs, exec) {
  grow <- function(...) unlist(spread("grow_range", task, exec = exec, ...), recursive = FALSE)
  trees <- grow(count = min(runs))
  are_split <- vapply(trees, function(tree) max(tree$tested) > 1, NA)
  more <- if (any(are_split) && !all(are_split)) max(runs) - min(runs) else 0
  c(trees, if (more > 0) grow(count = more, skip = length(trees)))
}

grow_range <- function(task, skip, count, exec) {
  stage <- "Growing trees"
  request <- list(task = "grow", skip = skip, count = count, exec = exec, stage = stage)
  do.call(engine, c(task, request))
}

# Among many samples or cells, pursuit finds every slight departure from a Gaussian.
choose_consensus_method <- function(data, method) {
  is_counted <- data$kind == "counts"
  why <- c(
    "as asked" = !is.null(method),
    "for sparse counts" = is_counted && !engine("is_bulk", study = as_study(data)),
    "for a reduction" = !is.null(data$origin$part$dimred), "for over 2000 samples" = data$n > 2000
  )
  list(
    method = method %||% if (any(why)) "unimodal" else "pursuit",
    why = c(names(which(why)), if (is_counted) "for bulk counts", "for up to 2000 samples")[1]
  )
}

# Trees of many samples differ little, and take long. Runs come in four kinds, but on cells in one.
default_runs <- function(n, settings) {
  are_cells <- settings$counts && settings$method == "unimodal"
  size <- 1 + sum(n > c(600, 2000, 5000))
  if (are_cells) c(c(10, 8, 8, 6)[size], 24) else c(24, 12, 8, 6)[size]
}

check_reachable <- function(k, most) {
  if (!is.null(k) && k > most) {
    stop_input(
      "`k` is ", whole(k), ", but these samples give at most ", count_of(most, "cluster"),
      ". Each needs four samples that the runs keep apart from the others.",
      mend = "Lower `k`."
    )
  }
}

check_enough_to_resample <- function(data) {
  has <- paste0("`x` has only ", count_of(data$n, unit_name(data$subject)))
  instead <- "`sigclust(x, method = \"rotation\")` can test fewer."
  if (data$n < 12) {
    stop_input(has, ", and `find_clusters()` needs 12.", mend = instead)
  }
  if (data$n < 20) {
    note_input(has, ". A cluster needs five, so only a very clear one can be found. ", instead)
  }
}
