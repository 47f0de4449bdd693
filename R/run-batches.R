# Telling batches from clusters.
#
# Centring each batch is right only if all hold the same clusters in the same shares. So a first
# pass finds the main clusters in the leading components; these are matched across batches into
# `types`; and the tests then take a batch's effect only from the types that span batches.

with_batch_effects <- function(run) {
  batch <- run$data$batch
  run$settings$batches <- nlevels(batch)
  if (nlevels(batch) == 1) {
    return(run)
  }
  # A residual grows with the root of its sample's depth.
  places <- leading_scores(run) / sqrt(run$data[["depths"]] %||% 1)
  uncorrected <- with_fields(run, list(
    data = list(values = places, n = nrow(places), batch = batch), count = 2,
    cache = list2env(list(warned_of_copies = TRUE)),
    exec = replace(run$exec, "workers", list(NULL)),
    settings = test_settings(list2env(list(
      method = "unimodal", alpha = 0.05, n_min = min(10, nrow(places)), fwer_rule = "paper"
    )))
  ))
  cluster <- part_units(uncorrected, first_pass(uncorrected))
  matched <- match_types(cluster, as.integer(batch), places)
  run$types <- matched$types
  whole <- view_samples(new_test(0, seq_len(run$data$n)), run)
  run$effects <- engine("batch_effects", subset = whole, exec = run$exec)
  run$settings$batch_note <- note_batches(c(
    if (hides_clusters(uncorrected, run$types)) "batches with a single cluster stand apart",
    if (length(matched$doubtful) > 0) {
      paste("only one cluster clearly links", enumerate(quoted(levels(batch)[matched$doubtful])))
    }
  ))
  run
}

# A batch's mean uses up one of its samples. In a tiny batch that shows: a lone sample lands on the
# centre, and a pair mirrors itself. So one sample of each is not counted. NULL if there is none.
used_up_by_batches <- function(batch) {
  first <- which(!duplicated(batch) & tabulate(batch)[batch] <= 5)
  if (length(first) > 0) first
}

# Whether a type would be split between two sets of batches that no other type spans.
hides_clusters <- function(uncorrected, types) {
  batch <- uncorrected$data$batch
  members <- Filter(function(own) length(own) >= least_unit, split(seq_along(types), types))
  tests <- run_tests(uncorrected, Map(new_test, seq_along(members), members))
  hides <- function(test) {
    sides <- table(batch[test$samples], test$cluster)
    side <- ifelse(rowSums(sides) > 0, max.col(sides, "first"), NA)[batch]
    others <- table(types[-test$samples], factor(side[-test$samples], 1:2))
    share_no_batch(sides) && !any(others[, 1] >= 5 & others[, 2] >= 5)
  }
  any(vapply(tests[which(field_of(tests, "p_emp") < 0.05 / length(tests))], hides, NA))
}

# `sides` counts the samples by batch and side.
share_no_batch <- function(sides) {
  shares <- proportions(sides, 2)
  ncol(shares) == 2 && sum(pmin(shares[, 1], shares[, 2])) < 0.05
}

note_batches <- function(causes) {
  if (length(causes) > 0) {
    note <- paste0("batch and cluster cannot be told apart for sure, as ", enumerate(causes))
    note_input("Note that ", note, ". What differs in that cluster is taken for the batch effect.")
    note
  }
}

confounded_note <- "the two sides share no batch, so batch and cluster cannot be told apart"

note_confounded <- function(run, tests) {
  is_confounded <- function(test) share_no_batch(table(test$batch, test$cluster))
  if (is.null(run$types)) tests else
    note_tests(tests, vapply(tests, is_confounded, NA), confounded_note)
}

# `where(at)` names the tests at these positions.
warn_if_confounded <- function(notes, where) {
  at <- grep(confounded_note, notes, fixed = TRUE)
  if (length(at) > 0) {
    warn_input(
      where(at), ": ", confounded_note, ".",
      mend = "Only samples of both kinds in one batch can settle it.",
      class = "sigclustr_confounded"
    )
  }
}
