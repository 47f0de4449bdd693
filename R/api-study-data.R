#' Public data of the studies in the vignettes
#'
#' Returns public data, ready to test: those nearest to the three papers', and single cells. The
#' files (1 to 5 MB a study) are downloaded once, from pinned addresses, into
#' `tools::R_user_dir("sigclustr", "cache")`, and their checksums are verified at every use. If the
#' environment variable `SIGCLUSTR_DATA` names a folder, they are read from there instead, or from
#' its subfolders `brca`, `gbm`, `repro` and `cells`; the error for a missing file gives its
#' address. `study_cache()` lists the downloaded files, or deletes them.
#'
#' @section The studies:
#' * `"brca"`: 343 TCGA breast tumours by 645 median-centred genes (TCGA Network 2012, as processed
#'   by Lock and Dunson 2013; from the package r.jive, GPL-3), with their PAM50 subtypes (from
#'   TCGAbiolinks, GPL-3 or later). The five Normal-like tumours are left out, as in Huang et al.
#' * `"gbm"`: 202 TCGA glioblastomas by 1740 mean-centred genes, with the subtypes of Verhaak et al.
#'   (2010); 29 have none. From the package M3C, AGPL-3.
#' * `"sorlie"`: the five breast cancer centroids of Sorlie et al. (2003; from genefu,
#'   Artistic-2.0), 97 tumours of van 't Veer et al. (2002; from cancerdata, GPL-2 or later) and 49
#'   of West et al. (2001; from TH.data, GPL-3). Rows are Entrez genes: a gene's probes are
#'   averaged, and its median in the cohort is subtracted. The maps from probes to genes come from
#'   org.Hs.eg.db 3.16.0 (Artistic-2.0). West's file has no probe names, so they were inferred from
#'   the chip's sorted list of probes.
#' * `"293t"`: UMI counts of 577 cells of one line, by all signs 293T (Zheng et al. 2017, as used by
#'   Grabski et al. 2023; from the package scSHC, Artistic-2.0).
#' * `"mixology"`: UMI counts of 450 cells of three lung cancer lines on two platforms (Tian et al.
#'   2019, who called each cell's line from its genotype; MIT). Doublets, spike-ins and genes that
#'   one platform lacks are left out.
#' * `"pbmc"`: UMI counts of 3774 blood cells in ten sorted populations (Zheng et al. 2017; from the
#'   package fastTopics, BSD-2-Clause). Sorting is imperfect, the CD34+ cells are a mixture, and the
#'   T cell types overlap.
#'
#' @param study A string: one of the studies.
#' @param clear `TRUE` or `FALSE`: whether to delete the files. Those in `SIGCLUSTR_DATA` are never
#'   touched.
#' @return `study_cache()` returns a data frame with the `path` and the `bytes` of each file; with
#'   `clear`, of those that it deleted.
#'
#'   `study_data()` returns a list.
#'   For `"brca"` and `"gbm"`: `expression`, with samples in rows, and the factor
#'   `subtype`. For `"sorlie"`: `centroids`, `veer` and `west`, with genes in rows. For single
#'   cells: sparse `counts`, with cells in rows, the factor `type` and, if there is one, `batch`.
#' @examplesIf interactive() || nzchar(Sys.getenv("SIGCLUSTR_DATA"))
#' brca <- study_data("brca")
#' sigclust_pairwise(brca$expression, brca$subtype, method = "pursuit")
#' @export
study_data <- function(study) {
  switch(check_choice(study, c("brca", "gbm", "sorlie", "293t", "mixology", "pbmc"), "study"),
    brca = brca_study(),
    gbm = gbm_study(),
    sorlie = sorlie_study(),
    "293t" = one_line_study(),
    mixology = mixology_study(),
    pbmc = pbmc_study()
  )
}

