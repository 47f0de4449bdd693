# The unimodal and pursuit tests. Their nulls are tables, so there are no replicates.

check_split_possible <- function(run, whole) {
  if (any(c("too_few", "small_side") %in% whole$notes)) {
    warn_input(
      "The ", run$settings$method, " test cannot reject here: ", too_few_for_modes, ".",
      mend = if (run$settings$kind == "tree" && "small_side" %in% whole$notes) {
        "The tree first splits off outliers. Remove them, or use `sigclust_divisive()`."
      } else {
        paste0(
          "For so few samples use `method = \"rotation\"`",
          if (run$settings$counts) " on logged and normalised values, without `counts`", "."
        )
      },
      class = "sigclustr_too_few"
    )
  }
}

check_pursuit <- function(run, whole) {
  check_split_possible(run, whole)
  if (has_few_counts(run$data)) {
    warn_input(
      "Most samples have counts of only a few genes. Such data are far from Gaussian, so pursuit ",
      "can split one population.",
      mend = "Use `method = \"unimodal\"`, or more genes.", class = "sigclustr_fragile"
    )
  }
}

# A pile of identical samples could be a cluster, which the test cannot see.
review_copies <- function(run, tests) {
  most <- max(field_of(tests, "most_copies"), 0)
  if (most >= engine("constants")$least_side && is.null(run$cache$warned_of_copies)) {
    run$cache$warned_of_copies <- TRUE
    warn_input(
      most, " samples are identical. They count as one, so they cannot be a cluster of their own.",
      mend = "If they are at a limit of detection, treat them as a group and test the others.",
      class = "sigclustr_repeated"
    )
  }
  tests
}

# A copy of the data, in single precision if both sides are long, and a hundred numbers a sample.
view_memory <- function(n, d, settings, data) {
  tables <- d * (128 * (4 + NCOL(data$covariates)) + 16 * nlevels(data$batch))
  single <- min(n, d) > engine("constants")$exact_order && is.null(data$batch %||% data$covariates)
  copy <- if (settings$counts) logs_memory(n, min(d, settings$n_genes), data) else
    n * d * (if (single) 4 else 8)
  list(fit = copy + 900 * n + tables + 3000 * min(n, d) + 3e7, search = 0, gram = 0)
}

# The entries of the commonest genes, and a dense copy unless there are many cells. A batch adds up
# to about twenty dense rows.
logs_memory <- function(n, genes, data) {
  entries <- sum(as.numeric(sort(data$counts$seen, decreasing = TRUE)[seq_len(genes)]))
  dense <- if (genes > engine("constants")$exact_order) min(n, genes) else n
  8 * entries + 4 * genes * (dense + min(3 * n, 20 * max(nlevels(data$batch), 1)))
}

projection_method <- function(label, check) {
  new_method(
    label,
    test = function(run, tests) test_views(run, tests), memory = view_memory, simulates = FALSE,
    reads_views = TRUE, search = "the test", check = check, review = review_copies,
    unused = c(
      "nsim", "n_sim", "nrep", "n_start", "k", "weight", "eigenvalues", "bkgd_pca", "ci", "null_alg"
    ),
    panels = "split"
  )
}

test_methods$unimodal <- projection_method("unimodal: is there a gap?", check_split_possible)
test_methods$pursuit <- projection_method("pursuit: is it more than one Gaussian?", check_pursuit)
