side <- rep(1:2, 50)
named <- function(x) {
  `dimnames<-`(x, list(paste0("p", seq_len(nrow(x))), paste0("g", seq_len(ncol(x)))))
}
draw <- function(apart = 2.5, d = 100) {
  named(spiked(100, d, 9) + outer(side, apart * (1:d %% 5 == 0)))
}
holed <- function(x, share = 0.3) replace(x, runif(length(x)) < share, NA)
lacking <- function(x, rows = 1:40) `[<-`(x, rows, , NA)
quiet <- suppressMessages

test_that("a hole gets what least squares predicts from the design", {
  x <- holed(draw())
  batch <- rep(1:4, each = 25)
  z <- rnorm(100)
  by_lm <- function(own) {
    ifelse(is.na(own), predict(lm(own ~ factor(batch) + z), data.frame(batch, z)), own)
  }
  index <- function(x) sigclust(x, labels = side, batch = batch, covariates = z)@xcindex
  expect_equal(index(x), index(apply(x, 2, by_lm)))
})

test_that("every tabulated test takes holes, and those that simulate say so", {
  x <- holed(draw())
  fits <- list(
    sigclust(x, method = "pursuit"), sigclust_divisive(x, method = "unimodal"),
    sigclust_merge(x, rep(1:4, 25)), shc(x, method = "pursuit", alpha = 0.05),
    find_clusters(x, runs = 8)
  )
  for (fit in fits) {
    expect_partition(augment(fit)$.cluster, side)
    expect_match(printed(fit), "30% of values missing")
    expect_drawable(autoplot(fit))
    expect_drawable(autoplot(sigclust_markers(fit, x, n = 5)))
  }
  for (test in list(sigclust, shc, sigclust_divisive, null_eigval)) {
    expect_refusal(test(x), "pursuit.*filter_genes")
  }
  expect_refusal(find_clusters(replace(x, 1, -Inf)), "logarithm of 0")
  expect_refusal(find_clusters(lacking(x, 7)), "no value at all for sample \"p7\"")
  expect_identical(sigclust(cbind(x, NA), method = "pursuit")@xcindex, fits[[1]]@xcindex)
})

test_that("one Gaussian keeps the level, whatever it lacks", {
  sex <- rep(0:1, each = 50)
  p <- replicate(60, {
    x <- draw(0, 40) + 5 * rnorm(100)
    c(
      sigclust(holed(x, runif(100, 0, 0.7)), method = "pursuit")@pval,
      sigclust(list(a = x[, 1:20], b = lacking(x[, 21:40])))@pval,
      sigclust(holed(x + 30 * sex, 0.6 * side %% 2), method = "pursuit", covariates = sex)@pval,
      sigclust(holed(round(draw(0, 6)), 0.1), method = "unimodal")@pval
    )
  }) |> suppressWarnings()
  expect_lte(max(rowSums(p < 0.05)), 7)
})

test_that("a split that comes from a limit of detection is not made in silence", {
  for (limits in list(0.3, c(0.1, 0.4))) {
    found <- replicate(30, {
      x <- spiked(100, 300) + spiked(100, 3) %*% spiked(3, 300) / 2 + rep(rnorm(300), each = 100)
      x[x < rep_len(quantile(x, limits), 100)] <- NA
      advice <- function(warning) {
        expect_match(conditionMessage(warning), "If low values are missing")
        NA
      }
      tryCatch(quiet(sigclust(x, method = "pursuit"))@pval < 0.05, sigclustr_skewed = advice)
    })
    expect_true(anyNA(found))
    expect_lte(sum(found, na.rm = TRUE), 5)
  }
  x <- draw()
  expect_silent(fit <- sigclust(replace(x, x < quantile(x, 0.2), NA), method = "pursuit"))
  expect_partition(fit$cluster, side)
})

