# `found` is the engine's, and the `new` samples are from read_cohort().
new_validation <- function(found, new, alpha, adjust) {
  model <- new$model
  table <- findings_table(found$clusters, model, alpha)
  of_cohort <- function(own, cohort) cbind(cohort, findings_table(own, model, alpha))
  alone <- if (length(found$cohorts) > 0) found$cohorts else list(found$clusters)
  details <- list(
    format = result_format, version = own_version(), table = table, alpha = alpha,
    counts = model$counts, n = new$data$n, adjusted = as.logical(adjust),
    design = design_sizes(new$data), splits = lapply(found$lines, validated_split, model),
    cohorts = if (!is.null(new$cohort)) do.call(rbind, Map(of_cohort, alone, levels(new$cohort)))
  )
  if (!is.null(describe_left_out(details))) {
    note_input("Leaving out ", describe_left_out(details), ".")
  }
  if (any(absent <- found$clusters$absent)) {
    note_input("Absent from `newdata`: ", locate(which(absent), "cluster", table$cluster), ".")
  }
  structure(
    table[names(table) != "note"], details = details, class = c("sigclust_validation", "data.frame")
  )
}

findings_table <- function(found, model, alpha) {
  replicated <- (found$p_value < alpha) %in% TRUE
  note <- rep(NA_character_, length(replicated))
  note[found$skewed & replicated] <- note_texts[["skewed_line"]]
  note[is.na(found$p_value)] <- "the only cluster present, so there is no split to test"
  note[found$absent] <- "absent"
  data.frame(
    cluster = model$clusters, found[c("n", "p_value")], replicated, found[c("p_gap", "igp")], note
  )
}

describe_left_out <- function(details) {
  count <- details$n - sum(details$table$n)
  if (count > 0) paste(count_of(count, unit_name(details$design$subjects)), "unlike any cluster")
}

# Its sides' `names` and `sizes`, its `p`, the sizes and level with which it was `missed`, and the
# `bands` of each cohort's density along it.
validated_split <- function(line, model) {
  sketch <- model$sketch
  side <- rep(1:2, lengths(line$sides))[match(sketch$cluster, unlist(line$sides))]
  first <- data.frame(x = line$first_places, group = factor(side), weight = sketch$share)
  new <- lapply(line$samples, function(own) data.frame(x = own$x, group = factor(own$group)))
  all <- do.call(rbind, new)
  # As is right for one cohort's number of samples.
  width <- density_width(all) * length(new)^0.2
  bands <- function(points, cohort, width) {
    if (nrow(points) > 0) cbind(density_bands(points, 0:1, width, 128), cohort)
  }
  # The first cohort comes as groups with a spread of their own, to which the same smoothing adds.
  widths <- c(sqrt(width^2 + line$first_width^2), rep(width, length(new)))
  cohorts <- c(list(first[!is.na(side), ]), new)
  list(
    names = vapply(line$sides, function(own) enumerate(model$clusters[own], most = 3), ""),
    sizes = c(table(factor(all$group, 1:2)), use.names = FALSE), p = line$p,
    missed = line$missed,
    bands = do.call(rbind, Map(bands, cohorts, seq_along(cohorts), widths))
  )
}

# The call's rows for those of `x`, with their notes. NULL for a table that has been edited.
validated_rows <- function(x) {
  table <- attr(x, "details")$table
  rows <- table[match(x[["cluster"]], table$cluster), ]
  if (nrow(x) > 0 && identical(c(as_plain_frame(x)), c(rows[names(rows) != "note"]))) rows
}

#' @rdname validate_clusters
#' @export
tidy.sigclust_validation <- function(x, what = "clusters", ...) {
  check_dots_empty(...)
  if (check_choice(what, c("clusters", "cohorts"), "what") == "clusters") {
    return(validated_rows(x) %||% as_plain_frame(x))
  }
  attr(x, "details")[["cohorts"]] %||%
    stop_input("`x` has no cohorts.", mend = "Give `cohort` to `validate_clusters()`.")
}

