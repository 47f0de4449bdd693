# The containers of other packages, all of which hold features in rows. Each kind has the names of
# its `assays`, the `default` one, the means to `get` and `set` one by position, and its `samples`.
# `counts` says whether raw counts are wanted.

list_container <- function(assay, samples) {
  list(
    assays = function(x) assay, default = function(x, counts) assay,
    get = function(x, at, counts) x[[assay]],
    set = function(x, at, values) `[[<-`(x, assay, values), samples = function(x) x[[samples]]
  )
}

# Seurat 5 has no layer of data before normalisation, and may keep a layer for each batch.
seurat_layer <- function(assay, layers) {
  if (!inherits(assay, "Assay5")) {
    return(methods::slot(assay, layers[1]))
  }
  seurat <- function(name) getExportedValue("SeuratObject", name)
  present <- seurat("Layers")(assay)
  layer <- intersect(layers, sub("[.].*", "", present))[1]
  if (!layer %in% present) {
    stop_input(
      "The Seurat assay has no single layer ", quoted(layers[1]), ", only ",
      enumerate(quoted(present)), ".",
      mend = "Join its layers with `JoinLayers()`, or choose another `assay.type` or a `dimred`."
    )
  }
  seurat("LayerData")(assay, layer = layer)
}

container_kinds <- list(
  SummarizedExperiment = list(
    assays = function(x) {
      SummarizedExperiment::assayNames(x) %||%
        character(length(SummarizedExperiment::assays(x, withDimnames = FALSE)))
    },
    default = function(x, counts) if (counts) "counts" else "logcounts",
    get = function(x, at, counts) SummarizedExperiment::assay(x, at),
    set = function(x, at, values) SummarizedExperiment::`assay<-`(x, at, value = values),
    samples = function(x) SummarizedExperiment::colData(x),
    reductions = function(x) {
      if (inherits(x, "SingleCellExperiment")) SingleCellExperiment::reducedDimNames(x)
    },
    reduction = function(x, at) SingleCellExperiment::reducedDim(x, at)
  ),
  ExpressionSet = list(
    assays = function(x) Biobase::assayDataElementNames(x),
    default = function(x, counts) "exprs",
    get = function(x, at, counts) {
      Biobase::assayDataElement(x, Biobase::assayDataElementNames(x)[at])
    },
    set = function(x, at, values) {
      Biobase::assayDataElementReplace(x, Biobase::assayDataElementNames(x)[at], values)
    },
    samples = function(x) Biobase::pData(x)
  ),
  DGEList = list_container("counts", "samples"),
  EList = list_container("E", "targets"),
  Seurat = list(
    assays = function(x) names(x@assays),
    default = function(x, counts) SeuratObject::DefaultAssay(x),
    get = function(x, at, counts) seurat_layer(x@assays[[at]], c(if (!counts) "data", "counts")),
    set = function(x, at, values) {
      SeuratObject::SetAssayData(x, "data", new.data = values, assay = names(x@assays)[at])
    },
    samples = function(x) c(x@meta.data, list(ident = SeuratObject::Idents(x))),
    reductions = function(x) names(x@reductions),
    reduction = function(x, at) SeuratObject::Embeddings(x@reductions[[at]])
  )
)
