# The two rules by which names are matched: one for samples, and one for features.

tcga_barcode <- "^TCGA[-._][[:alnum:]]{2}[-._][[:alnum:]]{4}"

# A TCGA barcode starts with the patient. Other names stay as they are.
tcga_patient <- function(names) {
  at <- has_pattern(names, tcga_barcode)
  replace(names, at, chartr("._", "--", substr(text_key(names[at]), 1, 12)))
}

# What samples are compared by. `sides` lists the names of each side, and a blank name gives NA.
sample_keys <- function(sides) {
  side <- factor(rep(seq_along(sides), lengths(sides)), seq_along(sides))
  keys <- text_key(trim(unlist(lapply(sides, as.character))))
  keys[is_blank(keys)] <- NA
  tcga <- grepl(tcga_barcode, keys, ignore.case = TRUE)
  barcodes <- toupper(chartr("._", "--", keys[tcga]))
  shortest <- stats::ave(nchar(barcodes), substr(barcodes, 1, 12), FUN = min)
  keys[tcga] <- substr(barcodes, 1, shortest)
  distinct <- function(keys, among = TRUE) lapply(split(keys[among], side[among]), unique)
  shared <- function(keys) sum(duplicated(unlist(distinct(keys)), incomparables = NA))
  looser <- list(
    # Each assay has an aliquot of its own, after the sample's 15 characters.
    function(keys) replace(keys, tcga, substr(keys[tcga], 1, 15)),
    # As `read.csv()` changes a heading, and as a number loses its zeros.
    function(keys) replace(make.names(keys), is.na(keys), NA),
    function(keys) sub("^X?0*(?=[0-9]+$)", "", sub("^X?1e.05$", "100000", keys), perl = TRUE)
  )
  for (loosen in looser) {
    if (shared(keys) >= sum(lengths(sides)) - max(lengths(sides))) break
    loose <- loosen(keys)
    merges <- any(lengths(distinct(loose, !tcga)) < lengths(distinct(keys, !tcga)))
    if (shared(loose) > shared(keys) && !merges) keys <- loose
  }
  unname(split(keys, side))
}

count_named <- function(sample_names, names) {
  keys <- sample_keys(list(sample_names, names))
  sum(keys[[1]] %in% stats::na.omit(keys[[2]]))
}

are_numbers <- function(names) all(has_pattern(names, "^[1-9][0-9]*$"))

samples_of <- function(cluster) list(n = length(cluster), names = names(cluster))

# Where each of the `samples` is among the `values`, which have these `names`. NA for one that is
# not there, and NULL if neither names nor position can tell. The names of a table are `keyed`: they
# count even if some are not found.
match_samples <- function(samples, names, values, arg, keyed = FALSE) {
  count <- length(values)
  in_place <- if (count == samples$n) seq_len(count) else
    if (count == length(samples$filled) && sum(samples$filled) == samples$n) which(samples$filled)
  if (is.null(names) || is.null(samples$names) || identical(names[in_place], samples$names)) {
    return(in_place)
  }
  keys <- sample_keys(list(samples$names, names))
  at <- match(keys[[1]], keys[[2]], incomparables = NA)
  differs <- which(keys[[1]] != keys[[2]][in_place])
  # CRAN's `label` goes by position, and so do row numbers.
  is_certain <- !anyNA(at) && arg != "label" && !setequal(names, seq_len(count))
  if (!is.null(in_place) && (all(is.na(at[differs])) || !keyed && !is_certain)) {
    warn_of_position(samples$names, names[in_place], differs, !all(is.na(at[differs])), arg)
    return(in_place)
  }
  if (!all(is.na(at))) {
    report_matching(keys[[1]], keys[[2]], text_key(values), arg)
    at
  }
}

# Names that repeat are no samples' names, and nor are numbers beside text.
warn_of_position <- function(wanted, names, differs, some_moved, arg) {
  alike <- !anyDuplicated(wanted) && !anyDuplicated(names) &&
    are_numbers(wanted) == are_numbers(names)
  if (length(differs) > 0 && (alike || some_moved)) {
    warn_input(
      code(arg), " has the name ", quoted(names[differs[1]]), " in the place of sample ",
      quoted(wanted[differs[1]]), ". It is matched by position, not by name.",
      mend = if (arg == "data") other_samples else
        "Spell the names alike, and put it in the samples' order. If it is, `unname()` it.",
      class = "sigclustr_reordered"
    )
  }
}

other_samples <-
  "Other samples get their clusters from `predict()`. If these are the same, name them alike."

report_matching <- function(wanted, keys, values, arg) {
  noun <- if (arg == "data") "row" else "label"
  first <- values[match(keys, keys)]
  torn <- intersect(keys[which(is.na(values) != is.na(first) | values != first)], wanted)
  if (!all(is.na(torn))) {
    stop_input(
      code(arg), " has several ", noun, "s for ", enumerate(quoted(stats::na.omit(torn))), ".",
      mend = paste("Keep one", noun, "a sample.")
    )
  }
  unused <- sum(!keys %in% wanted)
  note_input(
    "Matching ", code(arg), " to the samples by name",
    if (unused > 0) paste0("; ", count_of(unused, noun), " of other samples not used"), "."
  )
}

# The same, however `read.csv()`, Seurat, case or Ensembl's version has changed a feature's name.
feature_key <- function(names) {
  keys <- toupper(make.names(text_key(names), allow_ = FALSE))
  replace(sub("(ENS[A-Z]*[GTP][0-9]{6,})[.][0-9]+", "\\1", keys, perl = TRUE), is_blank(names), NA)
}

# Where each of the `wanted` features is among the `names`, or NA. `sides` says whose they are.
match_features <- function(wanted, names, sides) {
  is_single <- function(keys) !keys %in% keys[duplicated(keys)]
  names <- text_key(names)
  at <- replace(match(text_key(wanted), names), is_blank(wanted), NA)
  unclear <- !is_single(names)[at]
  if (anyNA(at)) {
    keys <- feature_key(wanted)
    free <- replace(feature_key(names), at[!is.na(at)], NA)
    # Of two names that differ only in case, neither can be told from the other.
    loose <- is.na(at) & is_single(keys)
    at[loose] <- match(keys[loose], free, incomparables = NA)
    unclear[loose] <- !is_single(free)[at[loose]]
  }
  repeated <- which(unclear | duplicated(at, incomparables = NA))
  if (length(repeated) > 0) {
    stop_input(
      "In ", enumerate(sides, "or"), ", several features are called ",
      enumerate(quoted(unique(wanted[repeated]))), ", so they cannot be matched.",
      mend = "Keep one feature of each name, or average them."
    )
  }
  at
}

# `counts` has each side's number of features, under its name. Those `unnamed` have no names.
check_by_position <- function(unnamed, counts, layout) {
  lack <- paste(enumerate(unnamed), if (length(unnamed) > 1) "have" else "has", "no feature names")
  if (!isTRUE(all(counts == counts[1]))) {
    stop_input(
      lack, ", and the features cannot be matched by position: ",
      enumerate(paste(names(counts), "has", counts)[!is.na(counts)]), ".",
      mend = paste("Name the features.", layout)
    )
  }
  note_input(lack, ", so features are matched by position.")
}

transpose_advice <- paste(
  "Transpose it with `t(x)`, or with `t(data.frame(x, row.names = 1, check.names = FALSE))` if",
  "its first column holds the names."
)
