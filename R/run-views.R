# Tests that read a view of their samples, which the engine prepares from the data and the design.

test_views <- function(run, tests) {
  task <- list(
    subsets = lapply(tests, as_subset, run$data), ndim = run$settings$ndim,
    method = run$settings$method, n_genes = run$settings$n_genes, shallow = !is_deep(run$data),
    alpha = if (isTRUE(run$settings$all_nodes)) usual_level else run$settings$alpha,
    checks_skew = run$data$kind == "values" && is.null(run$data$origin$part$dimred)
  )
  exec <- if (length(tests) > 1) run$exec else replace(run$exec, "workers", list(NULL))
  shares <- spread("views_range", task, length(tests), exec, own_part = function(share) {
    own <- tests[share[["skip"]] + seq_len(share[["count"]])]
    list(subsets = lapply(own, as_subset, run$data, cut = TRUE))
  })
  complete <- function(test, found) {
    if (length(found) == 0) {
      return(update_test(test, reason = reasons[["equal"]]))
    }
    tables <- Filter(Negate(is.null), found[c("picture", "scores", "places")])
    found[names(tables)] <- lapply(tables, matrix, nrow = length(test$rows))
    found$notes <- c(test$notes, found$notes)
    update_test(test, fields = c(found, p_norm = found$p_emp))
  }
  Map(complete, tests, unlist(shares, recursive = FALSE))
}

views_range <- function(task, skip, count, exec) {
  do.call(engine, c(task, list(task = "nodes", exec = exec, stage = "Searching for splits")))
}

# What the engine reads of a test. For a worker, the data are `cut` to the test's own samples.
as_subset <- function(test, data, cut = FALSE) {
  rows <- test$rows
  stored <- if (!is.null(data$counts)) {
    packed <- if (cut) cut_packed(data$counts, rows) else data$counts[c("blocks", "starts")]
    c(packed, list(features = data$d, depths = if (cut) data$depths[rows] else data$depths))
  } else {
    list(x = if (cut) test$x[rows, , drop = FALSE] else test$x)
  }
  c(stored, test[c("cluster", "groups", "with_scores", "cutoff", "marks_apart")], list(
    rows = if (cut) seq_along(rows) else rows, batch = unclass(data$batch)[test$samples],
    covariates = data$covariates[test$samples, , drop = FALSE]
  ))
}

named_scores <- function(whole, data) {
  `dimnames<-`(whole$scores, list(data$names, paste0("PC", seq_len(ncol(whole$scores)))))
}

# What a tree is grown on: the data without the design's effects, or of counts their components.
prepared_values <- function(run) {
  data <- run$data
  whole <- new_test(0, seq_len(data$n), x = data$values, rows = seq_len(data$n), with_scores = TRUE)
  if (data$kind == "counts") {
    tested <- test_views(run, list(whole))[[1]]
    if (!is.null(tested$reason)) check_whole(run, tested)
    whole$x <- named_scores(tested, data)
    data[c("kind", "counts", "covariates")] <- list("values", NULL, NULL)
  }
  if (is.null(data$batch) && is.null(data$covariates)) {
    return(whole$x)
  }
  # Centred alone, a batch that lacks some clusters would lie between the others'.
  if (nlevels(data$batch) > 1) {
    walk <- list(kind = "divisive", alpha = usual_level, all_nodes = FALSE)
    first <- new_run(run$data, with_fields(run$settings, walk), run$exec, run$count, run$seed)
    whole$groups <- leaf_of(suppressWarnings(split_down(first), classes = "sigclustr_warning"))
  }
  values <- engine("corrected", subset = as_subset(whole, data), exec = run$exec)
  matrix(values, data$n, byrow = TRUE, dimnames = dimnames(whole$x))
}

# Tells of any `cluster` whose batches may hold different types, and returns that for the print-out.
# `whole` is the test of all the samples.
check_batches <- function(run, whole, cluster) {
  if (is.null(whole$places)) {
    return(NULL)
  }
  batch <- run$data$batch
  doubts <- engine(
    "doubts",
    places = whole$places, batch = unclass(batch), cluster = as.integer(cluster), exec = run$exec
  )
  where <- vapply(doubts, function(doubt) {
    paste0("cluster ", doubt$cluster, " (", enumerate(quoted(levels(batch)[doubt$batches])), ")")
  }, "")
  say <- function(at) paste("batch and type cannot be told apart in", enumerate(where[at]))
  contradicted <- field_of(doubts, "contradicted", NA)
  if (any(contradicted)) {
    warn_input(
      "Two types may have been merged: ", say(contradicted), ". Its samples in these two batches ",
      "lie over twice as far apart as those of any other cluster.",
      mend = "Compare the genes of the two parts. If they are two types, part them by their batch.",
      class = "sigclustr_confounded"
    )
  }
  if (!all(contradicted)) {
    note_input(
      "Note that ", say(!contradicted), ", as no other cluster is in both batches. ",
      "What differs between them is taken for the batch effect."
    )
  }
  if (length(doubts) > 0) say(TRUE)
}

# `where(at)` names the tests at these positions.
warn_if_confounded <- function(tests, where) {
  at <- which(has_note(tests, "confounded"))
  if (length(at) > 0) {
    warn_input(
      where(at), " cannot be tested: ", note_texts[["confounded"]], ".",
      mend = "To test it, some batch must have samples of both kinds, with similar covariates.",
      class = "sigclustr_confounded"
    )
  }
}
