fit <- seeded(sigclust(spiked(30, 80, 20), 400))
original_slots <- c(
  "raw.data", "veigval", "vsimeigval", "simbackvar", "icovest", "nsim", "simcindex", "pval",
  "pvalnorm", "xcindex"
)

test_that("the result has the slots of one original and the fields of the other", {
  expect_s4_class(fit, "sigclust")
  expect_identical(slotNames(fit)[1:10], original_slots)
  fields <- c(
    in_mat = "raw.data", eigval_dat = "veigval", eigval_sim = "vsimeigval", backvar = "simbackvar",
    ci_dat = "xcindex", ci_sim = "simcindex", p_emp = "pval", p_norm = "pvalnorm"
  )
  for (name in names(fields)) expect_identical(fit[[name]], slot(fit, fields[[name]]))
  expect_identical(fit$in_args[1:4], list(n_sim = 400, n_start = 1, icovest = 1, bkgd_pca = FALSE))
  expect_true(all(c(names(fields), "cluster", "tau", "z") %in% names(fit)))
})

test_that("an object made from the ten slots alone prints, tidies and plots", {
  bare <- do.call(new, c("sigclust", lapply(setNames(nm = original_slots), slot, object = fit)))
  expect_identical(tidy(bare), tidy(fit))
  expect_match(printed(summary(bare)), "soft thresholding")
  expect_length(drawn(plot(bare)), 4)
  expect_match(printed(new("sigclust")), "empty")
})

test_that("a plain list of class sigclust is left alone", {
  foreign <- structure(list(p_emp = 0.25), class = "sigclust")
  expect_identical(foreign$p_emp, 0.25)
  expect_match(printed(foreign), "$p_emp", fixed = TRUE)
})

test_that("p-values print with their Monte Carlo error, and 0 as a bound", {
  expect_output(show(fit), format_empirical(fit@pval, 400), fixed = TRUE)
  # The bound for one replicate in 1000 is binom.test()'s, 0.0047.
  expect_identical(
    format_empirical(c(0.476, 0.041, 0.004, 0.001, 1 / 1001, 1, NA), 1000),
    c("0.48 (SE 0.02)", "0.041 (SE 0.006)", "0.004 (SE 0.002)", "< 0.005", "< 0.001", "> 0.999",
      "NA")
  )
  expect_identical(
    format_normal(c(0.31234, 2.345e-6, 2.13e-18, 1 - 1e-9, 0), 1000),
    c("0.31 (SE 0.01)", "2e-06 (SE 1e-06)", "< 4e-17", "> 0.999", "< 4e-279")
  )
  expect_match(printed(seeded(sigclust(clusters(c(15, 15), 20, 20)))), "p-value +< 0.001\n")
  expect_identical(format_empirical(0, 199), "< 0.0051")
})

test_that("the normal fit's standard error is its spread over seeds", {
  fitted <- function(values) pnorm(-1, mean(values), sd(values))
  p <- seeded(replicate(4000, fitted(rnorm(200))))
  expect_equal(normal_error(pnorm(-1), 200), sd(p), tolerance = 0.05)
})

test_that("tidiers give one row", {
  expect_identical(as.data.frame(fit), tidy(fit))
  expect_identical(tidy(fit)$p_value, fit@pval)
  expect_equal(glance(fit)[c("n", "d", "nsim")], data.frame(n = 30, d = 80, nsim = 400))
  expect_identical(summary(fit)$tau, fit$tau)
  expect_refusal(tidy(fit, conf.int = TRUE), "conf.int")
})

test_that("the plots show the test's own numbers", {
  expect_named(drawn(plot(fit)), c("background", "qq", "diag", "pvalue"))
  expect_identical(ggplot2::layer_data(autoplot(fit), 3)$xintercept, fit@xcindex)
  expect_equal(10^ggplot2::layer_data(drawn(plot(fit, arg = "diag")), 3)$y, fit@vsimeigval)
  expect_equal(ggplot2::layer_data(drawn(plot(fit, "qq")), 2)$slope, sqrt(fit@simbackvar))
  expect_refusal(plot(fit, arg = "scree"), "`arg`")
})

test_that("degenerate fits can be plotted", {
  withr::local_seed(1)
  sparse <- suppressWarnings(sigclust(diag(6) + 0, 10))
  for (odd in list(sigclust(rnorm(9), 1), sparse, sigclust(spiked(9, 4), 9, center = TRUE))) {
    for (arg in test_methods$soft$panels) expect_drawable(autoplot(odd, arg))
  }
})

test_that("the result reads like a list, and the four plots can be saved as one", {
  expect_identical(fit[c("p_emp", "backvar")], list(p_emp = fit@pval, backvar = fit@simbackvar))
  expect_identical(lapply(fit, length)$ci_sim, 400L)
  expect_identical(with(fit, mean(ci_sim <= ci_dat)), fit@pval)
  foreign <- structure(list(a = 1, b = 2), class = "sigclust")
  expect_identical(foreign["b"], list(b = 2))
  expect_identical(c(with(foreign, b), lapply(foreign, sqrt)$a), c(2, 1))
  path <- withr::local_tempfile(fileext = ".pdf")
  plots <- drawn(plot(fit))
  ggplot2::ggsave(path, plots, width = 7, height = 6, compress = FALSE, useKerning = FALSE)
  text <- readLines(path, warn = FALSE)
  expect_identical(sum(grepl("\\((Eigenvalues|Null distribution)\\)", text, useBytes = TRUE)), 2L)
})

test_that("a misspelt argument or column does not lead to another test unnoticed", {
  samples <- data.frame(lineage = rep(1:2, 15))
  expect_refusal(sigclust(fit@raw.data, lables = samples$lineage), "mean `labels`")
  expect_warning(doubted(sigclust(fit@raw.data, 5, labels = samples$linage)), "linage` is NULL")
  expect_silent(doubted(sigclust(fit@raw.data, 5, labels = NULL)))
})
