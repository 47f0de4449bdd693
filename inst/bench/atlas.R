# Many cells: the time beside a usual clustering without tests, and an atlas that stays on disk.
# Run it with nothing else on. The atlas takes 1 GB in R's temporary folder, or in --file=PATH.
#   Rscript inst/bench/atlas.R [study ...] [--save=FOLDER]
sources <- system.file("bench", c("common.R", "counts.R"), package = "sigclustr")
for (file in sources) source(file)

as_experiment <- function(counts) SingleCellExperiment::SingleCellExperiment(list(counts = counts))

scran_clusters <- function(counts, batch) {
  logs <- scuttle::normalizeCounts(counts)
  genes <- scran::getTopHVGs(scran::modelGeneVar(logs, block = batch), n = 1000)
  kept <- Matrix::t(logs[genes, ])
  scores <- irlba::irlba(kept, 20, center = Matrix::colMeans(kept))
  graph <- bluster::SNNGraphParam(cluster.fun = "louvain")
  bluster::clusterRows(scores$u %*% diag(scores$d), graph)
}

scran_speed <- function(n = 12000, types = 10, batches = 8) {
  set.seed(1)
  kind <- sample(types * batches, n, replace = TRUE)
  simulated <- many_cells(kind, rates = batch_rates(types, batches))
  beside <- function(data, counts, batch = NULL) {
    cells <- as_experiment(counts)
    ours <- function(find) function() find(cells, counts = TRUE, batch = batch, threads = 2)
    times <- interleaved(rounds = 1, list(
      seconds = ours(sigclust_divisive), consensus_s = ours(find_clusters),
      scran_s = function() scran_clusters(counts, batch)
    ))
    data.frame(data, n = ncol(counts), as.list(times), ratio = times[[3]] / times[[1]])
  }
  rbind(
    beside("blood", Matrix::t(study_data("pbmc")$counts)),
    beside("simulated, in eight batches", simulated, ceiling(kind / types))
  )
}

# A file as Cell Ranger writes it, compressed, with about 3% of the counts above zero.
write_atlas <- function(path, kind, rates) {
  rhdf5::h5createFile(path)
  rhdf5::h5createGroup(path, "matrix")
  for (name in c("matrix/data", "matrix/indices")) {
    rhdf5::h5createDataset(
      path, name, 0, rhdf5::H5Sunlimited(),
      storage.mode = "integer", chunk = 80000, level = 1
    )
  }
  starts <- 0
  for (own in split(kind, ceiling(seq_along(kind) / 20000))) {
    counts <- many_cells(own, rates = rates, depth = 780)
    before <- max(starts)
    starts <- c(starts, before + counts@p[-1])
    slots <- list("matrix/data" = as.integer(counts@x), "matrix/indices" = counts@i)
    for (name in names(slots)) {
      rhdf5::h5set_extent(path, name, max(starts))
      rhdf5::h5write(slots[[name]], path, name, start = before + 1, count = length(counts@i))
    }
  }
  rhdf5::h5createDataset(path, "matrix/indptr", length(starts), H5type = "H5T_STD_I64LE", level = 0)
  rhdf5::h5write(starts, path, "matrix/indptr")
  rhdf5::h5write(c(nrow(rates), length(kind)), path, "matrix/shape")
}

cluster_atlas <- function(sources, path, type, batch) {
  for (file in sources) source(file)
  entries <- max(rhdf5::h5read(path, "matrix/indptr", bit64conversion = "double"))
  counts <- HDF5Array::TENxMatrix(path, "matrix")
  cells <- SingleCellExperiment::SingleCellExperiment(list(counts = counts))
  found <- NULL
  used <- time_and_memory(function() {
    found <<- sigclust_divisive(cells, counts = TRUE, batch = batch, threads = 2)$cluster
  })
  data.frame(
    n = ncol(cells), d = nrow(cells), filled = entries / length(counts),
    seconds = used$seconds, process_mb = used$process_mb, types = length(unique(type)),
    clusters = max(found), ari = adjusted_rand(found, type)
  )
}

on_disk <- function(n = 1e6, types = 30, batches = 20) {
  path <- c(flag_value("file"), tempfile(fileext = ".h5"))[1]
  set.seed(1)
  kind <- sample(types * batches, n, replace = TRUE)
  if (!file.exists(path)) write_atlas(path, kind, batch_rates(types, batches))
  callr::r(cluster_atlas, list(sources, path, kind %% types, ceiling(kind / types)))
}

run_studies(list(scran_speed = scran_speed, on_disk = on_disk))
