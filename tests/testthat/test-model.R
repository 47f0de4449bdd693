# Clusters a, b and c in turn, with named samples and genes.
cohort <- function(n, prefix = "new", type = rep_len(1:3, n), gap = 3) {
  x <- spiked(n, 60) + gap * outer(type, rep(1:6, each = 10), `==`)
  `dimnames<-`(x, list(paste0(prefix, seq_len(n)), paste0("Gene-", 1:60)))
}
truth <- function(n) factor(rep_len(c("a", "b", "c"), n))
first <- seeded(cohort(90, "old"))
model <- cluster_model(first, truth(90))
new <- seeded(cohort(60), 2)

test_that("new samples get their cluster, alone as in a cohort", {
  assigned <- expect_silent(predict(model, new))
  expect_named(assigned, c(".nearest", ".cluster", ".confidence"))
  expect_identical(assigned$.nearest, truth(60))
  expect_identical(rownames(assigned), rownames(new))
  expect_lt(mean(is.na(assigned$.cluster)), 0.15)
  expect_identical(predict(model, new[7, , drop = FALSE]), assigned[7, ])
  expect_identical(predict(model, new[7, ])$.confidence, assigned$.confidence[7])
  expect_identical(predict(model, new, threads = 1), assigned)
  expect_identical(cluster_model(first, truth(90), threads = 1), model)
})

test_that("confidence is the chance that Bayes's rule gives", {
  draw <- function(n) cbind(u = rnorm(n) + 2 * (seq_len(n) %% 4 == 0), v = rnorm(n))
  learnt <- cluster_model(draw(2000), seq_len(2000) %% 4 == 0)
  at <- cbind(u = seq(0, 2.5, 0.5), v = 0)
  chance <- plogis(2 * (at[, "u"] - 1) - log(3))
  assigned <- predict(learnt, at)
  expect_identical(assigned$.nearest == "TRUE", chance > 0.5)
  expect_lt(max(abs(assigned$.confidence - pmax(chance, 1 - chance))), 0.05)
  # Labels that mean nothing give no confidence, however well they can be fitted.
  guessed <- predict(cluster_model(spiked(60, 500), rep(1:2, 30)), spiked(200, 500)) |>
    suppressMessages()
  expect_lt(mean(guessed$.confidence >= 0.9), 0.05)
})

test_that("a type that the model lacks has no cluster", {
  unknown <- cohort(15, type = rep(4, 15))
  expect_warning(assigned <- predict(model, unknown), "types", class = "sigclustr_shifted")
  expect_true(all(is.na(assigned$.cluster) & assigned$.confidence == 0))
  expect_false(anyNA(assigned$.nearest))
})

test_that("features are matched by name", {
  assigned <- predict(model, new)
  other <- cbind(extra = 1, new[, 60:1])
  colnames(other) <- tolower(colnames(other))
  expect_equal(predict(model, other), assigned)
  expect_equal(predict(model, data.frame(new, stage = "II")), assigned)
  from_file <- rbind(data.frame(id = rownames(new), new, row.names = NULL), NA)
  expect_equal(suppressMessages(predict(model, from_file))[1:60, ], assigned)
  expect_equal(predict(model, Matrix::Matrix(other, sparse = TRUE)), assigned)
  expect_message(fewer <- predict(model, new[, -seq(1, 60, 5)]), "lacks 12 of the model's 60")
  expect_identical(fewer$.nearest, truth(60))
  expect_message(by_position <- predict(model, unname(new)), "by position")
  expect_identical(by_position$.nearest, truth(60))
  chosen <- cluster_model(unname(first), truth(90), genes = rep(c(FALSE, TRUE), 30))
  expect_identical(suppressMessages(predict(chosen, new))$.nearest, truth(60))

  expect_refusal(predict(model, new[, 1:12]), "lacks 48 of.*both cohorts")
  expect_refusal(predict(model, `colnames<-`(new, 1:60 + 1000)), "another kind of identifier")
  expect_refusal(predict(model, t(new)), "Transpose")
  expect_refusal(predict(model, cbind(new, "Gene-2" = 0)[, 61:1]), "several.*Gene-2")
  expect_refusal(predict(model, unname(new[, -1])), "has 59 and the first cohort has 60")
  expect_refusal(predict(model, round(2^new)), "raw counts")
  expect_refusal(predict(model, round(2^new[1, ])), "raw counts")
  expect_refusal(predict(model, replace(new, 3, -Inf)), "`newdata` has 1 infinite")
  expect_refusal(predict(model), "`newdata` is missing")
})

