# Whether a thresholded null is too round for the data.
#
# Where features are few, correlated or uncentred, the noise level takes in signal, and the null's
# leading share of the variance falls below the data's. The `guard` of a test is its p-values once
# the replicates are moved by what that share is worth (Huang et al., equation 16).

add_guard <- function(test, settings) {
  values <- test$eigval_dat
  total <- sum(values)
  # The largest sample eigenvalue has about one sample's worth of all the others in it.
  own <- (values[1] - (total - values[1]) / (length(test$rows) - 2)) / total
  null <- test$eigval_sim[1] / sum(test$eigval_sim)
  shift <- (if (settings$k == 2) 2 / pi else 1) * max(0, own - null)
  simulated <- matrix(test$simulated, ncol = length(test$observed))
  guards <- lapply(seq_along(test$observed), function(i) {
    direction <- settings$directions[i]
    moved <- if (direction < 0) simulated[, i] - shift else
      simulated[, i] * sqrt(max(1, own / null))
    p_values(test$observed[i], moved, direction)
  })
  update_test(test, guard_emp = field_of(guards, "p_emp"), guard_norm = field_of(guards, "p_norm"))
}

# The code of the note, and of the warning, for a test whose guard undoes its significance.
fragile_cause <- function(data) if (data$bent) "bent" else "fragile"

# For single tests, by either p-value.
note_fragile <- function(tests, run) {
  alpha <- run$settings$alpha
  undone <- function(p, guard) field_of(tests, p) <= alpha & field_of(tests, guard) > alpha
  fragile <- undone("p_emp", "guard_emp") | undone("p_norm", "guard_norm")
  add_note(tests, fragile %in% TRUE, fragile_cause(run$data))
}

sound_methods <-
  "`method = \"pursuit\"` instead. Without outliers, `method = \"rotation\"` is sound too."

warn_fragile <- function(where, cause) {
  warn_input(
    where, " is significant only ",
    switch(cause,
      means = paste0(
        "because the features are not centred there, which inflates the estimate of the noise. ",
        "One true cluster would be split too."
      ),
      fragile = paste0(
        "because the estimate of the noise is inflated, as it is where features are few or ",
        "correlated. There may be just one cluster."
      ),
      bent = paste0(
        "if the coordinates of one population are Gaussian. With distances that are not ",
        "Euclidean, such as Bray-Curtis, they often are not. No gap was found between the sides."
      )
    ),
    mend = paste0(
      if (cause == "means") "Use `center = TRUE`, or trust " else "Trust ",
      if (cause == "bent") "`method = \"unimodal\"` instead." else sound_methods
    ),
    class = if (cause == "means") "sigclustr_uncentered" else "sigclustr_fragile"
  )
}

# `nodes` has each node's type and cut-off, `guard` its guarded deciding p-value, and `by_means`
# whether its features' means are the cause.
warn_if_fragile_nodes <- function(nodes, guard, by_means, otherwise = "fragile") {
  fragile <- nodes$type == "sig" & guard >= nodes$cutoff
  causes <- ifelse(by_means & seq_along(fragile) > 1, "means", otherwise)
  for (cause in c("means", otherwise)) {
    at <- which(fragile & causes == cause)
    if (length(at) > 0) warn_fragile(paste("The split at", locate(at, "node")), cause)
  }
}