#' @rdname study_data
#' @export
study_cache <- function(clear = FALSE) {
  folder <- path.expand(cache_folder())
  paths <- list.files(folder, full.names = TRUE)
  files <- data.frame(path = paths, bytes = file.size(paths))
  if (check_flag(clear, "clear") && unlink(folder, recursive = TRUE, expand = FALSE) != 0) {
    stop_input(
      "Could not delete ", quoted(folder), ".",
      mend = "Close what is using its files, and check that you may write there."
    )
  }
  files
}

# The file's other cells are an altered copy of these.
one_line_study <- function() {
  loadNamespace("Matrix")
  counts <- load_study_file(study_files$one_line)$counts[, 1:577]
  list(counts = Matrix::t(counts), type = factor(rep("293T", 577)))
}

mixology_study <- function() {
  read <- function(name) utils::read.csv(study_path(study_files[[name]]))
  platforms <- lapply(c(celseq2 = "celseq2", dropseq = "dropseq"), function(platform) {
    cells <- read(paste0(platform, "_cells"))
    cells <- cells[cells$demuxlet_cls == "SNG", ]
    list(counts = t(read(platform)[rownames(cells)]), type = cells$cell_line_demuxlet)
  })
  genes <- intersect(colnames(platforms$celseq2$counts), colnames(platforms$dropseq$counts))
  genes <- genes[!startsWith(genes, "ERCC-")]
  counts <- do.call(rbind, lapply(platforms, function(platform) platform$counts[, genes]))
  types <- lapply(platforms, `[[`, "type")
  list(
    counts = Matrix::Matrix(counts, sparse = TRUE), type = factor(unlist(types, use.names = FALSE)),
    batch = factor(rep(names(types), lengths(types)))
  )
}

pbmc_study <- function() {
  loadNamespace("Matrix")
  pbmc <- load_study_file(study_files$pbmc)$pbmc_facs
  list(counts = pbmc$counts, type = pbmc$samples$celltype)
}

brca_study <- function() {
  expression <- t(load_study_file(study_files$brca)$Data$Expression)
  labels <- load_study_file(study_files$brca_labels)$TabSubtypesCol_merged
  patients <- chartr(".", "-", substr(rownames(expression), 1, 12))
  subtype <- factor(
    labels$subtype[match(patients, labels$samples)],
    paste0("BRCA.", c("Basal-like", "HER2-enriched", "Luminal A", "Luminal B")),
    c("Basal", "Her2", "LumA", "LumB")
  )
  list(expression = expression[!is.na(subtype), ], subtype = subtype[!is.na(subtype)])
}

gbm_study <- function() {
  expression <- t(as.matrix(load_study_file(study_files$gbm)$mydata))
  labels <- load_study_file(study_files$gbm_labels)$desx
  list(
    expression = expression, subtype = unname(labels$class[match(rownames(expression), labels$ID)])
  )
}

sorlie_study <- function() {
  # Read as attributes, so that these ExpressionSets need no Bioconductor.
  assay <- function(set) attr(set, "assayData")$exprs
  veer <- cbind(
    assay(load_study_file(study_files$veer)$VEER),
    assay(load_study_file(study_files$veer_young)$YOUNG)
  )
  sorlie <- load_study_file(study_files$centroids)$ssp2003
  list(
    centroids = average_probes(sorlie$centroids, sorlie$centroids.map$EntrezGene.ID),
    veer = cohort_by_gene(veer, "veer_entrez.csv"),
    west = cohort_by_gene(load_study_file(study_files$west)$Westbc$assay, "west_entrez.csv")
  )
}

cohort_by_gene <- function(values, map_file) {
  map <- utils::read.csv(system.file("extdata", map_file, package = "sigclustr"))
  genes <- average_probes(values[map$row, ], map$entrez)
  genes - apply(genes, 1, stats::median, na.rm = TRUE)
}

# Over the values that are present. Probes without a gene, and genes without a value, are dropped.
average_probes <- function(values, genes) {
  values <- values[!is.na(genes), ]
  genes <- genes[!is.na(genes)]
  present <- rowsum(+!is.na(values), genes)
  means <- rowsum(values, genes, na.rm = TRUE) / replace(present, present == 0, NA)
  means[rowSums(present) > 0, ]
}
