# find_clusters() on a million cells, read from a file:
#   Rscript inst/bench/atlas.R [--file=PATH] [--save=FOLDER]
# The file is made unless it exists.
sources <- system.file("bench", c("common.R", "counts.R"), package = "sigclustr")
for (file in sources) source(file)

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
    found <<- find_clusters(cells, counts = TRUE, batch = batch, threads = 2)$cluster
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

run_studies(list(on_disk = on_disk))
