#' Which of my clusters are really apart?
#'
#' Takes your clusters, such as Louvain's, and merges those that are not significantly apart. They
#' may have been found in the same data. It works from the top down, as [sigclust_divisive()] does,
#' but never cuts through one of your groups.
#'
#' Under unimodal and pursuit, a split is the clearest one that runs between the groups. Each group
#' goes whole to the side where most of its samples lie. A split counts only if that moves at most a
#' quarter of either side's samples.
#' The other methods test the top split of Ward's tree of the groups.
#'
#' Each group is then tested on its own, and a message names any that should be split further.
#'
#' A small group can be too small to be split off, however distinct it is. If it is merged although
#' it lies 5 standard deviations or more from the rest of its cluster, a warning names it.
#' [augment()][augment.sigclust] marks its samples as `.apart`.
#'
#' @inheritParams sigclust_divisive
#' @param groups Your clusters: a vector or factor, or another form in [sigclustr-data].
#' @param method A string: a method of [sigclust()]. Here the default is unimodal for any data.
#' @param nsim,n_sim A whole number or `"auto"`, as in [sigclust()]. The default method does not
#'   simulate, so give them only with one that does.
#' @return A result of [sigclust_divisive()], whose `cluster` holds the merged clusters. Its further
#'   field `groups` has a row for each of your groups:
#'   * `group`, `n`: its name and size.
#'   * `cluster`: the merged cluster that it went to.
#'   * `p_value`: the test of the best split *within* the group. A small value means that the group
#'     is itself two clusters. It says nothing about whether the group differs from the others.
#'   * `note`: whether that p-value is below the [fwer_cutoff()] for the group's size, or the group
#'     has fewer than `n_min` samples and was not tested within.
#' @inherit shc references
#' @examples
#' # Each type has been cut in two by its plate. The merge undoes that.
#' cells <- simulated_cells
#' groups <- paste(cells$type, cells$plate)
#' fit <- sigclust_merge(cells$counts, groups, counts = TRUE, batch = cells$plate)
#' fit$groups
#' plot(fit, groups = groups)
#' @export
# nolint start: object_name_linter.
sigclust_merge <- function(x, groups, alpha = 0.05, method = "unimodal", ..., n_min = 10,
                           nsim = 1000, n_sim = NULL, center = NULL, ndim = NULL, ci_emp = NULL,
                           fwer_rule = "paper", counts = FALSE, batch = NULL, n_genes = 1000,
                           covariates = NULL, subject = NULL, genes = NULL, assay.type = NULL,
                           dimred = NULL, threads = NULL, BPPARAM = NULL,
                           progress = interactive()) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads, progress, BPPARAM)
  given <- given_arguments()
  given$method <- method %||% "unimodal"
  settings <- test_settings(given, "divisive", x)
  part <- container_part(assay.type, dimred, counts)
  data <- read_data(x, part, exec, list(groups = groups), given)
  groups <- read_groups(groups, data, "groups")
  run <- new_run(data, settings, exec, 3 * nlevels(groups))
  result <- analyse(run, "merge", groups = unclass(groups))
  warn_of_doubts(result, run, function(at) {
    own <- sort(unique(as.integer(groups)[unlist(result$nodes$samples[at])]))
    paste0(" at ", locate(at, "node"), " (", locate(own, "group", levels(groups)), ")")
  })
  add_groups(new_divisive(result, run), result, levels(groups), data)
}

# Adds the table of the groups, which have these `names`, to the `fit`.
add_groups <- function(fit, result, names, data) {
  tests <- result$within_groups
  cluster <- vapply(tests$samples, function(rows) result$cluster[rows[1]], 0L)
  apart <- seq_len(data$n) %in% result$nodes$apart
  far <- vapply(tests$samples, function(rows) mean(apart[rows]) > 0.5, NA)
  warn_if_apart(names[far & tabulate(cluster)[cluster] > 1])
  mixed <- tests$verdict == "significant"
  if (any(mixed)) {
    note_input(
      "There are further clusters within ", locate(which(mixed), "group", names),
      ". `sigclust_divisive()` can find them."
    )
  }
  if (!is.null(fit$apart)) {
    fit$apart <- fit$apart | marked_apart(tests, data)
  }
  notes <- add_note(tests$notes, tests$verdict == "too_small", "untested")
  fit$groups <- data.frame(
    group = names, n = lengths(tests$samples), cluster, p_value = tests[[p_field(fit$in_args)]],
    note = notes_as_text(add_note(notes, mixed, "mixed"))
  )
  fit
}

warn_if_apart <- function(names) {
  if (length(names) > 0) {
    warn_input(
      "Merged, but far from the rest of the cluster: ", locate(seq_along(names), "group", names),
      ". A small group needs a wide gap to be significant.",
      mend = paste(
        "Look at its genes before you accept the merge; `augment()` marks it as `.apart`.",
        "For tumours, `method = \"pursuit\"` splits off smaller groups than the default does."
      ),
      class = "sigclustr_apart"
    )
  }
}
