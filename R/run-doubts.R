# What is unusual about a test. The engine gives codes, and this table has the words for each.

# A result records the `note`. A warning has the `class`, and its text and mend come from `say`.
# That is a function of the splits in question, and of the `facts` of warn_of_doubts().
doubt <- function(note = NA_character_, class = NULL, say = NULL) as.list(environment())

sound_methods <-
  "`method = \"pursuit\"` instead. Without outliers, `method = \"rotation\"` is sound too."

transform_skewed <- paste(
  "Transform skewed values first: `log2(x + 1)` for intensities, `qlogis(x)` for methylation and",
  "other proportions."
)

too_few_for_modes <- "a mode takes five distinct samples, so this split could not be significant"

cannot_reject <- function(splits, facts, mend = NULL) {
  c(
    paste0("The ", facts$settings$method, " test cannot reject: see ", splits, ". A mode takes ",
           constant("least_side"), " distinct samples."),
    mend %||% paste0(
      "For so few samples use `method = \"rotation\"`",
      if (facts$settings$counts) " on logged and normalised values, without `counts`", "."
    )
  )
}

only <- function(splits, ...) paste0(sub("^t", "T", splits), " is significant only ", ...)

doubts <- list(
  lone_sample = doubt("splits off one sample"),
  duplicates = doubt("holds duplicate samples"),
  repeated = doubt("repeated samples count once"),
  zero_noise = doubt("the noise variance is 0"),
  means = doubt("the subset's feature means make p too small (see `center`)"),
  raised = doubt("no split of all the groups' samples is clearer, so this is their p-value"),
  untested = doubt("too small to test"),
  mixed = doubt("itself two clusters or more"),
  too_few = doubt(too_few_for_modes, "sigclustr_too_few", cannot_reject),
  small_side = doubt(too_few_for_modes, "sigclustr_too_few", function(splits, facts) {
    cannot_reject(splits, facts, if (facts$settings$kind == "tree") {
      "The tree first splits off outliers. Remove them, or use `sigclust_divisive()`."
    })
  }),
  copies = doubt(class = "sigclustr_repeated", say = function(splits, facts) {
    c(
      paste(facts$nodes$most_copies, "samples are identical. They count as one, so they cannot be",
            "a cluster of their own."),
      "If they are at a limit of detection, treat them as a group and test the others."
    )
  }),
  wild = doubt("samples with wild values do not count", "sigclustr_apart", function(splits, facts) {
    wild <- locate(sort(unique(facts$nodes$wild)), unit_name(facts$data$subject), facts$data$names)
    c(
      paste0("Over ", constant("wild"), " times as far out as is usual, and so left out of the ",
             "evidence: ", wild, "."),
      "Look for a typing error, or for a code such as 9999 that stands for a missing value."
    )
  }),
  no_noise = doubt(class = "sigclustr_zero_noise", say = function(splits, facts) {
    c(
      paste("The noise variance is 0, because over half of the entries that it is estimated from",
            "are equal (as in sparse counts). Nothing is thresholded: the null has the sample",
            "eigenvalues."),
      "Keep the features that vary in most samples, or say `method = \"sample\"`."
    )
  }),
  uncentred = doubt(class = "sigclustr_uncentered", say = function(splits, facts) {
    c(
      paste0("The features have differing means, which raises the estimated noise variance from ",
             signif(facts$noise_fault$centred, 3), " to ", signif(facts$noise_fault$found, 3),
             ". The p-value is then too small, and even pure noise can be significant."),
      paste("Use `center = TRUE`, or trust", sound_methods)
    )
  }),
  undecided = doubt(class = "sigclustr_undecided", say = function(splits, facts) {
    c(
      paste0("No normal distribution can be fitted to the simulations of ", splits,
             ", so nothing is decided there or below."),
      "Use more simulations, or the empirical p-value."
    )
  }),
  resolution = doubt(class = "sigclustr_resolution", say = function(splits, facts) {
    c(
      paste0("No simulation is as extreme as ", splits, ", but ",
             count_of(max(facts$nodes$nsim[facts$at]), "simulation"),
             " cannot give a p-value below the cut-off."),
      paste0("Use at least ", whole(ceiling(1 / min(facts$nodes$cutoff[facts$at]))), ".")
    )
  }),
  uncentred_part = doubt(class = "sigclustr_uncentered", say = function(splits, facts) {
    c(
      only(splits, "because the features are not centred there, which inflates the estimate of ",
           "the noise. One true cluster would be split too."),
      paste("Use `center = TRUE`, or trust", sound_methods)
    )
  }),
  fragile = doubt(
    "significant only because the noise level is inflated", "sigclustr_fragile",
    function(splits, facts) {
      c(
        only(splits, "because the estimate of the noise is inflated, as it is where features are ",
             "few or correlated. There may be just one cluster."),
        paste("Trust", sound_methods)
      )
    }
  ),
  not_euclidean = doubt(
    "significant only if the coordinates of these distances are Gaussian", "sigclustr_fragile",
    function(splits, facts) {
      c(
        only(splits, "if the coordinates of one population are Gaussian. With distances that are ",
             "not Euclidean, such as Bray-Curtis, they often are not. No gap was found between ",
             "the sides."),
        "Trust `method = \"unimodal\"` instead."
      )
    }
  ),
  skewed = doubt(
    "not significant once each feature is made bell-shaped", "sigclustr_skewed",
    function(splits, facts) {
      c(
        only(splits, "as the values stand, and not once each feature is made bell-shaped. It may ",
             "be one skewed or heavy-tailed population."),
        paste(transform_skewed, if (isTRUE(facts$data$holes > 0)) {
          "If low values are missing, keep the complete features, or give each platform as `batch`."
        } else {
          "Or trust `method = \"unimodal\"`."
        })
      )
    }
  ),
  skewed_line = doubt(
    "may be a part of one skewed population", "sigclustr_skewed",
    function(splits, facts) {
      c(
        paste0("One skewed population could give a split that sets ", splits, " apart, and that ",
               "split has no gap."),
        paste(transform_skewed, "Or go by `p_gap`.")
      )
    }
  ),
  hidden = doubt("the batches may hide clusters", "sigclustr_confounded", function(splits, facts) {
    c(
      paste(
        "The batches may hide clusters. Without `batch`, the samples split across them. With it",
        "they do not, but batches of under", constant("least_batch"), "cannot be tested alone."
      ),
      paste("Look at the clusters without `batch`: they may be types whose shares differ between",
            "the batches, or the batches' own effect.")
    )
  }),
  confounded = doubt(
    "the sides follow the batches or covariates, and cannot be told apart from them",
    "sigclustr_confounded",
    function(splits, facts) {
      c(
        paste0(sub("^t", "T", splits), " cannot be tested: ", note_texts[["confounded"]], "."),
        "To test it, some batch must have samples of both kinds, with similar covariates."
      )
    }
  )
)

