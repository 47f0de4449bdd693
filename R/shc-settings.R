resolve_linkage <- function(linkage, rcpp) {
  rcpp <- check_flag(rcpp, "rcpp")
  if (identical(linkage, "ward")) {
    return(if (rcpp) "ward.D2" else "ward.D")
  }
  linkages <- c(
    "ward.D", "ward.D2", "single", "complete", "average", "mcquitty", "median", "centroid"
  )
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

check_node_minimum <- function(n_min, n) {
  if (n_min > n) {
    stop_input(
      "`n_min` is ", whole(n_min), ", but there are only ", n, " samples, so nothing is tested.",
      mend = paste0("Lower `n_min` to between 3 and ", n, ".")
    )
  }
}

check_shc <- function(obj, arg = "obj") {
  if (!inherits(obj, "shc")) {
    stop_argument(arg, "a result of `shc()`", obj)
  }
}
