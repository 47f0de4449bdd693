#' The genes behind each cluster or split
#'
#' Finds the genes that are higher in each cluster than in the others, or those that best tell the
#' two sides of each significant split apart. Use it to name the clusters, or to see whether they
#' are biology or an artefact.
#'
#' Genes are ranked by their AUC: the chance that a sample from side 1 has more of the gene than
#' a sample from side 2. At 1 or 0 the gene parts the sides completely, and at 0.5 not at all. The
#' farthest from 0.5 come first, and among equals those with the larger difference.
#'
#' With `by = "cluster"`, side 1 is the cluster. It is compared with each other cluster in turn, and
#' the figures are the means of those comparisons. Only genes that are higher in the cluster are
#' given.
#'
#' There are no p-values. The split was chosen because these data differ across it, so any
#' p-value from the same data would be far too small.
#'
#' @section Counts and designs:
#' The design is that of the fit.
#' * Counts are compared as log2(1 + count), after scaling each sample to the median depth.
#' * Shallow samples have more zeros, so all genes would seem lower on the shallower side. Reads are
#'   therefore first dropped at random, until both sides have the same depths. The result is the
#'   same in every call, but differs a little from one computed on all the reads.
#' * Samples are compared only within their batch, so a gene that differs only between batches does
#'   not come up. A batch with `n1` and `n2` samples on the two sides has the weight
#'   `n1 * n2 / (n1 + n2)`.
#' * The linear effect of covariates is removed from the means, and from the ranks behind the AUC.
#' * A gene with missing values is compared among the samples that have it, and needs three on
#'   each side. It ranks lower, as far as its AUC is less precise.
#' * A subject counts once, and only the fit's `genes` are looked at.
#'
#' @param fit A result of [find_clusters()], [sigclust()], [sigclust_divisive()],
#'   [sigclust_merge()] or [shc()].
#' @param x The matrix, data frame or container that `fit` was made from. Other data are an error.
#'   For a fit of a `dist`, give the data behind the distances: only the number and the names of
#'   their samples can be checked.
#' @param node Whole numbers: the splits to describe, significant or not, as the fit's print-out
#'   numbers them. By default, all significant ones. A single test has only node 1.
#' @param n A whole number: how many genes to give for each split or cluster.
#' @param ... Must be empty.
#' @param by A string: `"cluster"` or `"split"`. The default is cluster for [find_clusters()], which
#'   has no splits, and otherwise split.
#' @param genes `NULL`, or the names or a logical vector of the genes that may be given. Use it to
#'   leave out such genes as the ribosomal ones. The figures of the others stay as they are.
#' @param counts,assay.type Only for a fit of a `dimred` or a `dist`, which saw no genes: `TRUE` if
#'   raw counts are to be used, and a string or whole number that picks a container's assay. After
#'   Seurat's `ProjectData()`, `assay.type = "RNA"` has all the cells.
#' @param threads A whole number: how many threads to use. It does not affect the result.
#' @return A data frame of class `sigclust_markers`, with a row for each split and gene:
#'
#'   | column | content |
#'   |---|---|
#'   | `node` | the split |
#'   | `gene` | the gene's name, or else its number |
#'   | `block` | only with several kinds of measurement: the one that has the gene |
#'   | `higher` | the side that has more of it, 1 or 2; the print-out names the sides |
#'   | `mean1`, `mean2`, `difference` | its mean on each side, and the first less the second |
#'   | `auc` | the chance that side 1 has more of it |
#'
#'   With `by = "cluster"` it has `cluster` in place of `node` and `higher`. For counts it adds
#'   `share1` and `share2`: the shares of samples that have the gene, in the cluster and outside it.
#'
#'   [plot.sigclust_markers()] draws it as a heat map.
#' @examples
#' fit <- sigclust_divisive(leukaemia$expression, method = "pursuit")
#' markers <- sigclust_markers(fit, leukaemia$expression, node = 1, n = 10)
#' markers
#' plot(markers)
#'
#' by_cluster <- sigclust_markers(fit, leukaemia$expression, n = 5, by = "cluster")
#' plot(by_cluster, groups = as.data.frame(leukaemia[c("lineage", "subtype")]))
#'
#' # The genes that differ only between the plates do not come up.
#' cells <- simulated_cells
#' fit <- sigclust_divisive(cells$counts, counts = TRUE, batch = cells$plate)
#' summary(sigclust_markers(fit, cells$counts, n = 5))
#' @export
# nolint start: object_name_linter.
sigclust_markers <- function(fit, x, node = NULL, n = 20, ..., by = NULL, genes = NULL,
                             counts = FALSE, assay.type = NULL, threads = NULL) {
  # nolint end
  check_dots_empty(...)
  exec <- execution(threads)
  n <- check_count(n, "n")
  tree <- splits_of(fit)
  has_splits <- !is.null(tree$split)
  by <- check_choice(by %||% if (has_splits) "split" else "cluster", c("cluster", "split"), "by")
  check_unused(c(node = !is.null(node) && by == "cluster"), "with `by = \"cluster\"`")
  nodes <- if (by == "split") choose_nodes(node, tree)
  data <- read_again(x, tree$origin, tree$cluster, container_part(assay.type, NULL, counts), exec)
  data$unwanted <- if (!is.null(genes)) unwanted_genes(genes, data)
  if (by == "cluster") {
    return(cluster_markers(tree, data, n, exec))
  }
  found <- lapply(nodes, function(node) split_markers(tree$split(node), data, n, exec))
  confounded <- vapply(found, is.null, NA)
  warn_if_no_markers(nodes[confounded], "node")
  new_markers(found[!confounded], tree)
}

