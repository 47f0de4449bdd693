#' Data, labels and study designs
#'
#' What you can pass to the tests, and how to tell them about batches and repeated samples.
#'
#' @section The data:
#' A matrix or data frame has samples in rows. It may be sparse or delayed. If a data frame has a
#' column of unique names, they become the row names. Empty rows and columns are left out, with a
#' message.
#'
#' A container goes in as it is. `assay.type` picks an assay, and `dimred` a reduction such as PCA.
#'
#' | container | by default | with `counts = TRUE` |
#' |---|---|---|
#' | `SingleCellExperiment` | `logcounts` | `counts`, with any size factors |
#' | `DESeqDataSet` | the first assay | `counts`, with any size factors |
#' | `SummarizedExperiment` | `logcounts`, or the first assay | `counts`, or the first assay |
#' | `DGEList` | `counts` | `counts`, with `lib.size` and `norm.factors` |
#' | `ExpressionSet`, `EList` | `exprs`, `E` | the same |
#' | Seurat | the default assay's `data` | its `counts`; for SCT, those that it was made from |
#'
#' Size factors take the place of each sample's total count. Where they differ by gene, as edgeR's
#' offsets and DESeq2's normalisation factors do, each sample gets their geometric mean.
#' `assay.type` can also name an alternative experiment of a `SingleCellExperiment`, such as
#' `"ADT"`.
#'
#' If the parts of a Seurat object had `SCTransform()` separately, use `counts = TRUE`. In its SCT
#' assay the parts can pass for clusters. That brings a warning until `PrepSCTFindMarkers()` has
#' made their depths equal, but can happen afterwards too.
#'
#' A `dist` is turned into `ndim` coordinates by classical scaling. Use `method = "unimodal"` unless
#' the distances are Euclidean: the other methods take the coordinates to be Gaussian.
#'
#' A consensus matrix is no data to test: it has groups even if it was made from noise. Give its
#' clusters and the original data to [sigclust_merge()].
#'
#' @section Several kinds of measurement:
#' Give a named list, such as `list(rna = expression, protein = abundance)`, or a
#' `MultiAssayExperiment`. Each element is a block: a matrix, a data frame or a container. Prepare
#' each as you would alone, and take logs of counts. Samples are matched by name. A sample may be
#' absent from some blocks, or have a row of `NA` there.
#'
#' Each test scales every block to the same total variance, so neither its units nor its number of
#' features count. A noisy block could hide a split in another, so each block is also tested alone.
#' The p-value allows for that. Only pursuit, the default here, and unimodal take blocks.
#'
#' Tables of splits get a column such as `share_rna` for each block. It is the block's share of the
#' squared distance between the two sides, beyond what chance gives. Markers name their `block`.
#'
#' @section Missing values:
#' Leave `NA` where a value was not measured, and do not fill it in. A value that is filled in once
#' for all samples lies between the true clusters, and can come out as a further one.
#'
#' Pursuit, the unimodal test, [find_clusters()], markers and models take `NA` as it comes. Each
#' test fills a hole with the mean of its own samples, in the same batch. A sample that lacks much
#' then goes to the side that is nearer over what it has. If it has none of what parts the sides,
#' its side is a guess, and [find_clusters()] gives it a low confidence.
#'
#' Counts cannot have missing values, nor can the data of the methods that simulate.
#' [filter_genes()] leaves out the features that have any.
#'
#' @section Other kinds of data:
#'
#' | data | what to give | why |
#' |---|---|---|
#' | methylation | `qlogis(pmin(pmax(x, 0.01), 0.99))` | beta values are skewed near 0 and 1 |
#' | TPM, FPKM | `log2(x + 1)`, or better the raw counts | large values vary most |
#' | proteomics | logs, with `NA` where missing | zeros make false clusters |
#' | microbiome | the read counts, with `counts = TRUE` | proportions hide each sample's depth |
#' | mutations, as 0 and 1 | nothing: use `fisher.test()` | any common mutation makes two groups |
#'
#' TPM hide each sample's depth, but shallow samples have more zeros. If depths differ much, keep
#' the genes without zeros. Counts may be fractional, as those from salmon or SoupX are.
#'
#' The tests take samples to be independent. Neighbouring spots of a tissue are not, least of all
#' after spatial smoothing, and their components can give false clusters with no warning.
#'
#' @section Counts on disk:
#' With `counts = TRUE`, a `DelayedArray` or a BPCells matrix is read a block at a time. Only a
#' compact copy is kept, at about two bytes for each count above zero. The result is the same as
#' from memory. `progress = TRUE` shows how far the reading has come. A file that is stored by gene
#' needs more memory, and is read up to 16 times if that is short.
#'
#' Such files have cells in columns. Put the matrix into a `SingleCellExperiment` or a Seurat
#' object, or pass `t(x)`, which copies nothing. A `TENxMatrix`, `H5ADMatrix` or `H5SparseMatrix`
#' that is passed with neither a container nor `t()` brings a warning.
#'
#' @section Labels:
#' `labels`, `groups`, `batch` and `subject` may be:
#' * a vector or factor with one value a sample;
#' * the name of a column of a data frame `x`, or of a container's sample data. Of a Seurat object,
#'   `"ident"` gives `Idents()`;
#' * a clustering: from this package, `kmeans()`, `cluster::pam()`, dbscan, mclust or igraph;
#' * a table of two columns, names and labels.
#'
#' Labels and names match whatever their encoding, and however an accented letter is stored. Text
#' that is not valid UTF-8 is read as Latin-1 (Western European), and results hold such labels in
#' UTF-8. For another alphabet, give `read.csv()` its `fileEncoding`.
#'
#' Labels that differ only in case or white space, such as `"Geneva"` and `"geneva "`, are different
#' labels, and bring a warning. Genotypes such as `"Aa"` and `"aa"` do not, nor do single letters
#' that name subjects or the only two groups.
#'
#' Every value counts as a cluster, even one that means "unassigned", such as -1, or 0 in dbscan.
#' Leave those samples out. For [sigclust_pairwise()] it is enough to set their group to `NA`.
#'
#' @section How names are matched:
#' One rule matches **samples**, in labels, `batch`, blocks, [augment()][augment.sigclust] and maps.
#' * If every sample's name is found on the other side, they are matched by name, in any order.
#' * A table, or a vector of another length, is matched by name even if it lacks some samples.
#' * Otherwise they go by position. That brings a warning if both sides have names of their own.
#' * Row numbers are not names, and CRAN's `label` always goes by position.
#'
#' A TCGA barcode matches a longer one that begins with it. So a patient's label goes to both their
#' tumour and their normal sample. Between blocks that is an error: keep one type of sample.
#'
#' One rule matches **features**, in `genes`, models and centroids: by name, in any order or letter
#' case. Ensembl ids match whatever their version.
#'
#' @section Study designs:
#' * `batch` is for plates, runs or donors that shift the data. Each batch is moved to the same mean
#'   before a test. So two types can be told apart only if some batch has both.
#' * `covariates` are numbers, such as tumour purity, whose linear effect is removed. If a covariate
#'   differs between two types, that difference between the types is removed too.
#' * `subject` is for several samples of one person, which resemble each other and would pass for
#'   clusters. They become one sample: their mean, or their summed counts. Sizes in tables then
#'   count subjects, and each sample gets its subject's cluster.
#'
#' Sites often differ in their mix of clusters, and moving them to one mean would hide those. So
#' each batch of 20 or more samples is also tested alone. The p-value allows for that. Smaller
#' batches cannot be, and a warning tells you if they may hide a split.
#'
#' Paired samples, such as tumour and normal, want the person as `batch`. As `subject`, the two
#' tissues would be averaged.
#'
#' Subjects with far fewer samples than the others are noisier, which can fool the methods that
#' simulate. If a subject lies in several batches, its share of each is removed as a covariate.
#'
#' @examples
#' cells <- simulated_cells
#' # Without `batch`, each type splits by its plate.
#' max(sigclust_divisive(cells$counts, counts = TRUE)$cluster)
#' max(sigclust_divisive(cells$counts, counts = TRUE, batch = cells$plate)$cluster)
#' @name sigclustr-data
NULL
