reference <- function(name) readRDS(testthat::test_path("reference", paste0(name, ".rds")))

# One Gaussian whose first features have the variances `spikes`.
spiked <- function(n, d, spikes = numeric()) {
  matrix(rnorm(n * d), n) * rep(sqrt(c(spikes, rep(1, d - length(spikes)))), each = n)
}

# Spherical clusters on the axes, `gap` from the origin, with centred features.
clusters <- function(sizes, d, gap) {
  x <- spiked(sum(sizes), d)
  own_axis <- cbind(seq_len(nrow(x)), rep(seq_along(sizes), sizes))
  x[own_axis] <- x[own_axis] + gap
  sweep(x, 2, colMeans(x))
}

seeded <- function(code, seed = 1) withr::with_seed(seed, code)

naive_index <- function(x, labels) {
  scatter <- function(rows) sum(scale(x[rows, , drop = FALSE], scale = FALSE)^2)
  sum(vapply(split(seq_len(nrow(x)), labels), scatter, 0)) / scatter(seq_len(nrow(x)))
}
