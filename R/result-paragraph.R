# The paragraphs that summaries offer for the methods of a paper.

paragraph_lines <- function(paragraph) {
  if (!is.null(paragraph)) {
    c("", "For your methods section", strwrap(paragraph, 80, indent = 2, exdent = 2))
  }
}

methods_paragraph <- function(fit) {
  args <- fit$in_args
  units <- paste0(unit_name(args$subjects), "s")
  design <- describe_design(unlist(args[c("batches", "covariates")]))
  counted <- !is.null(args$counts)
  widths <- if (counted) c(constant("least_genes"), constant("most_genes")) else
    c(constant("least_features"), if (fit$format < 5) Inf else constant("most_features"))
  widths <- unique(pmin(widths, args$features))
  features <- paste0(
    if (counted) "the logged, depth-normalised counts of ",
    if (length(widths) == 1) "all " else "the ", paste(whole(widths), collapse = " to "),
    if (length(widths) > 1) " most variable", if (!is.null(args$chosen_genes)) " preselected",
    if (counted) " genes" else if (is.null(args$dimred)) " features" else
      paste(" dimensions of the reduction", quoted(args$dimred))
  )
  paste0(
    "Clusters were found with find_clusters() of the R package sigclustr ", args$version, ". ",
    if (!is.null(args$subjects)) "The samples of each subject were pooled. ",
    "In each of ", args$runs, " runs, ", 100 - 100 / constant("folds"), "% of the ",
    whole(nrow(fit$labels)), " ", units,
    " were split in two, and the parts in turn, while the ", args$method,
    " test was significant at ",
    "a family-wise error rate of ", format(args$alpha), ". A run used ", features,
    if (args$on_scores) ", in half of the runs as normal scores", ". ",
    if (!is.null(args$blocks)) {
      paste0(
        "The ", args$blocks, " kinds of measurement had their features chosen apart, and in each ",
        "test were scaled to the same total variance. "
      )
    },
    if (!is.null(args$missing)) {
      paste0(
        "With ", describe_missing(args$missing),
        ", each test filled the holes with the means of its own samples. "
      )
    },
    if (args$levelled) "Every other run subtracted each sample's mean. ",
    if (!is.null(design)) paste0("Each test was adjusted for ", enumerate(design), ". "),
    describe_choice(fit, units)
  )
}

describe_choice <- function(fit, units) {
  clusters <- nrow(fit$clusters)
  is_asked <- !is.null(fit$in_args[["k"]])
  if (clusters == 1) {
    return(if (!is_asked) "Too few runs found a split for there to be more than one cluster.")
  }
  evidence <- fit[["steps"]]$evidence[seq_len(clusters - 1)]
  paste0(
    if (!is.null(evidence)) "Each run also gave an untested partition by k-means. ",
    "The ", clusters, " clusters were cut from the average-linkage tree of how often two ", units,
    " were together. Their number was ",
    if (is_asked) paste0("set by the user, where the default was ", fit$in_args$default_k) else
      "chosen by the adjusted Rand index to the tested runs (after Fritsch and Ickstadt 2009)",
    ". ",
    if (!is.null(evidence)) {
      paste0(
        "Of ", count_of(clusters - 1, "split"), " between them, tested on all of their ", units,
        ", ", sum(evidence != "none"), " had a significant result and ", sum(evidence == "gap"),
        " a gap. "
      )
    },
    "The clusters' stability, the mean Jaccard index with the most similar cluster of each run ",
    "(Hennig 2007), was ",
    paste(unique(sprintf("%.2f", range(fit$clusters$stability))), collapse = " to "), "."
  )
}

validation_paragraph <- function(details, power) {
  table <- details$table
  several <- length(cohort_names(details)) > 1
  design <- describe_design(unlist(details$design[c("batches", "covariates")]))
  listed <- function(own, ending) {
    if (any(own)) {
      names <- enumerate(table$cluster[own], most = Inf)
      sprintf(if (sum(own) > 1) "Clusters %s were %s" else "Cluster %s was %s", names, ending)
    }
  }
  absent <- table$note %in% "absent"
  paste(collapse = " ", c(
    paste0(
      "The clusters were tested in ", describe_cohorts(details), ", with validate_clusters() of ",
      "the R package ", paste(c("sigclustr", details$version), collapse = " "), "."
    ),
    if (!is.null(details$design$subjects)) "The samples of each subject were pooled.",
    if (details$adjusted) "Each feature was moved to the first cohort's mean and spread.",
    "The samples were assigned by a discriminant that was learnt from the first cohort alone.",
    sprintf("The test left out %s.", describe_left_out(details)),
    paste(
      "Each split between the clusters was tested along a direction that the first cohort fixed,",
      if (details$counts) "against one unimodal distribution." else "against one Gaussian."
    ),
    if (!is.null(design)) paste0("Each test was adjusted for ", enumerate(design), "."),
    if (several) "The cohorts were tested apart, and their p-values combined by Fisher's method.",
    paste0(
      "A cluster counted as replicated once it was parted from all others, at a family-wise ",
      "error rate of ", format(details$alpha), "."
    ),
    listed(table$replicated, "replicated."), listed(absent, "absent."),
    listed(!table$replicated & !absent, "not shown to replicate."), power
  ))
}
