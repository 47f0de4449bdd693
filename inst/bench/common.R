# What the scripts in this folder share.
library(sigclustr)

# One Gaussian whose first features have the variances `spikes`, and the others 1.
spiked <- function(n, d, spikes = numeric()) {
  matrix(rnorm(n * d), n) * rep(sqrt(c(spikes, rep(1, d - length(spikes)))), each = n)
}

# `n` samples in columns, around `k` centroids, with a share of the values missing.
repro_data <- function(features, n, k, missing = 0) {
  centroids <- matrix(rnorm(features * k), features, dimnames = list(seq_len(features), NULL))
  data <- centroids[, rep_len(seq_len(k), n)] + rnorm(features * n, sd = 2)
  data[sample(length(data), missing * length(data))] <- NA
  list(centroids = centroids, data = data)
}

seconds <- function(run) {
  gc()
  start <- Sys.time()
  run()
  as.numeric(Sys.time() - start, units = "secs")
}

# The times of at least five calls, and of as many as fit in two seconds.
repeated_seconds <- function(run) {
  times <- seconds(run)
  while (length(times) < 5 || (sum(times) < 2 && length(times) < 25)) {
    times <- c(times, seconds(run))
  }
  times
}

median_seconds <- function(run) median(repeated_seconds(run))

# The names among the script's arguments, or all of them if there are none.
chosen <- function(items) {
  wanted <- grep("^--", commandArgs(trailingOnly = TRUE), value = TRUE, invert = TRUE)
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

# Prints a table. With --save=FOLDER, also writes it there.
report <- function(table, name) {
  force(table)
  cat("\n", name, " (", describe_machine(), ")\n", sep = "")
  print(table, row.names = FALSE, digits = 3, width = 200)
  folder <- sub("^--save=", "", grep("^--save=", commandArgs(), value = TRUE))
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
