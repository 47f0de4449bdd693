x <- seeded(clusters(c(12, 15, 30), 60, 12))
groups <- rep(c("far", "100%{s}", "a", "b"), c(12, 15, 15, 15))
pairs <- seeded(sigclust_pairwise(x, groups, c("soft", "rotation"), nsim = 2000, center = TRUE))

test_that("each row is the test of that pair", {
  expect_named(pairs, c(
    "group1", "group2", "n1", "n2", "method", "cluster_index", "p_value", "p_norm", "p_adjusted"
  ))
  expect_identical(nrow(pairs), 12L)
  for (i in 1:12) {
    rows <- groups %in% c(pairs$group1[i], pairs$group2[i])
    alone <- seeded(
      sigclust(x[rows, ], 2000, labels = groups[rows], method = pairs$method[i], center = TRUE), i
    )
    expect_equal(pairs$cluster_index[i], alone@xcindex)
    expect_same_proportion(pairs$p_value[i], 2000, alone@pval, 2000)
    expect_identical(pairs$n1[i], sum(groups == pairs$group1[i]))
  }
  expect_identical(pairs$p_value > 0.5, pairs$group1 == "a" & pairs$group2 == "b")
})

test_that("p-values are adjusted within each method, whichever others are run", {
  rotation <- pairs[pairs$method == "rotation", ]
  expect_identical(rotation$p_adjusted, p.adjust(rotation$p_value, "holm"))
  alone <- seeded(sigclust_pairwise(x, groups, "rotation", "BH", nsim = 2000, threads = 1))
  expect_identical(alone$p_norm, rotation$p_norm)
  expect_identical(alone$p_adjusted, p.adjust(alone$p_value, "BH"))
})

test_that("distances, missing groups and impossible pairs are handled", {
  from_data <- seeded(sigclust_pairwise(x, groups, ndim = 2, nsim = 50))
  expect_equal(seeded(sigclust_pairwise(dist(x), groups, nsim = 50)), from_data, tolerance = 1e-4)
  expect_message(fewer <- sigclust_pairwise(x, replace(groups, 1:12, NA), nsim = 5), "12 samples")
  expect_identical(nrow(fewer), 3L)
  explicit <- addNA(factor(replace(groups, 1:12, NA)))
  expect_identical(nrow(suppressMessages(sigclust_pairwise(x, explicit, nsim = 5))), 3L)
  expect_refusal(sigclust_pairwise(x, c("y", "z", groups[-(1:2)])), "\"y\" and \"z\" have only 2")
  expect_refusal(sigclust_pairwise(x, rep("a", 57)), "too few")
  expect_refusal(sigclust_pairwise(x, groups, k = 3), "Unknown argument: `k`")
  expect_length(capture_warnings(sigclust_pairwise(sweep(x, 2, 1:60), groups, nsim = 5)), 1)
})

test_that("the table is shown as a matrix, in print and as a heat map", {
  table <- as.matrix(pairs, method = "rotation")
  expect_true(isSymmetric(table))
  expect_identical(table["b", "a"], pairs$p_value[pairs$method == "rotation" & pairs$p_value > 0.5])
  expect_message(as.matrix(pairs), "\"soft\"")
  expect_match(printed(pairs[1:2, ]), "100%{s} (15)", fixed = TRUE)
  # Six pairs at a resolution of 1 in 2000.
  expect_match(printed(summary(pairs)), "< 0.0005 +< 0.003\n.*5 of 6 pairs")
  expect_match(printed(pairs[c("group1", "p_value")]), "group1")
  expect_identical(class(tidy(pairs)), "data.frame")
  cells <- ggplot2::layer_data(drawn(plot(pairs)), 2)
  expect_identical(c(table(cells$PANEL)), c("1" = 6L, "2" = 6L))
})

test_that("a summary does not count what the replicates cannot resolve", {
  coarse <- seeded(sigclust_pairwise(x, groups, nsim = 20, center = TRUE))
  expect_match(printed(summary(coarse)), "0 of 6 pairs.*too few simulations to tell for 5")
})

test_that("an edited table is shown with its own numbers", {
  edited <- pairs
  edited$p_adjusted <- 0.25
  expect_false(grepl("holm", printed(summary(edited))))
  expect_identical(unique(ggplot2::layer_data(autoplot(edited), 2)$label), "0.25")
  edited[1:2] <- lapply(edited[1:2], function(group) factor(toupper(group)))
  expect_identical(
    as.matrix(edited, method = "soft")["B", "A"], as.matrix(pairs, method = "soft")["b", "a"]
  )
  wider <- pairs
  wider$remark <- "checked"
  expect_match(printed(wider), "checked")
  expect_identical(ggplot2::layer_data(autoplot(wider), 2), ggplot2::layer_data(autoplot(pairs), 2))
  expect_match(printed(summary(pairs[0, ])), "0 rows")
  expect_refusal(plot(pairs[0, ]), "no rows")
  expect_refusal(plot(rbind(pairs, pairs)), "twice")
  expect_refusal(plot(pairs[1:5]), "lacks `p_adjusted`")
})

test_that("a method's p-values do not depend on the methods beside it", {
  x <- round(clusters(c(30, 30, 30), 4, 2.5))
  run <- function(method) {
    suppressWarnings(seeded(sigclust_pairwise(x, rep(1:3, each = 30), method, ndim = 2)))$p_value
  }
  expect_identical(run(c("unimodal", "sample")), c(run("unimodal"), run("sample")))
  expect_identical(run(c("sample", "unimodal")), c(run("sample"), run("unimodal")))
})
