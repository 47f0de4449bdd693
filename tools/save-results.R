# Saves one result of each kind in the current format, for the tests of later versions to open.
library(sigclustr)
set.seed(1)
x <- leukaemia$expression[c(1:12, 117:128), 1:20]
groups <- rep(c("a", "b", "c"), c(6, 6, 12))
new <- leukaemia$expression[c(13:40, 100:116), 1:20]
centroids <- cluster_centroids(t(x), groups)
results <- list(
  sigclust(x, 50, center = TRUE), sigclust(x, 50, method = "rotation"),
  sigclust_pairwise(x, groups, nsim = 50, center = TRUE),
  sigclust_divisive(x, nsim = 50, center = TRUE),
  shc(x, n_sim = 20, alpha = 0.05, center = TRUE),
  clusterRepro(centroids, t(x), 50, min_matches = 100), cluster_quality(t(x), centroids),
  sigclust(x, method = "unimodal"), shc(x, method = "unimodal"),
  sigclust_pairwise(x, groups, c("sample", "unimodal"), nsim = 50),
  sigclust_merge(round(2^x), groups, counts = TRUE, batch = rep(1:2, 12)),
  sigclust(x, method = "pursuit"), shc(x, method = "pursuit", covariates = 1:24 %% 5),
  sigclust_pairwise(x, groups, "pursuit"),
  sigclust_divisive(x, method = "pursuit", subject = pmin(1:24, 23)),
  sigclust_markers(sigclust(x, method = "pursuit"), x, node = 1, n = 5),
  find_clusters(x, runs = 8), sigclust_markers(sigclust(x, method = "pursuit"), x, by = "cluster"),
  cluster_model(x[c(TRUE, FALSE), ], groups[c(TRUE, FALSE)]),
  validate_clusters(cluster_model(x, groups), new),
  cluster_model(round(2^x), groups, counts = TRUE),
  sigclust_divisive(list(a = x[, 1:10], b = x[, 11:20])),
  find_clusters(replace(x, seq(1, 480, 7), NA), runs = 8, k = 3),
  cluster_model(replace(x, seq(1, 480, 7), NA), groups, covariates = 1:24 %% 5),
  validate_clusters(cluster_model(x, groups), new, cohort = rep_len(c("u", "v"), 45))
)
# What each model makes of new samples.
uses <- lapply(Filter(function(own) inherits(own, "sigclust_model"), results), function(model) {
  newdata <- if (model$counts) round(2^new) else new
  list(model = model, newdata = newdata, assigned = predict(model, newdata))
})
path <- sprintf("tests/testthat/saved/format-%d.rds", asNamespace("sigclustr")$result_format)
if (file.exists(path)) stop(path, " exists. Released files must not change.")
saveRDS(list(results = results, tables = lapply(results, tidy), uses = uses), path, compress = "xz")
