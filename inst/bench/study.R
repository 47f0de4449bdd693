# What the simulation studies share. Each data set has a seed of its own, so the results do not
# depend on the number of processes.
source(system.file("bench", "common.R", package = "sigclustr"))
options(sigclustr.threads = 1)

# A row for each of `count` data sets: the named numbers that `trial()` returns. A `numbered` trial
# is told which it is.
trials <- function(seed, count, trial, numbered = FALSE) {
  one <- function(number) {
    set.seed(seed * 10000 + number)
    # The studies go on purpose where the package warns.
    suppressWarnings(if (numbered) trial(number) else trial(), classes = "sigclustr_warning")
  }
  results <- parallel::mclapply(seq_len(count), one, mc.cores = parallel::detectCores())
  failed <- Filter(function(result) !is.numeric(result) && !is.logical(result), results)
  if (length(failed) > 0) stop("A trial failed: ", failed[[1]], call. = FALSE)
  do.call(rbind, results)
}

# Binds to each row of `settings` what `study(setting, seed)` returns for it.
by_setting <- function(settings, first_seed, study) {
  rows <- lapply(seq_len(nrow(settings)), function(i) {
    setting <- settings[i, , drop = FALSE]
    data.frame(setting, as.list(study(setting, first_seed + i)), row.names = NULL)
  })
  do.call(rbind, rows)
}

# Huang et al., sections 3.2 and 3.3: half of the samples, at random, are shifted.
huang_mixture <- function(shift, spike = 30) {
  spiked(100, 1000, spike) + outer(rbinom(100, 1, 0.5), c(shift, numeric(1000 - length(shift))))
}

# The real data sets of battery.R whose files match.
battery <- function(pattern, folder = "battery") {
  folder <- file.path(Sys.getenv("SIGCLUSTR_DATA"), folder)
  paths <- list.files(folder, pattern, full.names = TRUE)
  setNames(lapply(paths, readRDS), sub("[.]rds$", "", basename(paths)))
}

percent <- function(seed, count, trial) 100 * colMeans(trials(seed, count, trial))

# Whether `significant` is TRUE, and whether it is so without a warning.
with_silence <- function(significant) {
  warned <- FALSE
  withCallingHandlers(significant, sigclustr_warning = function(warning) warned <<- TRUE)
  c(rejected = significant, silent = significant && !warned)
}

half_of_each <- function(groups) {
  half <- function(own) own[sample(length(own), ceiling(length(own) / 2))]
  sort(unlist(lapply(split(seq_along(groups), groups), half), use.names = FALSE))
}
