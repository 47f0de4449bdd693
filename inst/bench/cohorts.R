# How often predict() and validate_clusters() are right, and what clusterRepro() makes of the same:
#   Rscript inst/bench/cohorts.R [study ...] [--save=FOLDER]
# The real data are those of SIGCLUSTR_DATA. The package pamr is compared if it is installed.
for (file in c("study.R", "shapes.R", "counts.R")) {
  source(system.file("bench", file, package = "sigclustr"))
}
invisible(loadNamespace("Matrix"))

# A function of n that draws one Gaussian with a study's covariance. Each sample can be moved by so
# many standard deviations along one `component`.
gaussian_like <- function(study) {
  pca <- prcomp(study_data(study)$expression)
  root <- t(pca$rotation) * pca$sdev
  function(n, moves = 0, component = 1) {
    scores <- spiked(n, nrow(root))
    scores[, component] <- scores[, component] + moves
    scores %*% root
  }
}

k_means <- function(x, k) {
  suppressWarnings(kmeans(x, k, 30, 3))$cluster
}

# Of the rows after the `first`.
replicated <- function(x, groups, first, counts = FALSE, batch = NULL) {
  suppressMessages({
    model <- cluster_model(x[first, ], groups, counts = counts)
    validate_clusters(model, x[-first, ], batch = batch[-first])$replicated
  })
}

one_gaussian <- function() {
  draws <- sapply(c("gbm", "brca"), gaussian_like)
  settings <- merge(data.frame(
    first = c(30, 100, 100, 30, 400, 2000, 100), new = c(30, 100, 100, 2000, 400, 2000, 1000),
    k = c(2, 2, 4, 3, 6, 2, 2), spread = c(rep(1, 6), 1.5),
    sets = c(1000, 1000, 500, 200, 200, 300, 400)
  ), data.frame(covariance = names(draws)))
  # Few features allow enough data sets to tell 5% from 6% in a large cohort.
  draws$few <- function(n) spiked(n, 12, c(30, 10, 5))
  few <- data.frame(first = 100, new = 2000, k = 2, spread = c(1, 1.5), sets = 2000)
  settings <- rbind(settings, cbind(few, covariance = "few"))
  by_setting(settings, 6000, function(own, seed) {
    percent(seed, own$sets, function() {
      x <- draws[[own$covariance]](own$first + own$new)
      first <- seq_len(own$first)
      x[-first, ] <- own$spread * x[-first, ]
      groups <- k_means(x[first, ], own$k)
      c(any_replicated = any(replicated(x, groups, first)))
    })
  })
}

by_cluster_repro <- function() {
  draw <- gaussian_like("gbm")
  data.frame(sets = 200, as.list(percent(6100, 200, function() {
    x <- t(draw(202))
    centroids <- cluster_centroids(x[, 1:101], kmeans(t(x[, 1:101]), 4, 30, 3)$cluster)
    fit <- clusterRepro(centroids, x[, -(1:101)], min_matches = 100, max_permutations = 5000)
    c(groups = mean(fit$p.value < 0.05, na.rm = TRUE), any = any(fit$p.value < 0.05, na.rm = TRUE))
  })))
}

# A quarter of the samples are the true cluster.
one_true <- function() {
  draw <- gaussian_like("brca")
  settings <- merge(
    data.frame(n = c(100, 400, 2000), sets = c(400, 200, 100)),
    expand.grid(apart = c(4, 6), component = c(1, 3))
  )
  by_setting(settings, 6200, function(own, seed) {
    percent(seed, own$sets, function() {
      first <- seq_len(own$n)
      true <- rep_len(c(TRUE, FALSE, FALSE, FALSE), own$n)
      x <- draw(2 * own$n, own$apart * true, own$component)
      groups <- replace(rep(4, own$n), !true, k_means(x[which(!true), ], 3))
      found <- replicated(x, groups, first)
      c(true = found[4], any_false = any(found[1:3]))
    })
  })
}

