# What the scripts in this folder share.
library(sigclustr)

# One Gaussian whose first features have the variances `spikes`, and the others 1.
spiked <- function(n, d, spikes = numeric()) {
  matrix(rnorm(n * d), n) * rep(sqrt(c(spikes, rep(1, d - length(spikes)))), each = n)
}

factors <- function(n, d) spiked(n, d, 400 / seq_len(min(60, d / 5)))

autoregressive <- function(x) {
  for (j in seq_len(ncol(x))[-1]) x[, j] <- 0.9 * x[, j - 1] + sqrt(1 - 0.9^2) * x[, j]
  x
}

# `n` samples in columns, around `k` centroids, with a share of the values missing.
repro_data <- function(features, n, k, missing = 0) {
  centroids <- matrix(rnorm(features * k), features, dimnames = list(seq_len(features), NULL))
  data <- centroids[, rep_len(seq_len(k), n)] + rnorm(features * n, sd = 2)
  data[sample(length(data), missing * length(data))] <- NA
  list(centroids = centroids, data = data)
}

seconds <- function(run, collect = TRUE) {
  if (collect) gc()
  start <- Sys.time()
  run()
  as.numeric(Sys.time() - start, units = "secs")
}

# The median call, of as many as begin within two seconds.
median_seconds <- function(run) {
  gc()
  times <- numeric()
  while (sum(times) < 2) times <- c(times, seconds(run, collect = FALSE))
  median(times)
}

# How rivals are timed. In each round every one of `runs` has a turn, and it counts as its median
# turn.
interleaved <- function(runs, rounds = 3) {
  apply(do.call(rbind, replicate(rounds, one_round(runs), simplify = FALSE)), 2, median)
}

one_round <- function(runs) vapply(runs, median_seconds, 0)

# With the peak memory that a call adds, on Linux. Best in a process of its own.
time_and_memory <- function(run) {
  megabytes <- function(field) {
    1024e-6 * as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE)))
  }
  gc()
  # Resets the kernel's record of the peak.
  cat("5", file = "/proc/self/clear_refs")
  before <- megabytes("^VmRSS")
  time <- seconds(run)
  peak <- megabytes("^VmHWM")
  list(seconds = time, added_mb = peak - before, process_mb = peak)
}

plain_arguments <- function() grep("^--", commandArgs(TRUE), value = TRUE, invert = TRUE)

# What follows --name= among the script's arguments.
flag_value <- function(name) {
  sub("^[^=]*=", "", grep(paste0("^--", name, "="), commandArgs(TRUE), value = TRUE))
}

# The names among the script's arguments, or all of them if there are none.
chosen <- function(items) {
  wanted <- plain_arguments()
  unknown <- setdiff(wanted, names(items))
  if (length(unknown) > 0) {
    stop("Unknown: ", toString(unknown), ". Choose from: ", toString(names(items)), call. = FALSE)
  }
  if (length(wanted) == 0) items else items[wanted]
}

describe_machine <- function() {
  cpuinfo <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  processor <- sub(".*: ", "", grep("^model name", cpuinfo, value = TRUE)[1])
  paste0(
    processor, ", ", parallel::detectCores(), " cores; R ", getRversion(), "; ",
    extSoftVersion()[["BLAS"]]
  )
}

run_studies <- function(studies) {
  studies <- chosen(studies)
  for (name in names(studies)) report(studies[[name]](), name)
}

# Prints a table. With --save=FOLDER, also writes it there.
report <- function(table, name) {
  force(table)
  cat("\n", name, " (", describe_machine(), ")\n", sep = "")
  print(table, row.names = FALSE, digits = 3, width = 200)
  folder <- flag_value("save")
  if (length(folder) == 1) {
    fractional <- vapply(
      table, function(column) is.double(column) && any(column %% 1 > 0, na.rm = TRUE), NA
    )
    table[fractional] <- lapply(table[fractional], signif, 4)
    write.csv(table, file.path(folder, paste0(name, ".csv")), row.names = FALSE)
  }
}

# A table of ours, or one from a paper.
result <- function(name, folder = "results") {
  path <- system.file("bench", folder, paste0(name, ".csv"), package = "sigclustr")
  read.csv(path, comment.char = "#")
}

published <- function(name) result(name, "published")

# Hubert and Arabie's agreement between two labellings: 1 if they are equal, 0 by chance.
adjusted_rand <- function(a, b) {
  pairs <- function(...) sum(choose(table(...), 2))
  chance <- pairs(a) * pairs(b) / choose(length(a), 2)
  (pairs(a, b) - chance) / ((pairs(a) + pairs(b)) / 2 - chance)
}
