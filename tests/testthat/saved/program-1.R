# A program written for the release of format 1. It must not change: see test-saved.R.
x <- leukaemia$expression[c(1:15, 114:128), 1:40]
groups <- rep(c("a", "b", "c"), c(7, 8, 15))
centroids <- cluster_centroids(t(x), groups)
single <- sigclust(x, 50, 1, 1, groups == "c", 1, center = TRUE)
tree <- shc(x, "euclidean", NULL, NULL, "ward.D2", 2, 1, 1, FALSE, 20, center = TRUE)
pairs <- sigclust_pairwise(x, groups, c("sample", "rotation"), "BH", nsim = 50)
divisive <- sigclust_divisive(x, 0.05, 10, nsim = 50, center = TRUE)
repro <- clusterRepro(centroids, t(x), 50, min_matches = 100)
quality <- cluster_quality(t(x), centroids)
list(
  # Their fields must stay, with their classes.
  shapes = list(
    as.list(single), attributes(single), tidy(single), glance(single), tree, tidy(tree), pairs,
    divisive, repro, tidy(repro), glance(repro), quality, as.list(sigclust(dist(x), 9))
  ),
  # These involve no chance.
  values = list(
    single[c("eigval_dat", "eigval_sim", "backvar", "ci_dat", "cluster", "tau")],
    tree[c("idx_hc", "ci_dat", "eigval_sim", "backvar", "nd_type")], fwer_cutoff(tree, 0.1),
    as.matrix(pairs, "cluster_index", "sample"), repro[c("Actual.IGP", "Actual.Size")],
    IGP.clusterRepro(t(x), centroids), tidy(quality)[1:6], null_eigval(x, 30, 40, 3, FALSE),
    .vareigen(x, 30, 40, 2), cluster_index(x, groups, weight = 0.5), theoretical_index(3:1),
    filter_genes(x, 5, "mad")
  )
)
