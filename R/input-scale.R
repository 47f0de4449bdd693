# Whether values have been logged.

# "raw" or "logs": the `expected` scale, unless the `values` clearly have the other. Those expected
# to be raw have their genes in rows. Values for a model are judged beside what it has `learnt`:
# which features were `whole`, and their `tops`.
judge_scale <- function(values, expected, moments = NULL, learnt = NULL) {
  is_other <- if (expected == "raw") {
    is_below_counting_noise(values)
  } else if (is.null(learnt)) {
    has_counting_noise(values, moments) || has_variance_by_mean(values, moments)
  } else {
    top <- max(values, 0, na.rm = TRUE)
    all(is_whole(values), na.rm = TRUE) && top > 0 && !all(learnt$whole) ||
      top > 2 * max(learnt$tops) && has_variance_by_mean(values, moments)
  }
  if (is_other) setdiff(c("raw", "logs"), expected) else expected
}

is_whole <- function(values) values >= 0 & abs(values - round(values)) <= 1e-12 * values

# Counts vary at least as a Poisson variate does, and thin out to the right. Ratings, genotypes
# and marks have a ceiling that many entries come near, or vary less, or are symmetric.
has_counting_noise <- function(values, moments) {
  are_whole <- function(values) all(values >= 0 & values == round(values), na.rm = TRUE)
  if (ncol(values) < 10 || !are_whole(values[1, 1:10])) {
    return(FALSE)
  }
  features <- evenly_from(ncol(values), max(10, 1e6 %/% nrow(values)))
  values <- values[, features, drop = FALSE]
  means <- moments$means[features]
  variances <- moments$variances[features]
  total <- function(values) sum(values, na.rm = TRUE)
  top <- max(values, 0, na.rm = TRUE)
  third <- total((values - rep(means, each = nrow(values)))^3) / nrow(values)
  thins_out <- total(values == top) <= sqrt(length(values)) / 2 + 2 &&
    total(top - values <= 0.1 * (top - min(values, top, na.rm = TRUE))) <= 0.02 * length(values) + 2
  are_whole(values) && top > 2 && thins_out && total(variances) > 0.7 * total(means) &&
    (top > 100 || third > 0.3 * total(variances^2 / means))
}

# Estimated or normalised counts: means of many sizes, which the variances follow.
has_variance_by_mean <- function(values, moments) {
  seen <- which(moments$means > 0 & moments$variances > 0)
  means <- log10(moments$means[seen])
  length(seen) >= 50 && max(means) > 2 && diff(stats::quantile(means, c(0.05, 0.95))) > 1 &&
    isTRUE(stats::cor(means, log(moments$variances[seen])) > 0.9) && min(values, na.rm = TRUE) >= 0
}

# Of small fractional values. Logged counts vary less than counts can, or leave a gap above zero, or
# show a count of 1 as a sample's lowest value: repeated, and above 1 or over half the next.
# Estimated counts, and those with the ambient RNA taken off, do none of that.
is_below_counting_noise <- function(counts) {
  some <- as.matrix(counts[evenly_from(nrow(counts), 5000), , drop = FALSE])
  lowest <- lowest_values(some)
  logged_ones <- lowest$times > pmax(1, 0.05 * lowest$seen) &
    (lowest$first > 1 | lowest$second < 1.999 * lowest$first)
  means <- rowMeans(some)
  dispersions <- (rowMeans((some - means)^2) / means)[means > 2]
  mean(logged_ones) > 0.3 || isTRUE(stats::median(dispersions) < 0.5) ||
    (mean(some == 0) > 0.2 && stats::median(some[some > 0]) > 3)
}

# For each column: how many values above 0 it has `seen`, the lowest two, and the `times` that the
# first occurs.
lowest_values <- function(values) {
  as.data.frame(t(apply(unname(values), 2, function(own) {
    own <- own[which(own > 0)]
    first <- min(own, Inf)
    c(seen = length(own), first = first, second = min(own[own > first], Inf),
      times = sum(own == first))
  })))
}
