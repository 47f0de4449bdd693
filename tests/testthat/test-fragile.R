test_that("a rejection that rests on an inflated noise level is never silent", {
  withr::local_seed(1)
  calls <- alist(
    sigclust(x, 99)@pval <= 0.05, sigclust_pairwise(x, kmeans(x, 2), nsim = 99)$p_value <= 0.05,
    max(sigclust_divisive(x, nsim = 99)$cluster) > 1, max(shcutree(shc(x, n_min = 60))) > 1
  )
  for (call in calls) {
    outcomes <- replicate(30, {
      x <- scale(sqrt(0.7) * spiked(60, 200) + sqrt(0.3) * rnorm(60), scale = FALSE)
      warnings <- capture_warnings(rejected <- eval(call))
      c(rejected, rejected && !any(grepl("only because the estimate of the noise", warnings)))
    })
    expect_gt(sum(outcomes[1, ]), 8)
    expect_lt(sum(outcomes[2, ]), 3)
  }
})

test_that("the warning has its class, and stays in the print-out", {
  x <- seeded(spiked(200, 2, 9))
  expect_warning(fit <- seeded(sigclust(x)), "pursuit", class = "sigclustr_fragile")
  expect_match(printed(fit), "noise level is inflated")
  expect_silent(sigclust(x, method = "sample"))
  expect_silent(seeded(sigclust(clusters(c(30, 30), 200, 12))))
})

test_that("the Basal pairs stay quiet", {
  skip_without_studies()
  brca <- study_data("brca")
  pairs <- suppressWarnings(seeded(sigclust_pairwise(brca$expression, brca$subtype)))
  notes <- attr(pairs, "details")$table$note[pairs$group1 == "Basal"]
  expect_identical(grepl(note_texts[["fragile"]], notes), rep(FALSE, 3))
})
