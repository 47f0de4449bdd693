x <- seeded(clusters(c(12, 12), 30, 14))
kind <- rep(c("a", "b"), each = 12)
patients <- sprintf("TCGA-AB-%04d", 1:24)
dimnames(x) <- list(paste0(patients, "-01A-11R-A37K-07"), sprintf("ENSG%011d.%d", 1:30, 1:30))
shuffle <- seeded(sample(24))
fit <- sigclust_divisive(x, method = "pursuit")
quiet <- suppressMessages
index <- function(labels, data = x) quiet(cluster_index(data, labels))

test_that("names are matched however barcodes, headings and numbers were written", {
  spellings <- list(
    list(rownames(x), patients), list(patients, rownames(x)),
    list(rownames(x), tolower(patients)), list(make.names(rownames(x)), paste0(patients, "-01")),
    list(rownames(x), paste0(patients, "-01A-21D-B22M-05")),
    list(paste0("X", 101:124), 101:124), list(sprintf("%05d", 101:124), 101:124),
    list(paste0("s.", 1:24), paste0("s-", 1:24, " ")), list(99990 + 1:24, 99990L + 1:24)
  )
  for (both in spellings) {
    data <- `rownames<-`(x, both[[1]])
    table <- data.frame(id = both[[2]], kind)[shuffle, ]
    expect_equal(index(table, data), naive_index(x, kind))
    expect_equal(index(setNames(table$kind, table$id), data), naive_index(x, kind))
    joined <- quiet(augment(sigclust_divisive(data, method = "pursuit"), table))
    expect_identical(joined$id, table$id)
    expect_partition(joined$.cluster, table$kind)
  }
})

test_that("names that differ go by position, with a warning", {
  others <- setNames(kind, paste0("other", 1:24))
  expect_warning(found <- index(others), "other1", class = "sigclustr_reordered")
  expect_equal(found, naive_index(x, kind))
  expect_silent(index(setNames(kind, kind)))
  expect_silent(index(setNames(kind, 1:24)))
  numbered <- `rownames<-`(x, 1:24)
  expect_warning(found <- index(setNames(kind, shuffle), numbered), class = "sigclustr_reordered")
  expect_equal(found, naive_index(x, kind))
  label <- setNames(kind, rownames(x))[shuffle]
  expect_warning(
    old <- doubted(sigclust(x, 2, labflag = 1, label = label)), class = "sigclustr_reordered"
  )
  expect_equal(old@xcindex, naive_index(x, kind[shuffle]))
})

test_that("a patient's label and row go to both of their samples", {
  paired <- `rownames<-`(x, paste0(rep(patients[1:12], each = 2), c("-01A", "-11A")))
  table <- data.frame(id = patients[12:1], kind = rep(c("b", "a"), each = 6))
  expect_equal(index(table, paired), naive_index(x, kind))
  both <- suppressWarnings(sigclust_divisive(paired, method = "pursuit"))
  joined <- quiet(augment(both, table))
  expect_identical(substr(joined$.sample, 1, 12), joined$id)
  expect_setequal(joined$.sample, rownames(paired))
  by_sample <- setNames(rep(1:2, 12), rownames(paired))
  expect_refusal(index(by_sample, `rownames<-`(x[1:12, ], patients[1:12])), "several labels")
})

test_that("augment() keeps the table, and joins no other samples in silence", {
  table <- data.frame(id = c(patients, "TCGA-AB-9999"), kind = c(kind, "c"), .confidence = 1)
  table <- table[25:1, ]
  joined <- quiet(augment(fit, table))
  expect_named(joined, c("id", "kind", ".sample", ".cluster", ".apart"))
  expect_identical(is.na(joined$.cluster), table$kind == "c")
  expect_partition(joined$.cluster[-1], table$kind[-1])
  expect_refusal(quiet(augment(fit, table[-2, ])), "lacks sample \"TCGA-AB-0024")
  expect_refusal(augment(fit, table[c(1:25, 2), ]), "several rows")
  others <- `rownames<-`(x, sub("AB", "CD", rownames(x)))
  expect_warning(augment(fit, others), "predict()", fixed = TRUE, class = "sigclustr_reordered")
  skip_if_not_installed("tibble")
  expect_identical(quiet(augment(fit, tibble::as_tibble(table))), tibble::as_tibble(joined))
})

test_that("a second augment() of a container leaves no column of the first", {
  skip_if_not_installed("SummarizedExperiment")
  containers <- list(SummarizedExperiment::SummarizedExperiment(t(x[shuffle, ])))
  if (requireNamespace("SeuratObject", quietly = TRUE)) {
    containers[[2]] <- suppressWarnings(SeuratObject::CreateSeuratObject(t(abs(x[shuffle, ]))))
  }
  for (container in containers) {
    once <- quiet(augment(find_clusters(x, runs = 4), container))
    twice <- quiet(augment(sigclust(x, method = "pursuit"), once))
    columns <- function(own) grep("^[.]", names(container_kind(own)$samples(own)), value = TRUE)
    expect_identical(columns(once), c(".cluster", ".confidence", ".apart"))
    expect_identical(columns(twice), ".cluster")
    expect_partition(twice$.cluster, kind[shuffle])
  }
})

