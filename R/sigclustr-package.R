#' sigclustr: are the clusters really there?
#'
#' @section Options:
#' * `sigclustr.threads`: a whole number, the default of `threads`. Unset, it is the number of cores
#'   that the process may use: see [parallelly::availableCores()], which obeys Slurm, SGE, PBS, LSF
#'   and the option `mc.cores`. Under `R CMD check` it is at most 2.
#' * `sigclustr.max_memory`: a number of bytes. A call whose estimated need, beyond its input, is
#'   higher stops at once with an error of class `sigclustr_memory`. Unset, the limit on Linux is
#'   80% of what the machine, `ulimit` and control groups leave free, and elsewhere 8 GB; a need
#'   under 100 MB is not checked. Memory that other processes hold when the call starts is not free.
#'   Fewer threads are used if:
#'   * their working memory would pass the limit;
#'   * it would pass both 2 GB and what two threads need;
#'   * or they would reserve over a quarter of the address space that `ulimit` leaves.
#' * `sigclustr.simd`: `FALSE` makes the package's own kernels use only the
#'   instructions that every processor has. The results are the same.
#'
#' @section Several machines:
#' `BPPARAM` shares the simulations, or the runs of [find_clusters()], among BiocParallel's workers.
#' Other calls with the pursuit or unimodal test run on `threads` alone.
#' Each worker uses one thread. If `threads` is given it uses that many,
#' but no more than the CPUs of its job.
#' For a tree, start the param with `bpstart()` first, or the workers are
#' started again for each of its levels. `vignette("methods")` has a template for Slurm.
#'
#' @section Reproducibility:
#' `set.seed()` fixes a result bit for bit, whatever the threads and workers. A pursuit or unimodal
#' test does not depend on it, but [find_clusters()] does. Processors of different families can
#' round matrix products differently, which may change the last digits of a simulation.
#' Another version may draw other simulations for a seed, so record the version with the seed.
#'
#' @section Saved results:
#' A result that was saved with [saveRDS()] opens in every later version. Its `format` tells which
#' layout it has. That is a field of the result or of its attribute `details`, which `str()` shows.
#'
#' New results have format 5. With a lower one, take this advice:
#'
#' * **4: learn a model again**, if you can. The saved one misses more unknown types.
#' * **3 or lower: run pursuit or unimodal again** if the analysis had any of these:
#'   * `labels` or `groups` from a clustering of the same data, as its p-values are too small;
#'   * `counts` or `batch`, as it may have false clusters or lack true ones;
#'   * wild values, clusters in a row, or over 400 samples with mostly constant features.
#' * **1: keep the saved result**, if it is of [shc()] under `metric = "cor"` or of rotation with
#'   64 samples or more. Its seed will not give the same simulations.
#'
#' @section Conditions:
#' Errors inherit from `sigclustr_error`, warnings from `sigclustr_warning` and
#' messages from `sigclustr_message`. [sigclustr-warnings] explains the warnings about your data.
#'
#' @examples
#' set.seed(1)
#' sigclust(leukaemia$expression, labels = leukaemia$lineage)
#' @keywords internal
#' @importFrom rlang .data %||%
#' @importFrom methods new setClass setMethod show
#' @useDynLib sigclustr, .registration = TRUE
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

# Saved results carry this number, so that a later layout can migrate them.
result_format <- 5L

# A thread that still runs would crash without its library.
.onUnload <- function(libpath) {
  if (engine_call("stop_threads", list())$value) library.dynam.unload("sigclustr", libpath)
}

own_version <- function() unname(getNamespaceVersion("sigclustr"))
