# The tests on counts: real single cells, simulated ones, and bulk samples.
#   Rscript inst/bench/cells.R [study ...] [--save=FOLDER]
for (file in c("study.R", "counts.R", "shapes.R")) {
  source(system.file("bench", file, package = "sigclustr"))
}

some_cells <- function(study, kept) {
  list(counts = study$counts[kept, ], type = study$type[kept], batch = study$batch[kept])
}

# Louvain's clusters at a high resolution, and one group of three cells.
overclustered <- function(study) {
  scores <- shc(study$counts, counts = TRUE, batch = study$batch, alpha = 0)$in_mat
  nearest <- apply(as.matrix(dist(scores)), 1, order)[2:11, ]
  graph <- igraph::graph_from_edgelist(cbind(c(col(nearest)), c(nearest)), directed = FALSE)
  groups <- c(igraph::membership(igraph::cluster_louvain(graph, resolution = 3)))
  replace(groups, sample(which(groups == 1), 3), 0)
}

real_cases <- function() {
  one <- study_data("293t")
  three <- study_data("mixology")
  pbmc <- study_data("pbmc")
  missing <- function(lines) some_cells(three, three$type != lines[three$batch])
  cases <- list(
    "one line" = function() one,
    "one line, a third thinned to a fifth" = function() {
      thinned <- (one$counts@i + 1) %in% sample(577, 192)
      one$counts@x[thinned] <- rbinom(sum(thinned), one$counts@x[thinned], 0.2)
      one
    },
    "three lines" = function() three,
    "three lines, 42 batches" = function() {
      pieces <- c(1, 1, 2, 2, rep(3, 17))
      cut <- function(cells) sample(c(rep(1:21, pieces), sample(5:21, length(cells) - 57, TRUE)))
      replace(three, "batch", list(paste(three$batch, ave(1:450, three$batch, FUN = cut))))
    },
    "blood" = function() pbmc,
    "chromatin, simulated" = function() {
      list(counts = chromatin_counts(rep(1:4, 200)), type = rep(1:4, 200))
    },
    "one line, Louvain merged" = function() c(one, list(groups = overclustered(one))),
    "three lines, Louvain merged" = function() c(three, list(groups = overclustered(three)))
  )
  # Every way to leave a line out of one batch, or different lines out of both.
  lines <- c(levels(three$type), "none")
  absent <- expand.grid(a = lines, b = lines, stringsAsFactors = FALSE)
  absent <- absent[absent$a != absent$b, ]
  c(cases, setNames(
    Map(function(a, b) function() missing(c(a, b)), absent$a, absent$b),
    paste("three lines, without", absent$a, "and", absent$b)
  ))
}

# The test itself involves no chance, so the seeds vary the data and the order of the cells.
cells_real <- function() {
  cases <- real_cases()
  by_setting(data.frame(data = names(cases)), 4000, function(setting, seed) {
    found <- trials(seed, 10, function() {
      study <- cases[[setting$data]]()
      order <- sample(length(study$type))
      study <- c(some_cells(study, order), list(groups = study$groups[order]))
      told <- FALSE
      fit <- withCallingHandlers(
        suppressMessages(if (is.null(study$groups)) {
          sigclust_divisive(study$counts, counts = TRUE, batch = study[["batch"]])
        } else {
          sigclust_merge(study$counts, study$groups, counts = TRUE, batch = study[["batch"]])
        }),
        sigclustr_confounded = function(warning) told <<- TRUE
      )
      homes <- apply(table(factor(study$type), fit$cluster), 1, which.max)
      c(max(fit$cluster), adjusted_rand(fit$cluster, study$type), told, anyDuplicated(homes) > 0)
    })
    c(
      least_clusters = min(found[, 1]), most_clusters = max(found[, 1]),
      least_ari = min(found[, 2]), median_ari = median(found[, 2]), merged = sum(found[, 4]),
      warned = sum(found[, 3])
    )
  })
}

# The mean abundances of 150 taxa.
taxa <- list(
  even = function() rep(1, 150), uneven = function() rexp(150),
  skewed = function() rlnorm(150, sdlog = 1.5)
)