note_texts <- vapply(doubts, `[[`, "", "note")

# From a list of each node's codes: one string a node, or NA.
notes_as_text <- function(notes) {
  text <- rep(NA_character_, length(notes))
  noted <- lengths(notes) > 0
  joined <- function(own) paste(note_texts[own], collapse = "; ")
  replace(text, noted, vapply(notes[noted], joined, ""))
}

add_note <- function(notes, applies, note) replace(notes, applies, lapply(notes[applies], c, note))

has_note <- function(notes, note) vapply(notes, function(own) note %in% own, NA)

# One warning for each doubt in a `result` of analyse(). `where(at)` names some of its nodes.
warn_of_doubts <- function(result, run, where = at_nodes(result$nodes$number)) {
  codes <- result$nodes$doubts
  found <- c(result$noise_fault$code, unlist(codes))
  # Uncentred features are the cause of those.
  if ("uncentred" %in% found) found <- setdiff(found, c("fragile", "uncentred_part"))
  for (code in intersect(names(doubts), found)) {
    at <- which(has_note(codes, code))
    warn_of_doubt(code, c(result, run, list(at = at)), paste0("the split", where(at)))
  }
}

warn_of_doubt <- function(code, facts = NULL, splits = NULL) {
  words <- doubts[[code]]$say(splits, facts)
  warn_input(words[1], mend = words[2], class = doubts[[code]]$class)
}

at_nodes <- function(numbers) function(at) paste(" at", locate(sort(numbers[at]), "node"))

# Tells of each `cluster` whose batches may hold different types, and returns that for the
# print-out.
tell_mismatches <- function(mismatches, cluster, data) {
  if (length(mismatches) == 0) {
    return(NULL)
  }
  own <- vapply(mismatches, function(one) as.numeric(cluster[one$sample]), 0)
  batches <- function(one) enumerate(quoted(levels(data$batch)[one$batches]))
  where <- paste0("cluster ", own, " (", vapply(mismatches, batches, ""), ")")[order(own)]
  say <- function(at) paste("batch and type cannot be told apart in", enumerate(where[at]))
  contradicted <- vapply(mismatches, `[[`, NA, "contradicted")[order(own)]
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
  say(TRUE)
}
