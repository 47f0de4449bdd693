# The permutations of clusterRepro().

permutation_job <- function(study, version, measure) {
  from_old <- version %in% c(2, 4)
  source <- if (from_old) study$old else study$centroids
  arg <- if (from_old) "`Old.data`" else "`Centroids`"
  k <- ncol(study$centroids)
  if (version >= 3 && anyNA(source)) {
    stop_input(
      "Version ", version, " takes the principal axes of ", arg, ", which has missing values in ",
      locate(which(rowSums(is.na(source)) > 0), "row", rownames(source)), ".",
      mend = paste0("Remove or impute those features, or use version ", version - 2, ".")
    )
  }
  if (ncol(source) < k) {
    stop_input(
      arg, " has ", count_of(ncol(source), "sample"), ", too few for ", k, " clusters.",
      mend = "Pass the data that the centroids came from, with samples in columns."
    )
  }
  list(
    cohort = study$cohort, source = source, along_axes = version >= 3, clusters = if (from_old) k,
    measure = measure, seed = draw_seed(), test = 1
  )
}

# What a group's null groups must have: its size, or 0 for 'below the cut-off'. NA if the group
# has no value to compare.
match_keys <- function(groups, measure, study) {
  keys <- replace(as.integer(groups$sizes), seq_along(groups$sizes) > ncol(study$centroids), 0L)
  replace(keys, is.na(groups$values[, measure]), NA)
}

# Each group's null values, and the number of permutations that they took.
collect_null <- function(job, keys, effort, exec) {
  job$sizes <- unique(keys[!is.na(keys)])
  found <- permute(job, 0, effort$least, exec)
  done <- effort$least
  repeat {
    enough_at <- permutations_needed(found, job$sizes, effort$min_matches)
    if (!is.na(enough_at) || done == effort$most) break
    more <- min(ceiling(done / 2), effort$most - done, ceiling(2e6 / length(keys)))
    check_memory(
      null_group_bytes * (nrow(found) + more * length(keys)), "Lower `max_permutations`."
    )
    found <- rbind(found, permute(job, done, more, exec))
    done <- done + more
  }
  # Cutting at the first sufficient permutation makes the result independent of the rounds.
  used <- max(effort$least, min(enough_at, done, na.rm = TRUE))
  kept <- found[found[, "permutation"] <= used, , drop = FALSE]
  values <- lapply(keys, function(key) unname(kept[kept[, "size"] %in% key, "value"]))
  list(values = values, permutations = used)
}

permutations_needed <- function(found, sizes, min_matches) {
  if (min_matches == 0) {
    return(0)
  }
  last_match <- function(size) found[found[, "size"] == size, "permutation"][min_matches]
  max(0, vapply(sizes, last_match, 0))
}

permute <- function(job, skip, count, exec) {
  values <- unlist(spread("permute_range", job, count, exec, skip))
  matrix(values, ncol = 3, byrow = TRUE, dimnames = list(NULL, c("permutation", "size", "value")))
}

permute_range <- function(job, skip, count, exec) {
  engine(
    "permute",
    job = job, skip = skip, count = count, exec = exec, stage = "Permuting the centroids"
  )
}

warn_if_few_matches <- function(result, effort) {
  details <- attr(result, "details")
  significant <- !is.na(result$p.value) & result$p.value < 0.05
  wanted <- pmax(effort$min_matches, ifelse(significant, 100, 20))
  few <- !is.na(details$observed) & result$Number < wanted
  if (any(few)) {
    warn_input(
      "After ", count_of(details$permutations, "permutation"), ", some p-values rest on few null ",
      "groups of the right size: ",
      enumerate(paste(quoted(details$groups[few]), "on", result$Number[few])), ".",
      mend = if (any(result$Number[few] < effort$min_matches)) {
        "Raise `max_permutations` to reach `min_matches`, or do not rely on these p-values."
      } else {
        "Use `min_matches = 100` to go on permuting until each group has that many."
      },
      class = "sigclustr_few_matches"
    )
  }
}
