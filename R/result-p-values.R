# A p-value is recorded with its number of replicates, which is 0 if it came from a table.
from_table <- function(nsim) nsim == 0

# Monte Carlo standard errors: binomial for the empirical p, the delta method for the normal fit.
empirical_error <- function(p, nsim) sqrt(p * (1 - p) / ifelse(from_table(nsim), NA, nsim))

normal_error <- function(p, nsim) {
  z <- stats::qnorm(p)
  ifelse(is.finite(z), stats::dnorm(z) * sqrt((1 + z^2 / 2) / nsim), ifelse(is.na(p), NA, 0))
}

format_number <- function(value, digits = 3) {
  # R would write 0.0001 as 1e-04.
  plain <- function(one) if (isTRUE(abs(one) >= 1e-4 && abs(one) < 1)) FALSE else NA
  text <- function(one) format(one, digits = digits, scientific = plain(one))
  vapply(signif(value, digits), text, "")
}

# Smaller p-values are shown as this bound: no replicate reached them, or they are far out in a
# table.
least_p <- function(nsim) ifelse(from_table(nsim), constant("least_shown"), 1 / nsim)

is_bound <- function(p, nsim) (p < (1 - 1e-9) * least_p(nsim)) %in% TRUE

# `scale` is the factor of an adjustment.
format_empirical <- function(p, nsim, error = TRUE, scale = 1) {
  upper <- stats::qbeta(0.95, p * nsim + 1, pmax(nsim - p * nsim, 1e-9))
  text <- format_estimate(scale * p, scale * empirical_error(p, nsim), scale * upper, nsim, error)
  rounded <- format_number(signif(scale * p, ifelse(p < 0.01, 1, 2)))
  text <- ifelse(rep_len(from_table(nsim), length(p)), rounded, text)
  ifelse(is_bound(p, nsim), format_bound(scale * least_p(nsim)), text)
}

format_normal <- function(p, nsim, error = TRUE) {
  z <- stats::qnorm(pmax(p, 1e-300))
  upper <- stats::pnorm(z + stats::qnorm(0.95) * sqrt((1 + z^2 / 2) / nsim))
  fitted <- format_estimate(p, normal_error(p, nsim), upper, nsim, error)
  ifelse(rep_len(from_table(nsim), length(p)), format_empirical(p, nsim), fitted)
}

# Rounded at the first digit of its standard error. Where that leaves no digit, the `upper` end of a
# one-sided 95% interval is shown.
format_estimate <- function(p, se, upper, nsim, error) {
  one <- function(p, se, upper, nsim) {
    if (is.na(p) || from_table(nsim)) {
      return("NA")
    }
    if (p > max(0.5, 1 - 1 / nsim)) {
      return(paste(">", floor(1000 * (1 - 1 / nsim)) / 1000))
    }
    if (!isTRUE(se > 0 && se < 0.55 * p)) {
      return(format_bound(upper, digits = 1))
    }
    se <- signif(se, 1)
    decimals <- -floor(log10(se) + 1e-9)
    plain <- function(value) {
      if (p >= 1e-4) formatC(value, decimals, format = "f") else
        format_number(round(value, decimals), 6)
    }
    paste0(plain(p), if (error) paste0(" (SE ", plain(se), ")"))
  }
  as.character(unlist(Map(one, p, se, upper, nsim)))
}

# Rounded up, so that the bound holds.
format_bound <- function(bound, digits = 2) {
  unit <- 10^(floor(log10(bound)) - digits + 1)
  paste("<", format_number(pmin(ceiling(bound / unit - 1e-9) * unit, 1)))
}

# The `text` of some p-values and their cut-offs, with more digits wherever the two would seem to
# contradict the decision, or to be equal.
telling_digits <- function(text, p, cutoff) {
  cutoffs <- format_number(cutoff, 2)
  shown <- suppressWarnings(as.numeric(sub("^[<>] ", "", sub(" \\(.*", "", text))))
  side <- sign(shown - as.numeric(cutoffs))
  # A bound above the cut-off tells nothing.
  side <- ifelse(startsWith(text, "<"), -(side <= 0), side)
  for (at in which(side != sign(p - cutoff) & p > 0 & p != cutoff)) {
    digits <- 1 + match(TRUE, signif(p[at], 2:15) != signif(cutoff[at], 2:15), 14)
    error <- sub("^[^(]*?( \\(|$)", "\\1", text[at], perl = TRUE)
    text[at] <- paste0(format_number(p[at], digits), error)
    cutoffs[at] <- format_number(cutoff[at], digits)
  }
  list(p = text, cutoff = cutoffs)
}

# 'p = 0.02' or 'p < 0.001'.
equate <- function(name, text) paste(name, ifelse(grepl("^[<>]", text), text, paste("=", text)))
