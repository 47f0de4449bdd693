x <- leukaemia$expression
lineage <- leukaemia$lineage
odd <- seq(1, 128, by = 2)
model <- cluster_model(x[odd, ], lineage[odd])

# Three clusters, on a platform with a shift and a scale of its own for each feature.
platform <- function(type, gap = 1.5) {
  values <- spiked(length(type), 60) + gap * outer(type, rep(1:6, each = 10), `==`)
  `colnames<-`(t(t(values) * runif(60, 0.8, 1.25) + rnorm(60, sd = 2)), 1:60)
}
three <- seeded(cluster_model(platform(rep(1:3, 40)), rep(1:3, 40)))

test_that("a cohort with another mix is adjusted to that mix", {
  type <- rep(1:3, c(80, 10, 10))
  assigned <- expect_silent(predict(three, platform(type), adjust = TRUE))
  expect_gte(mean(assigned$.nearest == type), 0.97)
})

test_that("a cohort of one cluster, or of none, is not adjusted in silence", {
  is_t <- lineage == "T"
  others <- c(which(!is_t), which(is_t)[1:10])
  learnt <- cluster_model(x[others, ], lineage[others])
  expect_true(all(predict(learnt, x[-others, ], adjust = TRUE)$.nearest == "T"))
  expect_warning(
    predict(learnt, x[-others, ] + 3, adjust = TRUE), "one cluster", class = "sigclustr_shifted"
  )
  subtypes <- kmeans(x[!is_t, ], 3, nstart = 10)$cluster
  expect_warning(
    predict(cluster_model(x[!is_t, ], subtypes), x[is_t, ], adjust = TRUE),
    class = "sigclustr_shifted"
  )
})

test_that("a wild sample or value spoils no other", {
  new <- x[-odd, ]
  clean <- predict(model, new[-3, ], adjust = TRUE)
  new[3, ] <- -9999
  assigned <- predict(model, new, adjust = TRUE)
  expect_equal(assigned[-3, ], clean)
  expect_true(is.na(assigned$.cluster[3]))
  new <- replace(x[-odd, ], 3, -1e12)
  for (adjust in c(FALSE, TRUE)) {
    check <- function(new) {
      suppressWarnings(suppressMessages(validate_clusters(model, new, adjust = adjust)))
    }
    expect_equal(check(new)$p_value, check(new[-3, ])$p_value)
    expect_true(all(check(new)$replicated))
  }
})

test_that("a few samples on another scale are told why they have no cluster", {
  moved <- x[-odd, ] + 4
  expect_warning(predict(model, moved[1:10, ]), "another scale", class = "sigclustr_shifted")
  expect_message(predict(model, moved[1, ]), "another scale")
})

test_that("shallow cells are less sure, and empty ones have no cluster", {
  type <- rep_len(1:3, 900)
  counts <- `colnames<-`(simulated_counts(type), paste0("g", 1:400))
  learnt <- cluster_model(counts[1:150, ], type[1:150], counts = TRUE)
  later <- counts[-1:-150, ]
  few <- array(rbinom(later, later, 3 / rowSums(later)), dim(later), dimnames(later))
  assigned <- suppressWarnings(predict(learnt, few))
  expect_identical(is.na(assigned$.nearest), rowSums(few) == 0)
  expect_identical(is.na(assigned$.confidence), rowSums(few) == 0)
  wrong <- assigned$.nearest != type[-1:-150]
  expect_gt(mean(wrong, na.rm = TRUE), 0.2)
  expect_lt(mean(wrong & assigned$.confidence >= 0.9, na.rm = TRUE), 0.01)
})

test_that("chances follow Bayes's rule with either prior, whatever the cohort's size", {
  rare <- seq_len(30000) %% 10 == 0
  learnt <- cluster_model(cbind(u = rnorm(30000, 2 * rare), v = rnorm(30000)), rare)
  at <- cbind(u = seq(0, 2.5, 0.5), v = 0)
  chances <- function(prior) predict(learnt, at, type = "prob", prior = prior)
  expect_named(chances("equal"), c(".pred_FALSE", ".pred_TRUE"))
  expect_lt(max(abs(chances("equal")$.pred_TRUE - plogis(2 * (at[, "u"] - 1)))), 0.05)
  expect_lt(max(abs(chances("cohort")$.pred_TRUE - plogis(2 * (at[, "u"] - 1) - log(9)))), 0.05)
  expect_equal(predict(learnt, at)$.confidence, do.call(pmax, chances("cohort")))
  expect_refusal(predict(learnt, at, prior = "flat"), "cohort.*equal")
})

