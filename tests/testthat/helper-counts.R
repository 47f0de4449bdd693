# Negative binomial counts of cells, in rows, whose depths vary tenfold.
simulated_counts <- function(type, batch = rep(1, length(type)), genes = 400) {
  factors <- function(group, sd, share) {
    exp(sd * spiked(max(group), genes) * (runif(max(group) * genes) < share))[group, ]
  }
  rates <- rep(exp(rnorm(genes)), each = length(type)) * factors(type, 1.5, 0.3) *
    factors(batch, 0.5, 1)
  means <- 2000 * 10^runif(length(type), -0.5, 0.5) * rates / rowSums(rates)
  matrix(rnbinom(length(means), mu = means, size = 10), length(type))
}

expect_partition <- function(cluster, truth) {
  testthat::expect_identical(match(cluster, unique(cluster)), match(truth, unique(truth)))
}

skip_without_studies <- function() {
  testthat::skip_if(Sys.getenv("SIGCLUSTR_DATA") == "", "No study data")
}
