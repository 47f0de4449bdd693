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
