x <- seeded(spiked(20, 8, 9))
index <- function(x, ...) seeded(sigclust(x, 20, ...))@xcindex

test_that("any two label values give the same test", {
  groups <- rep(1:2, each = 10)
  expected <- seeded(sigclust(x, 50, labflag = 1, label = groups))
  unused_level <- factor(c("u", "v")[groups], c("w", "u", "v"))
  for (label in list(groups - 1, letters[groups], groups == 2, unused_level)) {
    fit <- seeded(sigclust(x, 50, labflag = 1, label = label))
    expect_identical(tidy(fit), tidy(expected))
    expect_identical(fit$cluster, groups)
  }
  expect_gt(expected@pval, 0.5)
})

test_that("labels that cannot be meant are refused or flagged", {
  expect_refusal(index(x, labels = rep(1:3, length = 20)), "sigclust_pairwise\\(\\).*`k = 3`")
  expect_refusal(index(x, labels = 1:2), "2 values, but there are 20 samples")
  expect_refusal(index(x, labels = c(NA, rep(1:2, length = 19))), "missing or empty for sample 1")
  expect_refusal(index(x, labels = as.list(rep(1:2, 10))), "a vector or factor")
  expect_refusal(index(x, labflag = 1), "no labels")
  expect_warning(ignored <- index(x, label = rep(1:2, 10)), class = "sigclustr_ignored")
  expect_identical(ignored, index(x))
  rownames(x) <- letters[1:20]
  reversed <- setNames(rep(1:2, 10), letters[20:1])
  expect_message(by_name <- index(x, labels = reversed), "by name")
  expect_identical(by_name, index(x, labels = rep(2:1, 10)))
})

test_that("differing means give the published number and a warning", {
  withr::local_seed(1)
  shifted <- sweep(spiked(50, 400, 40), 2, rnorm(400, 7, 2), "+")
  expect_warning(
    fit <- sigclust(shifted, 200), "`center = TRUE`.*pursuit.*rotation",
    class = "sigclustr_uncentered"
  )
  expect_equal(fit@simbackvar, mad(shifted)^2)
  expect_identical(fit@pval, 0)
  expect_gt(expect_silent(sigclust(shifted, 200, center = TRUE))@pval, 0.05)
  expect_silent(sigclust(shifted, 5, method = "sample"))
})

test_that("slightly differing means are flagged where they switch the threshold off", {
  withr::local_seed(1)
  shifted <- sweep(spiked(100, 1000, 30), 2, rnorm(1000, sd = 0.3), "+")
  expect_warning(null_eigval(shifted), class = "sigclustr_uncentered")
})

test_that("data that are centred, exactly or by chance, raise no warning", {
  withr::local_seed(1)
  for (shape in list(c(5, 500), c(10, 2), c(50, 400), c(200, 10))) {
    for (i in 1:5) {
      noise <- spiked(shape[1], shape[2], 100)
      expect_silent(null_eigval(noise + 7))
      expect_silent(null_eigval(sweep(noise, 2, apply(noise, 2, median))))
    }
  }
})

test_that("a vanishing noise level and a distance matrix are flagged", {
  counts <- seeded(log1p(matrix(rpois(600, 0.3), 20)))
  expect_warning(fit <- sigclust(counts, 20), "over half", class = "sigclustr_zero_noise")
  expect_equal(fit@vsimeigval, fit@veigval)
  expect_warning(index(as.matrix(dist(x)), method = "sample"), class = "sigclustr_distances")
})

test_that("unusable values are located", {
  for (value in c(NA, NaN, Inf, -Inf)) {
    broken <- x
    broken[3, 5] <- value
    expect_refusal(sigclust(broken), paste0("\\(", value, "\\), in row 3 of column 5"))
  }
  expect_refusal(sigclust(matrix(0.1, 7, 3)), "All 7 samples of `x` are equal")
  expect_refusal(sigclust(x * 1e300), "too large")
  expect_refusal(sigclust(x * 1e-300), "too small")
  expect_refusal(sigclust(x[1:2, ]), "2 samples")
  expect_refusal(sigclust(x[, 0]), "empty")
  expect_refusal(sigclust(data.frame()), "empty")
  for (odd in list(NULL, list(1), "a", sum, array(1, 2:4), x + 1i, factor(1:9), matrix("a"))) {
    expect_refusal(sigclust(odd), "`x`")
  }
})

test_that("integers, data frames and tibbles give the matrix's result", {
  whole_numbers <- round(10 * x)
  expect_identical(index(array(as.integer(whole_numbers), dim(x))), index(whole_numbers))
  expect_identical(index(as.data.frame(x)), index(x))
  skip_if_not_installed("tibble")
  expect_identical(index(tibble::as_tibble(as.data.frame(x))), index(x))
})

test_that("a first column of names becomes the row names; other text is refused", {
  frame <- data.frame(id = paste0("s", 1:20), x)
  expect_message(fit <- seeded(sigclust(frame, 20)), "row names", class = "sigclustr_message")
  expect_identical(rownames(fit@raw.data), frame$id)
  expect_identical(fit@xcindex, index(x))
  expect_refusal(sigclust(data.frame(x, group = "a")), "column \"group\" does not")
  expect_refusal(sigclust(data.frame(id = "same", x)), "repeats \"same\"")
  numbered <- data.frame(id = 20:1, x)
  for (frame in list(numbered, rev(numbered))) {
    expect_warning(index(frame, method = "sample"), "\"id\"", class = "sigclustr_identifiers")
  }
})

test_that("the user's text stays text", {
  awkward <- "100%s {x} %n"
  frame <- setNames(data.frame(x[, 1], "a"), c("a", awkward))
  expect_match(conditionMessage(expect_error(sigclust(frame))), awkward, fixed = TRUE)
  fit <- sigclust(x, 5, labels = rep(c(awkward, "b"), 10))
  expect_match(printed(fit), awkward, fixed = TRUE)
})

test_that("labels may be in the native encoding, as read.csv() returns them", {
  skip_if_not(l10n_info()[["UTF-8"]])
  labels <- rep(c("\u03b3\u03b4", "B"), 10)
  Encoding(labels) <- "unknown"
  expect_identical(sigclust(x, 5, labels = labels)$cluster, rep(2:1, 10))
})
