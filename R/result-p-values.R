# Monte Carlo standard errors: binomial for the empirical p, the delta method for the normal fit.
empirical_error <- function(p, nsim) sqrt(p * (1 - p) / nsim)

normal_error <- function(p, nsim) {
  z <- stats::qnorm(p)
  ifelse(is.finite(z), stats::dnorm(z) * sqrt((1 + z^2 / 2) / nsim), ifelse(is.na(p), NA, 0))
}

format_number <- function(value, digits = 3) {
  vapply(value, function(one) format(signif(one, digits), digits = digits), "")
}

format_empirical <- function(p, nsim, error = TRUE) {
  ifelse(p %in% 0, format_bound(1 / nsim), with_error(p, if (error) empirical_error(p, nsim)))
}

# Rounded up, so that the bound holds.
format_bound <- function(bound) {
  unit <- 10^(floor(log10(bound)) - 1)
  paste("<", format_number(ceiling(bound / unit - 1e-9) * unit))
}

format_normal <- function(p, nsim, error = TRUE) {
  text <- with_error(p, if (error) normal_error(p, nsim))
  ifelse(!is.na(p) & p < 1e-300, "< 1e-300", text)
}

with_error <- function(p, error) {
  if (is.null(error)) {
    return(format_number(p, 2))
  }
  ifelse(is.na(p), "NA", paste0(format_number(p), " (SE ", format_number(error, 2), ")"))
}

# 'p = 0.02' or 'p < 0.001'.
equate <- function(name, text) paste(name, ifelse(startsWith(text, "<"), text, paste("=", text)))