power <- function() {
  gbm <- gaussian_like("gbm")
  draws <- c(
    mixtures[c("3 sd apart", "4 sd apart", "spherical, 8 apart")],
    "3 sd apart, GBM's covariance" = function(n) gbm(n, 3 * halves(n))
  )
  by_setting(data.frame(data = names(draws)), 6300, function(own, seed) {
    percent(seed, 400, function() {
      x <- draws[[own$data]](200)
      both <- function(groups) all(replicated(x, groups, 1:100))
      c(true_labels = both(halves(100)), k_means = both(k_means(x[1:100, ], 2)))
    })
  })
}

# Three clusters at the corners of a triangle, of which the new cohort has two.
absent <- function() {
  by_setting(expand.grid(apart = c(4, 6), n = c(100, 1000)), 6400, function(own, seed) {
    percent(seed, 200, function() {
      type <- c(rep_len(1:3, 150), rep_len(1:2, own$n))
      x <- along(6 * (spiked(length(type), 3) + own$apart / sqrt(2) * diag(3)[type, ]))
      model <- cluster_model(x[1:150, ], type[1:150])
      found <- suppressMessages(validate_clusters(model, x[-1:-150, ]))
      c(absent = tidy(found)$note[3] %in% "absent", others = all(found$replicated[1:2]))
    })
  })
}

skewed <- function() {
  makers <- c(skewed_populations, list(
    "methylation, 2000 x 200" = function() methylation(2000, 200),
    "a skewed factor, 1000 x 200" = function() one_cluster[["along 10 Exp(1)"]](1000)
  ))
  by_setting(expand.grid(data = names(makers), k = c(2, 4)), 6500, function(own, seed) {
    percent(seed, 200, function() {
      x <- makers[[own$data]]()
      first <- which(halves(nrow(x)) == 0)
      # A cluster of wild samples is refused.
      refused <- function(error) FALSE
      groups <- k_means(x[first, ], own$k)
      with_silence(tryCatch(any(replicated(x, groups, first)), sigclustr_error = refused))
    })
  })
}

one_population <- function() {
  sets <- c(battery("^one_"), list("293t" = list(x = study_data("293t")$counts)))
  by_setting(data.frame(set = names(sets)), 6600, function(own, seed) {
    x <- sets[[own$set]]$x
    percent(seed, 20, function() {
      first <- sample(nrow(x), nrow(x) / 2)
      logs <- as.matrix(log1p(1e4 * x[first, ] / Matrix::rowSums(x[first, ])))
      c(any_replicated = any(replicated(x, k_means(logs, 2), first, TRUE, sets[[own$set]]$batch)))
    })
  })
}

subtypes <- function() {
  do.call(rbind, lapply(c("brca", "gbm"), function(study) {
    data <- study_data(study)
    known <- which(!is.na(data$subtype))
    found <- percent(6700, 100, function() {
      first <- half_of_each(data$subtype[known])
      model <- cluster_model(data$expression[known[first], ], data$subtype[known[first]])
      checked <- tidy(suppressMessages(validate_clusters(model, data$expression[known[-first], ])))
      c(checked$replicated, checked$replicated & is.na(checked$note))
    })
    data.frame(study, subtype = levels(data$subtype), replicated = found[1:4], no_note = found[5:8])
  }))
}

labelled_sets <- function() {
  lapply(Filter(function(set) !is.null(set$truth), battery("rds$")), function(set) {
    known <- which(!is.na(set$truth))
    list(x = set$x[known, ], counts = set$counts, truth = factor(set$truth[known]))
  })
}

assigned <- function(set, first, new) {
  suppressMessages({
    predict(cluster_model(set$x[first, ], set$truth[first], counts = set$counts), set$x[new, ])
  })
}

# The rivals get counts as logs, of the 2000 most variable genes.
rivals <- function(set, first) {
  depths <- Matrix::rowSums(set$x)
  x <- if (set$counts) log1p(set$x * (median(depths[first]) / depths)) else set$x
  variances <- Matrix::colMeans(x[first, ]^2) - Matrix::colMeans(x[first, ])^2
  x <- as.matrix(x[, head(order(-variances), 2000)])
  centroids <- rowsum(x[first, ], set$truth[first]) / tabulate(set$truth[first])
  closeness <- sweep(tcrossprod(x[-first, ], centroids), 2, rowSums(centroids^2) / 2)
  by_pamr <- if (requireNamespace("pamr", quietly = TRUE)) {
    data <- list(x = t(x[first, ]), y = set$truth[first])
    capture.output(errors <- pamr::pamr.cv(fit <- pamr::pamr.train(data), data))
    least <- max(errors$threshold[errors$error == min(errors$error)])
    as.integer(pamr::pamr.predict(fit, t(x[-first, ]), least))
  }
  list(centroids = max.col(closeness), pamr = if (is.null(by_pamr)) NA else by_pamr)
}

