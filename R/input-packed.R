# Sparse values in the engine's compact form. Data on disk are read into it a block at a time, so
# they need never be in memory as a whole, and may have more entries than a `dgCMatrix` can.

new_packed <- function(
    blocks, # raw vectors
    starts, # where each sample begins, counted through all blocks, and where the last one ends
    genes, # their names
    seen, # how many samples have each gene
    weighted, # each sample's sum with the fingerprint's weights
    totals = NULL, # for the fingerprint too: each sample's total of all genes, or its given depth
    tell_depths = FALSE) { # whether the depths come from these counts alone
  as.list(environment())
}

# The `values` have their genes `in_rows` or not. Returns the `packed` values of the `kept` genes,
# and of all genes: each sample's `totals`, the `range`, and the share that is `fractional`.
pack_values <- function(values, in_rows, kept, exec) {
  names <- dimnames(values)[[2 - in_rows]][kept]
  n <- dim(values)[1 + in_rows]
  bar <- if (isTRUE(exec$progress) && is_on_disk(values)) {
    cli::cli_progress_bar("Reading the counts", total = n)
  }
  pack <- function(sparse, at) {
    parts <- engine(
      "pack",
      starts = sparse@p, genes = sparse@i, values = sparse@x, features = nrow(sparse), kept = kept,
      weights = fingerprint_weights(length(kept)), exec = exec
    )
    if (at[1] == 1 && length(at) < n) check_room_for(parts, n / length(at))
    if (!is.null(bar)) cli::cli_progress_update(set = max(at), id = bar)
    parts
  }
  parts <- do.call(c, map_blocks(values, in_rows, pack))
  each <- function(name) lapply(parts, `[[`, name)
  all <- function(name) unlist(each(name))
  list(
    packed = new_packed(
      each("bytes"), cumsum(c(0, all("lengths"))), names, Reduce(`+`, each("seen")), all("weighted")
    ),
    totals = all("totals"), range = c(min(all("least")), max(all("largest"))),
    fractional = sum(all("fractional")) / max(sum(all("entries")), 1)
  )
}

# Logs that stay sparse, as data.
packed_logs <- function(values, in_rows, kept, exec, arg) {
  read <- pack_values(values, in_rows, kept, exec)
  if (!all(is.finite(read$range))) {
    stop_input(code(arg), " has infinite values.", mend = infinite_advice)
  }
  new_data(
    "logs", length(read$totals), length(kept), dimnames(values)[[1 + in_rows]],
    counts = read$packed, holes = sum(is.na(read$totals))
  )
}

check_room_for <- function(parts, times) {
  check_memory(
    times * sum(vapply(parts, function(part) length(part$bytes), 0)),
    "That is for the counts alone. Keep fewer samples, or choose fewer `genes`."
  )
}

# A `dgCMatrix` with a column for each of these samples of the `data`.
unpack_samples <- function(data, samples) {
  packed <- data$counts
  slots <- engine("unpack", blocks = packed$blocks, starts = packed$starts, rows = samples)
  Matrix::sparseMatrix(
    i = slots$i, p = slots$p, x = slots$x, dims = c(data$d, length(samples)), index1 = FALSE
  )
}

# A matrix of up to 50 samples, to judge the values by.
some_rows <- function(data) {
  rows <- as.integer(evenly_from(data$n, 50))
  data$values[rows, , drop = FALSE] %||% t(as.matrix(unpack_samples(data, rows)))
}

few_genes <- 20

# Of how many genes a sample has counts, on average.
genes_seen <- function(packed) sum(as.numeric(packed$seen)) / length(packed$weighted)

# Whether a usual sample has counts of only a few genes, and zeros for others.
has_few_counts <- function(data) {
  data$kind == "counts" && genes_seen(data$counts) < min(few_genes, 0.9 * data$d)
}
