# Data that can be tested, but are probably not what the user means to test.

# `values` has samples in rows, and comes from the container's `assay`, if any.
warn_about_values <- function(values, moments, arg, assay = NULL) {
  declared <- identical(assay, "counts") && min(values, na.rm = TRUE) >= 0
  if (declared || judge_scale(values, "logs", moments) == "raw") {
    return(warn_of_counts(values, arg))
  }
  warn_if_other_units(moments$variances, colnames(values), arg)
  warn_if_zeros_missing(values, moments$variances, arg)
}

warn_of_counts <- function(values, arg) {
  some <- values[evenly_from(nrow(values), 20), , drop = FALSE]
  fractional <- isTRUE(mean(some != round(some), na.rm = TRUE) > 0.01)
  mend <- if (!fractional) {
    paste(
      "Give the tests of clusters `counts = TRUE`. Otherwise normalise and take logarithms first,",
      "as `edgeR::cpm(log = TRUE)` does."
    )
  } else {
    paste(
      "Take logarithms of TPM, FPKM, intensities and other normalised values: `log2(x + 1)`.",
      "If the samples' depths differ much, keep the features without zeros.",
      if (!have_one_total(rowSums(some, na.rm = TRUE))) {
        "For estimated counts, such as salmon's, give the tests of clusters `counts = TRUE`."
      }
    )
  }
  warn_input(
    code(arg), " looks like raw counts, or other values that have not been logged, whose variance ",
    "follows their mean. The result then has little meaning.",
    mend = trimws(mend), class = "sigclustr_counts"
  )
}

# Zeros far below a feature's other values make it one of the widest. Logged counts can have such a
# gap too, below a count of 1. But a sample has that lowest value many times, or else is mostly
# zeros, with logs under 15 even on the scale of a million.
warn_if_zeros_missing <- function(values, variances, arg) {
  widest <- values[, widest_features(variances, 50), drop = FALSE]
  seen <- widest[, colSums(widest == 0, na.rm = TRUE) > 0]
  seen <- seen[which(seen != 0)]
  if (length(unique(seen)) <= 10 || min(seen) < 0 || mean(seen < stats::median(seen) / 2) > 0.01) {
    return(invisible())
  }
  lowest <- lowest_values(t(values[evenly_from(nrow(values), 20), , drop = FALSE]))
  least_seen <- max(few_genes, if (stats::median(seen) < 15) ncol(values) / 2)
  if (stats::median(lowest$seen) >= least_seen && mean(lowest$times > 1) < 0.5) {
    warn_input(
      code(arg), " has ", count_of(sum(values == 0, na.rm = TRUE), "zero"), " far below its other ",
      "values, as if 0 stood for a missing value. Samples that lack the same features then pass ",
      "for clusters.",
      mend = paste0("Mark them as missing with `", arg, "[", arg, " == 0] <- NA`."),
      class = "sigclustr_zeros"
    )
  }
}

# Every method but unimodal takes one population to be Gaussian.
warn_if_not_gaussian <- function(data, methods, arg = "x") {
  two_valued <- data$two_valued
  # Each block weighs as much as any other.
  share <- function(weights) {
    block <- data$block %||% rep(1, data$d)
    max(rowsum(weights * two_valued, block) / rowsum(1 * weights, block), 0, na.rm = TRUE)
  }
  if (any(two_valued) && any(methods != "unimodal") &&
        (share(data$variances > 0) > 0.75 || share(data$variances) > 0.5)) {
    warn_input(
      code(arg), " has ", count_of(sum(two_valued), "feature"), " with just two values, such as 0 ",
      "and 1. Those are far from Gaussian, and the common ones come out as clusters even if ",
      "random.",
      mend = paste(
        "Test the numeric features alone. Whether two-valued ones go together is a question for",
        "`fisher.test()`."
      ),
      class = "sigclustr_categorical"
    )
  }
  if ("pursuit" %in% methods && has_few_counts(data)) {
    warn_input(
      "Most samples have counts of only a few genes. Such data are far from Gaussian, so pursuit ",
      "can split one population.",
      mend = "Use `method = \"unimodal\"`, or more genes.", class = "sigclustr_fragile"
    )
  }
}

evenly_from <- function(count, most) unique(round(seq(1, count, length.out = min(count, most))))

# Up to ten features, each with 20 times the usual spread, that hold 95% of the variance.
warn_if_other_units <- function(variances, names, arg) {
  if (isTRUE(max(variances) <= 400 * min(variances))) {
    return(invisible())
  }
  usual <- stats::median(variances[variances > 0], na.rm = TRUE)
  wide <- utils::head(order(variances, decreasing = TRUE), 10)
  wide <- wide[which(variances[wide] > 400 * usual)]
  share <- sum(variances[wide]) / sum(variances, na.rm = TRUE)
  if (isTRUE(share > 0.95)) {
    warn_input(
      "In ", code(arg), ", ", locate(wide, "feature", names),
      if (length(wide) > 1) " hold " else " holds ", floor(100 * share - 1e-9),
      "% of the variance, as if in other units. The others then hardly count.",
      mend = "Remove what does not belong, or bring the features to one scale with `scale()`.",
      class = "sigclustr_scale"
    )
  }
}

