# predict() and validate_clusters() in cohorts that are unlike the first:
#   Rscript inst/bench/transfer.R [study ...] [--save=FOLDER]
# The real data are those of SIGCLUSTR_DATA.
for (file in c("study.R", "shapes.R", "counts.R")) {
  source(system.file("bench", file, package = "sigclustr"))
}
invisible(loadNamespace("Matrix"))

labelled <- function(set) {
  known <- which(!is.na(set$truth))
  list(x = set$x[known, ], counts = set$counts, truth = as.character(set$truth[known]))
}

model_of_set <- function(set) suppressMessages(cluster_model(set$x, set$truth, counts = set$counts))

# Each later cohort of a `pair_` set, with the model of its first.
cohort_pairs <- function() {
  sets <- c(battery("^pair_"), battery("^pair_", "harder"))
  unlist(recursive = FALSE, lapply(sets, function(set) {
    cohorts <- lapply(set$cohorts, function(own) labelled(modifyList(set["counts"], own)))
    lapply(unname(cohorts[-1]), c, list(model = model_of_set(cohorts[[1]])))
  }))
}

right_in <- function(pair, rows = seq_along(pair$truth)) {
  rows <- rows[pair$truth[rows] %in% pair$model$clusters]
  assigned <- function(adjust) suppressMessages(predict(pair$model, pair$x[rows, ], adjust))
  adjusted <- NULL
  warned <- !with_silence(is.list(adjusted <- assigned(TRUE)))[["silent"]]
  c(
    unadjusted = mean(assigned(FALSE)$.nearest == pair$truth[rows]),
    adjusted = mean(adjusted$.nearest == pair$truth[rows]),
    unknown = mean(is.na(adjusted$.cluster)), warned = warned
  )
}

# Samples of which a `share` are of the class `main`. NULL if that leaves under 20.
mostly <- function(truth, main, share) {
  own <- which(truth == main)
  rest <- setdiff(seq_along(truth), own)
  n <- floor(min(length(own) / share, if (share < 1) length(rest) / (1 - share)))
  some <- function(rows, count) rows[sample.int(length(rows), count)]
  if (n >= 20) c(some(own, round(share * n)), some(rest, n - round(share * n)))
}

mixes <- function() {
  pairs <- cohort_pairs()
  settings <- expand.grid(pair = names(pairs), main = c(NA, 0.75, 1), stringsAsFactors = FALSE)
  na.omit(by_setting(settings, 7200, function(own, seed) {
    pair <- pairs[[own$pair]]
    mains <- intersect(pair$model$clusters, pair$truth)
    found <- if (is.na(own$main)) {
      trials(seed, 1, function() right_in(pair))
    } else {
      trials(seed, 3 * length(mains), numbered = TRUE, function(number) {
        known <- which(pair$truth %in% mains)
        rows <- known[mostly(pair$truth[known], mains[(number + 2) %/% 3], own$main)]
        if (length(rows) > 0) right_in(pair, rows) else NA * right_in(pair)
      })
    }
    c(share = if (is.na(own$main)) 0 else 100 * own$main, 100 * colMeans(found, na.rm = TRUE))
  })[-2])
}

thinned <- function() {
  sets <- lapply(battery("^sc_"), labelled)
  counts <- c(3, 10, 30, 100, 300)
  settings <- expand.grid(set = names(sets), counts = counts, stringsAsFactors = FALSE)
  models <- lapply(sets, function(set) {
    first <- seq_along(set$truth) %% 2 == 0
    model <- model_of_set(list(x = set$x[first, ], truth = set$truth[first], counts = TRUE))
    list(model = model, x = as.matrix(set$x[!first, ]), truth = set$truth[!first])
  })
  by_setting(settings, 7300, function(own, seed) {
    set <- models[[own$set]]
    percent(seed, 1, function() {
      kept <- pmin(1, own$counts / rowSums(set$x))
      few <- array(rbinom(length(set$x), round(set$x), kept), dim(set$x), dimnames(set$x))
      sure_and_right(suppressMessages(predict(set$model, few)), set$truth)
    })
  })
}

