# One cluster is one mode. The null is a table, so there are no replicates.

too_few_for_modes <- "a mode takes five distinct samples, so this split could not be significant"

unimodal_tests <- function(run, tests, scores = run$settings$counts && run$count == 1) {
  task <- list(
    tests = tests, ndim = run$settings$ndim, n_genes = run$settings$n_genes, effects = run$effects,
    scores = scores
  )
  exec <- if (length(tests) > 1) run$exec else replace(run$exec, "workers", list(NULL))
  shares <- spread("unimodal_range", task, length(tests), exec, own_part = function(share) {
    own <- tests[share[["skip"]] + seq_len(share[["count"]])]
    list(tests = lapply(own, with_own_rows, run$data))
  })
  complete <- function(test, found) {
    if (length(found) == 0) {
      return(replace(test, "reason", reasons[["equal"]]))
    }
    sizes <- if (!is.null(test[["cluster"]])) tabulate(test$cluster)
    note <- add_note(test$note %||% NA, min(sizes, found$counted / 2) < 5, too_few_for_modes)
    found$view <- matrix(found$view, ncol = 2)
    with_fields(test, c(found, list(
      p_norm = found$p_emp, z = NA_real_, simulated = numeric(), eigval_sim = numeric(),
      backvar = NA_real_, tau = NA_real_, nsim = 0,
      note = as.character(add_note(note, found$most_copies > 1, "repeated samples count once"))
    )))
  }
  Map(complete, tests, unlist(shares, recursive = FALSE))
}

unimodal_range <- function(task, skip, count, exec) {
  engine(
    "unimodal",
    subsets = task$tests, ndim = task$ndim, n_genes = task$n_genes, effects = task$effects,
    scores = task$scores, exec = exec, stage = "Searching for valleys"
  )
}

# A worker gets only the samples of its own tests.
with_own_rows <- function(test, data) {
  own <- if (is.null(data[["counts"]])) list(x = test$x[test$rows, , drop = FALSE]) else
    count_fields(data$counts[, test$rows, drop = FALSE])
  with_fields(test, c(own, list(rows = seq_along(test$rows))))
}

# The leading components of all the samples, as the test sees them.
leading_scores <- function(run) {
  whole <- view_samples(new_test(0, seq_len(run$data$n)), run)
  test <- unimodal_tests(run, list(whole), scores = TRUE)[[1]]
  if (!is.null(test$reason)) check_whole(run, test)
  scores_of(test, run)
}

scores_of <- function(test, run) {
  scores <- matrix(test$scores, length(test$rows))
  dimnames(scores) <- list(run$data$names, paste0("PC", seq_len(ncol(scores))))
  scores
}

check_modes_possible <- function(run, whole) {
  if (isTRUE(grepl(too_few_for_modes, whole$note, fixed = TRUE))) {
    warn_input(
      "The unimodal test cannot reject here: ", too_few_for_modes, ".",
      mend = if (!is.null(run$settings$linkage) && whole$counted >= 10) {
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

# A pile of identical samples could be a cluster, which the test cannot see.
review_modes <- function(run, tests) {
  most <- max(field_of(tests, "most_copies"), 0)
  if (most >= 5 && is.null(run$cache$warned_of_copies)) {
    run$cache$warned_of_copies <- TRUE
    warn_input(
      most, " samples are identical. They count as one, so they cannot be a cluster of their own.",
      mend = "If they are at a limit of detection, treat them as a group and test the others.",
      class = "sigclustr_repeated"
    )
  }
  note_confounded(run, tests)
}

# A copy of the data, in single precision if both sides are long, and a hundred numbers a sample.
unimodal_memory <- function(n, d, settings, data) {
  tables <- 64 * d * max(nlevels(data$batch), 8)
  copy <- if (settings$counts) 4 * min(d, settings$n_genes) else
    d * ((if (min(n, d) <= 400) 8 else 4) + 8 * !is.null(data$batch))
  list(fit = n * (copy + 900) + tables + 3000 * min(n, d) + 3e7, search = 0, gram = 0)
}

test_methods$unimodal <- new_method(
  "one mode",
  test = unimodal_tests, memory = unimodal_memory, tabulated = TRUE, check = check_modes_possible,
  review = review_modes,
  unused = c(
    "nsim", "n_sim", "nrep", "n_start", "k", "weight", "eigenvalues", "bkgd_pca", "ci", "null_alg"
  ),
  panels = "split"
)