# `genes` speaks of all those of `x`, of which the fit may have used only some.
unwanted_genes <- function(genes, data) {
  used <- data$origin$genes
  names <- feature_names(data)
  if (is.logical(genes) && is.logical(used) && length(genes) == length(used)) genes <- genes[used]
  if (is_text(genes) && !is.null(used)) genes <- genes[feature_key(genes) %in% feature_key(names)]
  setdiff(seq_len(data$d), read_genes(genes, names, data$d))
}

warn_if_no_markers <- function(numbers, noun) {
  if (length(numbers) > 0) {
    warn_input(
      "No genes are given for ", locate(numbers, noun), ": ", note_texts[["confounded"]], ".",
      mend = "Some batch must have both sides.", class = "sigclustr_confounded"
    )
  }
}

choose_nodes <- function(node, tree) {
  if (is.null(tree$split)) {
    stop_input("`fit` has no splits in two.", mend = "Use `by = \"cluster\"`.")
  }
  if (is.null(node)) {
    if (length(tree$significant) == 0) {
      note_input("No split is significant. To see the genes of one anyway, give `node`.")
    }
    return(tree$significant)
  }
  if (!is.numeric(node) || length(node) == 0 || !all(node %in% tree$available)) {
    stop_argument("node", paste("among the splits", enumerate(tree$available, "or", 10)), node)
  }
  unique(as.integer(node))
}

# The `table` of the best `n` genes of a `test`, and its `heat` for the plot.
split_markers <- function(test, data, n, exec) {
  all <- engine(
    "markers",
    study = as_study(data), rows = test$samples, cluster = test$cluster, exec = exec
  )
  if (length(all$auc) == 0) {
    return(NULL)
  }
  best <- best_genes(all, data, n)
  list(
    table = cbind(node = test$number, best$table), test = test,
    heat = marker_heat(test, data, best$genes)
  )
}

# The `table` of the best `n` genes among `all` the engine's figures, and the numbers of those
# `genes`.
best_genes <- function(all, data, n, only_higher = FALSE) {
  difference <- all$mean1 - all$mean2
  # Rounding must not decide between equal AUCs.
  lead <- round(all$auc - 0.5, 10)
  best <- intersect(order(-abs(lead) * all$precision, -abs(difference)), which(all$precision > 0))
  best <- setdiff(best, data$unwanted)
  best <- utils::head(if (only_higher) best[lead[best] > 0] else best, n)
  names <- feature_names(data)[best]
  numbers <- if (is.logical(data$origin$genes)) which(data$origin$genes) else seq_len(data$d)
  columns <- c(
    if (!only_higher) list(higher = 1L + (ifelse(lead == 0, difference, lead) < 0)),
    all[c("mean1", "mean2")], list(difference = difference, auc = 0.5 + lead),
    if (only_higher && data$kind == "counts") all[c("share1", "share2")]
  )
  gene <- names %||% as.character(numbers[best])
  columns <- c(if (!is.null(data$block)) list(block = as.character(data$block)), columns)
  list(table = list2DF(c(list(gene = gene), lapply(columns, `[`, best))), genes = best)
}

cluster_markers <- function(tree, data, n, exec) {
  cluster <- as.integer(tree$cluster)
  all <- engine("cluster_markers", study = as_study(data), cluster = cluster, exec = exec)
  if (length(all) == 1) {
    note_input("There is only one cluster, so no genes are higher in it than in others.")
  } else {
    warn_if_no_markers(which(vapply(all, function(own) length(own$auc) == 0, NA)), "cluster")
  }
  best <- lapply(all, best_genes, data, n, only_higher = TRUE)
  genes <- lapply(best, `[[`, "genes")
  table <- cbind(
    cluster = rep(seq_along(genes), lengths(genes)), do.call(rbind, lapply(best, `[[`, "table"))
  )
  details <- list(format = result_format, clusters = cluster_heat(tree, data, table, unlist(genes)))
  structure(table, details = details, class = c("sigclust_markers", "data.frame"))
}
