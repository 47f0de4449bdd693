# Data of `n` samples with and without clusters, for the studies of the unimodal and pursuit tests.

# The columns of `signal`, in random orthogonal directions, added to standard normal noise.
along <- function(signal, d = 200) {
  signal <- as.matrix(signal)
  spiked(nrow(signal), d) + tcrossprod(signal, qr.Q(qr(spiked(d, ncol(signal)))))
}

halves <- function(n) rep_len(0:1, n)
uniforms <- function(n, lengths) vapply(lengths, function(length) runif(n, 0, length), numeric(n))

one_cluster <- list(
  "spherical" = function(n) spiked(n, 200),
  "all features correlated 0.3" = function(n) sqrt(0.7) * spiked(n, 200) + sqrt(0.3) * rnorm(n),
  "neighbours correlated 0.9" = function(n) autoregressive(spiked(n, 200)),
  "two features, sd 3 and 1" = function(n) spiked(n, 2, 9),
  "t3 entries" = function(n) matrix(rt(n * 200, 3), n),
  "multivariate t4, three factors" = function(n) along(6 * spiked(n, 3)) / sqrt(rchisq(n, 4) / 4),
  "three rows scaled by 4" = function(n) spiked(n, 200) * rep(c(4, 1), c(3, n - 3)),
  "lognormal entries" = function(n) exp(spiked(n, 200)),
  "along 10 Exp(1)" = function(n) along(10 * rexp(n)),
  "a gradient" = function(n) along(uniforms(n, 40)),
  "three gradients" = function(n) along(uniforms(n, c(60, 45, 30)))
)

uniform_features <- list(
  "1 uniform feature" = function(n) uniforms(n, 1),
  "3 uniform features" = function(n) uniforms(n, rep(1, 3)),
  "20 uniform features" = function(n) uniforms(n, rep(1, 20)),
  "20 uniform features, each 0.8 of the last" = function(n) uniforms(n, 0.8^(1:20))
)

tied <- list(
  "a Gaussian rounded to half its sd" = function(n) round(2 * spiked(n, 1)),
  "three such Gaussians" = function(n) round(2 * spiked(n, 3)),
  "20 ratings from 1 to 5" = function(n) matrix(sample(5, n * 20, TRUE), n),
  "20 ratings of one trait" = function(n) pmin(pmax(round(3 + rnorm(n) + spiked(n, 20)), 1), 5),
  "a gradient, a tenth duplicated" = function(n) {
    along(uniforms(n, 40))[c(seq_len(0.9 * n), seq_len(0.1 * n)), ]
  }
)

curved <- list(
  "an arch" = function(n) along(20 * outer(runif(n, -1, 1), 1:2, `^`)),
  "a ring" = function(n) along(15 * cos(outer(runif(n, 0, 2 * pi), c(0, pi / 2), `-`))),
  "a winding path" = function(n) along(cos(pi * outer(runif(n), 1:4)) * rep(30 / 1:4, each = n))
)

mixtures <- list(
  "3 sd apart" = function(n) along(6 * (rnorm(n) + 3 * halves(n))),
  "4 sd apart" = function(n) along(6 * (rnorm(n) + 4 * halves(n))),
  "5 sd apart" = function(n) along(6 * (rnorm(n) + 5 * halves(n))),
  "spherical, 8 apart" = function(n) along(8 * halves(n)),
  "t3 noise, 25 apart" = function(n) matrix(rt(n * 200, 3), n) + 25 / sqrt(200) * halves(n),
  "a tenth 12 sd away" = function(n) along(3 * (rnorm(n) + 12 * (seq_len(n) <= n / 10))),
  "14 apart, behind two factors" = function(n) {
    along(cbind(spiked(n, 2, c(400, 225)), 14 * halves(n)))
  },
  "14 apart, three noisy rows" = function(n) {
    along(14 * halves(n)) + spiked(n, 200) * rep(c(4, 0), c(3, n - 3))
  },
  "four clusters" = function(n) along(12 * diag(4)[rep_len(1:4, n), ])
)

correlated <- function(n, d) spiked(n, 3) %*% spiked(3, d) / 2 + spiked(n, d) / 2
methylation <- function(n, d) plogis(correlated(n, d) + rep(c(-2.5, 2.5), each = n))

skewed_populations <- list(
  "methylation, 100 x 500" = function() methylation(100, 500),
  "methylation, 400 x 100" = function() methylation(400, 100),
  "centred but not logged, 80 x 500" = function() scale(exp(correlated(80, 500)), scale = FALSE),
  "heavy tails, 100 x 200" = function() spiked(100, 200) / sqrt(rchisq(100, 4) / 4)
)
