type <- rep(1:3, 200)
batch <- rep(1:2, each = 300)
counts <- seeded(simulated_counts(type, batch, genes = 450))
dimnames(counts) <- list(paste0("cell", seq_along(type)), paste0("gene", 1:450))
sparse <- Matrix::Matrix(t(counts), sparse = TRUE)

skip_without_disk <- function() {
  for (package in c("HDF5Array", "SingleCellExperiment")) skip_if_not_installed(package)
}

# As a 10x file, read in blocks of a few dozen cells.
local_on_disk <- function(values, envir = parent.frame()) {
  skip_without_disk()
  namespace <- asNamespace("sigclustr")
  for (name in c("block_entries", "dense_block_values")) unlockBinding(name, namespace)
  rlang::local_bindings(
    block_entries = 3e4, dense_block_values = 1e4, .env = namespace, .frame = envir
  )
  # In Debian 12, a read by HDF5Array resets the handler that it needs to open the next file.
  rhdf5::h5errorHandling()
  path <- withr::local_tempfile(.local_envir = envir)
  rhdf5::h5createFile(path)
  rhdf5::h5createGroup(path, "matrix")
  parts <- list(
    data = values@x, indices = values@i, indptr = values@p, shape = dim(values),
    genes = rownames(values), barcodes = colnames(values)
  )
  for (name in names(parts)) rhdf5::h5write(parts[[name]], path, paste0("matrix/", name))
  HDF5Array::TENxMatrix(path, "matrix")
}

as_cells <- function(values, ...) {
  SingleCellExperiment::SingleCellExperiment(list(counts = values), ...)
}

test_that("counts on disk give the result that they give from memory", {
  on_disk <- local_on_disk(sparse)
  expect_gt(length(read_counts(list(values = t(on_disk)), NULL, execution())$counts$blocks), 5)
  designs <- list(
    list(batch = batch), list(batch = batch, genes = paste0("gene", 20:440)),
    list(subject = rep(1:3, 200) + 3 * rep(1:20, each = 30))
  )
  for (design in designs) {
    fit <- function(x) {
      suppressMessages(seeded(do.call(sigclust_divisive, c(list(x, counts = TRUE), design))))
    }
    expected <- fit(as_cells(sparse))
    expect_identical(fit(as_cells(on_disk)), expected)
    expect_identical(fit(DelayedArray::t(on_disk))$nodes, expected$nodes)
    expect_identical(fit(DelayedArray::DelayedArray(counts))$nodes, expected$nodes)
    expect_identical(
      sigclust_markers(expected, as_cells(on_disk), 1), sigclust_markers(expected, counts, 1)
    )
  }
  expect_partition(sigclust_divisive(counts, counts = TRUE, batch = batch)$cluster, type)
})

test_that("the genes behind a reduction's split can come from logs on disk", {
  skip_without_disk()
  logs <- log1p(sparse)
  with_logs <- function(logs) {
    SingleCellExperiment::SingleCellExperiment(
      list(logcounts = logs),
      reducedDims = list(PCA = prcomp(log1p(counts), rank. = 5)$x)
    )
  }
  on_disk <- with_logs(local_on_disk(logs))
  fit <- sigclust(on_disk, dimred = "PCA", method = "unimodal")
  markers <- function(x) suppressMessages(sigclust_markers(fit, x, 1))
  expect_identical(markers(on_disk), markers(with_logs(logs)))
})

test_that("a fault in a late block is found", {
  skip_without_disk()
  tested <- function(values) sigclust(as_cells(local_on_disk(values)), counts = TRUE)
  expect_refusal(tested(`[<-`(sparse, 3, 590, value = -1)), "negative")
  expect_refusal(tested(`[<-`(sparse, 3, 590, value = NA)), "missing or infinite.*\"cell590\"")
  expect_refusal(tested(`[<-`(sparse, 1:450, 590, value = 0)), "no counts at all.*\"cell590\"")
  expect_refusal(tested(log1p(sparse)), "looks logged")
  dense <- DelayedArray::DelayedArray(replace(counts, 590, NA))
  expect_refusal(sigclust(dense, counts = TRUE), "missing or infinite.*\"cell590\"")
})

test_that("a truncated file, one too large and one the wrong way round are named as such", {
  on_disk <- local_on_disk(sparse)
  expect_warning(sigclust(on_disk, counts = TRUE), "10x file", class = "sigclustr_transposed")
  cells <- as_cells(on_disk)
  renamed <- `colnames<-`(cells, rev(colnames(cells)))
  turned <- DelayedArray::t(on_disk)
  withr::with_options(
    list(sigclustr.max_memory = 1e5),
    expect_refusal(sigclust(cells, counts = TRUE), "for the counts alone")
  )
  path <- DelayedArray::path(on_disk)
  writeBin(readBin(path, "raw", file.size(path) / 2), path)
  for (x in list(cells, renamed, turned)) {
    expect_refusal(sigclust(x, counts = TRUE), "could not be read.*is whole")
    expect_refusal(suppressMessages(sigclust(x)), "could not be read.*is whole")
    expect_refusal(suppressMessages(sigclust(x, genes = 1:450 > 9)), "could not be read.*is whole")
  }
})

test_that("packing keeps every value, however the matrix stores it", {
  values <- c(1, 14, 15, 0, 0.25, 1e9, 3, 2)
  odd <- Matrix::sparseMatrix(c(1, 2, 5000, 5001, 7, 20000, 9, 4), rep(1:4, 2), x = values)
  read <- pack_values(odd, TRUE, seq_len(20000), execution())
  data <- list(counts = read$packed, d = 20000)
  order <- c(3L, 1L, 2L, 4L)
  expect_identical(as.matrix(unpack_samples(data, order)), as.matrix(odd)[, order])
  expect_equal(read$totals, Matrix::colSums(odd))
  expect_equal(read$packed$seen, Matrix::rowSums(odd != 0))
  expect_equal(read[c("range", "fractional")], list(range = c(0, 1e9), fractional = 1 / 7))
})

test_that("many cells that differ only by their batch are refused, as a few are", {
  rows <- rep(1:2, 300)
  expect_refusal(sigclust(counts[rows, ] + 1, counts = TRUE, batch = rows), "do not differ")
})

# BPCells is in no repository that the package can name, so this runs only where it was installed.
test_that("a BPCells matrix gives the result that it gives from memory", {
  for (package in c("BPCells", "SingleCellExperiment")) skip_if_not_installed(package)
  write <- getExportedValue("BPCells", "write_matrix_dir")
  on_disk <- suppressMessages(write(sparse, withr::local_tempfile(), compress = FALSE))
  fit <- function(x) seeded(sigclust_divisive(as_cells(x), counts = TRUE, batch = batch))
  expect_identical(fit(on_disk), fit(sparse))
})

test_that("a very sparse matrix is read in blocks of under 2^31 cells", {
  skip_if_not_installed("DelayedArray")
  n <- 6e5
  counts <- Matrix::sparseMatrix(rep_len(1:9000, n), seq_len(n), x = 1, dims = c(9000, n))
  totals <- map_blocks(DelayedArray::DelayedArray(counts), TRUE, function(block, at) sum(block))
  expect_identical(sum(unlist(totals)), n)
})
