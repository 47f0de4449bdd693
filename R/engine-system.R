# What the system grants this process: cores, memory and address space.

remembered <- new.env()

# What decides parallelly's answer, besides the process and its variables.
core_options <- c("mc.cores", paste0(
  "parallelly.availableCores.", c("custom", "fallback", "logical", "methods", "omit", "system")
))

# parallelly knows the schedulers. Asking it takes longer than a small test, so its answer is kept
# while the circumstances are the same.
available_cores <- function(system = engine_call("system", list())$value) {
  circumstances <- list(system, .Options[core_options])
  if (!identical(circumstances, remembered$circumstances)) {
    # It fails if a variable is not valid text.
    unknown <- function(error) Inf
    cores <- tryCatch(suppressWarnings(parallelly::availableCores()[[1]]), error = unknown)
    checking <- nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))
    # The engine sees affinities and quotas that older versions of parallelly miss.
    remembered$cores <- min(cores, system$cores, if (checking) 2)
    remembered$circumstances <- circumstances
  }
  remembered$cores
}

# The C library reserves address space for each thread, and never gives it back. Under `ulimit`,
# threads may take a quarter of what is left.
threads_that_fit <- function(threads, system = engine_call("system", list())$value) {
  reserved_per_thread <- 1.4e8
  if (threads == 1 || !system$limited) threads else
    max(1, min(threads, floor(free_address_space() / 4 / reserved_per_thread)))
}

# This and what follows read Linux's files, under `root`. On other systems they give Inf.
free_memory <- function(root = "") {
  machine <- 1024 * system_number(system_lines(root, "/proc/meminfo"), "MemAvailable:")
  min(machine, free_address_space(root), free_in_control_groups(root), Inf, na.rm = TRUE)
}

free_address_space <- function(root = "") {
  limits <- system_lines(root, "/proc/self/limits")
  limits <- c(system_number(limits, "Max address space"), system_number(limits, "Max data size"))
  if (all(is.na(limits))) {
    return(Inf)
  }
  status <- system_lines(root, "/proc/self/status")
  used <- 1024 * c(system_number(status, "VmSize:"), system_number(status, "VmData:"))
  min(limits - used, Inf, na.rm = TRUE)
}

control_group_versions <- list(
  list(
    controller = "", mount = "/sys/fs/cgroup", limits = c("memory.max", "memory.high"),
    used = "memory.current", cache = c("active_file ", "inactive_file ")
  ),
  list(
    controller = "memory", mount = "/sys/fs/cgroup/memory", limits = "memory.limit_in_bytes",
    used = "memory.usage_in_bytes", cache = c("total_active_file ", "total_inactive_file ")
  )
)

# For the process's groups and all above them. A group's use is that of all its processes, less the
# cached files that the kernel would drop.
free_in_control_groups <- function(root) {
  entries <- strsplit(system_lines(root, "/proc/self/cgroup"), ":", fixed = TRUE)
  free_in <- function(folder, version) {
    number <- function(file) system_number(system_lines(folder, "/", file))
    limit <- min(vapply(version$limits, number, 0), Inf, na.rm = TRUE)
    # The first version writes about 2^63 for no limit.
    if (limit > 2^62) {
      return(Inf)
    }
    cache <- vapply(version$cache, system_number, 0, lines = system_lines(folder, "/memory.stat"))
    limit - max(number(version$used) - sum(cache, na.rm = TRUE), 0, na.rm = TRUE)
  }
  unlist(lapply(control_group_versions, function(version) {
    listed <- paste0(",", vapply(entries, `[`, "", 2), ",")
    own <- entries[grepl(paste0(",", version$controller, ","), listed, fixed = TRUE)]
    lapply(own, function(entry) {
      steps <- strsplit(paste(entry[-(1:2)], collapse = ":"), "/", fixed = TRUE)[[1]][-1]
      folders <- Reduce(file.path, steps, paste0(root, version$mount), accumulate = TRUE)
      vapply(folders, free_in, 0, version)
    })
  }))
}

system_lines <- function(...) {
  path <- paste0(...)
  if (file.access(path, 4) == 0) readLines(path, warn = FALSE) else character()
}

# The number after a line's `label`. NA if there is none, as for "max" and "unlimited".
system_number <- function(lines, label = "") {
  rest <- substring(lines[startsWith(lines, label)][1], nchar(label) + 1)
  words <- strsplit(chartr("\t", " ", rest), " ", fixed = TRUE)[[1]]
  word <- words[nzchar(words)][1]
  if (substr(word, 1, 1) %in% 0:9) as.numeric(word) else NA_real_
}
