cohort <- seeded(small_cohort())
repro <- function(..., data = cohort$data, centroids = cohort$centroids, seed = 1) {
  suppressWarnings(
    seeded(clusterRepro(centroids, data, ...), seed),
    classes = "sigclustr_few_matches"
  )
}

test_that("classes, IGP and p-values agree with the reference", {
  for (case in reference("cluster-repro")) {
    expect_equal(suppressMessages(IGP.clusterRepro(case$data, case$centroids)), case$igp)
    fit <- suppressMessages(repro(1e5, data = case$data, centroids = case$centroids))
    expect_identical(lapply(fit, typeof), lapply(case$test, typeof))
    expect_equal(unclass(fit)[3:4], case$test[3:4])
    expect_same_proportion(fit$p.value, fit$Number, case$test$p.value, case$test$Number)
    expect_same_proportion(fit$Number / 4e5, 4e5, case$test$Number / 8e4, 8e4)
  }
})

test_that("each null version agrees with a plain simulation", {
  withr::local_seed(1)
  neighbours <- plain_neighbours(cohort$data)
  for (version in 1:4) {
    plain <- do.call(rbind, replicate(1500, simplify = FALSE, {
      centroids <- plain_null_centroids(version, cohort$centroids, cohort$old)
      similarity <- cor(cohort$data, centroids)
      best <- max.col(similarity, "first")
      highest <- similarity[cbind(1:30, best)]
      classes <- ifelse(highest < 0.1, 4, best)
      mean_by <- function(values) tapply(values, factor(classes, 1:4), mean)
      cbind(
        size = c(tabulate(classes, 3), -1), igp = mean_by(classes == classes[neighbours]),
        homogeneity = mean_by(highest)
      )
    }))
    for (measure in c("igp", "homogeneity")) {
      old <- if (version %% 2 == 0) cohort$old
      fit <- repro(6000, version = version, Old.data = old, cutoff = 0.1, measure = measure)
      null <- attr(fit, "details")$null
      expect_same_proportion(
        fit$Number[1:3] / 18000, 18000, tabulate(plain[, "size"], 30)[fit$Actual.Size[1:3]] / 4500,
        4500
      )
      for (group in which(lengths(null) > 0)) {
        matching <- plain[, "size"] == if (group == 4) -1 else fit$Actual.Size[group]
        expect_same_distribution(
          round(null[[group]], 9), round(na.omit(plain[matching, measure]), 9)
        )
      }
    }
  }
})

test_that("the below-cutoff group is compared with all null below-cutoff groups", {
  fit <- repro(500, cutoff = 0.4)
  expect_length(fit$p.value, 4)
  expect_identical(
    fit$Actual.Size[4], sum(plain_classes(cohort$data, cohort$centroids, cutoff = 0.4) == 0) + 0
  )
  expect_identical(fit$Number[4], 500L)
})

test_that("every measure is tested towards better groups, under every metric", {
  sharp <- seeded(cohort$centroids[, rep(1:3, 10)] + rnorm(750, sd = 0.3))
  for (metric in c("pearson", "spearman", "euclidean")) {
    for (measure in c("igp", "homogeneity", "silhouette")) {
      fit <- repro(300, data = sharp + 0, metric = metric, measure = measure, version = 1)
      expect_lt(max(fit$p.value), if (measure == "homogeneity") 0.01 else 1)
      details <- attr(fit, "details")
      better <- if (metric == "euclidean" && measure == "homogeneity") `<=` else `>=`
      expect_equal(
        fit$p.value[1], mean(better(details$null[[1]], details$observed[1] * (1 - 1e-12)))
      )
    }
  }
  share <- function(fit, better) with(attr(fit, "details"), mean(better(null[[1]], observed[1])))
  fit <- repro(300, measure = "separation")
  expect_identical(fit$p.value[1], share(fit, `<=`))
  fit <- repro(300, measure = "separation", metric = "euclidean")
  expect_identical(fit$p.value[1], share(fit, `>=`))
  fit <- repro(300, measure = "wadp", wadp_reps = 20)
  expect_identical(fit$p.value[1], share(fit, `<=`))
})

