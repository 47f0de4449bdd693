x <- seeded(clusters(c(10, 14), 6, 12))
rownames(x) <- paste0("p", 1:24)
kind <- rep(c("a", "b"), c(10, 14))
expected <- naive_index(x, kind)
index <- function(labels, data = x) suppressMessages(cluster_index(data, labels))
clinical <- seeded(data.frame(id = paste0("p", 1:30), kind = c(kind, rep("c", 6)))[sample(30), ])

test_that("a column of a data frame can be named, and is then no feature", {
  expect_identical(
    seeded(sigclust_pairwise(iris, "Species", "sample", nsim = 20)),
    seeded(sigclust_pairwise(iris[1:4], iris$Species, "sample", nsim = 20))
  )
  frame <- data.frame(code = 100 * (kind == "a"), x)
  expect_equal(index("code", frame), expected)
  expect_identical(dim(sigclust(frame, 2, labflag = 1, label = "code")@raw.data), dim(x))
  expect_refusal(sigclust(iris, labels = "species"), "\"Species\"")
  expect_refusal(sigclust(iris), "give its name as `labels`")
})

test_that("clusterings serve as labels", {
  expect_equal(index(seeded(kmeans(x, 2))), expected)
  expect_equal(index(seeded(kmeans(x[seeded(sample(24)), ], 2))), expected)
  expect_equal(index(seeded(sigclust_divisive(x, method = "sample"))), expected)
  expect_refusal(index(prcomp(x)), "a vector or factor, a clustering")
  skip_if_not_installed("cluster")
  expect_equal(index(cluster::pam(x, 2)), expected)
})

test_that("tables and longer vectors are matched by name", {
  by_row_name <- data.frame(kind = clinical$kind, row.names = clinical$id)
  forms <- list(
    clinical, clinical[2:1], as.matrix(clinical), rbind(clinical, clinical), by_row_name,
    by_row_name[clinical$kind != "c", , drop = FALSE], setNames(factor(clinical$kind), clinical$id)
  )
  for (labels in forms) expect_equal(index(labels), expected)
  expect_message(cluster_index(x, clinical), "by name; 6 labels of other samples")
  expect_refusal(index(clinical[clinical$id != "p3", ]), "missing or empty for sample \"p3\"")
  expect_refusal(index(rbind(clinical, c("p2", "b"))), "several labels for \"p2\"")
  expect_refusal(index(cbind(clinical, age = 1)), "two columns.*it has 3")
  expect_refusal(index(clinical[0, ]), "a name such as")
  expect_refusal(index(clinical, unname(x)), "no sample names")
  expect_refusal(index(transform(clinical, id = toupper(id))), "a name such as \"p1\"")
  shifted <- setNames(kind, paste0("p", 2:25))
  respelt <- data.frame(kind, row.names = paste0("P", 24:1))
  for (labels in list(shifted, respelt)) {
    expect_warning(index(labels), class = "sigclustr_reordered")
  }
})

test_that("a group that may mean 'unassigned' gets a note", {
  labels <- rep(c(-1, 0, 1), 8)
  expect_message(sigclust_pairwise(x, labels, "sample", nsim = 2), "\"-1\".*unassigned")
  expect_silent(cluster_index(x, labels + 1))
  expect_silent(cluster_index(x, rep(c(-1, 1), 12)))
  from_dbscan <- structure(list(cluster = labels + 1), class = c("dbscan_fast", "dbscan"))
  expect_message(cluster_index(x, from_dbscan), "\"0\".*unassigned")
})

# Two places as Latin-1 from read.csv() and from readr, and as UTF-8 in each of its forms.
latin <- c("Gen\xe8ve", "Z\xfcrich")
places <- c("Gen\u00e8ve", "Z\u00fcrich")
spellings <- list(
  latin, `Encoding<-`(latin, "UTF-8"), `Encoding<-`(latin, "latin1"), places,
  `Encoding<-`(places, "unknown"), c("Gene\u0300ve", "Zu\u0308rich")
)
place <- rep(1:2, c(10, 14))
# paste0() would convert the text.
numbered <- function(text, count) {
  `Encoding<-`(paste0(`Encoding<-`(text, "unknown"), seq_len(count)), Encoding(text))
}

