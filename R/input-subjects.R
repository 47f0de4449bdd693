# A subject's samples become one row. Results hand that row's cluster back to each of them.

pool_subjects <- function(data, subject, exec) {
  subject <- stats::setNames(factor(subject, unique(subject)), data$names)
  means <- function(values) rowsum(values, subject) / tabulate(subject)
  if (data$kind == "counts") {
    data$counts <- data$counts %*% Matrix::sparseMatrix(seq_len(data$n), as.integer(subject), x = 1)
    data$depths <- c(rowsum(data$depths, subject))
  } else {
    data$values <- means(data$values)
    data <- with_fields(data, engine("moments", x = data$values, exec = exec))
  }
  with_fields(data, list(
    n = nlevels(subject), names = levels(subject), subject = subject,
    batch = if (!is.null(data$batch)) pool_batches(data$batch, subject),
    covariates = if (!is.null(data$covariates)) means(data$covariates)
  ))
}

# Subjects share a batch effect only if their samples lie in the same batches in the same shares.
pool_batches <- function(batch, subject) {
  name <- function(own) {
    shares <- proportions(table(droplevels(own)))
    shown <- if (length(shares) > 1) sprintf(" (%.2f)", shares)
    paste0(names(shares), shown, collapse = " + ")
  }
  names <- vapply(split(batch, subject), name, "", USE.NAMES = FALSE)
  factor(names, intersect(c(levels(batch), names), names))
}

# Labels are given a sample, and returned a row of the `data`.
read_groups <- function(labels, data, arg, allow_missing = FALSE) {
  subject <- data$subject
  if (is.null(subject)) {
    return(read_labels(labels, data, arg, allow_missing))
  }
  samples <- list(n = length(subject), names = names(subject), sample_data = data$sample_data)
  labels <- read_labels(labels, samples, arg, allow_missing)
  torn <- which(rowSums(table(subject, labels, useNA = "ifany") > 0) > 1)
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

unit_name <- function(subjects) if (is.null(subjects)) "sample" else "subject"
