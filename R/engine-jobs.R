# Replicates that R has a hand in: on workers, or with the user's own metric.

# A job is one test's null distribution, as plain data: a null model and its statistics.
new_job <- function(null, statistics, seed, test = 1, custom = NULL) as.list(environment())

kmeans_search <- function(k, starts) list(kind = "kmeans", k = k, starts = starts)

# For each job, its values replicate after replicate. There are none if single precision cannot
# hold the replicates.
simulate_jobs <- function(jobs, nsim, exec, skip = 0) {
  shares <- spread("simulate_range", jobs, nsim, exec, skip)
  lapply(seq_along(jobs), function(job) unlist(lapply(shares, `[[`, job)))
}

# For each job, the values of `count` replicates after the first `skip`.
simulate_range <- function(jobs, skip, count, exec) {
  stage <- "Simulating the null"
  if (is.null(jobs[[1]]$custom)) {
    return(engine("simulate", jobs = jobs, skip = skip, count = count, exec = exec, stage = stage))
  }
  bar <- if (exec$progress) cli::cli_progress_bar(stage, total = length(jobs) * count)
  lapply(jobs, function(job) {
    unlist(lapply(skip + seq_len(count) - 1, function(number) {
      if (exec$progress) cli::cli_progress_update(id = bar)
      custom_replicate(job, number)
    }))
  })
}

# R computes the replicate's distances; the engine draws it again and does the rest.
custom_replicate <- function(job, number) {
  x <- matrix(engine("draw", job = job, skip = number), job$null$n)
  job$statistics[[1]]$distances <- custom_distances(x, job$custom, simulated = TRUE)
  engine("simulate", jobs = list(job), skip = number, count = 1)[[1]]
}
