type <- rep(1:2, each = 40)
x <- seeded(clusters(c(40, 40), 30, 8))
dimnames(x) <- list(paste0("s", 1:80), paste0("g", 1:30))
known <- seeded(data.frame(
  site = rep(c("a", "b"), 40), day = rep(c(1, 1, 2, 2), 20), age = runif(80), dose = rnorm(80),
  row.names = rownames(x)
))
nodes <- function(x, ...) tidy(sigclust_divisive(x, ...))

test_that("several batch variables are crossed, in whatever form they come", {
  crossed <- paste(known$site, known$day)
  shifted <- x + 3 * spiked(4, 30)[factor(crossed), ]
  expected <- nodes(shifted, batch = crossed)
  expect_identical(expected$n[expected$type != "sig"], c(40L, 40L))
  expect_identical(nodes(unname(shifted), batch = known[1:2]), expected)
  expect_identical(nodes(data.frame(shifted, known[1:2]), batch = c("site", "day")), expected)
  by_name <- data.frame(id = rownames(x), known[1:2], row.names = NULL)[80:1, ]
  expect_identical(suppressMessages(nodes(shifted, batch = by_name)), expected)
  expect_identical(
    suppressMessages(nodes(shifted, batch = by_name[1:2])), nodes(shifted, batch = known$site)
  )
  expect_refusal(nodes(data.frame(x, known[1:2]), batch = c("site", "dya")), "\"dya\"")
})

test_that("covariates are removed as by lm(), beside the batches", {
  numbers <- as.matrix(known[3:4])
  moved <- x + numbers %*% (20 * spiked(2, 30))
  fit <- sigclust(moved, covariates = numbers, batch = known$site)
  residuals <- resid(lm(moved ~ numbers + known$site))
  expect_equal(fit@veigval, prcomp(residuals)$sdev[1:20]^2)
  expect_partition(fit$cluster, type)
  expect_equal(fit@xcindex, naive_index(residuals, type))
  expect_match(printed(fit), "2 batches; 2 covariates")
  expect_equal(
    shc(moved, covariates = numbers)$in_mat,
    sweep(resid(lm(moved ~ numbers)), 2, colMeans(moved), "+")
  )
  expect_identical(
    nodes(data.frame(moved, known[3:4]), covariates = c("age", "dose")),
    nodes(moved, covariates = known[3:4])
  )
  expect_warning(sigclust(x, labels = type, covariates = type), class = "sigclustr_confounded")
})

test_that("a covariate that splits counts does so no longer", {
  stress <- rep(0:1, 75) + rnorm(150, sd = 0.05)
  counts <- matrix(rpois(150 * 200, 30 * exp(outer(stress, rnorm(200, sd = 0.2)))), 150)
  expect_lt(sigclust(counts, counts = TRUE)@pval, 1e-4)
  expect_gt(sigclust(counts, counts = TRUE, covariates = stress)@pval, 0.01)
})

test_that("a subject counts once, as its mean, and stays together under any method", {
  subject <- sample(rep(1:80, rep_len(1:3, 80)))
  repeats <- unname(x[subject, ]) + 0.3 * spiked(length(subject), 30)
  means <- apply(repeats, 2, tapply, factor(subject, unique(subject)), mean)
  for (method in c("sample", "rotation", "unimodal")) {
    fit <- seeded(sigclust(repeats, method = method, subject = subject))
    expect_equal(tidy(fit), tidy(seeded(sigclust(means, method = method))))
    expect_partition(augment(fit)$.cluster, type[subject])
    expect_drawable(autoplot(fit, "split"))
    divisive <- sigclust_divisive(repeats, 0.01, method = method, subject = subject)
    expect_partition(cutree(as.hclust(divisive), h = 0.5), type[subject])
    expect_drawable(autoplot(divisive, node = 2))
  }
  expect_match(printed(fit), "of 80 subjects")
  tree <- shc(repeats, alpha = 0.01, method = "unimodal", subject = subject)
  expect_partition(shcutree(tree, 0.01), type[subject])
  expect_partition(augment(tree)$.cluster, type[subject])
  expect_drawable(plot(tree, groups = type[subject]))
  groups <- (subject - 1) %/% 20
  expect_identical(sigclust_merge(repeats, groups, subject = subject)$groups$n, rep(20L, 4))
  expect_identical(sigclust_pairwise(repeats, groups, "unimodal", subject = subject)$n1[1], 20L)
})

test_that("a subject's counts are summed", {
  counts <- simulated_counts(rep(1:2, each = 60))
  subject <- rep(1:60, each = 2)
  expect_equal(
    nodes(counts, counts = TRUE, subject = subject, batch = subject %% 3),
    nodes(rowsum(counts, subject), counts = TRUE, batch = 1:60 %% 3)
  )
})