test_that("samples that lack a block are placed by the other, or are not sure", {
  both <- list(a = draw(), b = draw()[41:100, ])
  expect_message(fit <- find_clusters(both, runs = 12), "Of 100 samples, `x\\$b` lacks")
  expect_partition(fit$cluster, side)
  expect_gt(min(fit$confidence), 0.9)
  expect_identical(names(fit$cluster), rownames(both$a))
  expect_partition(quiet(sigclust_divisive(rev(both)))$cluster[rownames(both$a)], side)
  frames <- lapply(list(a = lacking(both$a, 99), b = lacking(draw())), unname) |> lapply(data.frame)
  expect_partition(quiet(sigclust_divisive(frames))$cluster, side)

  one <- list(a = draw(0), b = lacking(draw()))
  fit <- find_clusters(one, runs = 12)
  expect_identical(max(fit$cluster), 2L)
  expect_partition(fit$cluster[41:100], side[41:100])
  expect_lt(mean(fit$confidence[1:40]), 0.3)
  expect_gt(min(fit$confidence[41:100]), 0.9)
  assigned <- predict(fit, list(a = draw(0), b = lacking(draw())))
  expect_partition(assigned$.nearest[41:100], side[41:100])
  expect_lt(mean(assigned$.confidence[1:40]), 0.7)
})

test_that("holes by plex are not taken for repeated samples", {
  plex <- rep(1:20, each = 5)
  x <- replace(draw(0), (spiked(20, 100) > 0)[plex, ], NA)
  expect_silent(sigclust(x, method = "unimodal"))
  repeated <- holed(3 * draw(0)[plex, ] + draw(0), 0.1)
  expect_warning(sigclust(unname(repeated), method = "unimodal"), class = "sigclustr_replicates")
})

test_that("markers compare what was seen", {
  x <- holed(draw())
  x[side == 1, "g5"] <- NA
  markers <- sigclust_markers(sigclust(x, labels = side, method = "pursuit"), x, n = 100)
  expect_setequal(markers$gene, setdiff(colnames(x), "g5"))
  by_hand <- function(own) {
    above <- outer(own[side == 1], own[side == 2], `>`)
    c(mean(own[side == 1], na.rm = TRUE), mean(above, na.rm = TRUE))
  }
  expect_equal(rbind(markers$mean1, markers$auc), unname(apply(x[, markers$gene], 2, by_hand)))
  expect_true(anyNA(autoplot(markers)$data$value))
})

test_that("a model takes holes, absent features and absent blocks alike", {
  correlated <- function() draw(2, 40) + spiked(100, 2) %*% rbind(rep(2, 40), sin(1:40))
  old <- correlated()
  model <- cluster_model(holed(old, 0.1), side)
  new <- `rownames<-`(do.call(rbind, replicate(4, correlated(), FALSE)), NULL)
  fewer <- quiet(predict(model, new[, -(1:10)]))
  expect_equal(predict(model, `[<-`(new, , 1:10, NA)), fewer)
  relearnt <- predict(cluster_model(old[, -(1:10)], side), new)
  for (assigned in list(fewer, predict(model, holed(new, 0.25)))) {
    expect_gt(mean(assigned$.nearest == side), mean(relearnt$.nearest == side) - 0.05)
    expect_lt(mean(is.na(assigned$.cluster)), mean(is.na(predict(model, new)$.cluster)) + 0.04)
  }
  new <- lacking(holed(new), 2)
  assigned <- predict(model, new)
  expect_true(all(is.na(assigned[2, ])))
  expect_identical(predict(model, new[3, ])$.confidence, assigned$.confidence[3])
  expect_equal(predict(model, Matrix::Matrix(new, sparse = TRUE)), assigned)
  expect_true(all(quiet(validate_clusters(model, new))$replicated))
})

test_that("a pattern of holes is no replication", {
  found <- replicate(30, {
    x <- draw(0, 20) + 3 * rnorm(100)
    model <- cluster_model(x, kmeans(x, 2)$cluster)
    new <- unname(draw(0, 20) + 3 * rnorm(100) + 3)
    new[1:50, 1:16] <- NA
    any(suppressWarnings(quiet(validate_clusters(model, new)))$replicated)
  })
  expect_lte(sum(found), 4)
})

test_that("filter_genes() takes a list and a share, and leaves absent samples alone", {
  x <- lacking(holed(draw()), 1:10)
  rare <- colMeans(is.na(x[-(1:10), ])) <= 0.25
  expect_identical(quiet(filter_genes(x, missing = 0.25)), x[, rare])
  blocks <- quiet(filter_genes(list(a = draw(), b = x[, 1:8]), 20, "mad", missing = "median"))
  expect_identical(lapply(blocks, ncol), list(a = 20L, b = 8L))
  expect_identical(unname(rowSums(is.na(blocks$b))), rep(c(8, 0), c(10, 90)))
  widest <- order(-apply(x, 2, mad, na.rm = TRUE))[1:5]
  expect_identical(quiet(filter_genes(x, 5, "mad", missing = 1)), x[, sort(widest)])
})
