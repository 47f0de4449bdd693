# What shc() adds to the settings: how trees are grown, and what is measured on them.
tree_settings <- function(given) {
  settings <- test_settings(given, "tree")
  distance <- resolve_distance(given$metric, given$vecmet, given$matmet, given$l)
  linkage <- resolve_linkage(given$linkage %||% "ward.D2", given$rcpp)
  wanted <- resolve_statistics(given$ci, given$null_alg)
  method <- method_of(settings)
  by_tree <- "hclust" %in% wanted$null_alg && method$simulates
  top_merge <- c(list(kind = "top_merge", linkage = linkage), distance[c("metric", "power")])
  returned <- c(if (by_tree) c("hclust_2CI", "hclust_linkage"), "2means_2CI")
  with_fields(settings, c(wanted, list(
    distance = distance, metric = distance$name, l = distance$power, linkage = linkage,
    nsim = if (is.null(given$n_sim) && method$simulates) method$node_nsim else settings$nsim,
    ci_idx = check_count(given$ci_idx, "ci_idx", max = length(wanted$ci)),
    all_nodes = settings$alpha == 1,
    level = if (settings$alpha == 1) usual_level else settings$alpha,
    statistics = c(
      if (by_tree) list(top_merge), if ("2means" %in% wanted$null_alg) list(kmeans_search(2, 1))
    ),
    columns = match(statistic_names(wanted), returned),
    directions = ifelse(wanted$ci == "linkage", 1, -1), custom = if (by_tree) distance$custom,
    # What a replicate must keep: inner products, each sample's sum as well, or every feature.
    needs = switch(if (by_tree) distance$metric %||% "" else "euclidean",
      euclidean = "products", cor = "sums", "features"
    )
  )))
}

statistic_names <- function(args) paste(args$null_alg, args[["ci"]], sep = "_")

linkages <- c(
  "ward.D", "ward.D2", "single", "complete", "average", "mcquitty", "median", "centroid"
)

resolve_linkage <- function(linkage, rcpp) {
  rcpp <- check_flag(rcpp, "rcpp")
  if (identical(linkage, "ward")) {
    return(if (rcpp) "ward.D2" else "ward.D")
  }
  check_choice(linkage, linkages, "linkage")
}

resolve_statistics <- function(ci, null_alg) {
  ci <- check_choice(ci, c("2CI", "linkage"), "ci", several = TRUE)
  if (length(null_alg) != length(ci)) {
    stop_input(
      "`ci` has ", count_of(length(ci), "element"), ", but `null_alg` has ", length(null_alg), ".",
      mend = "Give `null_alg` one element for each statistic."
    )
  }
  # A height has only one null algorithm, so older scripts put any filler beside it.
  filler <- ci == "linkage" & !null_alg %in% "2means"
  null_alg <- check_choice(replace(null_alg, filler, "hclust"), c("hclust", "2means"), "null_alg",
                           several = TRUE)
  if (any(ci == "linkage" & null_alg == "2means")) {
    stop_input(
      "`ci = \"linkage\"` cannot go with `null_alg = \"2means\"`, which has no merge height.",
      mend = "Use `null_alg = \"hclust\"` for it."
    )
  }
  list(ci = ci, null_alg = null_alg)
}
