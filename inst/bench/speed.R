# Times whole calls beside the originals, in one run. Run it with nothing else going on:
#   Rscript inst/bench/speed.R [case ...] [--save=FOLDER]
# An original that is not installed is replaced by the plain R of baseline.R.
for (file in c("common.R", "baseline.R")) source(system.file("bench", file, package = "sigclustr"))

sigclust_case <- function(n, d, spikes) {
  list(
    data = function() spiked(n, d, spikes),
    ours = lapply(c(soft = "soft", rotation = "rotation"), function(method) {
      function(x, threads) sigclustr::sigclust(x, 1000, method = method, threads = threads)
    }),
    originals = list(
      sigclust = function(x) getExportedValue("sigclust", "sigclust")(x, 1000),
      sigclust2 = function(x) getExportedValue("sigclust2", "sigclust")(x, 1000)
    ),
    plain = function(x) plain_sigclust(x, 1000)
  )
}

shc_case <- function(metric, linkage) {
  list(
    data = function() spiked(337, 1645, 200 / (1:60)),
    ours = list(soft = function(x, threads) {
      sigclustr::shc(x, metric = metric, linkage = linkage, threads = threads)
    }),
    originals = list(sigclust2 = function(x) {
      getExportedValue("sigclust2", "shc")(x, metric = metric, linkage = linkage)
    }),
    plain = function(x) plain_shc(x, metric, linkage)
  )
}

repro_case <- function(missing) {
  list(
    data = function() repro_data(461, 117, 5, missing),
    ours = list(igp = function(x, threads) {
      sigclustr::clusterRepro(x$centroids, x$data, 10000, threads = threads)
    }),
    originals = list(clusterRepro = function(x) {
      getExportedValue("clusterRepro", "clusterRepro")(x$centroids, x$data, 10000)
    }),
    plain = function(x) plain_repro(x$centroids, x$data, 10000)
  )
}

cases <- list(
  sigclust_100x1000 = sigclust_case(100, 1000, 30),
  sigclust_343x4000 = sigclust_case(343, 4000, 400 / (1:60)),
  shc_337x1645 = shc_case("euclidean", "ward.D2"),
  shc_cor_337x1645 = shc_case("cor", "average"),
  repro_461x117 = repro_case(0),
  repro_missing_461x117 = repro_case(0.01)
)

time_case <- function(name, case) {
  set.seed(1)
  x <- case$data()
  ours <- function(threads) {
    lapply(case$ours, function(call) repeated_seconds(function() call(x, threads)))
  }
  installed <- vapply(names(case$originals), requireNamespace, NA, quietly = TRUE)
  rivals <- if (any(installed)) case$originals[installed] else list("plain R" = case$plain)
  # A machine's speed drifts over the minutes that an original takes, so ours runs on both sides.
  before <- lapply(1:2, ours)
  times <- vapply(rivals, function(call) seconds(function() call(x)), 0)
  pooled <- function(threads) vapply(Map(c, before[[threads]], ours(threads)), median, 0)
  one <- pooled(1)
  two <- pooled(2)
  message(name, ": ", toString(paste(names(times), signif(times, 3), "s")))
  data.frame(
    case = name, call = names(two), rival = names(which.min(times)), rival_s = min(times),
    one_thread_s = one, two_threads_s = two,
    one_thread_ratio = min(times) / one, two_threads_ratio = min(times) / two
  )
}

cases <- chosen(cases)
report(do.call(rbind, Map(time_case, names(cases), cases)), "speed")
