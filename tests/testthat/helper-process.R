# A second R process with this package loaded, for what would disturb the one running the tests.
local_session <- function(envir = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  session <- callr::r_session$new(wait_timeout = 60000)
  withr::defer(session$kill(), envir)
  session$run(function() loadNamespace("sigclustr") |> is.environment())
  session
}

# Waits until the session has replied, and returns the reply.
await <- function(session, seconds = 120) {
  if (session$poll_process(1000 * seconds) != "ready") stop("The R session did not reply.")
  session$read()
}
