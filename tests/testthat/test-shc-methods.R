x <- seeded(clusters(c(15, 20, 25), 40, 15))
fit <- seeded(shc(x, ci = c("2CI", "linkage"), null_alg = c("hclust", "hclust")))
stopped <- seeded(shc(x, alpha = 0.01))

test_that("cut-offs follow either rule", {
  size <- rowSums(matrix(lengths(fit$idx_hc), ncol = 2))
  expect_equal(fwer_cutoff(fit, 0.05), 0.05 * (size - 1) / 59)
  expect_equal(fwer_cutoff(shc(x, n_sim = 2, fwer_rule = "sigclust2"), 0.05), 0.05 * size / 60)
  expect_refusal(fwer_cutoff(x, 0.05), "result of `shc\\(\\)`")
})

test_that("a small p-value below a node that is not significant splits nothing", {
  fit$p_norm[1, 1] <- 0.5
  expect_identical(shcutree(fit), rep(1, 60))
  expect_identical(max(shcutree(fit, ci_idx = 2)), 3)
  expect_identical(decide_nodes(fit, decision_rule(fit))$type[1:2], c("not_sig", "no_test"))
  expect_identical(decide_nodes(fit, decision_rule(fit), fwer = FALSE)$type[2], "sig")
})

test_that("asking for more than was tested warns and keeps the fit's settings", {
  expected <- expect_silent(shcutree(stopped, 0.01))
  expect_warning(labels <- shcutree(stopped, 0.5), "alpha = 0.01", class = "sigclustr_untested")
  expect_identical(labels, expected)
  expect_warning(plot(stopped, ci_emp = TRUE), "ci_emp = FALSE", class = "sigclustr_untested")
})

test_that("print-outs keep 'not tested' apart from 'not significant'", {
  report <- printed(summary(stopped))
  expect_length(gregexpr("not significant", report)[[1]], 3)
  expect_match(report, "Not tested\n.*fewer than 10 samples")
  expect_match(printed(fit), "Clusters +3, of")
  expect_identical(as.data.frame(stopped), tidy(stopped))
  expect_identical(tidy(fit, ci_idx = 2)$statistic, rev(fit$hc_dat$height))
})

test_that("the dendrogram has the tree's shape, the groups and the user's labels", {
  fit$hc_dat$labels <- paste0("100%{", 1:60, "}")
  groups <- rep(c("a", "b", NA), c(15, 20, 25))
  plot <- plot(fit, groups = groups)
  expect_drawable(plot)
  segments <- ggplot2::layer_data(plot, 1)
  expect_setequal(segments$yend, fit$hc_dat$height)
  expect_setequal(segments$x[segments$y == 0], 1:60)
  expect_identical(nrow(ggplot2::layer_data(plot, 5)), 2L)
  expect_identical(sort(rle(ggplot2::layer_data(plot, 2)$fill)$lengths), c(15L, 20L, 25L))
  axis <- ggplot2::layer_scales(plot)$x
  expect_identical(axis$get_labels(1:60), fit$hc_dat$labels[fit$hc_dat$order])
  expect_drawable(autoplot(stopped, hang = 0.1, use_labs = FALSE, fwer = FALSE))
  expect_refusal(plot(fit, groups = 1:3), "`groups` has 3 values")
})

test_that("diagnostics are returned or written to a PDF", {
  plot <- diagnostic(fit, K = 2, ci_idx = 2, pty = "val")
  expect_identical(ggplot2::layer_data(plot, 3)$xintercept, fit$ci_dat[2, 2])
  withr::local_dir(withr::local_tempdir())
  expect_message(diagnostic(fit, K = 1:2), "8 plots")
  diagnostic(fit, pty = "cov", fname = "100%d")
  expect_setequal(list.files(), c("shc_diagnostic.pdf", "100%d.pdf"))
  expect_identical(diagnostic(fit, pty = "qq", fname = "a%d.png"), "a%d.png")
  expect_identical(rawToChar(readBin("a%d.png", "raw", 4)[2:4]), "PNG")
  expect_message(diagnostic(fit, fname = "several.png"), "several.png.pdf")
  expect_refusal(diagnostic(fit, K = 59), "not tested: fewer than 10")
  expect_refusal(diagnostic(fit, fname = "absent/plots"), "folder")
  expect_refusal(diagnostic(fit, pty = "x"), "`pty`")
})

test_that("shcutree() says when its defaults are not the fit's settings", {
  fit$in_args$ci_idx <- 2
  expect_message(shcutree(fit), "`ci_idx = 1`")
  expect_silent(shcutree(fit, ci_idx = 1))
})

test_that("a fit with only sigclust2's fields is cut without a false alarm", {
  ours <- seeded(shc(clusters(c(6, 24), 40, 15), alpha = 0.05, center = TRUE))
  older <- structure(unclass(ours)[1:12], class = "shc")
  expect_identical(expect_silent(shcutree(older)), shcutree(ours))
  expect_identical(tidy(older)$reason, tidy(ours)$reason)
  expect_refusal(shcutree(ours, k = 2), "Unknown argument: `k`")
})
