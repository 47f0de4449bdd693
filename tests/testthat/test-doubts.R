correlated <- function(n, d) spiked(n, 3) %*% spiked(3, d) / 2 + spiked(n, d) / 2
pursuit <- function(x, ...) sigclust(x, method = "pursuit", ...)

# Whether a test is significant, and whether it is so without a warning of skew.
outcome <- function(code) {
  warnings <- capture_warnings(significant <- code@pval <= 0.05)
  c(significant, significant && !any(grepl("skewed or heavy-tailed", warnings)))
}

test_that("one skewed or heavy-tailed population is rarely split in silence", {
  populations <- alist(
    plogis(correlated(100, 200) + rep(c(-2.5, 2.5), each = 100)),
    scale(100 * exp(correlated(80, 200)), scale = FALSE),
    spiked(100, 200) / sqrt(rchisq(100, 4) / 4)
  )
  for (population in populations) {
    outcomes <- replicate(60, outcome(pursuit(eval(population))))
    expect_gt(sum(outcomes[1, ]), 6)
    expect_lt(sum(outcomes[2, ]), 9)
  }
})

test_that("the warning of skew is that of the same test on normal scores, in every entry point", {
  scores <- function(values) qnorm((rank(values) - 0.5) / length(values))
  for (i in 1:10) {
    x <- scale(exp(correlated(120, 100)), scale = FALSE)
    naive <- scale(apply(x, 2, scores)) %*% diag(apply(x, 2, sd))
    fit <- suppressWarnings(pursuit(x))
    touches <- fit@pval < 0.05 && tidy(fit)$p_gap >= 0.05
    undone <- touches && suppressWarnings(pursuit(naive))@pval > 0.05
    expect_identical(grepl("bell-shaped", printed(fit)), undone)
    if (undone) kept <- list(x = x, labels = fit$cluster)
  }
  skewed <- function(code) expect_warning(code, "qlogis", class = "sigclustr_skewed")
  skewed(sigclust_divisive(kept$x, method = "pursuit"))
  skewed(sigclust_pairwise(kept$x, kept$labels, "pursuit"))
  skewed(suppressMessages(sigclust_merge(kept$x, kept$labels, method = "pursuit")))
})

test_that("true clusters bring no warning of skew, even along one feature", {
  for (shift in list(rep(5 / sqrt(50), 50), 5 * (1:50 == 1), c(5, 0))) {
    mixture <- function() spiked(60, length(shift)) + outer(rep(0:1, 30), shift)
    expect_gt(sum(replicate(30, outcome(pursuit(mixture()))[2])), 26)
  }
  expect_silent(pursuit(leukaemia$expression, labels = leukaemia$lineage))
})

test_that("features with two values bring a warning, except under the unimodal test", {
  mutations <- sapply(c(0.4, 0.3, rep(0.04, 48)), rbinom, n = 200, size = 1)
  classes <- function(...) {
    found <- NULL
    keep <- function(warning) found <<- c(found, class(warning)[1])
    suppressWarnings(withCallingHandlers(sigclust(...), warning = keep))
    found
  }
  for (x in list(mutations, scale(mutations), cbind(9 * mutations[, 1], spiked(200, 3)))) {
    expect_true("sigclustr_categorical" %in% classes(x, method = "pursuit"))
    expect_true("sigclustr_categorical" %in% classes(x, 9, method = "rotation"))
    expect_false("sigclustr_categorical" %in% classes(x, method = "unimodal"))
  }
  expect_false("sigclustr_categorical" %in% classes(cbind(mutations[, 1], spiked(200, 9)), 9))
})

test_that("wild values leave the other samples' clusters, and their samples are marked", {
  truth <- rep(1:3, 40)
  clean <- spiked(120, 500) + spiked(3, 500)[truth, ]
  faults <- list(
    list(rows = 1, x = replace(clean, row(clean) == 1, 999999)),
    list(rows = 5, x = replace(clean, cbind(5, 7), 1e9)),
    list(rows = 1:25, x = replace(clean, cbind(1:25, 1:25), 10^(5:29)))
  )
  for (fault in faults) {
    for (design in list(list(method = "pursuit"), list(batch = rep(1:2, each = 60)))) {
      fit <- suppressWarnings(do.call(sigclust_divisive, c(list(fault$x, 0.001), design)))
      expect_partition(fit$cluster[-1], truth[-1])
      expect_equal(which(fit$apart), fault$rows)
    }
  }
  noise <- replace(spiked(120, 500), row(clean) == 3, 999999)
  expect_warning(fit <- sigclust(noise, method = "unimodal"), "sample 3", class = "sigclustr_apart")
  expect_equal(fit@pval, sigclust(noise[-3, ], method = "unimodal")@pval, tolerance = 0.01)
})

test_that("a far cluster is not taken for wild values", {
  far <- spiked(60, 5) + 1e6 * (1:60 > 54)
  fit <- expect_silent(sigclust_divisive(far, 0.001, method = "pursuit"))
  expect_partition(fit$cluster, 1:60 > 54)
})

test_that("a merge warns when a covariate hides the difference between its groups", {
  groups <- rep(c("a", "b", "c"), 30)
  x <- spiked(90, 40) + 9 * (groups == "b") + 18 * (groups == "c")
  dose <- match(groups, letters) + rnorm(90, sd = 0.02)
  expect_warning(
    sigclust_merge(x, groups, covariates = dose), "groups \"a\", \"b\" and \"c\"",
    class = "sigclustr_confounded"
  )
  expect_silent(sigclust_merge(x, rep(1:2, 45), n_min = 50, covariates = dose))
})

test_that("every class of warning has a parent, and is on the help page", {
  namespace <- asNamespace("sigclustr")
  source <- unlist(lapply(mget(setdiff(ls(namespace), "warning_classes"), namespace), deparse))
  classes <- gregexpr("(?<=\")sigclustr_[a-z_]+(?=\")", source, perl = TRUE)
  used <- unlist(regmatches(source, classes))
  others <- c(
    "error", "warning", "message", "memory", "worker", "download", "unreadable", "plots", "summary"
  )
  expect_setequal(setdiff(used, paste0("sigclustr_", others)), unlist(warning_classes))
  expect_warning(sigclust(spiked(8, 3), method = "pursuit"), class = "sigclustr_missed_clusters")
  page <- as.character(tools::Rd_db("sigclustr")[["sigclustr-warnings.Rd"]])
  expect_identical(setdiff(c(names(warning_classes), unlist(warning_classes)), page), character())
})
