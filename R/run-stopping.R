# nsim = "auto": replicates are drawn in doubling rounds until a test's decision is settled.
#
# A test stops once its count of replicates as extreme as the data would be unlikely if p lay at the
# cut-off (Gandy 2009). Its p-value is then the chance, under the null, of stopping lower: exact at
# every level, and close to the share of such replicates, as with Besag and Clifford (1991).

first_round <- 16
# The chance of so extreme a count, in one round, if p lies at the cut-off.
stopping_risk <- 0.005
# The standard errors by which the normal fit must clear the cut-off.
fit_margin <- 3.5
# What a node of shc() keeps of its replicates.
kept_replicates <- 1000

# `cutoffs` is the range in which a decision may fall. The last round settles any p within reach.
stopping_plan <- function(cutoffs) {
  most <- min(max(1e4, 20 / cutoffs[1]), 1e6)
  drawn <- if (cutoffs[2] == 0) first_round else
    unique(pmin(first_round * 2^(0:16), ceiling(most)))
  list(
    cutoffs = cutoffs, drawn = drawn, low = stats::qbinom(stopping_risk, drawn, cutoffs[1]) - 1,
    high = stats::qbinom(1 - stopping_risk, drawn, cutoffs[2]) + 1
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
  drawn <- c(0, plan$drawn)
  counts <- 0
  chances <- 1
  lower <- 0
  for (round in seq_len(last)) {
    most <- if (round == last) sum(extreme[seq_len(drawn[round + 1])]) else plan$high[round] - 1
    step <- function(to, from) {
      more <- drawn[round + 1] - drawn[round]
      exp(
        lchoose(more, to - from) + lbeta(to + 1, pmax(drawn[round + 1] - to, 0) + 1) -
          lbeta(from + 1, drawn[round] - from + 1)
      )
    }
    reached <- 0:min(most, drawn[round + 1])
    chances <- drop(outer(reached, counts, step) %*% chances)
    stopped <- round == last | reached <= plan$low[round]
    lower <- lower + sum(chances[stopped])
    counts <- reached[!stopped]
    chances <- chances[!stopped]
  }
  min(lower, 1)
}