test_that("blocks are matched by barcode, but never a tumour to a normal sample", {
  blocks <- function(names) list(a = x[, 1:15], b = `rownames<-`(x[, 16:30], names)[shuffle, ])
  expected <- sigclust(list(a = x[, 1:15], b = x[, 16:30]))@pval
  expect_identical(sigclust(blocks(patients))@pval, expected)
  expect_identical(sigclust(blocks(paste0(patients, "-01")))@pval, expected)
  paired <- blocks(patients)
  paired$a <- rbind(paired$a, "TCGA-AB-0003-11A" = 0)
  expect_refusal(sigclust(paired), "repeats sample \"TCGA-AB-0003\".*one type of sample")

  skip_if_not_installed("MultiAssayExperiment")
  experiment <- function(types, of = seq_along(types)) {
    b <- `rownames<-`(x[of, 16:30], paste0(patients[of], types))
    map <- data.frame(
      assay = factor(rep(c("a", "b"), c(24, length(of)))), primary = patients[c(1:24, of)],
      colname = c(rownames(x), rownames(b))
    )
    MultiAssayExperiment::MultiAssayExperiment(
      list(a = t(x[, 1:15]), b = t(b)), data.frame(kind, row.names = patients), map
    )
  }
  expect_identical(sigclust(experiment(rep("-01B", 24)))@pval, expected)
  expect_refusal(sigclust(experiment(rep(c("-01", "-11"), c(22, 2)))), "types of sample for 2")
  both <- experiment(rep(c("-01", "-11"), c(24, 1)), c(1:24, 3))
  expect_no_match(conditionMessage(expect_refusal(sigclust(both), "one type")), "mergeReplicates")
})

test_that("empty rows keep their place", {
  file <- data.frame(id = patients, kind, x, row.names = NULL)[c(1:5, NA, 6:24, NA, NA), ]
  rownames(file) <- NULL
  model <- quiet(cluster_model(file[-2], file[[2]]))
  expect_identical(model$sizes, c(12L, 12L))
  for (newdata in list(file, file[-1])) {
    expect_identical(as.character(quiet(predict(model, newdata))$.nearest), file$kind)
  }
  unnamed <- quiet(sigclust_divisive(file[-(1:2)], method = "pursuit"))
  expect_partition(augment(unnamed, file)$.cluster, file$kind)
  expect_drawable(autoplot(unnamed, groups = file$kind))
})

test_that("features are matched in any case, and Ensembl ids whatever their version", {
  model <- cluster_model(x, kind)
  centroids <- cluster_centroids(t(x), kind)
  for (ending in c("", ".99")) {
    other <- `colnames<-`(x, tolower(sub("[.].*", ending, colnames(x))))[, 30:1]
    expect_equal(expect_silent(predict(model, other)), predict(model, x))
    expect_equal(predict(model, as.data.frame(other)), predict(model, x))
    expect_equal(IGP.clusterRepro(t(other), centroids), IGP.clusterRepro(t(x), centroids))
    chosen <- cluster_model(x, kind, genes = colnames(other)[1:20])
    expect_identical(chosen$features, colnames(x)[11:30])
  }
  expect_identical(match_features(c("Ab", "AB", ""), c("AB", "", "Ab"), "x"), c(3L, 1L, NA))
  on_both <- paste0("ENSG00000001.4", c("_PAR_Y", ""))
  expect_identical(match_features("ENSG00000001", on_both, "x"), 2L)
  expect_refusal(match_features("ab", c("AB", "Ab"), "x"), "several features")
})

test_that("the advice for a table with genes in rows works", {
  model <- cluster_model(x, kind)
  table <- data.frame(gene = colnames(x), t(x), check.names = FALSE, row.names = NULL)
  advice <- "t(data.frame(x, row.names = 1, check.names = FALSE))"
  for (newdata in list(table, t(table))) {
    expect_error(quiet(predict(model, newdata)), advice, fixed = TRUE)
  }
  expect_equal(predict(model, eval(str2lang(advice), list(x = table))), predict(model, x))
  expect_refusal(sigclust("matrix.mtx.gz"), "t\\(Matrix::readMM")
})

test_that("a model reads the assay that it was learnt from", {
  skip_if_not_installed("SummarizedExperiment")
  assays <- list(other = -t(x), vst = t(x))
  holding <- SummarizedExperiment::SummarizedExperiment
  models <- list(
    cluster_model(holding(assays), kind, assay.type = 2),
    find_clusters(holding(assays), runs = 4, assay.type = "vst")
  )
  for (model in models) {
    for (newdata in list(holding(assays), holding(rev(assays)), holding(t(x)))) {
      expect_equal(expect_silent(predict(model, newdata)), predict(model, x))
    }
    expect_refusal(predict(model, holding(list(a = t(x), b = t(x)))), "\"vst\"")
  }
})
