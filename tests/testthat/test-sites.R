site <- rep(1:2, each = 60)
type <- rep(c(1, 2, 1, 2), c(48, 12, 12, 48))
draw <- function(shift = 2, effect = 0) {
  spiked(120, 100) + outer(type, shift * (1:100 <= 10)) + outer(site, effect * rnorm(100))
}
quiet <- suppressMessages
agreement <- function(cluster, truth = type) max(mean(cluster == truth), mean(3 - cluster == truth))

test_that("sites with different mixes keep their clusters, with or without an effect", {
  model <- cluster_model(draw(), type)
  found <- replicate(10, quiet({
    x <- draw(effect = sample(c(0, 3), 1))
    fits <- list(
      find_clusters(x, batch = site, runs = 8), sigclust_divisive(x, batch = site),
      sigclust(x, method = "pursuit", batch = site), sigclust_merge(x, 2 * type + 0:1, batch = site)
    )
    c(
      vapply(fits, function(fit) agreement(as.integer(augment(fit)$.cluster)) > 0.95, NA),
      sigclust(x, labels = type, batch = site)@pval < 0.05,
      all(validate_clusters(model, x, batch = site)$replicated)
    )
  }))
  expect_gte(min(rowSums(found)), 8)
})

test_that("testing each site alone keeps the level", {
  p <- replicate(400, sigclust(draw(0, 2)[, 1:20], method = "pursuit", batch = site)@pval) |>
    quiet() |>
    suppressWarnings()
  expect_lte(sum(p < 0.05), 30)
  expect_gte(sum(p < 0.05), 8)
})

test_that("a small batch of one type goes where that type is", {
  batch <- c(rep(1:8, 10), rep(9, 10))
  truth <- c(rep(1:2, c(64, 16)), rep(2, 10))
  x <- spiked(90, 100) + outer(truth, 3 * (1:100 <= 10)) + spiked(9, 100)[batch, ]
  expect_partition(quiet(sigclust_divisive(x, method = "pursuit", batch = batch))$cluster, truth)
})

test_that("batches too small to be tested alone bring a warning if they may hide clusters", {
  small <- 10 * site + rep(1:6, 20)
  expect_warning(quiet(sigclust(draw(), batch = small)), "may hide", class = "sigclustr_confounded")
  expect_silent(quiet(sigclust(draw(0, 3), batch = small)))
})

test_that("a block of noise does not hide another block's split", {
  side <- rep(1:2, 30)
  found <- replicate(10, {
    blocks <- list(a = spiked(60, 1500) + side * 16 / sqrt(1500), b = spiked(60, 60))
    agreement(quiet(sigclust(blocks))$cluster, side)
  })
  expect_identical(found, rep(1, 10))
})

test_that("a model removes its covariates, and says so if it cannot", {
  side <- rep(1:2, 60)
  cohort <- function(z) spiked(120, 200) + outer(2 * side + 1.5 * z, 1:200 <= 20)
  z <- data.frame(purity = rnorm(120), age = rnorm(120))
  fit <- find_clusters(cohort(z$purity), covariates = z, runs = 8)
  z <- data.frame(age = rnorm(120), purity = rnorm(120, 1))
  new <- cohort(z$purity)
  assigned <- quiet(predict(fit, new, covariates = z))
  expect_partition(assigned$.nearest, side)
  alone <- quiet(predict(fit, new[5, , drop = FALSE], covariates = z[5, ]))
  expect_identical(alone$.confidence, assigned$.confidence[5])
  expect_true(all(quiet(validate_clusters(fit, new, covariates = z))$replicated))
  expect_refusal(quiet(predict(fit, new, covariates = z["age"])), "\"purity\" and \"age\"")
  expect_refusal(quiet(predict(cluster_model(new, side), new, covariates = z)), "0 covariates")

  new <- `colnames<-`(cohort(rnorm(120)), NULL)
  expect_match(capture_messages(guessed <- predict(fit, new)), "2 covariates", all = FALSE)
  # Without the covariate the sides are 4 / 3 sd apart, so at best three in four can be right.
  expect_lt(mean(guessed$.confidence[!is.na(guessed$.cluster)]), 0.85)
  expect_lt(mean(is.na(guessed$.cluster)), 0.15)
})

test_that("a model weighs blocks beyond their batches, as the tests do", {
  side <- rep(1:2, 60)
  effect <- 30 * rnorm(100)
  blocks <- function() {
    a <- spiked(120, 100) + outer(side, 2 * (1:100 <= 10)) + outer(site, effect)
    list(a = a, b = spiked(120, 100))
  }
  first <- blocks()
  model <- quiet(cluster_model(first, side, batch = site))
  expect_equal(model$by_feature$unit[1], 1 / sqrt(sum(resid(lm(first$a ~ site))^2) / 119))
  expect_gt(mean(quiet(predict(model, blocks()))$.nearest == side), 0.97)
})