test_that("another platform is warned of, and adjusted for", {
  moved <- sweep(sweep(new, 2, runif(60, 1, 3), "*"), 2, rnorm(60, 5, 3), "+")
  expect_warning(predict(model, moved), "adjust = TRUE", class = "sigclustr_shifted")
  expect_warning(predict(model, new / 10), class = "sigclustr_shifted")
  adjusted <- expect_silent(predict(model, moved, adjust = TRUE))
  expect_identical(adjusted$.nearest, truth(60))
  expect_equal(adjusted, predict(model, new, adjust = TRUE))
  expect_silent(predict(model, cohort(40, type = rep(2, 40))))
  expect_refusal(predict(model, moved[1:6, ], adjust = TRUE), "needs 20 samples")
})

test_that("counts are assigned whatever their depth, batch and storage", {
  type <- rep_len(1:3, 240)
  plate <- rep(1:2, each = 6, length.out = 240)
  counts <- `colnames<-`(simulated_counts(type, plate), paste0("g", 1:400))
  learnt <- cluster_model(counts[1:120, ], type[1:120], counts = TRUE, batch = plate[1:120])
  later <- counts[121:240, ]
  assigned <- predict(learnt, later)
  expect_identical(as.integer(assigned$.nearest), type[121:240])
  expect_identical(predict(learnt, later[5, ])$.confidence, assigned$.confidence[5])
  expect_equal(predict(learnt, Matrix::Matrix(later[, 400:1], sparse = TRUE)), assigned)
  shallow <- array(rbinom(later, later, 0.3), dim(later), dimnames(later))
  expect_identical(predict(learnt, shallow)$.nearest, assigned$.nearest)
  expect_lt(mean(is.na(predict(learnt, shallow)$.cluster)), 0.25)
  expect_refusal(predict(learnt, log1p(later / 3)), "`newdata` looks logged")
  expect_true(all(validate_clusters(learnt, later, batch = plate[121:240])$replicated))

  skip_if_not_installed("SingleCellExperiment")
  assays <- list(counts = t(later), logcounts = log1p(t(later)))
  expect_equal(predict(learnt, SingleCellExperiment::SingleCellExperiment(assays)), assigned)
})

test_that("a model overlooks a batch effect that follows the clusters", {
  batch <- 1 + (xor(truth(90) == "a", seq_len(90) <= 12))
  effect <- 6 * (seq_len(60) > 40)
  shifted <- cohort(90, gap = 1.2) + outer(batch == 2, effect)
  centroids <- function(...) cluster_model(shifted, truth(90), ...)$by_feature$centroids[41:60, ]
  expect_gt(mean(centroids()[, 1] - centroids()[, 2]), 4)
  expect_lt(abs(mean(centroids(batch = batch)[, 1] - centroids(batch = batch)[, 2])), 0.3)
})

test_that("a consensus serves as a model", {
  fit <- find_clusters(first, runs = 8)
  expect_identical(as.integer(predict(fit, first)$.nearest), unname(fit$cluster))
  expect_identical(predict(fit, new), predict(suppressMessages(cluster_model(first, fit)), new))
  expect_true(all(validate_clusters(fit, new)$replicated))
  whole <- find_clusters(first[truth(90) == "a", ], runs = 8)
  expect_identical(is.na(predict(whole, new[1:3, ])$.cluster), c(FALSE, TRUE, TRUE))
  expect_refusal(validate_clusters(kmeans(first, 2), new), "cluster_model")
})

test_that("a model of subjects takes subjects", {
  subject <- rep(1:45, each = 2)
  type <- rep_len(1:3, 45)[subject]
  fit <- find_clusters(cohort(90, "old", type), subject = subject, runs = 8)
  later <- cohort(90, type = type)
  assigned <- predict(fit, later, subject = subject)
  expect_partition(assigned$.nearest, type)
  expect_identical(rownames(assigned), rownames(later))
  expect_lt(mean(is.na(assigned$.cluster)), 0.25)
  expect_message(predict(fit, later[1:2, ]), "give `subject`")
})

test_that("data that hardly vary still have a consensus and a model", {
  x <- replace(matrix(0, 60, 20), cbind(c(1, 6), 3:4), 1)
  fit <- suppressWarnings(find_clusters(x, runs = 4))
  expect_identical(tidy(fit$model)$n, 60L)
})

test_that("a model holds no sample's name or values, and works without their codes", {
  holds <- function(model, values) {
    any(unlist(rapply(unclass(model), function(own) any(own %in% values), how = "list")))
  }
  expect_false(holds(model, first) || holds(model, rownames(first)))
  expect_true(holds(cluster_model(first, replace(paste(truth(90)), 1, "alone")), first))
  shared <- model
  shared[c("name_codes", "checksums")] <- NULL
  expect_identical(predict(shared, new), predict(model, new))
  expect_silent(validate_clusters(shared, first))
})

