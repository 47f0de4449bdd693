# Spreads replicates over BiocParallel's workers. A replicate depends only on its number, so any
# division of the numbers gives the same result.

check_workers <- function(param) {
  # Making a param can use R's generator, which would change the seed that the call draws.
  if (!is.null(keeping_seed(param)) && !(isS4(param) && inherits(param, "BiocParallelParam"))) {
    stop_argument("BPPARAM", "NULL or a BiocParallel param such as `SnowParam(4)`", param)
  }
  param
}

keeping_seed <- function(code) {
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit(if (!is.null(state)) assign(".Random.seed", state, globalenv()))
  code
}

# The results of `work(task, skip, count, exec)` for consecutive shares of `count` replicates.
# `work` is the name of a function of this package, so nothing but `task` travels to a worker.
spread <- function(work, task, count, exec, skip = 0) {
  if (is.null(exec$workers)) {
    return(list(get(work, mode = "function")(task, skip, count, exec)))
  }
  # With a progress bar, BiocParallel asks for the largest integer to mean a task an element.
  tasks <- setdiff(BiocParallel::bptasks(exec$workers), .Machine$integer.max)
  pieces <- max(BiocParallel::bpnworkers(exec$workers), tasks, 1, na.rm = TRUE)
  edges <- unique(floor(seq(0, count, length.out = min(pieces, count) + 1)))
  shares <- Map(
    function(from, size) c(skip = skip + from, count = size), edges[-length(edges)], diff(edges)
  )
  replies <- tryCatch(
    keeping_seed(BiocParallel::bplapply(
      shares, worker_entry,
      libraries = c(dirname(getNamespaceInfo("sigclustr", "path")), .libPaths()),
      task = task, work = work, threads = min(exec$threads, exec$worker_threads),
      BPPARAM = exec$workers
    )),
    error = function(error) stop_workers(conditionMessage(error))
  )
  Map(check_reply, replies[seq_along(shares)], shares)
}

# A worker may not know the libraries that this session has added, so what it is sent must not need
# the package before those are set.
worker_entry <- function(share, libraries, ...) {
  before <- .libPaths()
  on.exit(.libPaths(before))
  .libPaths(c(libraries, before))
  loadNamespace("sigclustr")$run_share(share, ...)
}
environment(worker_entry) <- baseenv()

run_share <- function(share, task, work, threads) {
  exec <- list(threads = threads_that_fit(min(threads, available_cores())), progress = FALSE)
  value <- tryCatch(
    get(work, mode = "function")(task, share[["skip"]], share[["count"]], exec),
    sigclustr_error = identity
  )
  list(share = share, version = own_version(), value = value)
}

check_reply <- function(reply, share) {
  if (!is.list(reply) || !identical(reply$share, share)) {
    stop_workers("its simulations did not come back")
  }
  if (reply$version != own_version()) {
    stop_workers(paste("it has version", reply$version, "of sigclustr"))
  }
  if (inherits(reply$value, "error")) stop(reply$value)
  reply$value
}

stop_workers <- function(cause) {
  stop_input(
    "A worker of `BPPARAM` failed, so there is no result: ", cause,
    mend = "Check that the workers have this version of sigclustr, and enough memory and time.",
    class = "sigclustr_worker"
  )
}
