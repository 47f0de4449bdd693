# A second R process with this package loaded, for what would disturb the one running the tests.
local_session <- function(envir = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  session <- callr::r_session$new(wait_timeout = 60000)
  withr::defer(session$kill(), envir)
  session$run(function() loadNamespace("sigclustr") |> is.environment())
  session
}

# Waits until the session has replied, and returns the reply. Progress messages are passed over.
await <- function(session, seconds = 60) {
  deadline <- Sys.time() + seconds
  while (Sys.time() < deadline) {
    reply <- if (session$poll_process(100) == "ready") session$read()
    if (!is.null(reply) && reply$code != 301) {
      return(reply)
    }
  }
  stop("The R session did not reply.")
}

await_file <- function(path, session, seconds = 60) {
  deadline <- Sys.time() + seconds
  while (!file.exists(path)) {
    if (Sys.time() > deadline || !session$is_alive()) stop("The R session gave no sign.")
    Sys.sleep(0.01)
  }
}
