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

# The entries that are read at a time. R answers an interrupt between two blocks at the latest.
block_entries <- 2e6
dense_block_values <- 1e7

is_on_disk <- function(x) inherits(x, c("DelayedArray", "IterableMatrix"))

# The `values` have their genes `in_rows` or not. Returns the `packed` values of the `kept` genes,
# and of all genes: each sample's `totals`, the `range`, and the share that is `fractional`.
pack_values <- function(values, in_rows, kept, exec) {
  names <- dimnames(values)[[2 - in_rows]][kept]
  pack <- function(sparse) {
    engine(
      "pack",
      starts = sparse@p, genes = sparse@i, values = sparse@x, features = nrow(sparse), kept = kept,
      weights = fingerprint_weights(length(kept)), exec = exec
    )
  }
  parts <- if (is_on_disk(values)) pack_in_blocks(values, in_rows, pack, exec) else
    pack(sparse_samples(values, in_rows))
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

pack_in_blocks <- function(values, in_rows, pack, exec) {
  n <- dim(values)[1 + in_rows]
  size <- ceiling(dense_block_values / dim(values)[2 - in_rows])
  stays_sparse <- !inherits(values, "DelayedArray") || DelayedArray::is_sparse(values)
  # Their names would be copied for every block.
  dimnames(values) <- list(NULL, NULL)
  if (isTRUE(exec$progress)) cli::cli_progress_bar("Reading the counts", total = n)
  parts <- list()
  done <- 0
  while (done < n) {
    samples <- seq(done + 1, min(done + size, n))
    block <- sparse_samples(values, in_rows, samples)
    parts <- c(parts, pack(block))
    done <- max(samples)
    if (done < n && length(samples) == done) check_room_for(parts, n / done)
    if (stays_sparse) {
      size <- min(2 * size, ceiling(block_entries * ncol(block) / max(length(block@x), 1)))
    }
    if (isTRUE(exec$progress)) cli::cli_progress_update(set = done)
  }
  parts
}

check_room_for <- function(parts, times) {
  check_memory(
    times * sum(vapply(parts, function(part) length(part$bytes), 0)),
    "That is for the counts alone. Keep fewer samples, or choose fewer `genes`."
  )
}

# A `dgCMatrix` with a column for each of these samples, or for all.
sparse_samples <- function(values, in_rows, samples = NULL) {
  loadNamespace("Matrix")
  if (!is.null(samples)) {
    values <- if (in_rows) values[, samples, drop = FALSE] else values[samples, , drop = FALSE]
  }
  if (inherits(values, "DelayedArray")) values <- reading_stored(as_one_block(values), "x")
  sparse <- if (is_on_disk(values) || inherits(values, "Array")) {
    reading_stored(methods::as(values, "dgCMatrix"), "x")
  } else {
    Reduce(methods::as, c("CsparseMatrix", "generalMatrix", "dMatrix"), values)
  }
  if (in_rows) sparse else Matrix::t(sparse)
}

# Converting a `DelayedArray` directly would turn missing values into zeros.
as_one_block <- function(values) {
  whole <- DelayedArray::colAutoGrid(values, ncol = ncol(values))
  DelayedArray::blockApply(values, identity, grid = whole, as.sparse = NA, BPPARAM = NULL)[[1]]
}

# The errors of a file's reader do not say that the file is at fault.
reading_stored <- function(read, arg) {
  withCallingHandlers(read, error = function(error) {
    if (inherits(error, "sigclustr_error")) {
      return()
    }
    stop_input(
      "The values of ", code(arg), " could not be read: ", valid_text(conditionMessage(error)),
      mend = "If they are in a file, check that it is whole and has not moved, or copy it again.",
      class = "sigclustr_unreadable"
    )
  })
}

# Even taking a `DelayedArray` from its container, or a subset of it, may open its file.
if_readable <- function(values, arg) {
  reading_stored(if (inherits(values, "DelayedMatrix")) values[0, 0, drop = FALSE], arg)
  values
}

# A `dgCMatrix` with a column for each of these samples of the `data`.
unpack_samples <- function(data, samples) {
  packed <- data$counts
  slots <- engine("unpack", blocks = packed$blocks, starts = packed$starts, rows = samples)
  Matrix::sparseMatrix(
    i = slots$i, p = slots$p, x = slots$x, dims = c(data$d, length(samples)), index1 = FALSE
  )
}

few_genes <- 20

# Of how many genes a sample has counts, on average.
genes_seen <- function(packed) sum(as.numeric(packed$seen)) / length(packed$weighted)

# Whether a usual sample has counts of only a few genes, and zeros for others.
has_few_counts <- function(data) {
  data$kind == "counts" && genes_seen(data$counts) < min(few_genes, 0.9 * data$d)
}
