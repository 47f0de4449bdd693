#' Are the clusters there again in a new cohort?
#'
#' Assigns the new samples as [predict()][predict.sigclust_model] does, and tests whether the
#' clusters are apart there too. It works for clusters from any method, since the new samples had no
#' say in them.
#'
#' Each new sample gets a score along the direction that parts the clusters in the first cohort. If
#' the new samples are one Gaussian, their scores follow one bell curve, however the genes are
#' correlated. The pursuit test asks whether they form two groups instead. A gap between the groups
#' is evidence too. For raw counts, and for a cluster with only a few percent of the samples, only
#' a gap is.
#'
#' All the clusters are first split in two, then each side in turn. A cluster is replicated once it
#' has been parted from all the others. So if two clusters are really one, neither is replicated.
#' The print-out lists the splits, and shows where that happened.
#'
#' At each step several splits are tried: each cluster against the rest, and groups of similar
#' clusters. The p-values allow for that, and for the number of steps. They need no further
#' adjustment. `vignette("benchmarks")` has the measured false-positive rates.
#'
#' **A cluster that is not replicated is not refuted.** The print-out says "not shown". It adds how
#' far apart the sides of that split must be, for a cohort of this size to show it 80% of the time.
#'
#' @section Several cohorts:
#' Join them into one `newdata`, and label their samples with `cohort`. Each cohort is adjusted and
#' tested alone, so a difference between cohorts cannot pass for a cluster. Fisher's method then
#' combines the p-values of each split. So one cohort can be enough to replicate a cluster:
#' `tidy(result, "cohorts")` shows which have it. With two clusters, the measured false-positive
#' rate is about 7% at an `alpha` of 5%. With more clusters it is lower.
#'
#' @section Absent clusters and unknown samples:
#' A cluster is absent if:
#' * it gets under five samples;
#' * or it gets only its neighbours' strays: under a third of its share of the first cohort, most of
#'   them with a confidence under 0.9;
#' * or most of its samples are unlike any cluster, and clearly more so than those of another.
#'
#' Its samples then go to the next best cluster, and the other clusters are still tested. Samples
#' that are unlike any cluster and lie far from the rest are left out, with a message.
#'
#' @section Warnings:
#' * `sigclustr_replicates`: the new cohort holds samples of the first, by their names or values. Of
#'   a large first cohort only some 3000 samples are known, and their values only if both cohorts
#'   have all the model's features.
#' * `sigclustr_skewed`: a split has no gap, and one skewed population could give it too. That is
#'   tried both for skewed features and for a skewed factor behind them.
#' * `sigclustr_shifted`: the cohort seems to need `adjust = TRUE`, or cannot safely have it.
#'
#' @inheritParams predict.sigclust_model
#' @param model A result of [cluster_model()] or [find_clusters()].
#' @param alpha A number from 0 to 1: the chance that any false cluster is replicated. That is
#'   proved where the whole cohort is one Gaussian. Beside true clusters, or with `adjust`,
#'   it is only measured.
#' @param adjust `TRUE` or `FALSE`: whether to move the cohort onto the first, as in
#'   [predict()][predict.sigclust_model]. With `cohort` it is `TRUE` unless you give it.
#' @param cohort `NULL`, or a label for each new sample, in any form that `batch` can have.
#' @param batch,subject `NULL`, or a label for each new sample, as in [sigclustr-data]. Without
#'   them, a batch effect or repeated samples in the new cohort can pass for clusters.
#' @param covariates `NULL`, or numbers for each new sample: the model's covariates, and any others
#'   whose effect the test should remove.
#' @param x,object A result of `validate_clusters()`.
#' @param what `"clusters"`, or `"cohorts"` for a row for each cohort and cluster.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... Must be empty.
#' @return A data frame of class `sigclust_validation`, with a row a cluster:
#'
#'   | column | content |
#'   |---|---|
#'   | `cluster` | its name |
#'   | `n` | the new samples that are nearest to it, less those left out |
#'   | `p_value` | the largest of the splits that part it from the others |
#'   | `replicated` | whether that is below `alpha` |
#'   | `p_gap` | the same for gaps: small if a gap parts it from all the others |
#'   | `igp` | the share of its samples whose nearest neighbour is in it too |
#'
#'   The p-values are `NA` for a cluster that is absent, or the only one present. `tidy()` adds a
#'   `note` that says which. `igp` describes and is no test: false clusters can have a high one. It
#'   is taken from up to 3000 samples.
#'
#'   `plot()` draws up to six splits, each in the first cohort and in the new ones. `summary()` adds
#'   a paragraph for your methods section.
#' @inherit clusterRepro references
#' @examples
#' x <- leukaemia$expression
#' first <- seq(1, 128, by = 2)
#'
#' # The B cells are cut in two at random. Only the T cells are there again.
#' groups <- ifelse(leukaemia$lineage == "T", "T", c("B1", "B1", "B2", "B2"))
#' checked <- validate_clusters(cluster_model(x[first, ], groups[first]), x[-first, ])
#' checked
#' plot(checked)
#' @export
# nolint start: object_name_linter.
validate_clusters <- function(model, newdata, alpha = 0.05, adjust = FALSE, ..., batch = NULL,
                              covariates = NULL, subject = NULL, cohort = NULL,
                              assay.type = NULL, threads = NULL) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads)
  alpha <- check_level(alpha)
  model <- model_of(model, "model")
  if (missing(adjust)) adjust <- !is.null(cohort)
  new <- read_cohort(newdata, model, assay.type, exec, given_arguments(), for_test = TRUE)
  data <- new$data
  if (data$n < 10) {
    stop_input(
      "`newdata` has ", count_of(data$n, unit_name(data$subject)), ", and a test needs 10.",
      mend = "`predict()` can assign fewer."
    )
  }
  warn_if_replicates(data, exec, "newdata")
  warn_if_not_gaussian(data, if (!model$counts) "pursuit", "newdata")
  found <- apply_model(new, adjust, exec, alpha)
  warn_if_known(model, data, found$own)
  result <- new_validation(found$validation, new, alpha, adjust)
  skewed <- which(found$validation$clusters$skewed & result$replicated)
  if (length(skewed) > 0) {
    warn_of_doubt("skewed_line", splits = locate(skewed, "cluster", model$clusters))
  }
  result
}

warn_if_known <- function(model, data, is_own) {
  is_named <- name_codes(names_of_samples(data)) %in% model$name_codes
  by_name <- by_sample(seq_len(data$n), data$subject)[is_named]
  # A few features can be equal by chance.
  by_value <- if (data$d >= 10) which(is_own)
  known <- sort(union(by_name, by_value))
  if (length(known) > 0) {
    warn_input(
      "`newdata` holds samples that the model was learnt from, as their ",
      if (length(by_value) > 0) "values" else "names", " show: ",
      locate(known, unit_name(data$subject), data$names),
      ". Clusters are always found again in the samples that made them.",
      mend = "Leave them out. If they are other samples, give them other names.",
      class = "sigclustr_replicates"
    )
  }
}