test_that("subjects that span batches are neither split by their shares nor lost", {
  subject <- rep(1:40, each = 2)
  batch <- rep(1:2, 40)
  depths <- ifelse((subject <= 20) == (batch == 1), 3, 1)
  rates <- 20 * exp(0.7 * spiked(2, 300))[batch, ]
  counts <- matrix(rpois(80 * 300, depths * rates), 80)
  expect_gt(sigclust(counts, counts = TRUE, subject = subject, batch = batch)@pval, 0.01)
  subject <- rep(1:80, 5)
  batch <- sample(4, 400, TRUE)
  repeats <- unname(x[subject, ]) + 9 * spiked(4, 30)[batch, ]
  fit <- sigclust(repeats, subject = subject, batch = batch)
  expect_lt(fit@pval, 0.01)
  expect_gt(abs(cor(fit$cluster, type[subject])), 0.9)
})

test_that("a table of covariates is matched by its identifiers, even numeric ones", {
  rownames(x) <- 1001:1080
  table <- data.frame(id = 1001:1080, age = known$age)[80:1, ]
  expect_message(found <- nodes(x, covariates = table), "by name")
  expect_identical(found, nodes(x, covariates = known$age))
})

test_that("a covariate is not taken for the numbers of a data frame's rows", {
  frame <- data.frame(unname(x))
  table <- data.frame(run = sample(80), age = sample(20:70, 80, TRUE))
  for (rows in list(order(table$age), -3)) {
    expect_identical(
      nodes(frame[rows, ], covariates = table[rows, ]),
      nodes(unname(x)[rows, ], covariates = unname(as.matrix(table))[rows, ])
    )
  }
})

test_that("only the chosen genes are tested, and depth comes from them", {
  chosen <- paste0("g", 30:3)
  expect_identical(
    seeded(nodes(replace(x, 1, NA), genes = chosen, method = "rotation", nsim = 99)),
    seeded(nodes(x[, 3:30], method = "rotation", nsim = 99))
  )
  expect_identical(nodes(x, genes = 1:30 > 2, method = "unimodal")$type, "not_sig")
  # The first 40 genes differ only in their level, so only beside the others.
  counts <- matrix(rpois(80 * 200, outer(type, 1:200, function(t, g) 30 * t^(g <= 40))), 80)
  expect_gt(sigclust(counts, counts = TRUE, genes = 1:200 <= 40)@pval, 0.01)
  expect_partition(sigclust_divisive(counts, counts = TRUE)$cluster, type)
})

test_that("a design that cannot be used is refused, with its cause", {
  expect_refusal(nodes(x, batch = data.frame(1:80 %/% 2, 1:80 %% 2)), "nothing to test.*80 batches")
  expect_refusal(nodes(x, covariates = spiked(80, 79)), "nothing to test.*79 covariates")
  expect_refusal(sigclust(x, subject = type), "nothing to test: 2 subjects")
  expect_refusal(sigclust(x[, 1:3], covariates = x[, 1:3]), "do not differ")
  gappy <- replace(known[3:4], cbind(5, 2), NA)
  expect_refusal(nodes(x, covariates = gappy), "\"dose\" is missing.*\"s5\"")
  expect_refusal(nodes(x, covariates = data.frame(known[3], ph = 7)), "\"ph\" is constant")
  expect_refusal(nodes(x, covariates = known[c(1, 3)]), "\"site\" does not hold numbers.*`batch`")
  expect_refusal(nodes(x, covariates = 1:7), "7 values")
  expect_refusal(nodes(x, covariates = known$age, method = "soft"), "does not take `covariates`")
  single <- function(x, labels, ...) sigclust(x, labels = labels, ...)
  for (test in list(sigclust_merge, sigclust_pairwise, single)) {
    expect_refusal(test(x, type, subject = c(1:40, 40:79)), "subject \"40\" in more.*`batch`")
  }
  expect_refusal(nodes(x, genes = c("g1", "%s{}")), "\"%s\\{\\}\", which")
  expect_refusal(nodes(x, genes = 1:5), "each of the 30 genes")
  expect_refusal(nodes(x, genes = logical(30)), "no gene")
  expect_refusal(
    sigclust_pairwise(x, replace(rep(1:2, each = 40), 3, NA), subject = rep(1:40, each = 2)),
    "missing for only some samples of subject \"2\""
  )
  expect_refusal(nodes(dist(x), subject = 1:80), "no meaning for a `dist`")
  expect_warning(nodes(x, method = "unimodal", subject = known$who), class = "sigclustr_ignored")
})
