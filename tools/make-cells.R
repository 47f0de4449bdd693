# Makes data/simulated_cells.rda.
set.seed(1)
genes <- 500
type <- factor(rep(rep(c("A", "B", "C"), c(60, 60, 30)), 2))
plate <- factor(rep(c("plate1", "plate2"), each = 150))

# A row a group: the factors by which a `share` of the genes change in it.
changes <- function(groups, share, sd) {
  matrix(exp(rnorm(groups * genes, 0, sd) * (runif(groups * genes) < share)), groups)
}
rates <- rep(rlnorm(genes), each = 300) * changes(3, 0.1, 1.2)[type, ] * changes(2, 1, 0.4)[plate, ]
means <- rlnorm(300, log(1500), 0.3) * rates / rowSums(rates)
names <- list(paste0("cell", 1:300), paste0("gene", seq_len(genes)))
counts <- matrix(as.integer(rnbinom(length(means), mu = means, size = 20)), 300, dimnames = names)

simulated_cells <- list(counts = counts, type = type, plate = plate)
save(simulated_cells, file = "data/simulated_cells.rda", compress = "xz", version = 2)