sure_and_right <- function(found, truth) {
  right <- (as.character(found$.nearest) == truth) %in% TRUE
  sure <- (found$.confidence >= 0.9) %in% TRUE
  c(right = mean(right), sure = mean(sure), sure_right = mean(sure & right))
}

# 20 cells of a type beside 1000 of its relative, and new cells of both in equal numbers.
rare <- function() {
  cells <- labelled(battery("pbmc3k")[[1]])
  sizes <- sort(table(cells$truth), decreasing = TRUE)
  settings <- expand.grid(type = names(sizes)[-1][sizes[-1] >= 100], prior = c("cohort", "equal"))
  by_setting(settings, 7400, function(own, seed) {
    percent(seed, 6, function() {
      types <- c(names(sizes)[1], paste(own$type))
      rows <- lapply(types, function(type) sample(which(cells$truth == type)))
      first <- c(head(rows[[1]], min(1000, sizes[1] - 80)), rows[[2]][1:20])
      new <- c(tail(rows[[1]], 80), tail(rows[[2]], 80))
      model <- model_of_set(list(x = cells$x[first, ], truth = cells$truth[first], counts = TRUE))
      found <- suppressMessages(predict(model, cells$x[new, ], prior = paste(own$prior)))
      c(found = mean(found$.nearest[81:160] == types[2]), sure_and_right(found, cells$truth[new]))
    })
  })
}

# Two clusters 2.5 sd apart, with nine tenths and a tenth of the samples.
sizes <- function() {
  by_setting(data.frame(n = c(300, 3000, 30000)), 7500, function(own, seed) {
    percent(seed, 4, function() {
      type <- rep_len(rep(1:2, c(9, 1)), own$n + 5000)
      x <- spiked(length(type), 50) + outer(type, rep(c(2.5 / sqrt(10), 0), c(10, 40)))
      first <- seq_len(own$n)
      found <- suppressMessages(predict(cluster_model(x[first, ], type[first]), x[-first, ]))
      known <- !is.na(found$.cluster)
      c(sure_and_right(found[known, ], type[-first][known]), mean = mean(found$.confidence[known]))
    })
  })
}

replicates_in <- function(model, ...) suppressMessages(validate_clusters(model, ...))$replicated

gaussian <- function(n) spiked(n, 200, c(30, 10, 5))

# Each cohort has a shift and a scale of its own for each feature.
shifted_cohorts <- function() {
  settings <- data.frame(
    cohorts = c(2, 4, 8, 2, 4, 4), k = c(rep(2, 5), 4), n = c(30, 30, 30, 150, 80, 30)
  )
  by_setting(settings, 7600, function(own, seed) {
    percent(seed, 400, function() {
      x <- gaussian(100)
      draw <- function() t(t(gaussian(own$n)) * exp(rnorm(200, sd = 0.2)) + rnorm(200, sd = 2))
      new <- do.call(rbind, replicate(own$cohorts, draw(), simplify = FALSE))
      model <- cluster_model(x, kmeans(x, own$k, 30, 3)$cluster)
      c(any_replicated = any(replicates_in(model, new, cohort = gl(own$cohorts, own$n))))
    })
  })
}

# The halves of one Gaussian, where a share of the new cohort is of a type that the model lacks.
# That lies `beyond` one half, and `aside` from both, by so many standard deviations.
strangers <- function() {
  settings <- expand.grid(share = c(0.1, 0.3), beyond = c(3, 6), aside = c(10, 30))
  by_setting(settings, 7700, function(own, seed) {
    percent(seed, 200, function() {
      x <- gaussian(100)
      new <- gaussian(150)
      other <- seq_len(150 * own$share)
      new[other, 1] <- new[other, 1] + own$beyond * sqrt(30)
      new[other, 101:200] <- new[other, 101:200] + own$aside / 10
      c(any_replicated = any(replicates_in(cluster_model(x, kmeans(x, 2, 30, 3)$cluster), new)))
    })
  })
}

run_studies(list(
  transfer_mixes = mixes, transfer_thinned = thinned, transfer_rare = rare, transfer_sizes = sizes,
  transfer_cohorts = shifted_cohorts, transfer_strangers = strangers
))
