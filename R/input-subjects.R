# A subject's samples become one row. Results hand that row's cluster back to each of them.

pool_subjects <- function(data, subject, exec) {
  subject <- stats::setNames(factor(subject, unique(subject)), data$names)
  # A sample weighs in summed counts by its depth.
  weights <- data$depths %||% rep(1, data$n)
  means <- function(values) {
    rowsum(values * weights, subject, na.rm = TRUE) / rowsum((!is.na(values)) * weights, subject)
  }
  if (!is.null(data$covariates)) {
    data$covariates <- means(data$covariates)
  }
  if (!is.null(data$batch)) {
    data <- pool_batches(data, means(diag(nlevels(data$batch))[data$batch, , drop = FALSE]))
  }
  if (data$kind == "counts") {
    own <- data$counts$tell_depths
    data$counts <- pool_counts(data, subject, exec)
    data$depths <- if (own) own_depths(data$counts, exec) else c(rowsum(data$depths, subject))
  } else {
    data$values <- means(data$values)
    data <- with_fields(data, engine("moments", x = data$values, exec = exec))
  }
  with_fields(data, list(n = nlevels(subject), names = levels(subject), subject = subject))
}

pool_counts <- function(data, subject, exec) {
  members <- Matrix::sparseMatrix(seq_len(data$n), as.integer(subject), x = 1)
  # A block at a time, as all the cells of an atlas would not fit.
  blocks <- split(seq_len(data$n), as.integer(data$counts$starts[-1] / (2 * block_entries)))
  add <- function(sums, samples) {
    own <- unpack_samples(data, samples) %*% members[samples, , drop = FALSE]
    if (is.null(sums)) own else sums + own
  }
  sums <- `dimnames<-`(Reduce(add, blocks, NULL), list(data$counts$genes, NULL))
  packed <- pack_values(sums, TRUE, seq_len(data$d), exec)$packed
  with_fields(packed, list(totals = c(rowsum(data$counts$totals, subject))))
}

# A subject's batch is its main one. Where it has others, its `shares` of them become covariates.
pool_batches <- function(data, shares) {
  main <- max.col(shares, "first")
  others <- (shares - (col(shares) == main))[, -1, drop = FALSE]
  others <- others[, colSums(abs(others)) > 1e-9, drop = FALSE]
  with_fields(data, list(
    batch = droplevels(factor(levels(data$batch)[main], levels(data$batch))),
    covariates = if (ncol(others) > 0) cbind(data$covariates, others) else data$covariates
  ))
}

# Labels are given a sample, and returned a row of the `data`.
read_groups <- function(labels, data, arg, allow_missing = FALSE) {
  subject <- data$subject
  if (is.null(subject)) {
    return(read_labels(labels, data, arg, allow_missing))
  }
  samples <- with_fields(data, list(n = length(subject), names = names(subject)))
  labels <- read_labels(labels, samples, arg, allow_missing)
  partly_missing <- intersect(subject[is.na(labels)], subject[!is.na(labels)])
  if (length(partly_missing) > 0) {
    stop_input(
      code(arg), " is missing for only some samples of ",
      locate(seq_along(partly_missing), "subject", as.character(partly_missing)), ".",
      mend = "A subject's samples count as one. Give them all its group, or remove those samples."
    )
  }
  torn <- which(rowSums(table(subject, labels) > 0) > 1)
  if (length(torn) > 0) {
    stop_input(
      code(arg), " puts ", locate(torn, "subject", levels(subject)), " in more than one group, ",
      "but a subject's samples count as one.",
      mend = "For paired samples, such as tumour and normal, give the subjects as `batch` instead."
    )
  }
  by_row(labels, subject)
}

by_row <- function(labels, subject) if (is.null(subject)) labels else labels[!duplicated(subject)]

by_sample <- function(cluster, subject) {
  if (is.null(subject)) cluster else stats::setNames(cluster[as.integer(subject)], names(subject))
}

# Where the `data` have a row a subject, their own names are the subjects'.
names_of_samples <- function(data) if (is.null(data$subject)) data$names else names(data$subject)

unit_name <- function(subjects) if (is.null(subjects)) "sample" else "subject"
