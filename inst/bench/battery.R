# Runs sigclust_divisive() over a folder of data sets, beside Louvain and k-means.
#   Rscript inst/bench/battery.R FOLDER [method ...] [--only=PATTERN] [--save=FOLDER]
#
# A data set is an .rds file of a list: `x`, with samples in rows; `counts`, TRUE or FALSE; and
# `truth` and `batch`, each a label a sample or NULL. The default method is "unimodal".
source(system.file("bench", "study.R", package = "sigclustr"))
invisible(loadNamespace("Matrix"))

# What a method without `counts` and `batch` gets: up to 2000 features, centred within batches.
centred_logs <- function(set) {
  x <- set$x
  if (set$counts) {
    depths <- Matrix::rowSums(x)
    x <- filter_genes(log1p(x * (median(depths) / depths)), min(2000, ncol(x)), "variance")
  }
  x <- as.matrix(x)
  batch <- factor(if (is.null(set$batch)) rep(1, nrow(x)) else set$batch)
  x - (rowsum(x, batch) / tabulate(batch))[batch, ]
}

components <- function(x, count = 20) {
  if (min(dim(x)) > 5 * count) irlba::prcomp_irlba(x, count)$x else prcomp(x, rank. = count)$x
}

divisive <- function(set, method) {
  prepares <- method %in% c("unimodal", "pursuit")
  # The replicates of a larger set would take hours.
  if (!prepares && nrow(set$x) > 250) {
    return(NULL)
  }
  fit <- suppressMessages(if (prepares) {
    sigclust_divisive(set$x, method = method, counts = set$counts, batch = set$batch)
  } else {
    sigclust_divisive(centred_logs(set), method = method)
  })
  fit$cluster
}

# The clusters that each method finds, and their agreement with the truth.
scores <- function(set, methods) {
  scores <- components(centred_logs(set))
  k <- length(unique(set$truth))
  found <- c(lapply(setNames(nm = methods), divisive, set = set), list(
    louvain = bluster::clusterRows(scores, bluster::SNNGraphParam(10, cluster.fun = "louvain")),
    kmeans = if (k > 1) kmeans(scores, k, 100, 20)$cluster else rep(1, nrow(scores))
  ))
  agreement <- function(labels) {
    if (k > 1 && length(labels)) adjusted_rand(labels, set$truth) else NA
  }
  count <- function(labels) if (length(labels)) length(unique(labels)) else NA
  c(clusters = vapply(found, count, 0), ari = vapply(found, agreement, 0))
}

# One narrow decision near the root can change many clusters. So beside each set as it is stands the
# mean over five random nine tenths of it.
measure <- function(path, methods) {
  set <- readRDS(path)
  n <- nrow(set$x)
  runs <- trials(1, 6, function(number) {
    kept <- if (number == 1) seq_len(n) else sort(sample(n, 0.9 * n))
    part <- list(x = set$x[kept, ], truth = set$truth[kept], batch = set$batch[kept])
    scores(c(part, counts = set$counts), methods)
  }, numbered = TRUE)
  data.frame(
    set = sub("[.]rds$", "", basename(path)), samples = n, classes = length(unique(set$truth)),
    as.list(c(runs[1, ], subsets = colMeans(runs[-1, grep("^ari", colnames(runs))])))
  )
}

arguments <- plain_arguments()
paths <- list.files(arguments[1], "[.]rds$", full.names = TRUE)
paths <- paths[grepl(c(flag_value("only"), "")[1], basename(paths))]
if (length(paths) == 0) stop("Give a folder that holds such data sets.", call. = FALSE)
methods <- if (length(arguments) > 1) arguments[-1] else "unimodal"
report(do.call(rbind, lapply(paths, measure, methods)), "battery")
