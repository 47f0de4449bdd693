# Several kinds of measurement of the same samples. Each is a block of the features.

has_blocks <- function(x) {
  is.list(x) && !is.object(x) || inherits(x, c("MultiAssayExperiment", "ExperimentList"))
}

check_one_block <- function(x, arg) {
  if (has_blocks(x)) {
    stop_input(
      code(arg), " is a list of several kinds of measurement, which cannot be used here.",
      mend = paste0("Pass one of them, as in `", arg, "[[1]]`.")
    )
  }
}

# As read_values(), of all the blocks side by side.
read_blocks <- function(x, part, genes, exec) {
  check_unused(c(dimred = !is.null(part$dimred)), "with several kinds of measurement")
  if (part$counts) {
    stop_input(
      "`counts = TRUE` does not go with several kinds of measurement.",
      mend = "Normalise and log the counts first, as `edgeR::cpm(log = TRUE)` does."
    )
  }
  blocks <- block_matrices(x, "x", part)
  joined <- join_features(blocks)
  by_key <- is_text(genes) && all(genes %in% joined$keys)
  kept <- if (is.null(genes)) seq_along(joined$block) else
    read_genes(genes, if (by_key) joined$keys else joined$names, length(joined$block))
  read <- function(name) {
    own <- which(joined$block == name) %in% kept
    if (!any(own)) {
      stop_input(
        "`genes` leaves no feature of ", code(block_arg("x", name)), ".",
        mend = "Add its features to `genes`, or leave that block out."
      )
    }
    stored <- list(values = blocks[[name]][, own, drop = FALSE], in_rows = NA)
    read_values(stored, part, exec, 3, block_arg("x", name))
  }
  each <- lapply(names(blocks), read)
  all <- function(field) unlist(lapply(each, `[[`, field))
  values <- `colnames<-`(do.call(cbind, lapply(each, `[[`, "values")), joined$names[kept])
  new_data(
    "values", nrow(values), ncol(values), rownames(values), values, all("means"), all("variances"),
    all("two_valued"), sum(all("holes")), block = joined$block[kept], keys = joined$keys[kept]
  )
}

block_arg <- function(arg, name) paste0(arg, "$", name)

# Each feature's `block`, its name or number, and a key that no feature of another block has.
join_features <- function(blocks) {
  widths <- vapply(blocks, ncol, 0L)
  block <- factor(rep(names(blocks), widths), names(blocks))
  names <- unlist(lapply(blocks, function(own) colnames(own) %||% seq_len(ncol(own))), FALSE, FALSE)
  # A number stands for the same feature only among as many.
  of <- ifelse(vapply(blocks, function(own) is.null(colnames(own)), NA), paste(" of", widths), "")
  list(block = block, names = as.character(names), keys = paste0(block, ": ", names, of[block]))
}

# Matrices with the same samples in their rows, of the `wanted` blocks or of all. A sample that a
# block lacks has NA there.
block_matrices <- function(x, arg, part, wanted = NULL) {
  is_experiment <- inherits(x, "MultiAssayExperiment")
  blocks <- as.list(if (is_experiment) MultiAssayExperiment::experiments(x) else x)
  check_block_names(names(blocks), arg, wanted)
  blocks <- lapply(blocks[intersect(wanted %||% names(blocks), names(blocks))], keep_gaps)
  if (!any(vapply(blocks, is_container, NA))) check_no_part(part)
  read <- function(block, name) {
    stored <- stored_part(block, block_arg(arg, name), part)
    if (!is.list(x)) stored$in_rows <- TRUE
    dense_values(stored, block_arg(arg, name))
  }
  blocks <- Map(read, blocks, names(blocks))
  samples <- lapply(blocks, rownames)
  if (is_experiment) {
    map <- MultiAssayExperiment::sampleMap(x)
    for (name in names(blocks)) {
      own <- map[map$assay == name, ]
      rownames(blocks[[name]]) <- own$primary[match(samples[[name]], own$colname)]
    }
  }
  args <- code(block_arg(arg, names(blocks)))
  rows <- match_blocks(blocks, args, if (is_experiment) container_kind(x)$cells(x))
  check_same_tissue(Map(`[`, samples, rows), args)
  # A sample has the name that it has first.
  names <- Reduce(function(names, more) ifelse(is.na(names), more, names),
                  Filter(length, Map(function(own, at) rownames(own)[at], blocks, rows)))
  in_order <- function(own, at) {
    `rownames<-`(if (identical(at, seq_len(nrow(own)))) own else own[at, , drop = FALSE], names)
  }
  Map(in_order, blocks, rows)
}

