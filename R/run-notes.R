# What is unusual about a test. Tests carry the codes; results show the texts.

too_few_for_modes <- "a mode takes five distinct samples, so this split could not be significant"

note_texts <- c(
  lone_sample = "splits off one sample",
  duplicates = "holds duplicate samples",
  zero_noise = "the noise variance is 0",
  means = "the subset's feature means make p too small (see `center`)",
  fragile = "significant only because the noise level is inflated",
  bent = "significant only if the coordinates of these distances are Gaussian",
  too_few = too_few_for_modes,
  small_side = too_few_for_modes,
  repeated = "repeated samples count once",
  confounded = "the sides follow the batches or covariates, and cannot be told apart from them",
  wild = "samples with wild values do not count",
  skewed = "significant only while the features are skewed or heavy-tailed",
  untested = "too small to test",
  mixed = "itself two clusters or more"
)

add_note <- function(tests, applies, note) {
  noted <- function(test) update_test(test, notes = c(test$notes, note))
  replace(tests, applies, lapply(tests[applies], noted))
}

has_note <- function(tests, note) vapply(tests, function(test) note %in% test$notes, NA)

# One string a test, or NA.
notes_as_text <- function(tests) {
  text <- vapply(tests, function(test) paste(note_texts[test$notes], collapse = "; "), "")
  unname(replace(text, text == "", NA))
}