test_that("few matches warn, and min_matches permutes just enough", {
  expect_warning(
    seeded(clusterRepro(cohort$centroids, cohort$data, 20)), "min_matches",
    class = "sigclustr_few_matches"
  )
  expect_warning(
    seeded(clusterRepro(cohort$centroids, cohort$data, 1, min_matches = 2)), "min_matches = 100"
  )
  fit <- expect_silent(seeded(clusterRepro(cohort$centroids, cohort$data, 20, min_matches = 150)))
  used <- glance(fit)$permutations
  expect_identical(repro(used), fit)
  expect_gte(min(fit$Number), 150)
  expect_lt(min(repro(used - 1)$Number), 150)
  expect_warning(
    clusterRepro(cohort$centroids, cohort$data, 20, min_matches = 150, max_permutations = 50),
    "After 50 permutations.*max_permutations"
  )
})

test_that("the seed fixes the result for any threads", {
  holes <- replace(cohort$data, 1:40 * 17, NA)
  for (extra in list(list(), list(version = 4, Old.data = cohort$old), list(measure = "wadp"))) {
    run <- function(threads) do.call(repro, c(list(40, data = holes, threads = threads), extra))
    expect_identical(run(2), run(1))
  }
})

test_that("empty groups and a single centroid work", {
  fit <- repro(50, centroids = cohort$centroids[, c(1, 1, 2)])
  expect_identical(
    unlist(as.data.frame(fit)[2, ]), c(p.value = NA, Number = 0, Actual.IGP = NaN, Actual.Size = 0)
  )
  expect_match(printed(fit), "empty group")
  expect_drawable(autoplot(fit))
  expect_identical(
    unlist(repro(50, centroids = cohort$centroids[, 1])),
    c(p.value = 1, Number = 50, Actual.IGP = 1, Actual.Size = 30)
  )
})

test_that("features are matched by name, or else by position", {
  expected <- repro(50)
  expect_identical(
    repro(50, data = as.data.frame(rbind(other = 1:30, cohort$data[25:1, ])))[1:4], expected[1:4]
  )
  expect_message(unnamed <- repro(50, data = unname(cohort$data)), "by position")
  expect_identical(unnamed, expected)
  expect_refusal(repro(data = unname(cohort$data[-1, ])), "`New.data` has 24")
  expect_refusal(
    repro(data = cohort$data[25:1, ], version = 2, Old.data = unname(cohort$old)), "differently"
  )
  sorted <- function(x, order) as.data.frame(unname(x))[order, ]
  expect_warning(
    repro(5, data = sorted(cohort$data, 25:1), centroids = sorted(cohort$centroids, c(2:25, 1))),
    class = "sigclustr_row_numbers"
  )
  expect_message(repro(5, data = cohort$data[-2, ]), "24 of the 25.*\"g2\"")
  expect_warning(repro(5, data = cohort$data[1:4, ]), class = "sigclustr_few_features")
  expect_refusal(repro(data = cohort$data[1:2, ]), "share 2 feature names")
  expect_refusal(repro(data = cohort$data[c(1:25, 3), ]), "several features are called \"g3\"")
})

test_that("bad input is named", {
  with_column <- function(values) cbind(cohort$data, odd = values)
  expect_refusal(repro(data = with_column(1)), "column \"odd\" is constant")
  expect_refusal(repro(data = with_column(NA)), "column \"odd\" is constant or missing")
  expect_refusal(repro(data = with_column(Inf)), "Inf")
  expect_refusal(repro(centroids = replace(cohort$centroids, 2, NA)), "row \"g2\"")
  expect_refusal(repro(version = 2), "needs `Old.data`")
  expect_refusal(repro(Old.data = cohort$old), "no meaning in version 3")
  expect_refusal(repro(version = 2, Old.data = cohort$old[, 1:2]), "too few for 3")
  expect_refusal(repro(cutoff = 2), "`cutoff`")
  expect_refusal(repro(wadp_sd = 2), "`wadp_sd`")
  expect_refusal(repro(0), "`Number.of.permutations`")
  expect_warning(IGP.clusterRepro(cohort$centroids, cohort$data), class = "sigclustr_swapped")
})

test_that("the result is a list of four, with its extras in methods", {
  fit <- repro(300, cutoff = 0.3, measure = "silhouette")
  expect_named(data.frame(fit), c("p.value", "Number", "Actual.IGP", "Actual.Size"))
  expect_identical(tidy(fit)$group, c("1", "2", "3", "below cut-off"))
  expect_match(printed(summary(fit)), "Silhouette.*null median")
  plot <- drawn(plot(fit))
  expect_identical(ggplot2::layer_data(plot, 2)$xintercept, tidy(fit)$observed)
  expect_drawable(autoplot(repro(1, measure = "separation")))
})