# In a table without names, an empty row before the end holds the place of an absent sample.
keep_gaps <- function(block) {
  if (!is.data.frame(block) || .row_names_info(block) > 0 || any(vapply(block, is_text, NA))) {
    return(block)
  }
  block <- utils::head(as.data.frame(block), max(0, which(filled_rows(block))))
  structure(`rownames<-`(block, NULL), filled = TRUE)
}

check_block_names <- function(names, arg, wanted) {
  if (length(names) == 0 || any(is_blank(names)) || anyDuplicated(names)) {
    stop_input(
      code(arg), " is a list, so each kind of measurement in it needs a name of its own.",
      mend = "Name them, as in `list(rna = expression, protein = abundance)`."
    )
  }
  if (length(wanted) > 0 && !any(wanted %in% names)) {
    stop_input(
      code(arg), " lacks ", enumerate(quoted(wanted)), ", which the model has.",
      mend = "Pass a list with one or more of those names. For several cohorts, see `cohort`."
    )
  }
}

# Each block's rows, in the order of the first, or of the `patients` of a MultiAssayExperiment.
match_blocks <- function(blocks, args, patients) {
  names_of <- lapply(blocks, rownames)
  named <- lengths(names_of) > 0
  sizes <- vapply(blocks, nrow, 0L)
  if (is.null(patients) && length(unique(names_of[named])) <= 1 && all(sizes == sizes[1])) {
    if (!all(named) && length(blocks) > 1 && sizes[1] > 1) {
      note_input("Matching samples by position, as ", args[!named][1], " has no row names.")
    }
    return(lapply(sizes, seq_len))
  }
  if (!all(named)) {
    stop_input(
      args[!named][1], " has no row names, and the blocks differ in their samples.",
      mend = "Name the rows of each by sample. Samples are rows of a plain matrix."
    )
  }
  keys <- sample_keys(c(list(patients), names_of))
  samples <- intersect(unlist(keys), unlist(keys[-1]))
  check_same_samples(keys[-1], samples, args, !is.null(patients), lapply(blocks, colnames))
  lapply(keys[-1], match, x = samples)
}

one_tissue <- paste(
  "Keep one type of sample in all blocks, such as the primary tumours: \"01\" at places 14 and 15",
  "of a TCGA barcode. Average only true replicates, never a tumour with a normal sample."
)

check_same_samples <- function(keys, samples, args, is_experiment, features) {
  listed <- function(faults, verb) {
    say <- function(own, arg) paste(arg, verb, locate(seq_along(own), "sample", own))
    paste0(paste(mapply(say, faults, args)[lengths(faults) > 0], collapse = "; "), ".")
  }
  repeated <- lapply(keys, function(own) unique(own[duplicated(own)]))
  if (any(lengths(repeated) > 0)) {
    stop_input(listed(repeated, "repeats"), mend = paste("Keep one row for each.", one_tissue))
  }
  # Misspelt names would double the samples. Blocks can share their genes too.
  is_linked <- function(at) mean(keys[[at]] %in% unlist(keys[-at]))
  linked <- vapply(seq_along(keys), is_linked, 0)
  is_turned <- min(linked) < 0.5 &&
    (max(linked) < 0.5 || length(samples) > max(lengths(features))) &&
    length(Reduce(intersect, features)) > length(unique(unlist(features))) / 2
  if (length(keys) > 1 && !is_experiment && (is_turned || min(linked) == 0)) {
    stop_input(
      args[which.min(linked)], " shares ", if (min(linked) == 0) "none" else "few", " of its ",
      "samples with the others: it has ", enumerate(quoted(keys[[which.min(linked)]]), most = 2),
      ".",
      mend = if (!is_turned) "Spell the samples' names alike in all." else
        "Their columns have the same names. Samples are rows here: transpose each with `t()`."
    )
  }
  absent <- lapply(keys, function(own) setdiff(samples, own))
  if (any(lengths(absent) > 0)) {
    note_input("Of ", length(samples), " samples, ", listed(absent, "lacks"))
  }
}

# `joined` has each block's names for the same patients. A TCGA barcode tells the type of sample.
check_same_tissue <- function(joined, args) {
  type_of <- function(names) {
    has_type <- has_pattern(names, paste0(tcga_barcode, "[-._][0-9]{2}"), ignore_case = TRUE)
    replace(rep(NA, max(lengths(joined))), has_type, substr(text_key(names[has_type]), 14, 15))
  }
  types <- lapply(joined, type_of)
  mixed <- which(do.call(pmin, c(types, na.rm = TRUE)) != do.call(pmax, c(types, na.rm = TRUE)))
  if (length(mixed) > 0) {
    stop_input(
      "The blocks have different types of sample for ", count_of(length(mixed), "patient"), ": ",
      enumerate(paste(args, "has", quoted(lapply(joined, `[`, mixed[1])))), ".",
      mend = one_tissue
    )
  }
}
