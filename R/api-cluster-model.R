#' Learn a model of clusters
#'
#' `cluster_model()` learns what your clusters look like. [predict()][predict.sigclust_model] then
#' assigns new samples to them, and [validate_clusters()] tests them in a new cohort. A result of
#' [find_clusters()] already holds such a model.
#'
#' The model takes the 2000 most variable features of each kind of measurement. It weighs each by
#' how well it parts the clusters. A sample goes to the likeliest cluster by Fisher's discriminant
#' on their leading components. In a large cohort it learns from about 3000 samples, taken equally
#' from the clusters as far as their sizes allow.
#'
#' A model is small plain data, which `saveRDS()` can store. It holds means of samples, and a
#' sample's own values only if that sample is a cluster by itself.
#'
#' **A model shows who was in its cohort.** It holds codes of the samples' names and values, so that
#' [validate_clusters()] can warn when they come again. Anyone who has a candidate's name or values
#' can check them against those codes. Remove them with `model[c("name_codes", "checksums")] <-
#' NULL`. Even then, the means of a small cohort can hint at whether a known profile was in it.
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
#' @param object A result of `cluster_model()`.
#' @param assay.type `NULL`, or the name or number of a container's assay.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... Must be empty.
#' @return A list of class `sigclust_model`. Its `features` are the names of those that it uses, and
#'   its other fields are not for direct use. `tidy()` gives each `cluster` and its size `n`.
#'   `plot()` shows the features that are highest in each.
#' @seealso `vignette("cohorts")`.
#' @examples
#' model <- cluster_model(leukaemia$expression, leukaemia$lineage)
#' model
#' plot(model)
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
