shown_per_side <- 100

# A row for each of the `genes`, and a column for each sample that is shown, side 1 first.
marker_heat <- function(test, data, genes) {
  shown <- some_of_each(test$samples, test$cluster, shown_per_side)
  standardised_genes(data, shown, genes, stats::median(data$depths[test$samples]))
}

some_of_each <- function(rows, groups, most) {
  lapply(unname(split(rows, groups)), function(rows) rows[evenly_from(length(rows), most)])
}

# `shown` lists each group's samples. The batches are levelled, and the groups weigh alike.
standardised_genes <- function(data, shown, genes, depth) {
  group <- rep(seq_along(shown), lengths(shown))
  contrasts <- (diag(length(shown)) - 1 / length(shown))[group, -1, drop = FALSE]
  shown <- unlist(shown)
  values <- if (is.null(data$counts)) data$values[shown, genes, drop = FALSE] else
    t(as.matrix(unpack_samples(data, shown)[genes, , drop = FALSE]))
  if (data$kind == "counts") {
    values <- log2(1 + values * depth / data$depths[shown])
  }
  batch <- droplevels(data$batch[shown] %||% factor(group > 0))
  design <- cbind(contrasts, diag(nlevels(batch))[batch, , drop = FALSE])
  standardised <- function(own) {
    seen <- !is.na(own)
    effects <- if (any(seen)) qr.coef(qr(design[seen, , drop = FALSE]), own[seen])
    effects <- effects[ncol(contrasts) + as.integer(batch)] %||% 0
    own <- own - replace(effects, is.na(effects), 0)
    own / max(sqrt(mean(tapply(own[seen]^2, group[seen], mean))), 1e-100, na.rm = TRUE)
  }
  unname(round(t(apply(values, 2, standardised)), 2))
}

# The cells of a `heat` map whose columns lie at `x`.
expression_cells <- function(heat, x = seq_len(ncol(heat)), width = rep(1, ncol(heat))) {
  value <- pmin(pmax(c(heat), -2), 2)
  data.frame(x = x[col(heat)], width = width[col(heat)], y = c(row(heat)), value)
}

expression_scale <- function() {
  ggplot2::scale_fill_gradient2(
    "Expression, in SD",
    low = colours$data, mid = "grey97", high = colours$null, limits = c(-2, 2), na.value = "grey45"
  )
}

#' @rdname plot.sigclust_markers
#' @export
autoplot.sigclust_markers <- function(object, ..., groups = NULL) {
  check_dots_empty(...)
  if (!is.null(marker_clusters(object))) {
    return(cluster_heat_map(object, groups))
  }
  splits <- marker_splits(object)
  check_unused(c(groups = !is.null(groups) && !is.null(splits)), "unless `by` was \"cluster\"")
  if (is.null(splits)) {
    stop_input(
      "This table has no genes to draw.",
      mend = "Plot a result of `sigclust_markers()`, or choose its rows with `[`."
    )
  }
  drawn <- utils::head(names(splits), 6)
  most <- if (length(drawn) > 1) 12 else nrow(object)
  cells <- do.call(rbind, lapply(drawn, function(node) {
    heat_cells(splits[[node]], utils::head(object[object$node == node, ], most))
  }))
  cells$row <- factor(cells$row, rev(unique(cells$row)))
  cells$panel <- factor(cells$panel, unique(cells$panel))
  left_out <- nlevels(cells$row) < nrow(object)
  ggplot2::ggplot(cells, ggplot2::aes(.data$x, .data$row, fill = .data$value)) +
    ggplot2::geom_tile(ggplot2::aes(width = .data$width)) +
    ggplot2::facet_wrap("panel", scales = "free_y", ncol = if (length(drawn) > 4) 3 else 2) +
    ggplot2::scale_x_continuous(
      NULL,
      breaks = c(-0.52, 0.52), labels = paste("Side", 1:2), expand = c(0, 0)
    ) +
    ggplot2::scale_y_discrete(NULL, labels = function(rows) sub("^\\S+ ", "", rows)) +
    expression_scale() +
    ggplot2::labs(caption = if (left_out) paste("Top", most, "genes of", locate(drawn, "node"))) +
    heat_theme(
      strip.text = ggplot2::element_text(hjust = 0, size = 8), strip.clip = "off",
      legend.position = "bottom"
    )
}

# The cells of one split's `genes`, those higher on side 1 first.
heat_cells <- function(split, genes) {
  # Genes can share a name.
  rows <- match(make.unique(marker_names(genes)), make.unique(rownames(split$heat)))
  heat <- split$heat[rows[order(genes$higher)], , drop = FALSE]
  genes <- genes[order(genes$higher), ]
  shown <- pmin(split$sizes, shown_per_side)
  width <- rep(1 / shown, shown)
  x <- cumsum(width) - width / 2 + rep(c(-1.02, -0.98), shown)
  sides <- strtrim(sub(" \\([^(]*$", "", split$sides), 28)
  data.frame(
    expression_cells(heat, x, width),
    row = paste0(genes$node, ".", row(heat), " ", valid_text(marker_names(genes))),
    panel = paste0("Node ", genes$node[1], "\nSide 1: ", sides[1], "\nSide 2: ", sides[2])
  )
}
