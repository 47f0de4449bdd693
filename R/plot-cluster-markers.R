# The heat map of each cluster's genes, under any tracks of what is known of the samples.

# What a `table` of markers keeps for that. Its rows are these `genes` of the `data`.
cluster_heat <- function(tree, data, table, genes) {
  shown <- some_of_each(seq_len(data$n), tree$cluster, min(100, ceiling(1000 / max(tree$cluster))))
  list(
    keys = marker_keys(table), names = tree$names %||% seq_along(shown),
    sizes = tabulate(tree$cluster), unit = unit_name(tree$origin$subject),
    heat = if (length(genes) > 0) {
      standardised_genes(data, shown, genes, stats::median(data$depths))
    },
    shown = lapply(shown, first_samples, fit = tree),
    samples = list(
      n = max(length(tree$origin$subject), data$n), names = names_of_samples(data),
      sample_data = data$sample_data
    )
  )
}

# Genes can share a name.
marker_keys <- function(table) make.unique(paste(table$cluster, marker_names(table)))

# NULL unless `x` has some rows of a result by cluster.
marker_clusters <- function(x) {
  kept <- attr(x, "details")$clusters
  whole <- all(c("cluster", "gene", "auc") %in% names(x)) && nrow(x) > 0
  if (whole && all(marker_keys(x) %in% kept$keys)) kept
}

cluster_heat_map <- function(markers, groups) {
  kept <- marker_clusters(markers)
  most <- max(2, 60 %/% length(unique(markers$cluster)))
  drawn <- which(stats::ave(markers$cluster, markers$cluster, FUN = seq_along) <= most)
  heat <- kept$heat[match(marker_keys(markers), kept$keys)[drawn], , drop = FALSE]
  sizes <- lengths(kept$shown)
  # Every cluster has the same width.
  width <- rep(0.96 / sizes, sizes)
  x <- rep(seq_along(sizes) - 0.48, sizes) + (sequence(sizes) - 0.5) * width
  caption <- if (length(drawn) < nrow(markers)) paste("Top", most, "genes of each cluster")
  tracks <- if (!is.null(groups)) read_tracks(groups, kept$samples)
  step <- max(1, nrow(heat) / 30)
  ggplot2::ggplot(expression_cells(heat, x, width), ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_tile(ggplot2::aes(width = .data$width, fill = .data$value)) +
    track_layers(tracks, unlist(kept$shown), x, width, step) +
    ggplot2::scale_x_continuous(
      "Cluster", breaks = seq_along(sizes), expand = c(0, 0),
      labels = with_sizes(kept$names, kept$sizes, "\n")
    ) +
    ggplot2::scale_y_reverse(
      NULL, breaks = c(seq_along(drawn), -step * (seq_along(tracks) - 0.5)), expand = c(0, 0),
      labels = valid_text(c(marker_names(markers)[drawn], names(tracks)))
    ) +
    expression_scale() +
    ggplot2::labs(caption = caption) +
    heat_theme(axis.text.y = ggplot2::element_text(size = min(9, 400 / length(drawn))))
}
