# Release 4 was too sure of cells that are much shallower than the model's.
expect_as_assigned <- function(assigned, use) {
  model <- use$model[["model"]] %||% use$model
  depths <- if (model$counts) rowSums(use$newdata) else rep(1, nrow(assigned))
  is_shallow <- depths < median(depths)
  expect_equal(assigned[!is_shallow, ], use$assigned[!is_shallow, ])
  expect_identical(assigned[1:2], use$assigned[1:2])
  expect_true(all(assigned$.confidence <= use$assigned$.confidence + 1e-8))
}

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
    for (use in saved$uses) {
      expect_as_assigned(suppressWarnings(suppressMessages(predict(use$model, use$newdata))), use)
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
    suppressMessages(find_clusters(x, runs = 4)), cluster_model(x, rep(1:2, 6)),
    sigclust_pairwise(x, rep(1:3, 4), nsim = 5), cluster_quality(cohort$data, cohort$centroids),
    clusterRepro(cohort$centroids, cohort$data, min_matches = 100)
  )))
  expect_false(is_plain(list(structure(1, hidden = globalenv()))))
})

for (release in Sys.glob(test_path("saved", "release-*.rds"))) {
  test_that(paste("programs keep working that were written for", basename(release)), {
    released <- readRDS(release)
    now <- public_arguments()
    for (name in names(released$arguments)) {
      before <- released$arguments[[name]]
      by_position <- seq_len(match("...", names(before), length(before) + 1) - 1)
      expect_identical(names(now[[name]])[by_position], names(before)[by_position], label = name)
      expect_identical(setdiff(names(before), names(now[[name]])), character(), label = name)
      expect_identical(now[[name]][names(before)][nzchar(before)], before[nzchar(before)])
    }
    keeps_fields <- function(new, old) {
      all(class(old) %in% class(new)) && (!is.list(old) || all(names(old) %in% names(new)) &&
        all(vapply(names(old), function(name) keeps_fields(new[[name]], old[[name]]), NA)))
    }
    output <- run_program(sub("release-([0-9]+)[.]rds$", "program-\\1.R", release))
    expect_identical(which(!mapply(keeps_fields, output$shapes, released$output$shapes)), integer())
    expect_equal(output$values, released$output$values, tolerance = 1e-8)
    for (use in released$output$uses) {
      quietly <- function(task) suppressMessages(suppressWarnings(task(use$model, use$newdata)))
      # Release 4 took an absent feature for a typical value, which made samples look unknown.
      is_whole <- all(use$model$features %in% colnames(use$newdata)) || !is.matrix(use$newdata)
      expect_identical(quietly(predict)$.nearest, use$assigned$.nearest)
      if (is_whole) expect_as_assigned(quietly(predict), use)
      same <- if (is_whole) names(use$validated) else "replicated"
      expect_equal(c(quietly(validate_clusters))[same], c(use$validated)[same])
    }
  })
}
