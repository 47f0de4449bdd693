#' Which of my clusters are really apart?
#'
#' Takes a clustering, such as Louvain's at a high resolution, and merges the groups that are not
#' significantly apart. It works as [sigclust_divisive()] does, from the top down, but a split never
#' cuts through a group. The groups may have been found in the same data.
#'
#' Under `method = "unimodal"` or `"pursuit"`, a split is the clearest one that lies between the
#' groups. Each group goes to the side where most of it is, and three quarters of either side's
#' samples must be right. Other methods test the top split of Ward's tree of the groups.
#'
#' Each group is also tested on its own, at the cut-off for its size, and a message names those that
#' are themselves two. A group of fewer than `n_min` samples is marked as too small to test.
#'
#' A small group can be too small to be split off, however distinct it is. If it is merged although
#' its separation (see [sigclust()]) from the rest of its cluster is 5 or more, a warning of class
#' `sigclustr_apart` names it. [augment()][augment.sigclust] marks its samples as `.apart`.
#'
#' @inheritParams sigclust_divisive
#' @param groups A vector or factor with one value a sample, or another form of the labels of
#'   [sigclust()].
#' @param method A string: a method of [sigclust()].
#' @return A result of [sigclust_divisive()], with the further field `groups`: a data frame with a
#'   row a `group`, its size `n`, its merged `cluster`, the `p_value` of the test within it, and a
#'   `note`.
#' @inherit shc references
#' @examples
#' set.seed(1)
#' fit <- sigclust_merge(leukaemia$expression, kmeans(leukaemia$expression, 6))
#' fit$groups
#' table(fit$cluster, leukaemia$lineage)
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
  test_within_groups(run, groups, divide(run, as.integer(groups)))
}

# Adds the table of `groups` to the `fit`.
test_within_groups <- function(run, groups, fit) {
  settings <- run$settings
  members <- unname(split(seq_along(groups), groups))
  sizes <- lengths(members)
  home <- function(values) lapply(members, function(own) by_row(values, run$data$subject)[own])
  cluster <- vapply(home(fit$cluster), min, 0L)
  alone <- tabulate(cluster)[cluster] == 1
  if (any(fit$apart)) {
    warn_if_apart(levels(groups)[!alone & vapply(home(fit$apart), mean, 0) > 0.5])
  }
  # A group that is a cluster by itself has not yet been searched for samples that stand apart.
  tests <- Map(
    new_test, nrow(fit$nodes) + seq_along(members), members,
    center = settings$center_parts, final_above = ifelse(alone, 0, Inf)
  )
  small <- sizes < settings$n_min
  tests[!small] <- run_tests(run, tests[!small])
  p <- field_of(tests, p_field(settings))
  mixed <- (p < node_cutoffs(sizes, settings$alpha, settings$fwer_rule, run$data$n)) %in% TRUE
  if (any(mixed)) {
    note_input(
      "Each of these groups is ", note_texts[["mixed"]], ": ",
      enumerate(quoted(levels(groups)[mixed])), ". `sigclust_divisive()` can split them."
    )
  }
  if (!is.null(fit$apart)) {
    fit$apart <- fit$apart | marked_apart(tests[!mixed], run$data)
  }
  fit$groups <- data.frame(
    group = levels(groups), n = sizes, cluster, p_value = p,
    note = notes_as_text(add_note(add_note(tests, small, "untested"), mixed, "mixed"))
  )
  fit
}

warn_if_apart <- function(names) {
  if (length(names) > 0) {
    warn_input(
      "Merged, but far from the rest of the cluster: ", locate(seq_along(names), "group", names),
      ". The test has too little evidence to split off so few samples.",
      mend = "Look at their genes before you accept the merge. `augment()` marks them as `.apart`.",
      class = "sigclustr_apart"
    )
  }
}
