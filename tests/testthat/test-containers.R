skip_if_not_installed("SingleCellExperiment")
for (package in c("Biobase", "edgeR", "limma", "SeuratObject")) skip_if_not_installed(package)

x <- seeded(clusters(c(10, 14), 30, 9))
dimnames(x) <- list(paste0("s", 1:24), paste0("g", 1:30))
kind <- rep(c("a", "b"), c(10, 14))
annotations <- data.frame(kind, row.names = rownames(x))
single_cell <- SingleCellExperiment::SingleCellExperiment(
  list(counts = t(x)^2, logcounts = Matrix::Matrix(t(x), sparse = TRUE)),
  colData = annotations, reducedDims = list(PCA = x[, 1:3])
)
counts <- seeded(matrix(rpois(720, 3), 30, dimnames = rev(dimnames(x))))
raw_seurat <- SeuratObject::CreateSeuratObject(
  Matrix::Matrix(counts, sparse = TRUE),
  meta.data = annotations
)
seurat <- SeuratObject::SetAssayData(raw_seurat, "data", new.data = t(x))
seurat[["pca"]] <- SeuratObject::CreateDimReducObject(
  `colnames<-`(x[, 1:3], paste0("PC_", 1:3)),
  key = "PC_", assay = "RNA"
)
containers <- list(
  SummarizedExperiment::SummarizedExperiment(t(x), colData = annotations),
  SummarizedExperiment::SummarizedExperiment(
    list(delayed = DelayedArray::DelayedArray(t(x))),
    colData = annotations
  ),
  Biobase::ExpressionSet(t(x), Biobase::AnnotatedDataFrame(annotations)),
  single_cell, seurat, new(getClass("EList", where = asNamespace("limma")), list(
    E = t(x), targets = annotations
  ))
)
centroids <- cluster_centroids(t(x), kind)

# Every entry point, on samples in `rows` and the same in `columns`.
every_result <- function(rows, columns, labels) {
  suppressMessages(seeded(list(
    as.list(sigclust(rows, 9, labels = labels)), null_eigval(rows), .vareigen(rows),
    cluster_index(rows, labels), tidy(shc(rows, n_sim = 9)),
    sigclust_pairwise(rows, labels, nsim = 9),
    tidy(sigclust_divisive(rows, nsim = 9)), cluster_centroids(columns, labels),
    IGP.clusterRepro(columns, centroids), cluster_quality(columns, centroids, labels = labels),
    suppressWarnings(clusterRepro(centroids, columns, 9, version = 4, Old.data = columns))
  )))
}
expected <- every_result(x, t(x), kind)

test_that("containers are oriented, and their sample data can be named", {
  for (container in containers) {
    expect_identical(every_result(container, container, "kind"), expected)
  }
  for (fit in list(shc(containers[[1]]), sigclust_divisive(containers[[1]]))) {
    expect_identical(
      ggplot2::layer_data(autoplot(fit, groups = "kind"), 2),
      ggplot2::layer_data(autoplot(fit, groups = kind), 2)
    )
  }
})

test_that("sparse and delayed matrices give the dense result", {
  for (store in list(function(x) Matrix::Matrix(x, sparse = TRUE), DelayedArray::DelayedArray)) {
    expect_identical(every_result(store(x), store(t(x)), kind), expected)
  }
})

test_that("an assay or a reduced dimension can be chosen", {
  expect_message(cluster_index(single_cell, "kind"), "\"logcounts\"")
  expect_warning(index <- cluster_index(single_cell, "kind", assay.type = 1), "raw counts")
  expect_identical(index, cluster_index(x^2, kind))
  expect_identical(cluster_index(seurat, "kind", dimred = "pca"), cluster_index(x[, 1:3], kind))
  expect_identical(
    as.list(seeded(sigclust(single_cell, 9, dimred = "PCA"))),
    as.list(seeded(sigclust(x[, 1:3], 9, method = "sample")))
  )
  expect_identical(cluster_centroids(single_cell, "kind", dimred = "PCA"), centroids[1:3, ])
  expect_refusal(sigclust(single_cell, assay.type = "tpm"), "\"counts\" or \"logcounts\"")
  expect_refusal(sigclust(containers[[1]], dimred = "PCA"), "none to choose from")
  expect_refusal(sigclust(containers[[1]], labels = "type"), "Choose from \"kind\"")
  expect_refusal(sigclust(x, assay.type = 1), "`assay.type` has no meaning")
  expect_refusal(sigclust(single_cell, assay.type = 1, dimred = 1), "beside `dimred`")
})

test_that("the gene filter keeps the class of its input", {
  kept <- colnames(filter_genes(x, 5, "variance"))
  for (container in containers) {
    filtered <- suppressMessages(filter_genes(container, 5, "variance"))
    expect_identical(list(class(filtered), rownames(filtered)), list(class(container), kept))
  }
  expect_s4_class(filter_genes(Matrix::Matrix(x, sparse = TRUE), 5, "mad"), "sparseMatrix")
})

test_that("containers of raw counts are oriented, with a warning", {
  raw <- list(edgeR::DGEList(counts, samples = annotations), raw_seurat)
  for (container in raw) {
    expect_warning(index <- cluster_index(container, "kind"), class = "sigclustr_counts")
    expect_equal(index, naive_index(t(counts), kind))
  }
})

test_that("missing values are filled in within a container", {
  filled <- replace(x, 27, median(x[-3, 2]))
  for (container in containers) {
    at <- suppressMessages(stored_part(container, "x", container_part()))$position
    gappy <- container_kind(container)$set(container, at, t(replace(x, 27, NA)))
    mended <- suppressMessages(null_eigval(filter_genes(gappy, missing = "median")))
    expect_equal(mended, null_eigval(filled))
  }
})
