# The tests on counts: real single cells, simulated ones, and bulk samples.
#   Rscript inst/bench/cells.R [study ...] [--save=FOLDER]
for (file in c("study.R", "counts.R")) source(system.file("bench", file, package = "sigclustr"))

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
      fit <- suppressMessages(if (is.null(study$groups)) {
        sigclust_divisive(study$counts, counts = TRUE, batch = study$batch)
      } else {
        sigclust_merge(study$counts, study$groups, counts = TRUE, batch = study$batch)
      })
      kinds <- sub("^CD[48]\\+.*", "T", study$type)
      homes <- apply(table(kinds, fit$cluster), 1, which.max)
      c(max(fit$cluster), adjusted_rand(fit$cluster, study$type), anyDuplicated(homes) > 0)
    })
    c(
      least_clusters = min(found[, 1]), most_clusters = max(found[, 1]),
      least_ari = min(found[, 2]), median_ari = median(found[, 2]), seeds_merged = sum(found[, 3])
    )
  })
}

cells_level <- function() {
  splits <- function(...) c(split = max(suppressMessages(sigclust_divisive(...))$cluster) > 1)
  batch <- rep(1:2, c(200, 100))
  cases <- list(
    "300 cells in two batches" = function() {
      splits(cell_counts(rep(1, 300), batch), counts = TRUE, batch = batch)
    },
    "60 bulk samples" = function() splits(bulk_counts(), counts = TRUE)
  )
  by_setting(data.frame(data = names(cases)), 4100, function(setting, seed) {
    percent(seed, 500, cases[[setting$data]])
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

run_studies(list(cells_real = cells_real, cells_level = cells_level, bulk_power = bulk_power))
