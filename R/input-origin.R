# A result does not keep all its data. Its `origin` says how they were read, so that they can be
# read again and recognised.

# `columns` are those of a data frame that were no features.
new_origin <- function(data, part = NULL, columns = NULL, genes = NULL) {
  c(
    data[c("kind", "batch", "covariates", "subject")],
    list(part = part, columns = columns, genes = genes, fingerprint = fingerprint(data)),
    if (!all(data$filled)) data["filled"]
  )
}

# Sums that change with the data, and with the order of their samples or features. Saved results
# hold them, so they must not depend on how the data are prepared.
fingerprint <- function(data) {
  sums <- function(values) {
    weighted <- as.vector(values) * fingerprint_weights(length(values))
    c(sum(weighted), sum(abs(weighted)))
  }
  weighted_rows <- function(features) {
    values <- data$values[, features, drop = FALSE]
    replace(values, is.na(values), 0) %*% fingerprint_weights(length(features))
  }
  switch(data$kind,
    counts = list(data$d, sums(data$counts$totals), sums(data$counts$weighted)),
    values = c(
      list(data$d, sums(data$variances), sums(weighted_rows(widest_features(data$variances, 16)))),
      # A block in small units would not show in those.
      if (!is.null(data$block)) unname(lapply(split(data$variances, data$block), sums))
    )
  )
}

fingerprint_weights <- function(count) 2 + sin(seq_len(count))

widest_features <- function(variances, most) {
  order(-variances, method = "radix")[seq_len(min(most, length(variances)))]
}

# The genes of a fit's samples, with its design. `cluster` has a named value for each of its rows.
# A fit of distances or of a reduction saw no genes, so `part` says which to take.
read_again <- function(x, origin, cluster, part, exec) {
  saw_genes <- origin$kind != "distances" && is.null(origin$part$dimred)
  given <- c(assay.type = !is.null(part$assay.type), counts = part$counts)
  check_unused(given & saw_genes, "here, as the fit's own values are used")
  subject <- unname(origin$subject)
  if (origin$kind != "distances") {
    columns <- rlang::set_names(as.list(if (is.data.frame(x)) intersect(origin$columns, names(x))))
    # The fit has given all that there is to say about its own data.
    data <- suppressMessages(suppressWarnings(
      read_samples(x, origin$part, exec, columns, list(subject = subject, genes = origin$genes)),
      classes = "sigclustr_warning"
    ))
    agree <- function(now, then) max(abs(now - then)) <= 1e-10 * max(abs(then))
    now <- fingerprint(data)
    same <- data$n == length(cluster) && length(now) == length(origin$fingerprint) &&
      all(mapply(agree, now, origin$fingerprint))
    if (!same) stop_other_data(if (saw_genes && is.null(origin$part$assay.type)) x)
  }
  if (!saw_genes) {
    check_assay_cells(x, part, names(origin$subject %||% cluster))
    data <- read_unseen_genes(x, part, subject, exec)
    named <- is.null(subject) && !is.null(names(cluster)) && !is.null(data$names)
    if (data$n != length(cluster) || named && any(data$names != names(cluster))) stop_other_data()
  }
  with_fields(data, origin[c("batch", "covariates")])
}

# After sketching, a Seurat object's assays and reductions have different cells.
check_assay_cells <- function(x, part, cells) {
  kind <- container_kind(x)
  assays <- if (!is.null(kind)) kind$assay_cells(x)
  fitting <- names(Filter(function(own) setequal(own, cells), assays))
  if (length(fitting) == 0) {
    return(invisible())
  }
  wanted <- part$assay.type %||% kind$default(x, part$counts)
  at <- pick_element(wanted, names(assays), "assay.type", "`x`")
  if (!names(assays)[at] %in% fitting) {
    stop_input(
      "The assay ", quoted(names(assays)[at]), " of `x` has ",
      count_of(length(assays[[at]]), "cell"), ", which are not the ", length(cells), " of `fit`.",
      mend = paste0("Choose one that has those: `assay.type = ", quoted(fitting[1]), "`.")
    )
  }
}

# Sparse logs are too large to be made dense.
read_unseen_genes <- function(x, part, subject, exec) {
  stored <- suppressWarnings(suppressMessages(stored_part(x, "x", part)))
  sparse <- inherits(stored$values, c("sparseMatrix", "SparseArray")) || is_on_disk(stored$values)
  if (!sparse || !isTRUE(stored$in_rows) || part$counts || !is.null(subject)) {
    return(read_samples(x, part, exec, design = list(subject = subject)))
  }
  logs <- stored_part(x, "x", part)$values
  data <- packed_logs(logs, TRUE, seq_len(nrow(logs)), exec, "x")
  some <- `colnames<-`(some_rows(data), rownames(logs))
  warn_about_values(some, engine("moments", x = some, exec = exec), "x", stored$assay)
  data
}

# `x` is given if the fit read its default assay.
stop_other_data <- function(x = NULL) {
  stop_input(
    "`x` is not the data that `fit` was made from.",
    mend = paste0(
      "Pass the same samples and genes, in the same order and on the same scale.",
      if (inherits(x, "Seurat")) " If `DefaultAssay()` has changed since the fit, set it back."
    )
  )
}
