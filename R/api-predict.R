#' Assign new samples to known clusters
#'
#' `predict()` gives each new sample a cluster and a confidence, or says that it is unlike any.
#' `augment()` adds those columns to the samples.
#'
#' An assignment does not show that the clusters are real: every sample is nearest to one of them.
#' [validate_clusters()] tests that.
#'
#' @section Confidence and unknown samples:
#' Cross-validation in the first cohort sets the confidence. A cell with fewer counts than
#' that cohort's is less sure. One with no count in the model's genes gets `NA`.
#'
#' A sample is unlike any cluster if it is beyond a limit on one of these:
#' * its distance from its cluster, on the model's axes or along the lines between the clusters;
#' * its distance over all of the model's features;
#' * how little it correlates with its cluster.
#'
#' About 5% of ordinary samples fall beyond them, and more on another platform. **A new type is
#' often missed** if the model has a close relative of it.
#'
#' @section The new cohort:
#' Give it on the scale of the first: raw counts to a model of counts, and logs to a model of logs.
#' Counts are scaled by each sample's own depth in the model's genes, not by size factors.
#'
#' Features are matched by name, as [sigclustr-data] says. Others are not used. A new sample may
#' lack values or whole blocks, and the cohort may lack features. A sample is then judged by what it
#' has, and is less sure for what it lacks.
#'
#' @section Another platform:
#' A sample's answer does not depend on the others, unless `adjust` is `TRUE`. That moves each
#' feature to the mean and spread that the first cohort would have with the new cohort's mix of
#' clusters. The mix is estimated along the way, so it may differ from the first.
#'
#' **A cohort of one cluster cannot be adjusted**, since it looks just like a shift. A warning of
#' class `sigclustr_shifted` tells when a cohort seems to be such, or needs `adjust` and lacks it.
#'
#' @inheritParams cluster_model
#' @param object,x A result of [cluster_model()] or [find_clusters()]. For `augment()` of the
#'   latter, give `newdata` by name.
#' @param newdata The new samples: a numeric matrix or data frame with samples in rows, a container,
#'   or a list of several omics. One sample can be a named vector.
#' @param adjust `TRUE` or `FALSE`: whether to move the cohort onto the first. It needs 20 samples.
#' @param type `"class"` for a cluster, or `"prob"` for the chance of each.
#' @param prior `"cohort"` expects the clusters in the first cohort's shares. `"equal"` favours
#'   none, and finds more samples of a rare cluster. If that is rare in the new cohort too, more of
#'   those calls are wrong than their confidence says.
#' @param subject `NULL`, or a label for each new sample. A subject's samples are pooled, and all
#'   get its answer. A model from `find_clusters(subject = )` knows only such pooled samples.
#' @param covariates `NULL`, or numbers for each new sample: those that the model was learnt with.
#' @param assay.type `NULL`, or the name or number of a container's assay. By default it is the one
#'   that the model was given, or the only one.
#' @param ... For `augment()`, arguments of `predict()`. Otherwise it must be empty.
#' @return `predict()`: a data frame with a row for each of `newdata`. An empty row gives `NA`.
#'   * `.nearest`: a factor, the likeliest cluster.
#'   * `.cluster`: the same, but `NA` for a sample that is unlike any.
#'   * `.confidence`: the chance that `.cluster` is right, and 0 where that is `NA`.
#'
#'   With `type = "prob"` it has a column `.pred_NAME` for each cluster instead. These sum to 1,
#'   also for a sample that is unlike any.
#'
#'   `augment()`: a container with those columns in its sample data, or a data frame with them after
#'   its own. A list of omics or a sparse matrix gives just `.sample` and those columns.
#' @seealso `vignette("cohorts")`, and `vignette("benchmarks")` for how often it is right.
#' @examples
#' x <- leukaemia$expression
#' first <- seq(1, 128, by = 2)
#' model <- cluster_model(x[first, ], leukaemia$lineage[first])
#' assigned <- predict(model, x[-first, ])
#' head(assigned)
#' table(assigned$.cluster, leukaemia$lineage[-first], useNA = "ifany")
#' @importFrom stats predict
#' @export
# nolint start: object_name_linter.
predict.sigclust_model <- function(object, newdata, adjust = FALSE, ..., type = "class",
                                   prior = "cohort", subject = NULL, covariates = NULL,
                                   assay.type = NULL, threads = NULL) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads)
  type <- check_choice(type, c("class", "prob"), "type")
  prior <- check_choice(prior, c("cohort", "equal"), "prior")
  model <- model_of(object, "object")
  new <- read_cohort(newdata, model, assay.type, exec, given_arguments())
  found <- apply_model(new, adjust, exec, prior = prior)
  nearest <- factor(found$nearest, seq_along(model$clusters), model$clusters)
  chances <- matrix(found$chances, length(nearest), byrow = TRUE)
  chances[is.na(nearest), ] <- NA
  columns <- if (type == "prob") {
    stats::setNames(as.data.frame(chances), paste0(".pred_", model$clusters))
  } else {
    list(
      .nearest = nearest, .cluster = replace(nearest, found$unknown, NA),
      .confidence = chances[cbind(seq_along(nearest), found$nearest)] * !found$unknown
    )
  }
  rows <- by_sample(stats::setNames(seq_along(nearest), new$data$names), new$data$subject)
  if (!is.null(filled <- new$data$filled)) rows <- rows[match(seq_along(filled), which(filled))]
  `rownames<-`(
    list2DF(lapply(columns, `[`, rows)), if (!is.null(names(rows))) make.unique(paste(names(rows)))
  )
}

#' @rdname predict.sigclust_model
#' @export
predict.sigclust_consensus <- predict.sigclust_model

#' @rdname predict.sigclust_model
#' @export
augment.sigclust_model <- function(x, newdata, ...) {
  found <- predict(x, newdata, ...)
  samples <- stats::setNames(seq_len(nrow(found)), if (.row_names_info(found) > 0) rownames(found))
  table <- list2DF(c(list(.sample = names(samples) %||% samples), found))
  if (is_container(newdata)) {
    annotated(newdata, table, samples_of(samples))
  } else if (is.data.frame(newdata) || is.matrix(newdata)) {
    with_columns(as_table(newdata), found)
  } else {
    table
  }
}
