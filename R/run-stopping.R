# nsim = "auto": replicates are drawn in doubling rounds until a test's decision is settled.
#
# A test stops once its count of replicates as extreme as the data would be unlikely if p lay at the
# cut-off (Gandy 2009). Its p-value is then the chance, under the null, of stopping lower: exact at
# every level, and close to the share of such replicates, as with Besag and Clifford (1991).

first_round <- 8
# The most chance of so extreme a count, in one round: if p lies at the cut-off, and if it lies a
# factor of 2 away on the other side.
stopping_risks <- c(0.05, 0.002)
# The standard errors by which the normal fit must clear the cut-off.
fit_margin <- 3.5
# What a node of shc() keeps of its replicates.
kept_replicates <- 1000

# `cutoffs` is the range in which a decision may fall. The last round settles any p within reach.
stopping_plan <- function(cutoffs) {
  most <- min(max(1e4, 20 / cutoffs[1]), 1e6)
  drawn <- if (cutoffs[2] == 0) first_round else
    unique(pmin.int(first_round * 2^(0:17), ceiling(most)))
  bound <- function(risk, p, lower) stats::qbinom(risk, drawn, min(p, 1), lower)
  bounds <- function(p, lower, pick) {
    pick(bound(stopping_risks[1], p[1], lower), bound(stopping_risks[2], p[2], lower))
  }
  list(
    cutoffs = cutoffs, drawn = drawn, low = bounds(cutoffs[1] * c(1, 2), TRUE, pmin.int) - 1,
    high = bounds(cutoffs[2] / c(1, 2), FALSE, pmax.int) + 1
  )
}

# For each job, the values of as many replicates as `is_settled(job, values)` asks for.
simulate_until_settled <- function(jobs, plans, is_settled, exec) {
  values <- vector("list", length(jobs))
  open <- seq_along(jobs)
  round <- 0
  while (length(open) > 0) {
    skip <- NROW(values[[open[1]]])
    round <- round + 1
    targets <- vapply(plans[open], function(plan) plan$drawn[round], 0)
    for (target in unique(targets)) {
      own <- open[targets == target]
      values[own] <- Map(rbind, values[own], simulate_jobs(jobs[own], target - skip, exec, skip))
    }
    last <- vapply(plans[open], function(plan) length(plan$drawn) == round, NA)
    open <- Filter(function(job) !is_settled(job, values[[job]]), open[!last])
  }
  values
}

# The first round whose count of `extreme` replicates is outside the plan's bounds, or its last.
stopping_round <- function(extreme, plan) {
  counts <- cumsum(extreme)[plan$drawn]
  last <- plan$drawn == max(plan$drawn) & !is.na(counts)
  which(counts <= plan$low | counts >= plan$high | last)[1]
}

# `p` is from p_values().
is_settled <- function(p, plan, exact) {
  limits <- stats::qnorm(plan$cutoffs)
  margins <- fit_margin * sqrt((1 + limits^2 / 2) / length(p$extreme))
  z <- stats::qnorm(p$p_norm)
  fit_is_open <- isTRUE(z > limits[1] - margins[1] && z < limits[2] + margins[2])
  !is.na(stopping_round(p$extreme, plan)) && (exact || !fit_is_open)
}

# Under the null the data are one more replicate, so the counts of the rounds are those of a Polya
# urn. `chances` follows the paths that have not stopped.
stopped_p_value <- function(extreme, plan) {
  last <- stopping_round(extreme, plan)
  drawn <- plan$drawn
  step <- function(to, from, before, after) {
    exp(
      lchoose(after - before, to - from) + lbeta(to + 1, pmax.int(after - to, 0) + 1) -
        lbeta(from + 1, before - from + 1)
    )
  }
  lower <- 0
  for (round in seq_len(last)) {
    most <- if (round == last) sum(extreme[seq_len(drawn[round])]) else plan$high[round] - 1
    reached <- 0:min(most, drawn[round])
    chances <- if (round == 1) rep(1 / (drawn[1] + 1), length(reached)) else
      drop(outer(reached, counts, step, drawn[round - 1], drawn[round]) %*% chances)
    stopped <- round == last | reached <= plan$low[round]
    lower <- lower + sum(chances[stopped])
    counts <- reached[!stopped]
    chances <- chances[!stopped]
  }
  min(lower, 1)
}
