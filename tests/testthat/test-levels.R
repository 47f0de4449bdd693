# Two pairs of clusters. Those of the second pair touch.
type <- rep(1:4, c(45, 35, 32, 28))
centres <- rbind(c(0, 0, 0), c(0, 14, 0), c(40, 0, 0), c(40, 0, 4.7))
x <- seeded(spiked(140, 60) + centres[type, ] %*% t(qr.Q(qr(spiked(60, 3)))))
dimnames(x) <- list(paste0("s", 1:140), paste0("g", 1:60))
fit <- seeded(find_clusters(x))
steps <- tidy(fit, "levels")

test_that("the levels are nested, and `k` gives each with all that the default has", {
  expect_identical(dimnames(fit$levels), list(rownames(x), as.character(2:8)))
  expect_partition(fit$levels[, "2"], type > 2)
  expect_partition(fit$levels[, "3"], pmin(type, 3))
  for (k in 3:8) expect_identical(nrow(unique(fit$levels[, k - 2:1])), k)
  for (k in c(2, 6)) {
    asked <- seeded(find_clusters(x, k = k))
    expect_identical(asked$cluster, fit$levels[, k - 1])
    expect_identical(tidy(asked, "levels"), steps)
    expect_gt(mean(predict(asked, x)$.nearest == asked$cluster), 0.85)
    expect_setequal(sigclust_markers(asked, x, n = 2)$cluster, seq_len(k))
    expect_match(summary(asked)$methods, "set by the user, where the default was 4")
  }
  expect_match(printed(asked), "as asked.*No evidence for the splits at k = 5 and 6")
  expect_gt(mean(asked$confidence), 0.5)
  expect_equal(tidy(seeded(find_clusters(x, k = 2)))$stability, c(1, 1))
  expect_identical(max(seeded(find_clusters(x, k = 11))$cluster), 11L)
  expect_refusal(find_clusters(x, k = 36), "at most 35 clusters")
  expect_refusal(find_clusters(x, k = 2.5), "`k`")
})

test_that("a split has the p-values of its two sides, and evidence only below evidence", {
  expect_named(steps, c("k", "n1", "n2", "stability", "separation", "p_value", "p_gap", "evidence"))
  expect_identical(steps$evidence, rep(c("gap", "touch", "none"), c(2, 1, 4)))
  for (k in 3:8) {
    before <- fit$levels[, k - 2]
    own <- ave(fit$levels[, k - 1], before, FUN = function(own) length(unique(own))) == 2
    sides <- fit$levels[own, k - 1]
    test <- suppressWarnings(tidy(sigclust(x[own, ], labels = sides, method = "pursuit")))
    figures <- c("separation", "p_value", "p_gap")
    expect_equal(unlist(steps[k - 1, figures]), unlist(test[figures]), tolerance = 1e-4)
    expect_identical(c(steps$n2[k - 1], steps$n1[k - 1]), sort(as.vector(table(sides))))
  }
  expect_match(printed(fit), "3 by gaps.*4 by any.*Coarser levels with evidence: 2 and 3 \\(gap")
  gaps <- seeded(find_clusters(x, method = "unimodal"))
  expect_match(printed(gaps), "^3 clusters.*Finer levels with\\s+evidence:\\s+4\\s+\\(touch")
})

test_that("one population stays whole, and no level of it has evidence", {
  correlated <- function() spiked(50, 3) %*% spiked(3, 60) / 2 + spiked(50, 60) / 2
  false <- function(draw) {
    rowSums(replicate(150, {
      one <- suppressWarnings(find_clusters(draw(), runs = 4))
      c(max(one$cluster) > 1, any(tidy(one, "levels")$evidence != "none"))
    }))
  }
  # At 5%, 14 of 150 are passed once in a hundred times. At 15% they nearly always are.
  expect_lte(max(false(correlated)), 14)
  expect_lte(max(false(function() scale(exp(correlated()), scale = FALSE))), 14)
  one <- seeded(find_clusters(spiked(40, 30), runs = 8))
  expect_match(printed(summary(one)), "^1 cluster among 40.*Too few runs")
  expect_no_match(printed(one), "stable|onfident")
  for (arg in c("samples", "levels", "consensus", "runs")) expect_drawable(autoplot(one, arg))
})

test_that("nested and rare groups need no consent of the runs on normal scores", {
  nested <- spiked(120, 200) + outer(1:120 <= 60, 30 * (1:200 <= 5)) +
    outer(1:120 > 90, 5 * (1:200 %in% 6:10))
  expect_partition(find_clusters(nested)$cluster, rep(1:3, c(60, 30, 30)))
  rare <- find_clusters(spiked(200, 200) + outer(1:200 <= 10, 4.5 * (1:200 <= 5)))
  expect_partition(rare$cluster, 1:200 <= 10)
  expect_false(tidy(rare, "levels")$evidence[1] == "none")
})

test_that("bulk counts get pursuit, and cells do not", {
  method <- function(counts) find_clusters(counts, counts = TRUE, runs = 4)$in_args$method
  expect_identical(method(matrix(rnbinom(2e4, 10, mu = 200), 40)), "pursuit")
  expect_identical(method(matrix(rnbinom(2e4, 10, mu = 1), 40)), "unimodal")
  expect_identical(method(matrix(rnbinom(4000, 10, mu = 200), 40)), "unimodal")
})

test_that("the plots show each level's split, under what is known of the samples", {
  drawn <- ggplot2::layer_data(autoplot(fit, "levels"))
  filled <- drawn[drawn$fill != "grey93", ]
  expect_equal(sort(filled$xmax - filled$xmin), sort(c(steps$n1, steps$n2)))
  expect_identical(filled$fill, unname(evidence_colours[rep(steps$evidence, each = 2)]))
  known <- data.frame(type = paste0("{", type, "%"), age = 1:140)
  for (arg in c("levels", "consensus")) expect_drawable(autoplot(fit, arg, groups = known))
  expect_drawable(autoplot(fit, groups = replace(type, 1, NA)))
  expect_refusal(autoplot(fit, groups = known), "only one column")
  expect_refusal(autoplot(fit, "runs", groups = type), "`groups`")
  twice <- find_clusters(x[rep(1:140, 2), ], subject = rep(1:140, 2), runs = 4)
  expect_identical(nrow(twice$levels), 280L)
  for (arg in c("levels", "consensus")) expect_drawable(autoplot(twice, arg, groups = rep(type, 2)))
})

test_that("markers can be kept to some genes, whose figures stay", {
  all <- sigclust_markers(fit, x, n = 60)
  some <- sigclust_markers(fit, x, n = 60, genes = paste0("g", 1:20))
  expect_equal(c(tidy(some)), c(tidy(all)[all$gene %in% paste0("g", 1:20), ]))
  chosen <- find_clusters(x, genes = 1:60 > 10, runs = 4)
  for (genes in list(1:60 <= 20, paste0("g", 1:20))) {
    expect_setequal(sigclust_markers(chosen, x, genes = genes)$gene, paste0("g", 11:20))
  }
})

test_that("no level cuts through one of many clear clusters, nor loses a rare one", {
  kind <- rep(1:21, c(rep(150, 20), 25))
  many <- find_clusters(spiked(3025, 30) + 5 * spiked(21, 30)[kind, ], runs = 4)
  expect_partition(many$cluster, kind)
})
