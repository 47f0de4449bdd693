#' Do known centroids fit a new cohort better than shuffled ones?
#'
#' The test of Kapp and Tibshirani. It assigns each new sample to its most similar centroid, and
#' measures the quality of each group. That is compared with groups of the same size that shuffled
#' centroids make. The first three arguments and the result are those of the package clusterRepro.
#' **Samples are columns here.**
#'
#' **A small p-value does not show that a cluster exists.** Where genes are correlated, any
#' centroids that follow the correlation beat shuffled ones. We cut one Gaussian with the covariance
#' of glioblastomas into four by k-means. In new samples of it, 60% of those groups had p < 0.05,
#' and at least one did in 98% of 200 data sets. To test whether clusters are there again, use
#' [validate_clusters()].
#'
#' Features are matched by row name, in any order, or by position if there are no names.
#' Similarities use the features that both of a pair have. Ties go to the first centroid or
#' neighbour.
#'
#' @section The four nulls:
#' | `version` | null centroids |
#' |---|---|
#' | 1 | the centroids, shuffled within each feature |
#' | 2 | `Old.data`, shuffled within each feature, clustered, cut and averaged |
#' | 3 | the centroids, shuffled along each of their principal axes |
#' | 4 | `Old.data`, shuffled along each principal axis, clustered, cut and averaged |
#'
#' The paper recommends version 3 without a cut-off. Versions 3 and 4 need a source without missing
#' values. Versions 2 and 4 cluster by average linkage, on one minus the absolute correlation or on
#' the Euclidean distance.
#'
#' @section Matches:
#' The null groups of all centroids are pooled, and a p-value is the share of those of exactly the
#' group's size that are at least as good. The below-cutoff group is compared with all null
#' below-cutoff groups that are not empty. An unusual size can have very few matches. A warning of
#' class `sigclustr_few_matches` is given where a p-value rests on fewer than 20, or is below 0.05
#' and rests on fewer than 100. `min_matches = 100` is the remedy; it stops by the sizes alone, so
#' it does not bias the p-values.
#'
#' @inheritParams sigclust
#' @param Centroids A numeric matrix or data frame with features in rows and a column a cluster, as
#'   from [cluster_centroids()].
#' @param New.data,Data A numeric matrix or data frame with features in rows and samples in
#'   columns, or a container (see [sigclustr-data]). Values may be missing.
#' @param Number.of.permutations A whole number: how many sets of null centroids to draw.
#' @param version A whole number from 1 to 4: the null.
#' @param Old.data For versions 2 and 4: the data that the centroids came from, like `New.data`.
#' @param cutoff A number, or `NULL` for none. A sample whose highest correlation is below it (or
#'   whose least distance is above it) gets class 0, the below-cutoff group.
#' @param metric A string: `"pearson"`, `"spearman"` or `"euclidean"`. Spearman's correlation is
#'   much slower where values are missing, as each pair is then ranked afresh.
#' @param measure A string: `"igp"`, `"homogeneity"`, `"separation"`, `"silhouette"` or `"wadp"`;
#'   see [cluster_quality()]. Each is tested in the direction of better groups.
#' @param min_matches A whole number: go on until each group has this many null groups.
#' @param max_permutations A whole number: where `min_matches` gives up.
#' @param wadp_sd,wadp_reps For WADP, a positive number and a whole number: the standard deviation
#'   of the noise, in the units of the data, and how many times it is added.
#' @return `clusterRepro()`: a list of class `clusterRepro` with four vectors, each with an entry a
#'   centroid and, if there is a cut-off, a last one for the below-cutoff group.
#'   * `p.value`: `NA` for an empty group, or one without matches.
#'   * `Number`: the null groups that the p-value rests on.
#'   * `Actual.IGP`: the in-group proportion, whichever `measure` is tested.
#'   * `Actual.Size`: the number of samples.
#'
#'   [tidy.clusterRepro()] adds the groups' names and the tested measure.
#'
#'   `IGP.clusterRepro()`: a list of `Class` (each sample's centroid), `IGP` (`NaN` for an empty
#'   group) and `Size`.
#' @references Kapp AV, Tibshirani R (2007). Are clusters found in one dataset present in another
#'   dataset? *Biostatistics*. \doi{10.1093/biostatistics/kxj029}
#' @examples
#' group <- ifelse(leukaemia$lineage == "T", "T cell", as.character(leukaemia$subtype))
#' common <- which(group %in% c("ALL1/AF4", "BCR/ABL", "NEG", "T cell"))
#' old <- common[common %% 2 == 1]
#' centroids <- cluster_centroids(t(leukaemia$expression[old, ]), group[old])
#' cohort <- t(leukaemia$expression[setdiff(common, old), ])
#' IGP.clusterRepro(cohort, centroids)$IGP
#'
#' set.seed(1)
#' fit <- clusterRepro(centroids, cohort, min_matches = 100)
#' fit
#' plot(fit)
#' @export
# nolint start: object_name_linter.
clusterRepro <- function(Centroids, New.data, Number.of.permutations = 1000, ..., version = 3,
                         Old.data = NULL, cutoff = NULL, metric = "pearson", measure = "igp",
                         min_matches = 0, max_permutations = 1e6, wadp_sd = 1, wadp_reps = 500,
                         assay.type = NULL, dimred = NULL, threads = NULL, BPPARAM = NULL,
                         progress = interactive()) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads, progress, BPPARAM)
  version <- check_version(version, Old.data)
  measure <- check_choice(measure, names(quality_measures), "measure")
  check_unused(
    measure != "wadp" & c(wadp_sd = !missing(wadp_sd), wadp_reps = !missing(wadp_reps)),
    "unless `measure` is \"wadp\""
  )
  wadp <- wadp_settings(wadp_sd, wadp_reps)
  least <- check_count(Number.of.permutations, "Number.of.permutations")
  effort <- list(
    least = least, min_matches = check_count(min_matches, "min_matches", min = 0),
    most = if (missing(max_permutations)) max(least, max_permutations) else
      check_count(max_permutations, "max_permutations", min = least)
  )
  inputs <- list(Centroids = Centroids, New.data = New.data)
  inputs$Old.data <- Old.data
  matrices <- read_profiles(inputs, container_part(assay.type, dimred))
  study <- new_study(matrices, metric, cutoff, exec, least)
  job <- permutation_job(study, version, measure_request(measure, study, wadp))
  groups <- measure_groups(study, unique(c("igp", measure)), wadp, job$seed)
  null <- collect_null(job, match_keys(groups, measure, study), effort, study$exec)
  result <- new_cluster_repro(groups, null, study, measure, version)
  warn_if_few_matches(result, effort)
  result
}

