test_that("the measures follow the paper's formulas", {
  withr::local_seed(1)
  for (metric in c("pearson", "spearman", "euclidean")) {
    for (missing in c(0, 0.1)) {
      cohort <- small_cohort(missing = missing)
      data <- round(cohort$data, 1)
      centroids <- cohort$centroids
      centroids[runif(75) < missing] <- NA
      cutoff <- if (metric == "euclidean") 11 else 0.35
      quality <- cluster_quality(data, centroids, metric = metric, cutoff = cutoff, wadp_reps = 1)
      classes <- plain_classes(data, centroids, metric, cutoff)
      expect_equal(attr(quality, "classes"), classes)
      expect_gt(sum(classes == 0), 1)
      expected <- t(sapply(c(1:3, 0), plain_measures, classes, data, centroids, metric))
      expect_equal(as.matrix(tidy(quality)[colnames(expected)]), expected, ignore_attr = TRUE)
      as_group <- function(classes) factor(classes, c(1:3, 0))
      expect_equal(
        c(attr(quality, "neighbours")),
        c(table(as_group(classes), as_group(classes[plain_neighbours(data, metric)])))
      )
    }
  }
})

test_that("a few gaps cost no digits, even beside a huge value", {
  for (metric in c("pearson", "euclidean")) {
    cohort <- small_cohort(missing = 0.02)
    centroids <- replace(cohort$centroids, 30, NA)
    data <- cohort$data
    data[1, ] <- if (metric == "euclidean") 1e7 * (seq_len(30) == 2) else 50
    data[1, 3:4] <- NA
    quality <- suppressWarnings(
      cluster_quality(data, centroids, metric = metric, wadp_reps = 1), "sigclustr_scale"
    )
    classes <- plain_classes(data, centroids, metric)
    expect_equal(attr(quality, "classes"), classes)
    groups <- which(tabulate(classes) > 1)
    expected <- t(sapply(groups, plain_measures, classes, data, centroids, metric))
    expect_equal(as.matrix(tidy(quality)[groups, colnames(expected)]), expected, ignore_attr = TRUE)
  }
})

test_that("WADP is the share of pairs that noise parts", {
  withr::local_seed(1)
  cohort <- small_cohort(missing = 0.05)
  classes <- plain_classes(cohort$data, cohort$centroids)
  parted <- replicate(1000, {
    again <- plain_classes(cohort$data + rnorm(750, sd = 2), cohort$centroids)
    sapply(1:3, function(group) mean(dist(again[classes == group]) > 0))
  })
  wadp <- cluster_quality(cohort$data, cohort$centroids, wadp_sd = 2, wadp_reps = 20000)$wadp
  expect_lt(max(abs(wadp - rowMeans(parted)) / (apply(parted, 1, sd) / sqrt(1000))), 4)
})

test_that("known classes can be measured", {
  cohort <- seeded(small_cohort())
  colnames(cohort$centroids) <- c("z", "y", "x")
  truth <- rep_len(1:3, 30)
  quality <- cluster_quality(cohort$data, cohort$centroids, labels = c("z", "y", "x")[truth])
  expected <- plain_measures(1, truth, cohort$data, cohort$centroids)
  expect_equal(unlist(quality[1, names(expected)]), expected)
  expect_refusal(cluster_quality(cohort$data, cohort$centroids, labels = truth + 1), "\"4\"")
})

test_that("neighbours are right across blocks, far from the origin, and ties go to the first", {
  cohort <- seeded(small_cohort(n = 200))
  data <- cohort$data[, c(1:200, 7, 7)]
  for (metric in c("pearson", "euclidean")) {
    study <- new_study(list(a = cohort$centroids, b = data + 1e7), metric, NULL, execution())
    expect_identical(study$neighbours, plain_neighbours(data, metric))
  }
  expect_identical(IGP.clusterRepro(data, cohort$centroids[, c(2, 2)])$Size, c(202, 0))
})

test_that("centroids are the means of the labelled samples", {
  data <- matrix(c(1, 2, 3, NA, 5, 6, 100, 100), 2, dimnames = list(c("g1", "g2"), NULL))
  expect_message(centroids <- cluster_centroids(data, c("b", "b", "a", NA)), "sample 4")
  expect_identical(centroids, cbind(a = c(g1 = 5, g2 = 6), b = c(2, 2)))
})

test_that("the result prints and plots its neighbours", {
  cohort <- seeded(small_cohort())
  quality <- cluster_quality(cohort$data, cohort$centroids, wadp_reps = 5)
  expect_match(printed(summary(quality)), "silhouette.*nearest neighbours")
  expect_identical(class(as.data.frame(quality)), "data.frame")
  expect_identical(
    ggplot2::layer_data(drawn(plot(quality)), 2)$label, c(attr(quality, "neighbours"))
  )
})