# Ensembl, RefSeq and miRBase; probes of Affymetrix, Illumina and Agilent; TCGA's symbol|Entrez.
feature_ids <- paste(
  "^ENS[A-Z]*[GTP][0-9]{6,}", "^[NX][MR]_[0-9]{6,}", "^[a-z]{3}[-.](mi[Rr]|let)[-.]",
  "^(X?[0-9]+|AFFX.*|[A-Z]+[0-9]{5,}.*)(_[a-z]+)?_[as]t$", "^ILMN_[0-9]+$", "^cg[0-9]{8}$",
  "^A_[0-9]+_P[0-9]+$", "^[[:alnum:]?-]+[|][0-9]+$", "^FBgn[0-9]+$", "^AT[1-5CM]G[0-9]{5}",
  sep = "|"
)

cell_barcode <- "(^|[-._:])[ACGT]{12,18}([-._]|$)"

# TCGA, TARGET, GTEx, GEO and the read archives.
sample_ids <- paste(
  "^(TCGA|TARGET|GTEX)[-._][[:alnum:]]+[-._]", "^GSM[0-9]{4,}", "^[SED]RR[0-9]{6,}", cell_barcode,
  sep = "|"
)

# A gene symbol could be anything, but any long list of them has members of these families.
gene_families <- c(
  "RP[LS][0-9]+[AL]?", "(ZNF|ZFP)[0-9]+", "SLC[0-9]+A[0-9]+", "COL[0-9]+A[0-9]", "KRT[0-9]+",
  "TMEM[0-9]+[A-Z]?", "C[0-9]+ORF[0-9]+", "CYP[0-9]+[A-Z][0-9]+", "S100A[0-9]+", "CX?CL[0-9]+",
  "HLA[-.][A-Z]+[0-9]?", "FAM[0-9]+[A-Z]", "MMP[0-9]+", "HOX[A-D][0-9]+", "SERPIN[A-I][0-9]+"
)

# HDF5Array gives h5ad and 10x files their genes in rows. NA for a matrix from anywhere else.
file_genes_in_rows <- function(x) {
  file <- first_seed(x)
  if (inherits(file$seed, c("H5SparseMatrixSeed", "H5ADMatrixSeed"))) !file$turned else NA
}

# Whether `stored`, from stored_part(), is a bare file that lies the wrong way round.
is_turned_file <- function(stored, features_in_rows = FALSE) {
  anyNA(stored$in_rows) && isTRUE(file_genes_in_rows(stored$values) != features_in_rows)
}

warn_if_transposed <- function(samples, features, arg, samples_are, turned_file = FALSE) {
  mostly <- function(names, pattern) {
    length(names) > 0 && mean(has_pattern(names[evenly_from(length(names), 50)], pattern)) > 0.5
  }
  are_symbols <- function(names) {
    some <- names[evenly_from(length(names), 2000)]
    has <- function(family) any(has_pattern(some, paste0("^(", family, ")$"), ignore_case = TRUE))
    has(paste(gene_families, collapse = "|")) && sum(vapply(gene_families, has, NA)) >= 3
  }
  cause <- if (length(samples) > 0 && (mostly(samples, feature_ids) || are_symbols(samples))) {
    paste("samples have the names of genes, such as", quoted(samples[1]))
  } else if (mostly(features, sample_ids)) {
    paste("features have the names of samples, such as", quoted(features[1]))
  } else if (turned_file && !mostly(samples, sample_ids)) {
    paste(samples_are, "are likely to be genes, since it comes from an h5ad or 10x file")
  }
  if (!is.null(cause)) {
    warn_input(
      "Samples are ", samples_are, " here, but in ", code(arg), " the ", cause, ".",
      mend = paste0(
        transpose_advice, " If you mean to cluster genes, use ",
        "`suppressWarnings(classes = \"sigclustr_transposed\")`."
      ),
      class = "sigclustr_transposed"
    )
  }
}

names_of_maps <- function(names) {
  maps <- "umap|t[-._ ]?sne|pacmap|trimap|densmap|(^|[^a-z])phate"
  if (length(names) > 0) names[has_pattern(names, maps, ignore_case = TRUE)]
}

# `features` are the columns' names, and `words` any other names of the data.
warn_if_embedding <- function(features, words, arg) {
  features <- if (length(features) <= 200) names_of_maps(features)
  found <- c(names_of_maps(words), if (length(features) > 1) features)
  if (length(found) > 0) {
    warn_input(
      code(arg), " seems to be a UMAP, t-SNE or similar map, by the name ", quoted(found[1]),
      ". Such maps tear one population into clumps, which then pass for clusters.",
      mend = "Test the expression values, or the PCA that the map was made from.",
      class = "sigclustr_embedding"
    )
  }
}
