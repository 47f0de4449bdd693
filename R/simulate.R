# A job is one test's null distribution, as plain data: a null model and its statistics.
new_job <- function(null, statistics, seed, test = 1) {
  list(null = null, statistics = statistics, seed = seed, test = test)
}

kmeans_search <- function(k, starts) list(kind = "kmeans", k = k, starts = starts)

# For each job, a matrix with a row a replicate and a column a value.
simulate_jobs <- function(jobs, nsim, exec) {
  values <- engine(
    "simulate",
    jobs = jobs, skip = 0, count = nsim, exec = exec, stage = "Simulating the null"
  )
  lapply(values, matrix, nrow = nsim, byrow = TRUE)
}