test_that("a damaged model is refused, whichever part it is in", {
  paths <- function(part) {
    if (!is.list(part)) return(list(NULL))
    unlist(Map(function(own, name) lapply(paths(own), append, name, 0), part, names(part)), FALSE)
  }
  blocks <- list(a = first[, 1:30], b = first[, 31:60])
  counts <- round(2^first)
  kinds <- list(
    list(model, new), list(cluster_model(blocks, truth(90)), blocks),
    list(cluster_model(counts, truth(90), counts = TRUE), counts)
  )
  for (kind in kinds) {
    needed <- setdiff(names(kind[[1]]), c("name_codes", "checksums", "design", "width", "format"))
    for (path in Filter(function(path) length(kind[[1]][[path]]) > 0, paths(kind[[1]][needed]))) {
      part <- kind[[1]][[path]]
      short <- if (is.matrix(part)) part[-1, , drop = FALSE] else part[-1]
      for (broken in c(list(short), if (is.double(part)) list(replace(part, 1, NA)))) {
        expect_refusal(predict(`[[<-`(kind[[1]], path, broken), kind[[2]]), "damaged")
      }
    }
  }
  expect_refusal(predict(replace(model, "format", 999), new), "newer version")
})

test_that("a model takes awkward labels", {
  groups <- replace(paste0("50% {", truth(90), "}"), 1:2, c(NA, "alone"))
  expect_message(learnt <- cluster_model(first, groups), "Leaving out 1 sample")
  expect_identical(tidy(learnt)$n, c(29L, 29L, 30L, 1L))
  expect_match(printed(summary(learnt)), "50% {a}", fixed = TRUE)
  expect_drawable(autoplot(learnt))
  expect_refusal(cluster_model(first, rownames(first)), "three samples")
  wild <- replace(first, 1, 9999)
  expect_warning(
    suppressWarnings(cluster_model(wild, truth(90)), classes = "sigclustr_scale"), "old1"
  )
})

test_that("true clusters replicate, and a missing one is absent", {
  checked <- expect_silent(validate_clusters(model, new))
  expect_named(checked, c("cluster", "n", "p_value", "replicated", "p_gap", "igp"))
  expect_identical(checked$n, rep(20L, 3))
  expect_true(all(checked$replicated & checked$p_gap < 0.05))
  expect_drawable(autoplot(checked))
  expect_match(printed(checked[2, ]), "b +20 +< 0.0001 +yes")
  expect_output(print(checked[c("cluster", "n")]), "cluster +n")

  two <- cohort(60, type = rep(1:2, 30))
  expect_message(checked <- validate_clusters(model, two), "Absent.*\"c\"")
  expect_identical(checked$replicated, c(TRUE, TRUE, FALSE))
  expect_identical(tidy(checked)$note, c(NA, NA, "absent"))
  lone <- suppressMessages(validate_clusters(model, two[c(TRUE, FALSE), ]))
  expect_identical(lone$p_value, rep(NA_real_, 3))
  expect_refusal(autoplot(lone), "no split")
  expect_refusal(validate_clusters(model, new[1:5, ]), "needs 10")
})

test_that("the in-group proportion is that of the paper", {
  draw <- function(n, prefix) cohort(n, prefix, gap = 0.9)
  learnt <- cluster_model(draw(90, "old"), truth(90))
  later <- draw(90, "new")
  nearest <- predict(learnt, later)$.nearest
  neighbour <- max.col(`diag<-`(cor(t(scale(later, scale = FALSE))), -1))
  expect_equal(
    suppressWarnings(validate_clusters(learnt, later))$igp,
    unname(c(tapply(nearest[neighbour] == nearest, nearest, mean)))
  )
})

test_that("pieces of a Gaussian do not replicate, alone or beside a true cluster", {
  found <- replicate(60, {
    x <- spiked(240, 20, c(16, 9, 4))
    true <- rep_len(c(TRUE, FALSE, FALSE, FALSE), 240)
    groups <- replace(rep(4, 120), !true[1:120], kmeans(x[which(!true[1:120]), ], 3)$cluster)
    check <- function(x, groups) {
      learnt <- cluster_model(x[1:120, ], groups)
      suppressWarnings(suppressMessages(validate_clusters(learnt, x[-1:-120, ])))$replicated
    }
    beside <- check(x + outer(true, 24 * (1:20 == 1)), groups)
    c(any(check(x, kmeans(x[1:120, ], 3, 30)$cluster)), any(beside[1:3]), beside[4])
  })
  expect_lte(max(rowSums(found)[1:2]), 7)
  expect_gte(sum(found[3, ]), 57)
})

