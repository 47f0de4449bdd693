# The data, turned at random about their mean: exact for any Gaussian, provided that the data and
# the replicates are treated alike.

# Among fewer samples all rotations are quick, and a subgroup would be coarse.
subgroup_from <- 64

rotation_null <- function(test, needs, run) {
  n <- length(test$rows)
  own_rows <- function() {
    if (identical(test$rows, seq_len(nrow(test$x)))) test$x else test$x[test$rows, , drop = FALSE]
  }
  if (needs != "products") {
    return(list(kind = "rotation_full", n = n, x = own_rows()))
  }
  by_kmeans <- all(vapply(run$settings$statistics, `[[`, "", "kind") == "kmeans")
  if (by_kmeans && n >= subgroup_from && ncol(test$x) >= n) {
    return(list(kind = "rotation_subgroup", n = n, x = own_rows()))
  }
  list(kind = "rotation", n = n, eigenvalues = test$eigval_sim)
}

# There is no noise level, only the assumption that every feature is normal.
standardised_entries <- function(test, picked, feature) {
  moments <- engine("moments", x = test$in_mat)
  values <- (test$in_mat[picked] - moments$means[feature]) / sqrt(moments$variances[feature])
  list(
    values = values[is.finite(values)], centre = 0, sd = 1, name = "Standardised entry",
    title = "Shape of the features", advice = "Heavy tails make the p-value too small"
  )
}

test_methods$rotation <- new_method(
  "random rotations",
  null = rotation_null, unused = "bkgd_pca", node_nsim = 1000, starts = 10, exact = TRUE,
  holds_data = TRUE, entries = standardised_entries
)