#' @rdname validate_clusters
#' @export
as.data.frame.sigclust_validation <- plain_frame_method

#' @rdname validate_clusters
#' @export
print.sigclust_validation <- function(x, ...) print_lines(x, validation_report(x))

#' @rdname validate_clusters
#' @export
summary.sigclust_validation <- function(object, ...) {
  check_dots_empty(...)
  details <- if (!is.null(validated_rows(object))) attr(object, "details")
  power <- describe_power(details)
  paragraph <- if (!is.null(details)) validation_paragraph(details, power)
  new_summary(
    c(tidy.sigclust_validation(object), methods = paragraph),
    c(validation_report(object, power), paragraph_lines(paragraph))
  )
}

validation_report <- function(x, power = describe_power(attr(x, "details"))) {
  rows <- validated_rows(x)
  if (is.null(rows)) {
    return(utils::capture.output(print(as_plain_frame(x))))
  }
  details <- attr(x, "details")
  p_text <- function(p) ifelse(is.na(p), "", format_empirical(p, 0))
  side <- function(at) {
    vapply(details$splits, function(own) paste0(own$names[at], " (", own$sizes[at], ")"), "")
  }
  absent <- rows$note %in% "absent"
  clusters <- function(at) locate(which(at), "cluster", rows$cluster)
  cohorts <- cohort_names(details)
  c(
    paste("The clusters in", describe_cohorts(details)),
    aligned(
      "Test" = test_methods[[if (details$counts) "unimodal" else "pursuit"]]$label,
      "Replicated if" = paste("the p-value is below", format(details$alpha)),
      "Adjusted" = if (details$adjusted) "to the first cohort's centre and spread",
      "Options" = describe_options(details$design), "Left out" = describe_left_out(details)
    ),
    "",
    table_lines(c(
      list(
        cluster = rows$cluster, size = rows$n, "p-value" = p_text(rows$p_value),
        replicated = ifelse(absent, "absent", ifelse(rows$replicated, "yes", "not shown")),
        p_gap = p_text(rows$p_gap), igp = ifelse(is.na(rows$igp), "", sprintf("%.2f", rows$igp))
      ),
      if (length(cohorts) > 1) {
        each <- details$cohorts
        alone <- tapply(each$replicated, match(each$cluster, rows$cluster), sum)
        list("in a cohort alone" = paste(alone, "of", length(cohorts)))
      }
    )),
    note_lines(replace(rows$note, absent, NA), clusters),
    if (length(details$splits) > 1) c("", table_lines(list(
      split = side(1), from = side(2), "p-value" = p_text(vapply(details$splits, `[[`, 0, "p"))
    ))),
    if (length(power) > 0) c("", strwrap(power, 80, exdent = 2))
  )
}

# NULL unless the call had a `cohort`.
cohort_names <- function(details) unique(details[["cohorts"]]$cohort)

describe_cohorts <- function(details) {
  cohorts <- length(cohort_names(details))
  size <- count_of(details$n, unit_name(details$design$subjects))
  paste(if (cohorts > 1) paste(cohorts, "new cohorts with") else "a new cohort of", size)
}

# A sentence for each split that is the first on its way not to be shown. It takes a simulation, so
# it waits until it is asked for.
describe_power <- function(details) {
  unlist(lapply(details$splits, function(own) {
    if (length(own$missed) > 0) {
      apart <- engine(
        "detectable",
        sizes = own$missed$sizes, level = own$missed$level, counts = details$counts,
        exec = execution(NULL)
      )
      paste0(
        "The split of ", own$names[1], " from ", own$names[2], " is not shown. ",
        "With this number of samples, ",
        if (is.finite(apart)) {
          sprintf("sides must be %.1f sd apart to be found 80%% of the time.", apart)
        } else {
          "no split would be found 80% of the time."
        }
      )
    }
  }))
}
