tabulated <- c("pursuit", "unimodal")

test_that("no labels are more significant than the free search, in any entry point", {
  for (i in 1:8) {
    # Uniform features are the unimodal test's hardest null.
    x <- if (i %% 2 == 0) spiked(200, 60) else matrix(runif(4000), 200)
    labels <- kmeans(scale(prcomp(x, rank. = 20)$x), 2, nstart = 25)$cluster
    for (method in tabulated) {
      p <- suppressWarnings(suppressMessages(c(
        sigclust(x, method = method)@pval, sigclust(x, labels = labels, method = method)@pval,
        sigclust_pairwise(x, labels, method)$p_value,
        tidy(sigclust_merge(x, labels, method = method))$p_value[1]
      )))
      expect_identical(min(p), p[1])
    }
    tree <- shc(x, alpha = 0, method = "pursuit")
    expect_gte(tree$p_emp[1], suppressWarnings(sigclust(x, method = "pursuit"))@pval)
  }
})

test_that("true labels keep their power", {
  labels <- rep(0:1, 50)
  p <- replicate(100, {
    x <- spiked(100, 30) + outer(6 * (rnorm(100) + 3 * labels), rep(30^-0.5, 30))
    suppressWarnings(sigclust(x, labels = labels, method = "pursuit"))@pval
  })
  expect_gt(mean(p <= 0.05), 0.6)
})

test_that("the two ends of one population are no significant pair", {
  pairs <- function() {
    x <- spiked(300, 5, 25)
    suppressWarnings(sigclust_pairwise(x, kmeans(x, 3, nstart = 5), tabulated))
  }
  found <- replicate(40, pairs(), simplify = FALSE)
  expect_lt(mean(vapply(found, function(one) any(one$p_value < 0.05), NA)), 0.2)
  expect_match(printed(found[[1]]), "no split of all the groups' samples")
})

test_that("clusters in a row or a grid are cut at their gaps", {
  layouts <- list(cbind(1:5), cbind(1:10), cbind(c(1, 2, 2, 3)), expand.grid(1:3, 1:3))
  for (centres in layouts) {
    centres <- as.matrix(centres)[rep(seq_len(nrow(centres)), 30), , drop = FALSE]
    truth <- apply(centres, 1, toString)
    x <- spiked(nrow(centres), 100) + tcrossprod(12 * centres, qr.Q(qr(spiked(100, ncol(centres)))))
    expect_partition(sigclust_divisive(x, 0.001, method = "pursuit")$cluster, truth)
    expect_partition(sigclust_merge(x, truth, 0.001, "pursuit")$cluster, truth)
  }
})