test_that("augment() adds the assignment to the new samples", {
  new <- x[-odd, ]
  assigned <- predict(model, new)
  expect_identical(augment(model, new)[names(assigned)], assigned)
  table <- augment(model, data.frame(stage = "II", new, check.names = FALSE), type = "prob")
  expect_identical(names(table)[c(1, ncol(table))], c("stage", ".pred_T"))
  expect_named(augment(model, Matrix::Matrix(new, sparse = TRUE)), c(".sample", names(assigned)))
  fit <- find_clusters(x[odd, ], runs = 4)
  expect_identical(augment(fit, newdata = new)$.cluster, predict(fit, new)$.cluster)
  skip_if_not_installed("SummarizedExperiment")
  experiment <- augment(model, SummarizedExperiment::SummarizedExperiment(t(new)))
  expect_identical(experiment$.cluster, assigned$.cluster)
})

test_that("a type that differs only in other features has no cluster", {
  side <- rep(0:1, 40)
  draw <- function() spiked(80, 500) + outer(side, 4 * (1:500 <= 50))
  new <- draw()
  new[1:10, 401:500] <- new[1:10, 401:500] + 5
  unknown <- is.na(suppressMessages(predict(cluster_model(draw(), side), new))$.cluster)
  expect_true(all(unknown[1:10]))
  expect_lt(mean(unknown[-1:-10]), 0.15)
})

test_that("a model's own samples fit its limits, at any offset", {
  side <- rep(1:2, 50)
  values <- spiked(100, 2000) + 2 * outer(side == 1, 1:2000 <= 20)
  for (offset in c(0, 1e9)) {
    assigned <- suppressMessages(predict(cluster_model(values + offset, side), values + offset))
    expect_identical(as.integer(assigned$.nearest), side)
    expect_lte(mean(is.na(assigned$.cluster)), 0.05)
  }
})

test_that("cohorts are tested one by one, and combined by Fisher's method", {
  two <- cluster_model(platform(rep(1:2, 60), 0.9), rep(1:2, 60))
  cohorts <- replicate(3, platform(rep(1:2, 15), 0.9), simplify = FALSE)
  names <- rep(c("Oslo", "50% {x}", "Lima"), each = 30)
  check <- function(...) suppressWarnings(suppressMessages(validate_clusters(two, ...)))
  checked <- check(do.call(rbind, cohorts), cohort = names)
  alone <- do.call(rbind, lapply(cohorts, function(own) tidy(check(own, adjust = TRUE))[1, ]))
  fisher <- function(p) rep(pchisq(-2 * sum(log(p)), 6, lower.tail = FALSE), 2)
  each <- tidy(checked, "cohorts")
  expect_equal(each$p_value[match(unique(names), each$cohort)], alone$p_value)
  expect_equal(log(checked$p_value), log(fisher(alone$p_value)))
  expect_equal(checked$p_gap, fisher(alone$p_gap))
  expect_drawable(autoplot(checked))
  expect_match(summary(checked)$methods, "3 new cohorts.*Fisher's method")
  expect_refusal(check(cohorts), "`cohort`")
  expect_refusal(check(cohorts[[1]], cohort = rep(c("a", "b"), c(25, 5))), "cohort \"b\" has 5")
  expect_refusal(tidy(check(cohorts[[1]]), "cohorts"), "no cohorts")
})

test_that("neither shifted cohorts nor an unknown type replicate the halves of a Gaussian", {
  draw <- function(n) `colnames<-`(spiked(n, 40, 16), 1:40)
  found <- replicate(40, {
    old <- draw(80)
    learnt <- cluster_model(old, old[, 1] > 0)
    check <- function(...) {
      any(suppressWarnings(suppressMessages(validate_clusters(learnt, ...)))$replicated)
    }
    other <- rep(1:0, c(30, 70))
    c(
      check(draw(100) + outer(other, 20 * (1:40 == 1)), cohort = other),
      check(draw(100) + outer(other, 20 * (1:40 == 1) + 4 * (1:40 > 20)))
    )
  })
  expect_lte(max(rowSums(found)), 5)
})

test_that("a split that is not shown comes with the separation that would be found", {
  draw <- function(side, apart) cbind(u = rnorm(side, apart * side), v = rnorm(side))
  halves <- rep(0:1, 200)
  checked <- validate_clusters(cluster_model(draw(halves, 2), halves), draw(rep(0:1, 30), 1) + 0.5)
  expect_match(printed(checked), "not shown.*80%\\s+of\\s+the\\s+time")
  apart <- as.numeric(sub(".* ([0-9.]+) sd apart.*", "\\1", summary(checked)$methods))
  learnt <- cluster_model(draw(halves, apart), halves)
  finds <- function() validate_clusters(learnt, draw(rep(0:1, checked$n), apart))$replicated[1]
  expect_lt(abs(mean(replicate(100, suppressWarnings(suppressMessages(finds())))) - 0.8), 0.15)
})
