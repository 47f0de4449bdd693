# Times whole calls beside the originals, in one run. Run it with nothing else going on:
#   Rscript inst/bench/speed.R [case ...] [--save=FOLDER]
# It takes 20 minutes, nearly all of it the originals'.
# An original that is not installed is replaced by the plain R of baseline.R.
for (file in c("common.R", "baseline.R")) source(system.file("bench", file, package = "sigclustr"))

sigclust_case <- function(n, d, spikes) {
  list(
    data = function() spiked(n, d, spikes),
    ours = lapply(setNames(nm = c("soft", "rotation", "pursuit")), function(method) {
      function(x, threads) sigclustr::sigclust(x, method = method, threads = threads)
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

repro_case <- list(
  data = function() repro_data(461, 117, 5),
  ours = list(igp = function(x, threads) {
    sigclustr::clusterRepro(x$centroids, x$data, 10000, threads = threads)
  }),
  originals = list(clusterRepro = function(x) {
    getExportedValue("clusterRepro", "clusterRepro")(x$centroids, x$data, 10000)
  }),
  plain = function(x) plain_repro(x$centroids, x$data, 10000)
)

cases <- list(
  sigclust_100x1000 = sigclust_case(100, 1000, 30),
  sigclust_343x4000 = sigclust_case(343, 4000, 400 / (1:60)),
  shc_337x1645 = shc_case("euclidean", "ward.D2"),
  shc_cor_337x1645 = shc_case("cor", "average"),
  repro_461x117 = repro_case
)

time_case <- function(name, case) {
  set.seed(1)
  x <- case$data()
  on <- function(threads) {
    lapply(case$ours, function(call) function() suppressWarnings(call(x, threads)))
  }
  ours <- c(one = on(1), two = on(2))
  installed <- vapply(names(case$originals), requireNamespace, NA, quietly = TRUE)
  rivals <- if (any(installed)) case$originals[installed] else list("plain R" = case$plain)
  rivals <- lapply(rivals, function(call) function() call(x))
  # Only the faster original gets two further rounds, and only if it takes under a minute.
  first <- one_round(c(ours, rivals))
  rival <- names(which.min(first[names(rivals)]))
  runs <- c(ours, rivals[rival])
  turns <- rbind(first[names(runs)], if (first[[rival]] < 60) t(replicate(2, one_round(runs))))
  message(name, ": ", toString(paste(names(first), signif(first, 3), "s")), " in the first round")
  times <- apply(turns, 2, median)
  one <- times[paste0("one.", names(case$ours))]
  two <- times[paste0("two.", names(case$ours))]
  data.frame(
    case = name, call = names(case$ours), rival, rival_s = times[[rival]],
    one_thread_s = one, two_threads_s = two,
    one_thread_ratio = times[[rival]] / one, two_threads_ratio = times[[rival]] / two,
    row.names = NULL
  )
}

cases <- chosen(cases)
report(do.call(rbind, Map(time_case, names(cases), cases)), "speed")
