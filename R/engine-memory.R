# Memory is estimated before it is allocated. The estimates are bytes beyond the input, and err
# on the high side.

# Refuses work that cannot fit, and lowers the threads where their scratch space would not.
plan_memory <- function(exec, need, mend) {
  # R itself takes more than this without asking, and asking the system would slow small tests.
  slight <- need$shared + exec$threads * need$thread < 1e8
  if (slight && is.null(getOption("sigclustr.max_memory"))) {
    return(exec)
  }
  limit <- check_memory(need$shared + need$thread, mend)
  # Past two threads' worth, scratch space stops growing at this.
  most_scratch <- 2e9
  scratch <- min(limit - need$shared, max(2 * need$thread, most_scratch))
  exec$threads <- min(exec$threads, floor(scratch / need$thread))
  exec
}

check_memory <- function(bytes, mend) {
  option <- getOption("sigclustr.max_memory")
  limit <- if (is.null(option)) default_memory_limit() else if (identical(option, Inf)) Inf else
    check_number(option, "options(sigclustr.max_memory)", min = 0, above = TRUE)
  if (bytes > limit) {
    stop_input(
      "This needs about ", format_bytes(bytes), " of memory, and the limit is ",
      format_bytes(limit), ".",
      mend = paste0(
        mend, " Or, if the memory is there, set `options(sigclustr.max_memory = ",
        format(signif(1.1 * bytes, 2), scientific = TRUE), ")`."
      ),
      class = "sigclustr_memory"
    )
  }
  limit
}

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}

default_memory_limit <- function() {
  free <- free_memory()
  if (is.finite(free)) 0.8 * max(free, 0) else 8e9
}

constant <- function(name) engine_call("constants", list())$value[[name]]

# A thread's stack and the packing buffers of its matrix products.
thread_overhead <- 2e7

# `count` tests are fitted side by side, and their replicates are kept.
tests_memory <- function(data, settings, count) {
  n <- as.numeric(data$n)
  d <- data$d %||% n
  need <- if (simulates(settings)) simulation_memory(n, d, settings) else
    table_memory(n, d, settings, data)
  if (data$kind == "distances") {
    need$fit <- max(need$fit, 80 * n^2)
  }
  if (settings$kind == "consensus") {
    return(consensus_memory(need$fit, n, d, settings))
  }
  results <- 24 * settings$nsim * length(settings$columns) * (count + 1)
  # The nodes of one level share out the samples, so without replicates the root needs the most.
  if (count == 1 || (!simulates(settings) && settings$kind == "divisive")) {
    return(list(
      shared = max(need$fit - need$search, 0) + results, thread = need$search + thread_overhead
    ))
  }
  tree <- if (settings$kind == "tree") 24 * n^2 else 0
  list(
    shared = max(need$gram, tree) + (need$bins %||% 0) + 24 * d * count + results,
    thread = max(need$fit, need$search) + thread_overhead
  )
}

# A `tree` has its own copy of any measurements. Only trees of small data are grown side by side.
consensus_memory <- function(tree, n, d, settings) {
  tree <- if (settings$counts) 3 * tree else tree + 8 * n * d
  width <- if (settings$counts) constant("most_genes") else min(d, constant("most_features"))
  side_by_side <- n * width <= constant("most_side_by_side")
  list(shared = tree + 16 * n * settings$runs, thread = side_by_side * tree + thread_overhead)
}

# Fitting a null takes the centred copy, and the smaller product with room to decompose it. Bins
# take a copy, and up to half as much for their edges.
simulation_memory <- function(n, d, settings) {
  copies <- if (settings$bkgd_pca) 6 else 1.2
  squares <- if (is.null(settings$ndim)) 3.5 else 8
  width <- settings$ndim %||% if (is.null(settings$eigenvalues)) min(d, 2 * n) else d
  draw <- if (settings$needs != "products") 20 * n * d else 8 * n * (width + 32)
  scratch <- if (settings$kind == "tree") n else if (settings$weight == 0) 0 else
    min(n, d, constant("lanczos_steps"))
  list(
    fit = 8 * n * d * copies + 8 * min(n, d)^2 * squares, search = draw + 8 * n * scratch,
    gram = 16 * min(n, d)^2, bins = if (may_bin(n, d, settings)) 12 * n * d
  )
}

# Narrow data would not fill their bins, large data spend their time elsewhere, and the nodes of one
# level share no samples.
may_bin <- function(n, d, settings) {
  by_level <- walks(settings) && !settings$all_nodes
  isTRUE(d >= 512) && as.numeric(n) * d <= 1e7 && !settings$center && !by_level
}

# A copy of the data, in single precision if both sides are long, and a hundred numbers a sample.
table_memory <- function(n, d, settings, data) {
  tables <- d * (128 * (4 + NCOL(data$covariates)) + 16 * nlevels(data$batch))
  single <- min(n, d) > constant("exact_order") && is.null(data$batch %||% data$covariates)
  copy <- if (settings$counts) logs_memory(n, min(d, settings$n_genes), data) else
    n * d * (if (single) 4 else 8)
  # Blocks are weighed in a copy and tested alone, and holes are filled in copies too.
  copy <- copy + ((!is.null(data$block)) + (data$holes > 0)) * 16 * n * d
  # Pursuit may test normal scores.
  copy <- copy + (settings$method == "pursuit" && !settings$counts) * (copy + 8 * n * d)
  list(fit = copy + 900 * n + tables + 3000 * min(n, d) + 3e7, search = 0, gram = 0)
}

# The entries of the commonest genes, and a dense copy unless there are many cells. A batch adds up
# to about twenty dense rows.
logs_memory <- function(n, genes, data) {
  entries <- sum(as.numeric(sort(data$counts$seen, decreasing = TRUE)[seq_len(genes)]))
  dense <- if (genes > constant("exact_order")) min(n, genes) else n
  8 * entries + 4 * genes * (dense + min(3 * n, 20 * max(nlevels(data$batch), 1)))
}

# Three numbers, in the engine and in R, and while the rounds are joined.
null_group_bytes <- 100

# `matrices` as in new_study().
repro_memory <- function(matrices, replicates) {
  features <- as.numeric(nrow(matrices[[1]]))
  centroids <- max(ncol(matrices[[1]]), 96)
  n <- ncol(matrices[[2]])
  old <- as.numeric(ncol(matrices$Old.data) %||% 0)
  copies <- if (any(vapply(matrices, anyNA, NA))) 6 else 1
  list(
    shared = 48 * features * (n + old) + null_group_bytes * ncol(matrices[[1]]) * replicates,
    thread = 8 * (copies * centroids * (n + features) + 3 * features * (n + old)) + 12 * old^2 +
      thread_overhead
  )
}

fewer_features <- "Keep fewer features (see `filter_genes()`), samples or simulations."
