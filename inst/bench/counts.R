# Simulated counts, with samples in rows.

# Each group has its own factor for a share of the genes.
group_factors <- function(group, genes, sd, share = 1) {
  exp(sd * spiked(max(group), genes) * (runif(max(group) * genes) < share))[group, , drop = FALSE]
}

# Negative binomial, with depths that vary tenfold.
cell_counts <- function(type, batch, genes = 2000, depth = 3000, n = length(type),
                        sizes = 10^runif(n, -0.5, 0.5)) {
  rates <- rep(exp(rnorm(genes, sd = 1.5)), each = n) * group_factors(type, genes, 1.5, 0.1) *
    group_factors(batch, genes, 0.4)
  means <- depth * sizes * rates / rowSums(rates)
  matrix(rnbinom(n * genes, mu = means, size = rep(runif(genes, 2, 20), each = n)), n)
}

# Accessibility of 20,000 peaks. Each type raises 3% of them fourfold.
chromatin_counts <- function(type, peaks = 20000) {
  raised <- matrix(runif(max(type) * peaks) < 0.03, ncol = peaks)[type, ]
  means <- outer(rlnorm(length(type), sdlog = 0.5), rgamma(peaks, 1, 30)) * (1 + 3 * raised)
  Matrix::Matrix(matrix(rpois(length(means), means), length(type)), sparse = TRUE)
}

# In the second half of the samples, a twentieth of the genes are changed by about `log_fold`.
bulk_counts <- function(log_fold = 0, n = 60, genes = 5000) {
  changes <- outer(rep_len(0:1, n), log_fold * rnorm(genes) * (runif(genes) < 0.05))
  means <- outer(runif(n, 0.5, 2), exp(rnorm(genes, 4, 2))) * exp(changes)
  matrix(rnbinom(n * genes, mu = means, size = rep(1 / runif(genes, 0.1, 0.4), each = n)), n)
}

# 15,000 reads of Dirichlet shares, which vary the less the greater the `precision`. In every other
# sample, five taxa are `fold` times as abundant.
taxa_counts <- function(abundances, precision, fold = 1, n = 120) {
  means <- cbind(abundances, abundances * ifelse(seq_along(abundances) <= 5, fold, 1))
  shapes <- precision * proportions(means, 2)
  draw <- function(own) rmultinom(1, 15000, rgamma(nrow(means), shapes[, own]))
  t(vapply(rep_len(1:2, n), draw, numeric(nrow(means))))
}

# The rates of the genes, with a column for each type.
type_rates <- function(types, genes) {
  t(group_factors(seq_len(types), genes, 1.5, 0.1)) * exp(rnorm(genes, sd = 1.7))
}

# Genes by cells, about 5% filled at this `depth`. A cell's counts are a multinomial draw, made
# without any zeros. `rates` has a column for each `kind`.
many_cells <- function(kind, genes = 20000, rates = type_rates(max(kind), genes), depth = 1500) {
  edges <- apply(rates, 2, function(rate) cumsum(rate) / sum(rate), simplify = FALSE)
  cells <- lapply(kind, function(own) {
    rle(findInterval(sort(runif(depth * 10^runif(1, -0.3, 0.3))), edges[[own]]))
  })
  rows <- lapply(cells, `[[`, "values")
  methods::new(
    methods::getClass("dgCMatrix", where = loadNamespace("Matrix")),
    i = unlist(rows), p = c(0L, cumsum(lengths(rows))), Dim = c(nrow(rates), length(kind)),
    x = as.numeric(unlist(lapply(cells, `[[`, "lengths")))
  )
}

# A column for each type in the first batch, then for each in the second, and so on.
batch_rates <- function(types, batches, genes = 20000) {
  type_rates(types, genes)[, rep(seq_len(types), batches)] *
    t(group_factors(rep(seq_len(batches), each = types), genes, 0.4))
}
