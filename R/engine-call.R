# How a call is carried out. None of it affects the result.
execution <- function(threads = NULL, progress = FALSE, workers = NULL) {
  workers <- check_workers(workers)
  system <- engine_call("system", list())$value
  list(
    threads = threads_that_fit(resolve_threads(threads, system), system),
    progress = check_flag(progress, "progress"), workers = workers,
    # Workers may share a machine, so each has one thread unless the user says otherwise.
    worker_threads = if (is.null(threads)) 1 else Inf
  )
}

resolve_threads <- function(threads, ...) {
  most <- 1024
  if (!is.null(threads)) {
    return(check_count(threads, "threads", max = most))
  }
  option <- getOption("sigclustr.threads")
  if (!is.null(option)) {
    return(check_count(option, "options(sigclustr.threads)", max = most))
  }
  min(available_cores(...), most)
}

# The only use of R's generator: every replicate's stream derives from these words.
draw_seed <- function() sample.int(.Machine$integer.max, 4, replace = TRUE)

# Runs one task of the Rust engine. `stage` names it in the progress bar, and `serve(errand)` does
# what it leaves to R.
engine <- function(task, ..., exec = list(threads = 1), stage = NULL, serve = NULL) {
  watcher <- new_watcher(if (isTRUE(exec$progress)) stage, serve)
  on.exit(watcher$close())
  request <- list(
    ...,
    threads = exec$threads, simd = !isFALSE(getOption("sigclustr.simd")), tick = watcher$tick
  )
  # Only the watcher may meet an interrupt or a time limit, or its cause would be lost.
  reply <- suspendInterrupts(engine_call(task, request))
  if (is.null(reply[["error"]])) {
    return(reply[["value"]])
  }
  switch(reply[["error"]],
    cancelled = watcher$resignal(),
    memory = stop_input(
      reply$message,
      mend = "Free some memory, lower `threads`, or use fewer samples or features.",
      class = "sigclustr_memory"
    ),
    stop_input(reply$message)
  )
}

# The engine calls `tick` on R's thread while it works, out of reach of the user's handlers. So
# conditions are held back until it has stopped, and then signalled again.
new_watcher <- function(stage, serve) {
  caught <- NULL
  held <- list()
  bar <- NULL
  # Without a frame of its own, a cli bar would close when the tick that made it returns.
  owner <- new.env()
  show <- function(share) {
    bar <<- bar %||% cli::cli_progress_bar(
      stage,
      total = 1000, .auto_close = FALSE, .envir = owner, auto_terminate = FALSE
    )
    cli::cli_progress_update(id = bar, set = floor(1000 * share), .envir = owner)
  }
  poll <- function(share) {
    if (!is.null(stage)) show(share)
    # Windows looks for an interrupt only in a real sleep. Elsewhere that would swap R's signal
    # handler for one that is not safe beside threads.
    allowInterrupts(Sys.sleep(if (.Platform$OS.type == "windows") 0.001 else 0))
    TRUE
  }
  hold <- function(condition) {
    if (!inherits(condition, "cliMessage")) {
      held[[length(held) + 1]] <<- condition
      tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
    }
  }
  halt <- function(condition) {
    caught <<- condition
    FALSE
  }
  list(
    tick = function(share, errand = NULL) {
      tryCatch(
        if (is.null(errand)) poll(share) else
          withCallingHandlers(allowInterrupts(serve(errand)), warning = hold, message = hold),
        interrupt = halt, error = halt
      )
    },
    close = function() {
      if (!is.null(bar)) cli::cli_progress_done(id = bar)
      for (own in held) if (inherits(own, "warning")) warning(own) else message(own)
    },
    resignal = function() {
      if (inherits(caught, "sigclustr_error")) caught$call <<- entry_call()
      if (inherits(caught, "error")) stop(caught)
      rlang::interrupt()
      stop_input("The computation was interrupted.")
    }
  )
}
