#' How many clusters are there, and which?
#'
#' Splits the samples in two by 2-means, tests the split with [sigclust()], and goes on with each
#' part while its split is significant at the cut-offs of [fwer_cutoff()].
#'
#' A part is never split on other evidence, so one that is not significant hides any clusters
#' within it. With `ndim`, each part gets principal coordinates of its own.
#'
#' @inheritParams sigclust
#' @inheritParams shc
#' @param center `TRUE`, `FALSE` or `NULL`: whether to centre each feature before the noise level is
#'   estimated. `NULL` tests the whole as [sigclust()] does and centres the parts, since splitting
#'   gives their features differing means, which would count as noise and split true clusters.
#' @param ci_emp `TRUE` or `FALSE`: whether the empirical p-value decides, or the normal fit. By
#'   default the normal fit does, except under `method = "rotation"`.
#' @return A list of class `sigclust_divisive`:
#'   * `cluster`: each sample's cluster, from 1.
#'   * `nodes`: the table that [tidy.sigclust_divisive()] describes.
#'   * `rows`, `ci_sim`: for each node, its samples and its replicates' indices.
#'   * `in_args`: the settings.
#' @inherit shc references
#' @examples
#' set.seed(1)
#' fit <- sigclust_divisive(leukaemia$expression)
#' fit
#' table(fit$cluster, leukaemia$lineage)
#' plot(fit, groups = leukaemia$subtype)
#' @export
# nolint start: object_name_linter.
sigclust_divisive <- function(x, alpha = 0.05, n_min = 10, ..., method = NULL, nsim = 1000,
                              n_sim = NULL, nrep = NULL, n_start = NULL, icovest = NULL,
                              bkgd_pca = FALSE, center = NULL, eigenvalues = NULL, weight = 0,
                              ndim = NULL, ci_emp = NULL, fwer_rule = "paper",
                              assay.type = NULL, dimred = NULL, threads = NULL, BPPARAM = NULL,
                              progress = interactive()) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads, progress, BPPARAM)
  settings <- test_settings(given_arguments(), x)
  data <- read_data(x, container_part(assay.type, dimred), exec)
  run <- start_run(plan_run(data, settings, exec, 2 + data$n / settings$n_min))
  halves <- function(node, known) {
    Map(new_test, known + 1:2, split(node$samples, node$cluster))
  }
  fit <- new_divisive(walk_down(run, list(new_test(1L, seq_len(data$n))), halves), data, settings)
  warn_about_decisions(fit$nodes, fit$in_args)
  fit
}

new_divisive <- function(nodes, data, settings) {
  args <- recorded_settings(
    settings, c(sigclust_args, "alpha", "n_min", "ci_emp", "fwer_rule", "center_parts")
  )
  rows <- lapply(nodes, `[[`, "samples")
  n1 <- vapply(nodes, function(node) sum(node[["cluster"]] %||% NA == 1), 0L)
  n2 <- lengths(rows) - n1
  notes <- field_of(nodes, "note", NA_character_)
  table <- data.frame(
    node = seq_along(nodes), parent = field_of(nodes, "parent", NA_integer_), n = lengths(rows),
    n1, n2, cluster_index = field_of(nodes, "observed"), p_value = field_of(nodes, "p_emp"),
    p_norm = field_of(nodes, "p_norm"), cutoff = field_of(nodes, "cutoff"),
    type = field_of(nodes, "type", ""), reason = field_of(nodes, "reason", NA_character_),
    note = add_note(notes, pmin(n1, n2) %in% 1, "splits off one sample"), cluster = NA_integer_
  )
  leaves <- intersect(depth_first(table$parent), which(table$type != "sig"))
  table$cluster[leaves] <- seq_along(leaves)
  cluster <- stats::setNames(integer(data$n), data$names)
  cluster[unlist(rows[leaves])] <- rep(seq_along(leaves), table$n[leaves])
  structure(
    list(
      cluster = cluster, nodes = table, rows = rows, ci_sim = lapply(nodes, `[[`, "simulated"),
      in_args = args, sample_data = data$sample_data, format = result_format
    ),
    class = "sigclust_divisive"
  )
}

depth_first <- function(parent) {
  visited <- integer()
  waiting <- 1L
  while (length(waiting) > 0) {
    visited <- c(visited, waiting[1])
    waiting <- c(which(parent == waiting[1]), waiting[-1])
  }
  visited
}
