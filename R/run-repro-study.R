# A study is the new samples and the centroids, matched and checked, with the nearest neighbours
# and the `exec` that its size allows.
# `matrices` is named by argument: the centroids, the new data, then any old data.
new_study <- function(matrices, metric, cutoff, exec, replicates = 0) {
  metric <- check_choice(metric, c("pearson", "spearman", "euclidean"), "metric")
  if (!is.null(cutoff)) {
    bounds <- if (metric == "euclidean") c(0, Inf) else c(-1, 1)
    cutoff <- check_number(cutoff, "cutoff", bounds[1], bounds[2])
  }
  args <- names(matrices)
  check_roles(matrices[[1]], matrices[[2]], args)
  matrices <- share_features(matrices)
  exec <- plan_memory(
    exec, repro_memory(matrices, replicates), "Use fewer samples, features or permutations."
  )
  for (i in seq_along(matrices)) {
    check_profiles(matrices[[i]], args[i], metric)
  }
  warn_if_repeated_profiles(matrices[[2]], args[2], exec)
  cohort <- list(data = matrices[[2]], metric = metric, cutoff = cutoff)
  study <- list(cohort = cohort, centroids = matrices[[1]], old = matrices$Old.data, arg = args[2])
  study$exec <- exec
  study$neighbours <- engine(
    "neighbours", cohort = cohort, exec = exec, stage = "Finding neighbours"
  )
  check_comparable(study, study$neighbours > 0, "any other sample")
  study
}

check_roles <- function(centroids, data, args) {
  order_hint <- "`clusterRepro()` takes the centroids first, its companions the data first."
  if (ncol(data) < 2) {
    stop_input(code(args[2]), " has one sample, which has no neighbour.", mend = order_hint)
  }
  if (ncol(centroids) > ncol(data)) {
    warn_input(
      "There are more centroids (", ncol(centroids), ") than samples (", ncol(data), ").",
      mend = order_hint, class = "sigclustr_swapped"
    )
  }
}

check_comparable <- function(study, comparable, to) {
  if (!all(comparable)) {
    stop_input(
      "In ", code(study$arg), ", ",
      locate(which(!comparable), "column", colnames(study$cohort$data)),
      " cannot be compared with ", to, ": too few features are present in both.",
      mend = "Remove the samples that are mostly missing."
    )
  }
}

quality_measures <- c(
  igp = "In-group proportion", homogeneity = "Homogeneity", separation = "Separation",
  silhouette = "Silhouette", wadp = "WADP"
)

# 1 where a larger value means a better group. A distance turns two of the measures round.
measure_direction <- function(measure, metric) {
  by_similarity <- if (metric == "euclidean") -1 else 1
  switch(measure, igp = 1, silhouette = 1, wadp = -1,
    homogeneity = by_similarity, separation = -by_similarity
  )
}

wadp_settings <- function(sd, reps) {
  list(
    sd = check_number(sd, "wadp_sd", min = 0, max = 1e100, above = TRUE),
    reps = check_count(reps, "wadp_reps")
  )
}

measure_request <- function(measure, study, wadp = NULL) {
  c(list(kind = measure), switch(measure, igp = list(neighbours = study$neighbours), wadp = wadp))
}

# The samples' classes (0 below the cut-off), and each group's size and measures. The below-cutoff
# group comes last, and only if there is a cut-off.
measure_groups <- function(study, measures, wadp = NULL, seed = integer(4), classes = NULL) {
  exec <- study$exec
  k <- ncol(study$centroids)
  request <- function(measures, wadp = NULL) {
    list(
      cohort = study$cohort, centroids = study$centroids, classes = classes, seed = seed, test = 0,
      measures = lapply(measures, measure_request, study, wadp)
    )
  }
  fixed <- setdiff(measures, "wadp")
  result <- measure_range(request(fixed), 0, 1, exec)
  check_comparable(study, !is.na(result$similarities), "any centroid")
  values <- matrix(result$values, k + 1, dimnames = list(NULL, fixed))
  if ("wadp" %in% measures) {
    # Each perturbation is a replicate of its own.
    shares <- spread("measure_range", request("wadp", replace(wadp, "reps", 1)), wadp$reps, exec)
    values <- cbind(values, wadp = rowMeans(matrix(unlist(lapply(shares, `[[`, "values")), k + 1)))
  }
  groups <- seq_len(k + !is.null(study$cohort$cutoff))
  names <- c(valid_text(colnames(study$centroids) %||% seq_len(k)), "below cut-off")
  list(
    classes = stats::setNames(result$classes %% (k + 1L), colnames(study$cohort$data)),
    positions = result$classes,
    names = make.unique(ifelse(is_blank(names), seq_along(names), names))[groups],
    sizes = as.numeric(tabulate(result$classes, k + 1))[groups],
    values = values[groups, , drop = FALSE]
  )
}

measure_range <- function(request, skip, count, exec) {
  engine("quality", job = request, skip = skip, count = count, exec = exec, stage = "Measuring")
}
