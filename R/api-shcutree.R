#' Clusters and cut-offs of a tested dendrogram
#'
#' `shcutree()` cuts the tree below its significant nodes. `fwer_cutoff()` gives the p-value that
#' each node must get below: for a node of Nj samples out of N, `alpha (Nj - 1) / (N - 1)` as in
#' the paper, or `alpha Nj / N` if the fit was made with `fwer_rule = "sigclust2"`.
#'
#' A fit made with `alpha` below 1 has tested only the nodes that its own settings led to. Asked
#' for a higher `alpha` or another p-value, `shcutree()` keeps those settings, with a warning. Other
#' fits are cut by the defaults shown here, with a message if their own settings differ.
#'
#' @param obj A result of [shc()].
#' @inheritParams shc
#' @param ci_idx A whole number: which of the fit's statistics decides, if it has several.
#' @param ... Must be empty.
#' @return `shcutree()`: a numeric vector with each sample's cluster. `fwer_cutoff()`: a numeric
#'   vector with each node's cut-off, the root first.
#' @examples
#' fit <- shc(leukaemia$expression, method = "pursuit")
#' table(shcutree(fit, alpha = 0.01), leukaemia$lineage)
#' head(fwer_cutoff(fit, alpha = 0.01))
#' @export
shcutree <- function(obj, alpha = 0.05, ci_idx = 1, ci_emp = FALSE, ...) {
  check_dots_empty(...)
  check_shc(obj)
  # A fit that tested every node does not bind the defaults.
  sequential <- obj$in_args$alpha < 1
  rule <- decision_rule(
    obj, alpha, if (!(missing(ci_idx) && sequential)) ci_idx,
    if (!(missing(ci_emp) && (sequential || method_of(obj$in_args)$exact))) ci_emp
  )
  differs <- c(rule$ci_idx != obj$in_args$ci_idx, rule$ci_emp != obj$in_args$ci_emp)
  if (any(differs & c(missing(ci_idx), missing(ci_emp)))) {
    note_input(
      "Cutting by `ci_idx = ", rule$ci_idx, "` and `ci_emp = ", rule$ci_emp, "`, not by the fit's ",
      "own settings, which `print()` and `plot()` use."
    )
  }
  nodes <- decide_nodes(obj, rule)
  warn_of_doubts(list(nodes = nodes), list(), at_nodes(seq_along(nodes$type)))
  unname(by_sample(cut_below(obj, nodes$type == "sig"), obj$subject))
}

# Clusters are numbered by their nodes; samples that are split off alone come last.
cut_below <- function(fit, significant) {
  layout <- tree_layout(fit$hc_dat)
  tops <- which(!significant & c(TRUE, significant[layout$parent[-1]]))
  alone <- t(layout$leaves[significant, , drop = FALSE])
  members <- c(lapply(tops, node_rows, fit = fit), as.list(alone[!is.na(alone)]))
  labels <- numeric(nrow(fit$in_mat))
  labels[unlist(members)] <- rep(seq_along(members), lengths(members))
  labels
}

#' @rdname shcutree
#' @export
fwer_cutoff <- function(obj, ...) UseMethod("fwer_cutoff")

#' @export
fwer_cutoff.default <- function(obj, ...) check_shc(obj)

#' @rdname shcutree
#' @export
fwer_cutoff.shc <- function(obj, alpha, ...) {
  check_dots_empty(...)
  rule <- decision_rule(obj)
  if (!missing(alpha)) rule$alpha <- check_level(alpha)
  decide_nodes(obj, rule)$cutoff
}

# The level and the p-value to decide by. NULL stands for the fit's own, and 0.05 where the fit
# has no level.
decision_rule <- function(fit, alpha = NULL, ci_idx = NULL, ci_emp = NULL) {
  own <- fit$in_args[c("alpha", "ci_idx", "ci_emp")]
  rule <- list(
    alpha = check_level(alpha %||% if (own$alpha < 1) own$alpha else usual_level),
    ci_idx = check_count(ci_idx %||% own$ci_idx, "ci_idx", max = ncol(fit$p_emp)),
    ci_emp = resolve_ci_emp(ci_emp %||% own$ci_emp, fit$in_args)
  )
  beyond <- own$alpha < 1 & c(
    alpha = rule$alpha > own$alpha, ci_idx = rule$ci_idx != own$ci_idx,
    ci_emp = rule$ci_emp != own$ci_emp
  )
  if (any(beyond)) {
    warn_input(
      "The fit tested only the nodes that its own settings led to. Keeping its ",
      enumerate(code(paste(names(own), "=", own)[beyond])), ".",
      mend = "To choose these afterwards, run `shc()` with `alpha = 1`.",
      class = "sigclustr_untested"
    )
    rule[beyond] <- own[beyond]
  }
  rule
}

# NA where a node was not tested.
deciding_p <- function(fit, rule) {
  p <- fit[[p_field(rule)]][, rule$ci_idx]
  replace(p, which(p > 1), NA)
}

p_field <- function(rule) if (rule$ci_emp) "p_emp" else "p_norm"

# Why each node was not tested. A fit by sigclust2 records only the types.
node_reasons <- function(fit) {
  known <- c(n_small = too_small(fit$in_args$n_min), no_test = reasons[["unreached"]])
  fit$reason %||% unname(known[fit$nd_type])
}

# Each node's p-value, cut-off, type, reason and doubts under `rule`.
decide_nodes <- function(fit, rule, fwer = TRUE) {
  args <- fit$in_args
  layout <- tree_layout(fit$hc_dat)
  p <- deciding_p(fit, rule)
  nodes <- list(p_value = p, nsim = fit$nsim %||% rep(as.numeric(args$n_sim), length(p)))
  reason <- node_reasons(fit)
  tested <- !is.na(p) | reason %in% c(NA, reasons[["no_fit"]])
  cautious <- fit$guards[[sub("p", "guard", p_field(rule))]][, rule$ci_idx]
  # Formats 1 and 2 kept only the note's text.
  by_means <- fit$guards$by_means %||% grepl("feature means", fit$note %||% character(length(p)))
  decided <- engine(
    "decide",
    parent = layout$parent, size = layout$size, p = unname(p), nsim = nodes$nsim,
    cautious = as.numeric(cautious %||% (p + NA)), tested = as.integer(tested),
    by_means = as.integer(by_means), level = rule$alpha, exact = method_of(args)$exact,
    fwer_rule = if (fwer) args$fwer_rule %||% "sigclust2"
  )
  spelt <- spell_verdicts(decided$verdict, args$n_min)
  c(nodes, decided[c("cutoff", "doubts")], list(
    type = replace(spelt$type, fit$nd_type == "n_small", "n_small"),
    reason = ifelse(tested, spelt$reason, reason)
  ))
}

check_shc <- function(obj, arg = "obj") {
  if (!inherits(obj, "shc")) {
    stop_argument(arg, "a result of `shc()`", obj)
  }
}
