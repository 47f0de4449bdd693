#' The heat map of the genes behind each cluster or split
#'
#' By cluster, `plot()` has a row a gene and a column a sample, with up to 60 genes in all. Every
#' cluster gets the same width. `groups` adds tracks above it, such as a known subtype and the
#' patients' ages.
#'
#' By split, it has a panel for each split. The two sides get
#' the same width whatever their sizes, and each shows up to 100 evenly chosen samples. Colours are
#' standard deviations from the middle between the sides, after the batches are levelled.
#'
#' At most six splits are drawn, and of several splits at most twelve genes each. To choose others,
#' plot some rows, as in `plot(markers[markers$node == 7, ])`.
#'
#' @param x,object A result of [sigclust_markers()], or some of its rows.
#' @param groups A vector or factor with one value a sample, a data frame of several, or names of
#'   columns of a container's sample data. Numbers with over eight values are shown in quarters.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... Must be empty.
#' @return `plot()` draws the heat map and returns the ggplot invisibly; `autoplot()` only returns
#'   it. `tidy()` and `as.data.frame()` give the plain data frame. `summary()` lists each side's
#'   genes.
#' @examples
#' fit <- sigclust(leukaemia$expression, labels = leukaemia$lineage)
#' markers <- sigclust_markers(fit, leukaemia$expression)
#' summary(markers)
#' plot(markers)
#' @export
plot.sigclust_markers <- function(x, ..., groups = NULL) {
  draw_plots(list(autoplot.sigclust_markers(x, ..., groups = groups)))
}

# `found` is from split_markers(), and `tree` from splits_of().
new_markers <- function(found, tree) {
  none <- data.frame(
    node = integer(), gene = character(), higher = integer(), mean1 = numeric(), mean2 = numeric(),
    difference = numeric(), auc = numeric()
  )
  splits <- lapply(found, function(one) {
    rownames(one$heat) <- marker_names(one$table)
    list(sides = side_names(one$test, tree), sizes = tabulate(one$test$cluster), heat = one$heat)
  })
  names(splits) <- vapply(found, function(one) one$test$number, 0)
  structure(
    do.call(rbind, c(list(none), lapply(found, `[[`, "table"))),
    details = list(format = result_format, splits = splits),
    class = c("sigclust_markers", "data.frame")
  )
}

# Blocks can have a gene in common.
marker_names <- function(table) {
  if (is.null(table[["block"]])) table$gene else sprintf("%s (%s)", table$gene, table$block)
}

# As in "clusters 1 and 2 (76 samples)".
side_names <- function(test, tree) {
  name <- function(rows) {
    own <- unique(tree$cluster[rows])
    clusters <- tree$names[own] %||% name_clusters(own)
    paste0(
      if (sum(tree$cluster %in% own) > length(rows)) "part of ", clusters,
      " (", count_of(length(rows), unit_name(tree$origin$subject)), ")"
    )
  }
  unname(vapply(split(test$samples, test$cluster), name, ""))
}

# What the result keeps of the splits that `x` has rows of. NULL if it has been cut or edited.
marker_splits <- function(x) {
  splits <- attr(x, "details")$splits[as.character(unique(x[["node"]]))]
  has_gene <- function(node, gene) gene %in% rownames(splits[[as.character(node)]]$heat)
  whole <- all(c("node", "gene", "higher", "auc") %in% names(x)) && nrow(x) > 0
  if (whole && all(mapply(has_gene, x$node, marker_names(x)))) splits
}

# `lines(rows)` describes the genes of one split or cluster.
markers_report <- function(x, lines, legend = NULL) {
  splits <- marker_splits(x)
  kept <- marker_clusters(x)
  if (is.null(splits %||% kept)) {
    return(utils::capture.output(print(as_plain_frame(x))))
  }
  x$gene <- valid_text(x$gene)
  if (!is.null(kept)) {
    each <- lapply(unique(x$cluster), function(own) {
      title <- paste0("Cluster ", kept$names[own], " (", count_of(kept$sizes[own], kept$unit), ")")
      c("", title, lines(as_plain_frame(x)[x$cluster == own, ]))
    })
    return(c("The genes that are higher in each cluster than in the others", unlist(each)))
  }
  each <- lapply(names(splits), function(node) {
    sides <- stats::setNames(splits[[node]]$sides, c("Side 1", "Side 2"))
    c("", paste("Node", node), aligned(sides), lines(as_plain_frame(x)[x$node == node, ]))
  })
  c("The genes that best tell the sides of each split apart", unlist(each), legend)
}

#' @rdname plot.sigclust_markers
#' @export
print.sigclust_markers <- function(x, ...) {
  table <- function(rows) {
    fractional <- vapply(rows, is.double, NA)
    rows[fractional] <- lapply(round(rows[fractional], 2), format, nsmall = 2)
    c("", table_lines(rows[!names(rows) %in% c("node", "cluster")]))
  }
  legend <- c("", "  higher: the side with more of the gene. auc: the best are near 1 or 0.")
  print_lines(x, markers_report(x, table, legend))
}

#' @rdname plot.sigclust_markers
#' @export
summary.sigclust_markers <- function(object, ...) {
  check_dots_empty(...)
  lists <- function(rows) {
    side <- if (is.null(rows$higher)) rep("Genes", nrow(rows)) else
      paste("Higher on side", rows$higher)
    aligned(tapply(marker_names(rows), side, toString))
  }
  new_summary(as_plain_frame(object), markers_report(object, lists))
}

#' @rdname plot.sigclust_markers
#' @export
tidy.sigclust_markers <- plain_tidy_method

#' @rdname plot.sigclust_markers
#' @export
as.data.frame.sigclust_markers <- plain_frame_method
