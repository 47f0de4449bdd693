unimodal <- function(x, ...) sigclust(x, method = "unimodal", ...)
rate <- function(count, draw) mean(replicate(count, draw()@pval) <= 0.05)
sizes <- c(30, 40, 50)
truth <- rep(1:3, sizes)
x <- seeded(clusters(sizes, 60, 12))

test_that("the result has the table's p-value and the split's own index", {
  fit <- unimodal(x[1:70, ])
  expect_identical(unname(fit$cluster), truth[1:70])
  expect_equal(fit@xcindex, naive_index(x[1:70, ], fit$cluster))
  expect_equal(fit@veigval, prcomp(x[1:70, ])$sdev[1:20]^2)
  expect_identical(c(fit@nsim, fit@pvalnorm), c(0, fit@pval))
  expect_match(printed(summary(fit)), "unimodal.*p-value +< 0.0001")
  expect_identical(glance(fit)[c("p_se", "nsim")], data.frame(p_se = NA_real_, nsim = 0L))
  expect_identical(format_empirical(c(0.1234, 0.00123), 0), c("0.12", "0.001"))
})

test_that("uniform features, the null itself, are rejected at the level", {
  withr::local_seed(1)
  for (d in c(1, 3, 20)) {
    observed <- rate(600, function() unimodal(matrix(runif(45 * d), 45)))
    expect_same_proportion(observed, 600, 0.05, 1e6)
  }
})

test_that("one cluster of any shape is rarely rejected, whatever its ties", {
  withr::local_seed(1)
  shapes <- alist(
    cbind(runif(60, 0, 40), spiked(60, 30)), matrix(rt(1800, 3), 60), exp(spiked(60, 30)),
    spiked(60, 30) * rep(c(4, 1), c(3, 57)), round(2 * rnorm(500)),
    matrix(sample(5, 900, TRUE), 300), round(spiked(1000, 5)),
    replace(round(2 * rnorm(500)), 1, 0.03), replace(round(2 * rnorm(500)), 1:25, 0.5),
    replace(round(2 * spiked(500, 2)), sample(1000, 50), rnorm(50)),
    replace(rbinom(300, 1, 0.4), 1:9, 0.4),
    matrix(runif(40), 20)[rep(1:20, 3), ], dist(round(2 * rnorm(100))),
    cbind(3 * sample(5, 200, TRUE), matrix(sample(2, 20000, TRUE), 200))
  )
  for (shape in shapes) {
    observed <- suppressMessages(rate(100, function() suppressWarnings(unimodal(eval(shape)))))
    expect_lt(observed, 0.13, label = deparse1(shape))
  }
})

test_that("clusters are found when small, rounded, or behind stronger factors", {
  withr::local_seed(1)
  hidden <- spiked(100, 40, c(400, 225)) + outer(rep(0:1, 50), 14 * (1:40 == 3))
  expect_identical(unimodal(hidden)$cluster, rep(1:2, 50))
  expect_gt(unimodal(hidden, ndim = 2)@pval, 0.001)
  expect_identical(tabulate(unimodal(c(rnorm(20000), rnorm(20, 12)))$cluster), c(20000L, 20L))
  expect_lt(unimodal(round(c(rnorm(50), rnorm(50, 9))))@pval, 1e-4)
  expect_identical(max(sigclust_divisive(faithful, method = "unimodal")$cluster), 2L)
})

test_that("given labels count only if the valley lies between them", {
  withr::local_seed(1)
  two <- clusters(c(30, 30), 10, 9)
  expect_lt(unimodal(two, labels = rep(1:2, each = 30))@pval, 1e-4)
  expect_lt(rate(100, function() unimodal(two, labels = sample(rep(1:2, 30)))), 0.05)
  by_kmeans <- function(x) unimodal(x, labels = kmeans(x, 2))
  expect_lt(rate(200, function() by_kmeans(cbind(runif(60, 0, 40), spiked(60, 9)))), 0.11)
  expect_warning(few <- unimodal(two[27:34, ]), class = "sigclustr_too_few")
  expect_identical(few@pval, 1)
  expect_warning(unimodal(c(rep(0, 50), rnorm(50, 20))), "50 samples", class = "sigclustr_repeated")
})

test_that("every function offers it, on data and on distances", {
  by_tree <- shc(x, "manhattan", alpha = 0.05, method = "unimodal")
  found <- list(
    sigclust_divisive(x, method = "unimodal")$cluster, shcutree(by_tree),
    sigclust_divisive(dist(x), method = "unimodal")$cluster
  )
  for (cluster in found) expect_identical(sum(table(cluster, truth) > 0), 3L)
  expect_identical(by_tree$p_emp, by_tree$p_norm)
  expect_match(printed(summary(by_tree)), "Clusters +3, of")
  expect_drawable(plot(by_tree))
  expect_drawable(diagnostic(by_tree, K = 2))
  groups <- rep(1:4, c(30, 40, 25, 25))
  pairs <- sigclust_pairwise(x, groups, c("unimodal", "sample"), nsim = 20)
  expect_identical(pairs$p_value[1:6] < 0.01, 1:6 < 6)
  expect_identical(pairs$p_value[1], unimodal(x[1:70, ], labels = groups[1:70])@pval)
  expect_match(printed(summary(pairs)), "unimodal .* < 0.0001 .*unimodal +5 of 6")
  expect_drawable(autoplot(pairs))
})

test_that("an argument without a meaning is refused", {
  for (given in list(list(nsim = 9), list(k = 3), list(weight = 0.5), list(eigenvalues = 1:60))) {
    expect_refusal(do.call(unimodal, c(list(x), given)), paste0(names(given), "` has no meaning"))
  }
  expect_refusal(sigclust_pairwise(x, truth, "unimodal", nsim = 9), "no meaning")
  expect_refusal(shc(x, method = "unimodal", ci = "linkage"), "no meaning")
})

test_that("neither the seed, the threads nor the units change the result", {
  large <- seeded(clusters(c(300, 250), 420, 7))
  one <- seeded(unimodal(large, threads = 1))
  expect_identical(seeded(unimodal(large, threads = 2), 2), one)
  for (scale in c(1e-80, 1e80)) expect_identical(unimodal(large * scale)$cluster, one$cluster)
})

test_that("the picture shows the split, for every method", {
  withr::local_seed(1)
  for (method in method_names()) {
    fit <- suppressWarnings(sigclust(x[1:70, ], method = method, labels = truth[1:70]))
    points <- ggplot2::layer_data(drawn(plot(fit, arg = "split")), 1)
    sides <- split(points$x, points$colour)
    expect_gt(abs(mean(sides[[1]]) - mean(sides[[2]])), 15)
    expect_lt(max(vapply(sides, sd, 0)), 2)
  }
  fits <- list(doubted(sigclust_divisive(x)), sigclust_divisive(dist(x)), sigclust_merge(x, truth))
  for (fit in fits) expect_identical(nrow(ggplot2::layer_data(autoplot(fit, node = 1))), 120L)
  expect_refusal(plot(fits[[3]], node = which(tidy(fits[[3]])$cluster == 1)), "not tested")
  expect_drawable(autoplot(unimodal(rnorm(20))))
  expect_drawable(autoplot(sigclust(x, 5, k = 3), "split"))
  expect_drawable(diagnostic(shc(x, n_sim = 5, center = TRUE), pty = "split"))
})
