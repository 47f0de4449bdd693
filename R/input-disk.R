# Reading a matrix on disk in blocks, along the way that it is stored.

# The entries that are read at a time. R answers an interrupt between two blocks at the latest.
block_entries <- 2e6
dense_block_values <- 1e7

# How often a file is read at most, where its blocks lie across the way that it is stored.
most_passes <- 16

is_on_disk <- function(x) inherits(x, c("DelayedArray", "IterableMatrix"))

# The list of `use(block, at)` for runs of the `columns` of `values`, or else of its rows. `block`
# is a `dgCMatrix` with a column for each of those `at`.
map_blocks <- function(values, columns, use) {
  axis <- 1 + columns
  n <- dim(values)[axis]
  if (!is_on_disk(values)) {
    return(list(use(sparse_samples(values, columns), seq_len(n))))
  }
  together <- stored_together(values)
  # Their names would be copied for every block.
  dimnames(values) <- list(NULL, NULL)
  if (together[axis] <= max(together[-axis], 1 / 8)) {
    return(read_along(values, columns, together[axis], use))
  }
  # Any block takes a pass over the whole file, so there are few, gathered from the stored ones.
  runs <- split(seq_len(n), ceiling(seq_len(n) / n * count_passes(values, columns)))
  lapply(unname(runs), function(at) {
    run <- take_along(values, columns, at)
    use(Matrix::t(join_blocks(read_along(run, !columns, together[-axis], as_read))), at)
  })
}

as_read <- function(block, at) block

# As sparse_samples(), but a file need not fit in memory to give some of its samples.
some_samples <- function(values, in_rows, most) {
  some <- take_along(values, in_rows, evenly_from(dim(values)[1 + in_rows], most))
  join_blocks(map_blocks(some, in_rows, as_read))
}

take_along <- function(values, columns, at) {
  if (columns) values[, at, drop = FALSE] else values[at, , drop = FALSE]
}

read_along <- function(values, columns, together, use) {
  n <- dim(values)[1 + columns]
  least <- ceiling(together * n / 8)
  size <- ceiling(dense_block_values / dim(values)[2 - columns])
  # DelayedArray makes no block of more cells, however few of them are filled.
  most <- max(1, .Machine$integer.max %/% dim(values)[2 - columns])
  stays_sparse <- !inherits(values, "DelayedArray") || DelayedArray::is_sparse(values)
  results <- list()
  done <- 0
  while (done < n) {
    at <- seq(done + 1, min(done + max(size, least), done + most, n))
    block <- sparse_samples(values, columns, at)
    results <- c(results, list(use(block, at)))
    done <- max(at)
    if (stays_sparse) {
      size <- min(2 * size, ceiling(block_entries * ncol(block) / max(length(block@x), 1)))
    }
  }
  results
}

# As few as leave three quarters of the memory free, and fit a `dgCMatrix`. An entry is held thrice.
count_passes <- function(values, columns) {
  n <- dim(values)[1 + columns]
  stored <- dim(values)[2 - columns]
  some <- evenly_from(stored, min(200, ceiling(dense_block_values / n)))
  entries <- length(sparse_samples(values, !columns, some)@x) * (stored / length(some))
  limit <- check_memory(36 * entries / most_passes, "Keep fewer samples or genes.")
  max(1, min(ceiling(4 * 36 * entries / limit), most_passes), ceiling(entries / 1e9))
}

join_blocks <- function(blocks) {
  all <- function(get) unlist(lapply(blocks, get))
  starts <- c(0L, cumsum(all(function(block) diff(block@p))))
  methods::new(
    class(blocks[[1]]),
    i = all(function(block) block@i), p = starts, x = all(function(block) block@x),
    Dim = c(nrow(blocks[[1]]), length(starts) - 1L)
  )
}

# The shares of the rows and of the columns that a file keeps in one piece.
stored_together <- function(x) {
  if (inherits(x, "IterableMatrix")) {
    return(if (x@transpose) c(0, 1) else c(1, 0))
  }
  file <- first_seed(x)
  seed <- file$seed
  shares <- if (is.array(seed) || length(dim(seed)) != 2) c(0, 0) else
    if (inherits(seed, "RsparseMatrix")) c(0, 1) else
      (DelayedArray::chunkdim(seed) %||% c(nrow(seed), 0)) / pmax(dim(seed), 1)
  if (file$turned) rev(shares) else shares
}

# The `seed` behind a `DelayedArray`, or the first of several, and whether it has been `turned`.
first_seed <- function(x, turned = FALSE) {
  if (!inherits(x, "DelayedOp")) {
    return(list(seed = x, turned = turned))
  }
  turns <- inherits(x, "DelayedAperm") && identical(x@perm, 2:1)
  first_seed(if (inherits(x, "DelayedNaryOp")) x@seeds[[1]] else x@seed, xor(turned, turns))
}

# A `dgCMatrix` with a column for each of these samples, or for all.
sparse_samples <- function(values, in_rows, samples = NULL) {
  loadNamespace("Matrix")
  if (!is.null(samples)) values <- take_along(values, in_rows, samples)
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
  subsettable(values)
}

# A `COO_SparseMatrix` has no `[`.
subsettable <- function(values) {
  if (inherits(values, "COO_SparseMatrix")) methods::as(values, "SVT_SparseMatrix") else values
}