test_that("neither a wider cohort nor the steps of whole numbers are a replication", {
  confirms <- function(draw, spread = 1) {
    old <- draw(100)
    learnt <- cluster_model(old, kmeans(old, 2)$cluster)
    later <- spread * draw(600)
    any(suppressWarnings(suppressMessages(validate_clusters(learnt, later)))$replicated)
  }
  expect_lte(sum(replicate(20, confirms(function(n) spiked(n, 40) + rnorm(n), 1.5))), 3)
  old <- spiked(100, 12, c(30, 10, 5))
  wider <- 1.5 * spiked(4000, 12, c(30, 10, 5))
  learnt <- cluster_model(old, old[, 1] > 0)
  checked <- suppressWarnings(suppressMessages(validate_clusters(learnt, wider)))
  expect_gt(sum(checked$n), 3980)
  expect_false(any(checked$replicated))
  wild <- replace(new, 1, 500)
  expect_message(suppressWarnings(validate_clusters(model, wild)), "Leaving out 1 sample unlike")
  expect_lte(sum(replicate(20, confirms(function(n) round(spiked(n, 3) + 4)))), 3)
  counts <- function(n) cbind(rpois(n, 1), matrix(rpois(n * 30, 200), n))
  old <- counts(200)
  learnt <- cluster_model(old, old[, 1] > 0, counts = TRUE)
  expect_false(any(suppressMessages(validate_clusters(learnt, counts(600)))$replicated))
})

test_that("a rare cluster replicates by its gap, and an unknown type stands for none", {
  draw <- function(sizes) cbind(u = rnorm(sum(sizes), rep(c(0, 7), sizes)), v = rnorm(sum(sizes)))
  learnt <- cluster_model(draw(c(40, 40)), rep(1:2, each = 40))
  expect_true(all(validate_clusters(learnt, draw(c(1000, 25)))$replicated))

  later <- cohort(90)
  later[truth(90) == "c", 41:60] <- later[truth(90) == "c", 41:60] + 2.5
  expect_identical(tidy(suppressMessages(validate_clusters(model, later)))$note[3], "absent")
})

test_that("a batch effect of the new cohort is no replication", {
  draw <- function() `colnames<-`(spiked(100, 20, 16), 1:20)
  old <- draw()
  learnt <- cluster_model(old, old[, 1] > 0)
  plate <- rep(1:2, 50)
  later <- draw() + outer(plate - 1.5, 16 * (1:20 == 1))
  check <- function(...) suppressMessages(validate_clusters(learnt, later, ...))$replicated
  expect_identical(suppressWarnings(check()), c(TRUE, TRUE))
  expect_identical(suppressWarnings(check(batch = plate)), c(FALSE, FALSE))
})

test_that("a skewed population does not replicate in silence", {
  draws <- list(
    function() plogis(outer(rnorm(600, sd = 1.4), rep(1, 30)) + spiked(600, 30) / 2),
    function() outer(rexp(3000), rep(c(2, -2), 15)) + spiked(3000, 30) / 2
  )
  for (draw in draws) {
    silent <- replicate(8, {
      x <- draw()
      learnt <- cluster_model(x[1:100, ], kmeans(x[1:100, ], 2)$cluster)
      tryCatch(
        any(suppressMessages(validate_clusters(learnt, x[-1:-100, ]))$replicated),
        sigclustr_skewed = function(warning) NA
      )
    })
    expect_lte(sum(silent, na.rm = TRUE), 1)
    expect_true(anyNA(silent))
  }
})

test_that("the model's own samples are recognised", {
  renamed <- rbind(new, again = signif(first[4, ], 15))[, 60:1]
  expect_warning(validate_clusters(model, renamed), "values.*again", class = "sigclustr_replicates")
  same_name <- `rownames<-`(new, c("old9", rownames(new)[-1]))
  expect_warning(validate_clusters(model, same_name), "names.*old9", class = "sigclustr_replicates")
  numbered <- cluster_model(`rownames<-`(first, 1:90), truth(90))
  expect_silent(validate_clusters(numbered, `rownames<-`(new, 1:60)))
  expect_identical(name_codes("TCGA.A1.A0SB.01A"), name_codes("TCGA-A1-A0SB-06"))
})

test_that("models work across platforms", {
  skip_without_studies()
  cells <- study_data("mixology")
  own <- cells$batch == "dropseq"
  learnt <- cluster_model(cells$counts[own, ], cells$type[own], counts = TRUE)
  expect_gt(mean(predict(learnt, cells$counts[!own, ])$.nearest == cells$type[!own]), 0.98)
  expect_true(all(suppressMessages(validate_clusters(learnt, cells$counts[!own, ]))$replicated))
})
