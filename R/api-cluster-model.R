#' Assign new samples to known clusters
#'
#' `cluster_model()` learns what your clusters look like. `predict()` then gives each new sample a
#' cluster and a confidence, or says that it is unlike any. A result of [find_clusters()] already
#' holds such a model.
#'
#' A model is small plain data, which `saveRDS()` can store. It holds means of samples, and a
#' sample's own values only if that sample is a cluster by itself.
#'
#' **A model shows who was in its cohort.** It holds codes of the samples' names and values, so that
#' [validate_clusters()] can warn when they come again. Anyone who has a candidate's name or values
#' can check them against those codes. Remove them with `model[c("name_codes", "checksums")] <-
#' NULL`. Even then, the means of a small cohort can hint at whether a known profile was in it.
#'
#' An assignment does not show that the clusters are real: every sample is nearest to one of them.
#' [validate_clusters()] tests that.
#'
#' @section How samples are assigned:
#' The model takes the 2000 most variable features of each kind of measurement. It weighs each by
#' how well it parts the clusters. A sample goes to the likeliest cluster by Fisher's discriminant
#' on their leading components. In a large cohort it learns from about 3000 samples, taken equally
#' from the clusters as far as their sizes allow.
#'
#' Five-fold cross-validation in the first cohort sets the confidence. It also sets two limits: how
#' far a sample may lie from its cluster, and how little it may correlate with it. Beyond either, a
#' sample is unlike any cluster. About 5% of ordinary samples fall beyond them, and more on another
#' platform. The samples that the model learnt from always get a cluster.
#'
#' **A new type is often missed** if the model has a close relative of it.
#'
#' @section The new cohort:
#' Give it on the scale of the first: raw counts to a model of counts, and logs to a model of logs.
#' Counts are scaled by each sample's own depth in the model's genes, not by size factors.
#'
#' Features are matched by name, as [sigclustr-data] says. Others are not used. A new sample may
#' lack values or whole blocks, and the cohort may lack features. A sample is then judged by what it
#' has, and is less sure for what it lacks.
#'
#' A sample's answer does not depend on the others, unless `adjust` is `TRUE`. That moves each
#' feature to the first cohort's mean and standard deviation, as another platform needs. **It
#' assumes a similar mix of clusters.** A cohort of only one subtype would be spread over them all.
#' A warning of class `sigclustr_shifted` tells when 20 or more samples seem to need it.
#'
#' @inheritParams sigclust
#' @param x A numeric matrix or data frame with samples in rows, a container, or a list of several
#'   omics: see [sigclustr-data]. For the other functions, a model.
#' @param groups The clusters: a vector or factor, a clustering, or another form in
#'   [sigclustr-data]. Samples whose group is `NA` are left out, with a message.
#' @param batch `NULL`, or a label a sample, as in [sigclustr-data]. The model learns to overlook
#'   what differs between the batches. A difference that could be either is taken for the clusters'.
#' @param covariates `NULL`, or numbers for each sample, as in [sigclustr-data]. The model learns
#'   their effects, and removes them from new samples that are given the same covariates.
#' @param object A result of `cluster_model()` or [find_clusters()].
#' @param newdata The new samples, in any form that `x` can have. One sample can be a named vector.
#' @param subject `NULL`, or a label for each new sample. A subject's samples are pooled, and all
#'   get its answer. A model from `find_clusters(subject = )` knows only such pooled samples.
#' @param adjust `TRUE` or `FALSE`: whether to move the features to the first cohort's centre and
#'   spread. It needs at least 20 samples.
#' @param assay.type `NULL`, or the name or number of a container's assay. New samples are read from
#'   the assay that the model was given, unless you name another or they have only one.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... Must be empty.
#' @return `cluster_model()`: a list of class `sigclust_model`. Its `features` are the names of
#'   those that it uses, and its other fields are not for direct use. `tidy()` gives each `cluster`
#'   and its size `n`. `plot()` shows the features that are highest in each.
#'
#'   `predict()`: a data frame with a row for each of `newdata`. An empty row gives `NA`.
#'   * `.nearest`: a factor, the likeliest cluster.
#'   * `.cluster`: the same, but `NA` for a sample that is unlike any.
#'   * `.confidence`: the chance that `.cluster` is right, and 0 where that is `NA`.
#' @seealso `vignette("benchmarks")` for how often it is right.
#' @examples
#' x <- leukaemia$expression
#' first <- seq(1, 128, by = 2)
#' model <- cluster_model(x[first, ], leukaemia$lineage[first])
#' model
#' assigned <- predict(model, x[-first, ])
#' head(assigned)
#' table(assigned$.cluster, leukaemia$lineage[-first], useNA = "ifany")
#' @export
# nolint start: object_name_linter.
cluster_model <- function(x, groups, ..., counts = FALSE, batch = NULL, covariates = NULL,
                          genes = NULL, assay.type = NULL, threads = NULL) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads)
  part <- container_part(assay.type, NULL, counts)
  data <- read_samples(x, part, exec, list(groups = groups), given_arguments())
  groups <- read_groups(groups, data, "groups", allow_missing = TRUE)
  note_unlabelled(groups, "groups", data$names)
  if (max(tabulate(groups)) < 3) {
    stop_input(
      "No cluster of `groups` has three samples, so nothing tells how much a cluster varies.",
      mend = "Check that `groups` holds the clusters, and not the samples' names."
    )
  }
  warn_if_replicates(data, exec, mend = "Keep one sample of each source, or their mean.")
  learnt <- learn_model(data, groups, exec)
  if (length(learnt$wild) > 0) warn_of_doubt("wild", list(nodes = learnt, data = data))
  new_model(learnt, data, groups)
}

#' @rdname cluster_model
#' @importFrom stats predict
#' @export
# nolint start: object_name_linter.
predict.sigclust_model <- function(object, newdata, adjust = FALSE, ..., subject = NULL,
                                   covariates = NULL, assay.type = NULL, threads = NULL) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads)
  model <- model_of(object, "object")
  cohort <- read_cohort(newdata, model, assay.type, exec, given_arguments())
  found <- apply_model(cohort, adjust, exec)
  nearest <- factor(found$nearest, seq_along(model$clusters), model$clusters)
  rows <- by_sample(stats::setNames(seq_along(nearest), cohort$data$names), cohort$data$subject)
  if (!is.null(filled <- cohort$data$filled)) rows <- rows[match(seq_along(filled), which(filled))]
  data.frame(
    .nearest = nearest[rows], .cluster = replace(nearest, found$unknown, NA)[rows],
    .confidence = replace(found$confidence * !found$unknown, is.na(nearest), NA)[rows],
    row.names = if (!is.null(names(rows))) make.unique(paste(names(rows)))
  )
}

#' @rdname cluster_model
#' @export
predict.sigclust_consensus <- predict.sigclust_model