# One population each, under a design that should allow for whatever else differs.
level_cases <- local({
  batch <- rep(1:2, c(200, 100))
  cells <- function(...) cell_counts(rep(1, 300), ...)
  one <- rep(1, 300)
  subject <- rep(1:60, rep_len(1:3, 60))
  repeats <- function() spiked(60, 500)[subject, ] + 0.3 * spiked(120, 500)
  list(
    "300 cells in two batches" = function() list(cells(batch), counts = TRUE, batch = batch),
    "300 cells at two depths, tenfold apart" = function() {
      list(cells(one, sizes = rep(c(0.2, 2), 150)), counts = TRUE)
    },
    "300 cells, two crossed batch variables" = function() {
      known <- data.frame(batch, day = rep(1:3, 100))
      list(cells(batch + 2 * known$day - 2), counts = TRUE, batch = known)
    },
    "300 cells with a two-valued covariate" = function() {
      list(cells(batch), counts = TRUE, covariates = batch)
    },
    "300 cells, 20 chosen genes" = function() list(cells(one), counts = TRUE, genes = 1:2000 <= 20),
    "300 cells, 100 genes that differ by sex left out" = function() {
      x <- cells(one)
      x[1:150, 1:100] <- 7 * x[1:150, 1:100]
      list(x, counts = TRUE, genes = 1:2000 > 100)
    },
    "120 samples of 150 taxa" = function() list(taxa_counts(taxa$uneven(), 50), counts = TRUE),
    "120 samples of 150 taxa, most of them rare" = function() {
      list(taxa_counts(taxa$skewed(), 20), counts = TRUE)
    },
    "60 bulk samples, with a summary row at two levels" = function() {
      x <- bulk_counts()
      list(cbind(x, round(rowSums(x) * c(0.08, 0.8))), counts = TRUE)
    },
    "60 bulk samples" = function() list(bulk_counts(), counts = TRUE),
    "60 bulk samples in two batches" = function() {
      list(bulk_counts(1), counts = TRUE, batch = rep_len(0:1, 60))
    },
    "a Gaussian in 6 batches" = function() {
      list(spiked(120, 200, 30) + spiked(6, 200)[1:120 %% 6 + 1, ], batch = 1:120 %% 6)
    },
    "a Gaussian, in 60 pairs" = function() {
      list(spiked(120, 200, 30) + spiked(60, 200)[rep(1:60, 2), ], batch = rep(1:60, 2))
    },
    "a Gaussian, with three covariates" = function() {
      known <- cbind(halves(120), rexp(120), rnorm(120))
      list(spiked(120, 200, 30) + known %*% spiked(3, 200), covariates = known)
    },
    "20 uniform features, 6 batches" = function() {
      list(matrix(runif(2400), 120) + spiked(6, 20)[1:120 %% 6 + 1, ], batch = 1:120 %% 6)
    },
    "a gradient, in 60 pairs" = function() {
      list(along(uniforms(120, 40)) + spiked(60, 200)[rep(1:60, 2), ], batch = rep(1:60, 2))
    },
    "a gradient, with three covariates" = function() {
      known <- cbind(halves(120), rexp(120), rnorm(120))
      list(along(uniforms(120, 40)) + known %*% spiked(3, 200), covariates = known)
    },
    "60 subjects, sampled 1 to 3 times" = function() list(repeats(), subject = subject),
    "the same, under rotation" = function() {
      list(repeats(), subject = subject, method = "rotation", nsim = 100)
    }
  )
})

cells_level <- function() {
  by_setting(data.frame(data = names(level_cases)), 4100, function(setting, seed) {
    percent(seed, 250, function() {
      case <- level_cases[[setting$data]]()
      splits <- function(...) {
        max(suppressMessages(do.call(sigclust_divisive, c(case, ...)))$cluster) > 1
      }
      if (!is.null(case$method)) {
        return(c(split = splits(), pursuit = NA))
      }
      c(split = splits(method = "unimodal"), pursuit = splits(method = "pursuit"))
    })
  })
}

bulk_power <- function() {
  loadNamespace("DESeq2")
  by_setting(data.frame(log_fold = c(0.3, 0.4, 0.5, 0.6)), 4200, function(setting, seed) {
    percent(seed, 100, function() {
      x <- bulk_counts(setting$log_fold)
      stabilised <- t(suppressMessages(DESeq2::vst(t(x))))
      finds <- function(...) sigclust(..., method = "unimodal")@pval <= 0.05
      c(
        counts = finds(x, counts = TRUE), vst = finds(stabilised),
        vst_1000_genes = finds(filter_genes(stabilised, 1000, "variance"))
      )
    })
  })
}

taxa_power <- function() {
  settings <- expand.grid(taxa = names(taxa), precision = c(50, 200), stringsAsFactors = FALSE)
  by_setting(settings, 4300, function(setting, seed) {
    percent(seed, 200, function() {
      x <- taxa_counts(taxa[[setting$taxa]](), setting$precision, fold = 10)
      finds <- function(...) sigclust(..., method = "unimodal")@pval <= 0.05
      c(counts = finds(x, counts = TRUE), proportions = finds(proportions(x, 1)))
    })
  })
}

run_studies(list(
  cells_real = cells_real, cells_level = cells_level, bulk_power = bulk_power,
  taxa_power = taxa_power
))