#' @rdname clusterRepro
#' @export
# nolint start: object_name_linter.
IGP.clusterRepro <- function(Data, Centroids, ..., cutoff = NULL, metric = "pearson",
                             assay.type = NULL, dimred = NULL, threads = NULL) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads)
  part <- container_part(assay.type, dimred)
  matrices <- read_profiles(list(Centroids = Centroids, Data = Data), part)
  groups <- measure_groups(new_study(matrices, metric, cutoff, exec), "igp")
  list(Class = groups$classes, IGP = c(groups$values), Size = groups$sizes)
}

check_version <- function(version, old_data) {
  version <- check_count(version, "version", max = 4)
  from_old <- version %in% c(2, 4)
  if (from_old && is.null(old_data)) {
    stop_input(
      "Version ", version, " needs `Old.data`, the data that the centroids came from.",
      mend = "Pass it, or use version 3, which needs only the centroids."
    )
  }
  check_unused(c(Old.data = !from_old && !is.null(old_data)), paste("in version", version))
  version
}

new_cluster_repro <- function(groups, null, study, measure, version) {
  observed <- unname(groups$values[, measure])
  direction <- measure_direction(measure, study$cohort$metric)
  # A null group with the very same members must count, however its sums were rounded.
  at_least <- function(values, own) mean(direction * (values - own) >= -1e-10 * abs(own))
  p <- mapply(at_least, null$values, observed)
  structure(
    list(
      p.value = replace(p, is.nan(p), NA), Number = lengths(null$values),
      Actual.IGP = unname(groups$values[, "igp"]), Actual.Size = groups$sizes
    ),
    details = list(
      format = result_format, groups = groups$names, classes = groups$classes, observed = observed,
      null = null$values, permutations = null$permutations, measure = measure, version = version,
      metric = study$cohort$metric, cutoff = study$cohort$cutoff, features = nrow(study$centroids)
    ),
    class = c("clusterRepro", "list")
  )
}