accuracy <- function() {
  sets <- labelled_sets()
  by_setting(data.frame(set = names(sets)), 6800, function(own, seed) {
    set <- sets[[own$set]]
    percent(seed, if (nrow(set$x) > 1000) 2 else 6, function() {
      first <- half_of_each(set$truth)
      ours <- assigned(set, first, -first)
      right <- function(labels) as.integer(labels) == as.integer(set$truth[-first])
      sure <- ours$.confidence >= 0.9
      c(
        nearest = mean(right(ours$.nearest)), colMeans(sapply(rivals(set, first), right)),
        unknown = mean(is.na(ours$.cluster)), sure = mean(sure),
        sure_right = mean(sure & right(ours$.nearest))
      )
    })
  })
}

# A type is clearly distinct if a model that has it makes under 5% errors on it, of either kind.
unknown <- function() {
  sets <- labelled_sets()
  by_set <- lapply(seq_along(sets), function(at) {
    set <- sets[[at]]
    set.seed(6900 + at)
    first <- half_of_each(set$truth)
    truth <- set$truth[-first]
    nearest <- suppressWarnings(assigned(set, first, -first))$.nearest
    is_distinct <- function(type) {
      own <- truth == type
      sum(own) >= 4 && sum(own != (nearest == type)) <= 0.05 * sum(own)
    }
    types <- if (nlevels(truth) > 2) Filter(is_distinct, levels(truth))
    if (length(types) == 0) {
      return(NULL)
    }
    found <- trials(6900, length(types), numbered = TRUE, function(number) {
      left_out <- set$truth == types[number]
      learnt <- setdiff(first, which(left_out))
      100 * tapply(is.na(assigned(set, learnt, -learnt)$.cluster), left_out[-learnt], mean)
    })
    data.frame(set = names(sets)[at], type = types, its_own = found[, 2], known = found[, 1])
  })
  do.call(rbind, by_set)
}

own_samples <- function() {
  sets <- battery("^(bulk|souto|sc)_")
  by_setting(data.frame(set = names(sets)), 7000, function(own, seed) {
    set <- sets[[own$set]]
    percent(seed, 1, function() {
      fit <- suppressMessages(find_clusters(set$x, counts = set$counts, batch = set$batch))
      sure <- fit$confidence >= 0.8
      again <- suppressMessages(predict(fit, set$x))[sure, ]
      same <- again$.nearest == fit$cluster[sure]
      c(nearest = mean(same), cluster = mean(same & !is.na(again$.cluster)))
    })
  })
}

many <- function(n = 1e5) {
  set.seed(1)
  type <- rep_len(1:20, n + 5000)
  cells <- many_cells(type)
  as_experiment <- function(at) {
    SingleCellExperiment::SingleCellExperiment(list(counts = cells[, at]))
  }
  model <- cluster_model(as_experiment(1:5000), type[1:5000], counts = TRUE, threads = 2)
  do.call(rbind, lapply(c(n / 4, n), function(count) {
    new <- as_experiment(5000 + seq_len(count))
    found <- NULL
    used <- time_and_memory(function() found <<- suppressMessages(predict(model, new, threads = 2)))
    data.frame(
      cells = count, used, right = 100 * mean(found$.nearest == type[seq_len(count)]),
      validate_s = seconds(function() suppressMessages(validate_clusters(model, new, threads = 2)))
    )
  }))
}

run_studies(list(
  cohorts_gaussian = one_gaussian, cohorts_repro = by_cluster_repro, cohorts_one_true = one_true,
  cohorts_power = power, cohorts_absent = absent, cohorts_skewed = skewed,
  cohorts_one_population = one_population, cohorts_subtypes = subtypes,
  cohorts_accuracy = accuracy, cohorts_unknown = unknown, cohorts_own = own_samples,
  cohorts_scale = many
))
