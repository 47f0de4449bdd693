# A program written for the release of format 2. It must not change: see test-saved.R.
x <- leukaemia$expression[c(1:20, 109:128), 1:40]
groups <- rep(c("a", "b", "c"), c(10, 10, 20))
batch <- rep(1:2, 20)
counts <- round(8 * 2^x)
single <- sigclust(x, method = "unimodal", labels = groups == "c")
tree <- shc(x, method = "unimodal")
merged <- sigclust_merge(x, groups, 0.05, "unimodal")
designed <- suppressMessages(list(
  as.list(sigclust(counts, counts = TRUE, batch = batch, n_genes = 30)),
  sigclust_pairwise(counts, groups, counts = TRUE, batch = batch),
  sigclust_divisive(counts, counts = TRUE, batch = batch), shc(x, batch = batch)
))
list(
  # Their fields must stay, with their classes.
  shapes = c(designed, list(
    as.list(single), tree, merged, augment(merged), as.hclust(merged),
    as.list(sigclust(x, "auto", method = "rotation", alpha = 0.1))
  )),
  # These involve no chance.
  values = list(
    single[c("eigval_dat", "ci_dat", "cluster")], signif(log(single@pval), 3), shcutree(tree),
    tree$note, merged$cluster, merged$groups[c("group", "n", "cluster", "note")]
  )
)
