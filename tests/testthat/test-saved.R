test_that("results saved in any format open whole, print and plot", {
  files <- test_path("saved", paste0("format-", seq_len(result_format), ".rds"))
  for (saved in lapply(files, readRDS)) {
    for (i in seq_along(saved$results)) {
      result <- saved$results[[i]]
      expect_identical(tidy(result)[names(saved$tables[[i]])], saved$tables[[i]])
      expect_output(print(result))
      expect_output(print(summary(result)))
      expect_drawable(autoplot(result))
    }
  }
})

test_that("results hold plain data, even with a user's function", {
  is_plain <- function(value) {
    parts <- c(if (is.list(value)) unclass(value), attributes(value))
    !typeof(value) %in% c("closure", "environment", "externalptr") &&
      all(vapply(parts, is_plain, NA))
  }
  x <- seeded(spiked(12, 5))
  cohort <- seeded(small_cohort())
  expect_true(is_plain(list(
    sigclust(x, 5), shc(x, matmet = dist, n_sim = 2), sigclust_divisive(x, nsim = 5),
    sigclust_pairwise(x, rep(1:3, 4), nsim = 5), cluster_quality(cohort$data, cohort$centroids),
    clusterRepro(cohort$centroids, cohort$data, min_matches = 100)
  )))
  expect_false(is_plain(list(structure(1, hidden = globalenv()))))
})
