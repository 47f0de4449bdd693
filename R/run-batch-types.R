# The types of samples that the batches have in common, from their uncorrected leading components.

# The least samples of one cluster in one batch whose mean is worth matching.
least_unit <- 10

first_pass <- function(uncorrected) {
  data <- uncorrected$data
  centred <- c(uncorrected, adjust = function(samples) {
    less_batch_means(data$values[samples, , drop = FALSE], droplevels(data$batch[samples]))
  })
  nodes <- suppressWarnings(split_down(centred), classes = "sigclustr_warning")
  leaves <- lapply(nodes[field_of(nodes, "type", "") != "sig"], `[[`, "samples")
  replace(integer(data$n), unlist(leaves), rep(seq_along(leaves), lengths(leaves)))
}

# The mean of a small batch also shows which clusters it happens to hold. So each is removed only as
# far as the batches differ by more than chance in that direction: its best linear prediction.
less_batch_means <- function(x, batch) {
  sizes <- tabulate(batch)
  x <- sweep(x, 2, colMeans(x))
  means <- rowsum(x, batch) / sizes
  within <- crossprod(x - means[batch, , drop = FALSE]) / max(nrow(x) - length(sizes), 1)
  root <- chol(within + diag(1e-6 * mean(x^2) + 1e-300, ncol(x)))
  whitened <- means %*% backsolve(root, diag(ncol(x)))
  between <- eigen(crossprod(whitened * sqrt(sizes)) / max(length(sizes) - 1, 1), symmetric = TRUE)
  excess <- outer(sizes / mean(sizes), pmax(between$values - 1, 0))
  effects <- (whitened %*% between$vectors * excess / (excess + 1)) %*% t(between$vectors) %*% root
  x - effects[batch, , drop = FALSE]
}

# A unit is one cluster's samples in one batch. Where a batch has two types and another only one,
# centring puts that one into their valley. So a unit is split if it is two on its own, and another
# batch is too narrow in that direction to hold both.
part_units <- function(uncorrected, cluster) {
  places <- uncorrected$data$values
  batch <- as.integer(uncorrected$data$batch)
  units <- split(seq_along(cluster), cluster + max(cluster) * (batch - 1))
  units <- unname(units[lengths(units) >= least_unit])
  home <- cluster[vapply(units, min, 0)]
  tests <- run_tests(uncorrected, Map(new_test, seq_along(units), units))
  for (at in which(field_of(tests, "p_emp") < 0.05 / length(tests))) {
    halves <- split(units[[at]], tests[[at]]$cluster)
    centre <- function(half) colMeans(places[halves[[half]], , drop = FALSE])
    line <- centre(1) - centre(2)
    spread <- function(unit) stats::sd(places[unit, , drop = FALSE] %*% line)
    others <- units[setdiff(which(home == home[at]), at)]
    if (any(vapply(others, spread, 0) < spread(units[[at]]) / 3)) {
      cluster[halves[[2]]] <- max(cluster) + 1L
    }
  }
  cluster
}

# The batches' units are matched in turn, the largest batch first. Small units follow the largest of
# their cluster.
match_types <- function(cluster, batch, places) {
  key <- cluster + max(cluster) * (batch - 1)
  unit <- match(key, unique(key))
  size <- tabulate(unit)
  means <- rowsum(places, unit) / size
  first <- match(seq_along(size), unit)
  type <- rep(NA_integer_, length(size))
  known <- means[0, , drop = FALSE]
  doubtful <- integer()
  for (own_batch in order(tabulate(batch), decreasing = TRUE)) {
    own <- which(batch[first] == own_batch & size >= least_unit)
    if (length(own) == 0) next
    alike <- type[match(cluster[first[own]], replace(cluster[first], is.na(type), NA))]
    found <- match_units(means[own, , drop = FALSE], known, alike)
    doubtful <- c(doubtful, own_batch[found$doubtful])
    new <- is.na(found$types)
    type[own] <- replace(found$types, new, nrow(known) + seq_len(sum(new)))
    known <- rbind(known, sweep(means[own[new], , drop = FALSE], 2, found$shift))
  }
  by_size <- order(size, decreasing = TRUE)
  largest <- by_size[match(cluster[first], cluster[first][by_size])]
  type[is.na(type)] <- type[largest[is.na(type)]]
  type[is.na(type)] <- nrow(known) + cluster[first][is.na(type)]
  list(types = match(type, unique(type))[unit], doubtful = doubtful)
}

# The `shift` of a batch under which most of its units match known types, and of those the least.
# Shifts are tried from each unit to its nearest type and to the type that the first pass found
# `alike`.
match_units <- function(units, known, alike) {
  if (nrow(known) == 0) {
    return(list(types = alike, shift = numeric(ncol(units)), doubtful = FALSE))
  }
  squares <- function(a, b) pmax(outer(rowSums(a^2), rowSums(b^2), "+") - 2 * tcrossprod(a, b), 0)
  to_next <- function(means) apply(squares(means, means) + diag(Inf, nrow(means)), 1, min)
  apart <- outer(to_next(units), to_next(known), pmin)
  raw <- squares(units, known)
  own <- seq_len(nrow(units))
  anchors <- stats::na.omit(unique(cbind(own, c(max.col(-raw, "first"), alike))))
  tries <- lapply(order(raw[anchors]), function(at) {
    shift <- units[anchors[at, 1], ] - known[anchors[at, 2], ]
    left <- squares(sweep(units, 2, shift), known)
    pairs <- cbind(own, max.col(-left, "first"))
    mutual <- max.col(-t(left), "first")[pairs[, 2]] == own
    # A batch moves each type somewhat differently, but about as far. Another type adds its
    # distance.
    as_far <- left[pairs] <= sum(shift^2) & abs(log(raw[pairs] / sum(shift^2))) < log(1.5)
    matched <- mutual & (left[pairs] < apart[pairs] / 4 | as_far %in% TRUE)
    firm <- sum(matched & left[pairs] < 0.75 * apart[pairs])
    list(
      types = ifelse(matched, pairs[, 2], NA), shift = shift,
      doubtful = firm < 2 && min(dim(raw)) > 1
    )
  })
  tries[[which.max(vapply(tries, function(try) sum(!is.na(try$types)), 0))]]
}
