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
  settings <- test_settings(
    nsim = if (!missing(nsim)) nsim, n_sim = n_sim, nrep = nrep, n_start = n_start,
    icovest = icovest, method = method, bkgd_pca = bkgd_pca, center = center %||% FALSE,
    eigenvalues = eigenvalues, weight = weight, ndim = default_ndim(x, ndim), dimred = dimred
  )
  args <- c(recorded_settings(settings), list(
    alpha = check_level(alpha), n_min = check_count(n_min, "n_min", min = 3),
    ci_emp = resolve_ci_emp(ci_emp, settings$null$method), fwer_rule = check_fwer_rule(fwer_rule),
    center_parts = is.null(center) || settings$null$center
  ))
  data <- read_data(x, container_part(assay.type, dimred), exec)
  check_node_minimum(args$n_min, data$n)
  check_fit_to_data(data, settings)
  memory <- sigclust_memory(data, settings, 2 + data$n / args$n_min)
  exec <- plan_memory(exec, memory, fewer_features)
  fit <- new_divisive(grow_splits(data, settings, args, exec), data, args)
  warn_about_decisions(fit$nodes, args)
  fit
}

# The nodes, level by level. Each is a list that gains its test's results if it gets one.
grow_splits <- function(data, settings, args, exec) {
  gram <- if (is.null(settings$ndim)) shared_gram(data$values, exec)
  seed <- draw_seed()
  new_node <- function(rows, parent) list(rows = rows, parent = parent)
  nodes <- list(new_node(seq_len(data$n), NA_integer_))
  level <- 1L
  while (length(level) > 0) {
    nodes[level] <- test_level(nodes[level], level, data, settings, args, gram, seed, exec)
    known <- length(nodes)
    for (number in level[vapply(nodes[level], function(node) node$type == "sig", NA)]) {
      parts <- split(nodes[[number]]$rows, nodes[[number]]$cluster)
      nodes <- c(nodes, lapply(unname(parts), new_node, number))
    }
    level <- known + seq_len(length(nodes) - known)
    settings$null$center <- args$center_parts
  }
  nodes
}

test_level <- function(nodes, numbers, data, settings, args, gram, seed, exec) {
  row_sets <- lapply(nodes, `[[`, "rows")
  results <- rep(list(list(type = "n_small", reason = too_small(args$n_min))), length(nodes))
  large <- which(lengths(row_sets) >= args$n_min)
  views <- view_subsets(data, row_sets[large], settings$ndim, settings$null, exec, gram)
  if (numbers[1] == 1) {
    check_whole_view(data, views[[1]], settings, exec)
  }
  varies <- vapply(views, has_variance, NA)
  results[large[!varies]] <- list(list(type = "no_test", reason = reasons[["equal"]]))
  tested <- large[varies]
  if (length(tested) > 0) {
    prepare <- function(view, number) prepare_test(view, NULL, settings, seed, number, exec)
    tests <- complete_tests(Map(prepare, views[varies], numbers[tested]), settings, exec)
    notes <- note_tests(data, row_sets[tested], tests, settings, exec)
    cutoffs <- node_cutoffs(lengths(row_sets[tested]), args$alpha, args$fwer_rule, data$n)
    results[tested] <- Map(judge_split, tests, notes, cutoffs, p_field(args))
  }
  Map(c, nodes, results)
}

judge_split <- function(test, note, cutoff, deciding) {
  type <- judge(test[[deciding]], cutoff)
  sizes <- tabulate(test$cluster)
  c(
    test[c("cluster", "observed", "simulated", "p_emp", "p_norm")],
    list(
      n1 = sizes[1], n2 = sizes[2], cutoff = cutoff, type = type,
      reason = if (type == "no_test") reasons[["no_fit"]],
      note = add_note(note, min(sizes) == 1, "splits off one sample")
    )
  )
}

new_divisive <- function(nodes, data, args) {
  field <- function(name, absent) vapply(nodes, function(node) node[[name]] %||% absent, absent)
  rows <- lapply(nodes, `[[`, "rows")
  table <- data.frame(
    node = seq_along(nodes), parent = field("parent", NA_integer_), n = lengths(rows),
    n1 = field("n1", NA_integer_), n2 = field("n2", NA_integer_),
    cluster_index = field("observed", NA_real_), p_value = field("p_emp", NA_real_),
    p_norm = field("p_norm", NA_real_), cutoff = field("cutoff", NA_real_),
    type = field("type", ""), reason = field("reason", NA_character_),
    note = field("note", NA_character_), cluster = NA_integer_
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
