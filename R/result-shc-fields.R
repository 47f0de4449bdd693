# The result of shc(), laid out as sigclust2's.

# Before any node is tested. add_tests() fills in the empty fields.
new_shc <- function(data, hc, scatter, settings) {
  args <- recorded_settings(settings, c(
    "metric", "linkage", "alpha", "l", "bkgd_pca", "n_sim", "n_min", "icovest", "ci", "null_alg",
    "ci_idx", "ci_emp", "method", "center", "fwer_rule"
  ))
  small <- tree_layout(hc)$size < args$n_min
  reason <- ifelse(scatter$total == 0, reasons[["equal"]], reasons[["parent"]])
  reason[small] <- too_small(args$n_min)
  observed <- cbind("2CI" = scatter$within / scatter$total, linkage = rev(hc$height))
  structure(
    list(
      in_mat = data$values, in_args = args, eigval_dat = NULL, eigval_sim = NULL, backvar = NULL,
      nd_type = ifelse(small, "n_small", "no_test"),
      ci_dat = unname(observed[, args$ci, drop = FALSE]), ci_sim = NULL, p_emp = NULL,
      p_norm = NULL, idx_hc = branch_rows(hc), hc_dat = hc, reason = reason,
      note = rep(NA_character_, length(small)), sample_data = data$sample_data,
      subject = data$subject, origin = data$origin, format = result_format
    ),
    class = "shc"
  )
}

# A row a node, and a column a note.
structural_notes <- function(layout, total_scatter) {
  duplicates <- total_scatter == 0
  for (node in rev(seq_along(duplicates)[-1])) {
    parent <- layout$parent[node]
    duplicates[parent] <- duplicates[parent] || duplicates[node]
  }
  cbind(lone_sample = rowSums(is.na(layout$children)) == 1, duplicates)
}

# Nodes without a test get sigclust2's markers.
add_tests <- function(fit, nodes) {
  args <- fit$in_args
  count <- length(fit$nd_type)
  reached <- field_of(nodes, "number")
  fit$nd_type[reached] <- field_of(nodes, "type", "")
  fit$reason[reached] <- field_of(nodes, "reason", NA_character_)
  fit$note[reached] <- notes_as_text(nodes)
  fit$note[!is.na(fit$reason)] <- NA
  tested <- Filter(function(node) !is.null(node$p_emp), nodes)
  values_of <- function(field) lapply(tested, `[[`, field)
  by_node <- function(field, untested, width = max(lengths(values_of(field)))) {
    table <- matrix(untested, count, width)
    for (node in tested) {
      row <- node[[field]]
      table[node$number, ] <- if (length(row) == width) row else c(row, NA)[seq_len(width)]
    }
    table
  }
  statistics <- length(args$ci)
  if (!is.null(args$auto)) {
    fit$nsim <- by_node("nsim", NA_real_, 1)[, 1]
    tested <- lapply(tested, function(node) {
      kept <- match(seq_len(args$n_sim), seq_len(node$nsim))
      replace(node, "simulated", list(matrix(node$simulated, node$nsim)[kept, ]))
    })
  }
  fit$eigval_dat <- by_node("eigval_dat", -1)
  # Where nothing is thresholded, the two share their memory.
  unchanged <- identical(values_of("eigval_sim"), values_of("eigval_dat"))
  fit$eigval_sim <- if (unchanged) fit$eigval_dat else by_node("eigval_sim", -1)
  fit$backvar <- by_node("backvar", -1, 1)[, 1]
  fit$ci_sim <- by_node("simulated", -1, args$n_sim * statistics)
  dim(fit$ci_sim) <- c(count, args$n_sim, statistics)
  for (field in c("p_emp", "p_norm")) {
    fit[[field]] <- by_node(field, 2, statistics)
    colnames(fit[[field]]) <- statistic_names(args)
  }
  fit$guards <- lapply(rlang::set_names(c("guard_emp", "guard_norm")), by_node, NA, statistics)
  fit$guards$by_means <- seq_len(count) %in% reached[has_note(nodes, "means")]
  fit$sides <- lapply(side_columns(nodes, args$method), `[`, match(seq_len(count), reached))
  fit$views <- replace(vector("list", count), reached, lapply(nodes, `[[`, "picture"))
  fit
}
