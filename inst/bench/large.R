# Speed and size of the unimodal test, on measurements and on counts. Run it with nothing else on:
#   Rscript inst/bench/large.R [study ...] [--save=FOLDER]
sources <- system.file("bench", c("common.R", "counts.R"), package = "sigclustr")
for (file in sources) source(file)

unimodal_speed <- function() {
  beside <- function(n, d, rival, run, time = seconds) {
    set.seed(1)
    x <- factors(n, d)
    ours <- time(function() sigclust(x, method = "unimodal", threads = 2))
    theirs <- time(function() run(x))
    data.frame(n, d, seconds = ours, rival, rival_s = theirs, ratio = theirs / ours)
  }
  soft <- function(x) sigclust(x, threads = 2)
  components <- function(x) irlba::irlba(x, 20, center = colMeans(x))
  rbind(
    beside(343, 4000, "soft", soft, median_seconds), beside(1e5, 50, "soft", soft),
    beside(20000, 2000, "irlba, 20 components", components)
  )
}

large_case <- function(sources, kind, n, d) {
  for (file in sources) source(file)
  set.seed(1)
  type <- rep_len(seq_len(c(test = 1, counts = 20, embedding = 10)[[kind]]), n)
  x <- switch(kind,
    test = factors(n, d),
    counts = SummarizedExperiment::SummarizedExperiment(list(counts = many_cells(type, d))),
    embedding = spiked(n, d) + 2.5 * spiked(10, d)[type, ]
  )
  found <- NULL
  used <- time_and_memory(function() {
    test <- if (kind == "test") sigclust else sigclust_divisive
    found <<- test(x, method = "unimodal", counts = kind == "counts", threads = 2)$cluster
  })
  data.frame(
    kind, n, d, seconds = used$seconds, input_mb = 1e-6 * as.numeric(object.size(x)),
    added_mb = used$added_mb, clusters = if (kind != "test") max(found) else NA,
    ari = if (kind != "test") adjusted_rand(found, type) else NA
  )
}

unimodal_scale <- function() {
  cases <- data.frame(
    kind = rep(c("test", "counts", "embedding"), c(6, 2, 1)),
    n = c(343, 3430, 2000, 20000, 1e5, 1e6, 1e4, 1e5, 1e6),
    d = c(4000, 4000, 2000, 2000, 50, 50, 20000, 20000, 30)
  )
  rows <- lapply(split(cases, seq_len(nrow(cases))), function(case) {
    callr::r(large_case, c(list(sources), case))
  })
  do.call(rbind, rows)
}

# Both on two cores, with their defaults. Without scSHC, its columns are empty.
cells_speed <- function() {
  do.call(rbind, lapply(c("mixology", "pbmc"), function(name) {
    study <- study_data(name)
    batch <- if (!is.null(study$batch)) as.character(study$batch)
    ours <- function() sigclust_divisive(study$counts, counts = TRUE, batch = batch, threads = 2)
    row <- data.frame(data = name, seconds = median_seconds(ours), rival_s = NA)
    labels <- list(ours = ours()$cluster, rival = NA)
    if (requireNamespace("scSHC", quietly = TRUE)) {
      set.seed(1)
      row$rival_s <- seconds(function() {
        run <- getExportedValue("scSHC", "scSHC")
        labels$rival <<- run(Matrix::t(study$counts), batch = batch, cores = 2)[[1]]
      })
    }
    score <- function(labels) {
      if (anyNA(labels)) c(NA, NA) else c(length(unique(labels)), adjusted_rand(labels, study$type))
    }
    row[c("clusters", "ari", "rival_clusters", "rival_ari")] <- unlist(lapply(labels, score))
    cbind(row, ratio = row$rival_s / row$seconds)
  }))
}

run_studies(list(
  unimodal_speed = unimodal_speed, unimodal_scale = unimodal_scale, cells_speed = cells_speed
))
