# A program written for the release of format 3. It must not change: see test-saved.R.
x <- leukaemia$expression[c(1:20, 109:128), 1:40]
groups <- rep(c("a", "b", "c"), c(10, 10, 20))
age <- 1:40 %% 7
single <- sigclust(x, method = "pursuit")
divisive <- sigclust_divisive(x, method = "pursuit")
tree <- shc(x, method = "pursuit")
markers <- sigclust_markers(single, x, n = 5)
designed <- suppressMessages(list(
  as.list(sigclust(x, covariates = age, genes = 1:40 > 5)),
  sigclust_pairwise(x, groups, "pursuit", subject = pmin(1:40, 39)),
  sigclust_merge(round(8 * 2^x), groups, method = "pursuit", counts = TRUE, covariates = age),
  shc(x, method = "pursuit", subject = pmin(1:40, 39), batch = rep(1:2, c(5, 35)))
))
list(
  # Their fields must stay, with their classes.
  shapes = c(designed, list(
    as.list(single), tidy(single), divisive, augment(divisive), glance(divisive), tree, tidy(tree),
    glance(tree), markers
  )),
  # These involve no chance.
  values = list(
    single[c("eigval_dat", "ci_dat", "cluster")], signif(log(single@pval), 3), divisive$cluster,
    shcutree(tree), tidy(markers), dim(filter_genes(replace(x, 3, NA), missing = "drop"))
  )
)