for (locale in unique(c(Sys.getlocale("LC_CTYPE"), "C"))) {
  test_that(paste("labels are the same in any encoding, in the locale", locale), {
    withr::local_locale(LC_CTYPE = locale)
    skip_if_not(locale == "C" || l10n_info()$`UTF-8`)
    mixed <- do.call(cbind, spellings)[cbind(place, rep(1:6, 4))]
    split_by <- function(...) suppressMessages(seeded(sigclust_divisive(x, n_min = 5, ...)))
    for (labels in list(latin[place], factor(place, labels = latin), mixed)) {
      expect_equal(index(labels), expected)
      expect_identical(split_by(batch = labels)$nodes, split_by(batch = place)$nodes)
      expect_identical(colnames(suppressMessages(cluster_centroids(t(x), labels))), places)
    }
    subjects <- c(numbered(latin[1], 5), numbered(latin[2], 7))[rep(1:12, each = 2)]
    pooled <- function(subject) split_by(subject = subject, method = "pursuit")$cluster
    expect_identical(pooled(subjects), pooled(rep(1:12, each = 2)))
    expect_message(fit <- sigclust_pairwise(x, latin[place], "pursuit"), "not in UTF-8")
    expect_match(printed(fit), "rich")
    expect_drawable(autoplot(fit))
    bytes <- vapply(as.raw(128:255), rawToChar, "")
    expect_identical(nlevels(suppressWarnings(suppressMessages(label_factor(bytes, "x")))), 128L)
  })

  test_that(paste("names match in any encoding, in the locale", locale), {
    withr::local_locale(LC_CTYPE = locale)
    skip_if_not(locale == "C" || l10n_info()$`UTF-8`)
    dimnames(x) <- list(numbered(latin[1], 24), numbered(latin[2], ncol(x)))
    frame <- setNames(data.frame(rownames(x), kind, unname(x)), c("id", latin[1], colnames(x)))
    centroids <- cluster_centroids(t(x), kind)
    for (spelt in spellings) {
      table <- data.frame(id = numbered(spelt[1], 24), kind)[24:1, ]
      expect_equal(index(table, x), expected)
      expect_equal(index(spelt[1], frame), expected)
      expect_partition(suppressMessages(read_batch(table, list(n = 24, names = rownames(x)))), kind)
      expect_identical(read_genes(numbered(spelt[2], 2), colnames(x), ncol(x)), 1:2)
      respelt <- `rownames<-`(centroids, numbered(spelt[2], ncol(x)))[rev(seq_len(ncol(x))), ]
      expect_equal(IGP.clusterRepro(t(x), respelt), IGP.clusterRepro(t(x), centroids))
    }
    expect_identical(rownames(suppressMessages(frame_to_matrix(frame[-2], "x"))), rownames(x))
  })

  test_that(paste("results keep the user's names, and show them, in the locale", locale), {
    withr::local_locale(LC_CTYPE = locale)
    skip_if_not(locale == "C" || l10n_info()$`UTF-8`)
    x <- spiked(24, 12) + 20 * place
    dimnames(x) <- list(numbered(latin[1], 24), numbered(latin[2], 12))
    fit <- find_clusters(x, runs = 4)
    expect_partition(fit$cluster[rownames(x)], place)
    markers <- sigclust_markers(fit, x)
    expect_identical(dim(x[, markers$gene]), c(24L, 12L))
    for (result in list(markers, fit$model)) {
      expect_match(printed(summary(result)), "rich")
      expect_drawable(autoplot(result))
    }
  })
}

test_that("labels that differ only in case or white space stay apart, with one warning", {
  read <- function(labels, arg = "batch") read_labels(labels, list(n = length(labels)), arg)
  slips <- list(
    c("Geneva", "geneva"), c("Geneva", "Geneva "), c("run 1", "run1"), c("WT", "wt"),
    c("New York", "New\u00a0York"), c("\u00c9vry", "\u00e9vry"), c("5 \u00b5M", "5 \u03bcM")
  )
  for (pair in slips) {
    said <- expect_warning(found <- read(factor(pair, pair)), class = "sigclustr_spelling")
    for (shown in quoted(pair)) expect_match(conditionMessage(said), shown, fixed = TRUE)
    expect_identical(as.character(found), pair)
  }
  expect_length(capture_warnings(read(c("F", "f", "M", "m"))), 1)
  expect_warning(read(c("a", "a ", "b"), "subject"), class = "sigclustr_spelling")
  meant <- list(c("CD4+", "CD4-"), c("AA", "Aa", "aa"), c("1 12", "11 2"), c("a", "A"))
  for (labels in meant) expect_silent(read(labels))
  expect_silent(read(c(letters, LETTERS), "subject"))
  expect_identical(levels(read(spellings[[6]])), spellings[[6]])
})
