# The table of methods. Their mathematics is the engine's: this is what R must know of each.

new_method <- function(
    label, # what print-outs call it
    null = NULL, # what it simulates: "gaussian" or "rotation". Without one, its null is a table.
    noise = "none", # whether a noise level is "reported", or also "used" to threshold
    unused = character(), # the arguments that have no meaning
    node_nsim = 100, # shc()'s default
    starts = NULL, # if set, the data and each replicate get as many starts: by default these
    exact = FALSE, # whether the data count as a replicate, and only the empirical p-value holds
    panels = c("background", "qq", "diag", "pvalue"), # plot() shows these, or "split"
    simulates = !is.null(null)) {
  as.list(environment())
}

tabulated_method <- function(label) {
  new_method(label, panels = "split", unused = c(
    "nsim", "n_sim", "nrep", "n_start", "k", "weight", "eigenvalues", "bkgd_pca", "ci", "null_alg"
  ))
}

test_methods <- list(
  soft = new_method("soft thresholding", "gaussian", "used"),
  sample = new_method("sample eigenvalues", "gaussian", "reported"),
  hard = new_method("hard thresholding", "gaussian", "used"),
  known = new_method("known eigenvalues", "gaussian", "reported", unused = "bkgd_pca"),
  unimodal = tabulated_method("unimodal: is there a gap?"),
  pursuit = tabulated_method("pursuit: is it more than one Gaussian?"),
  rotation = new_method(
    "random rotations", "rotation",
    unused = "bkgd_pca", node_nsim = 1000, starts = 10, exact = TRUE
  )
)

# In the order of the `icovest` codes.
estimators <- c("soft", "sample", "hard")

# "known" is chosen by giving `eigenvalues`.
method_names <- function() names(test_methods)[names(test_methods) != "known"]

# The row for some settings. Results that other packages made have only `icovest`, if that.
method_of <- function(settings) {
  name <- settings$method %||% estimators[settings$icovest][1]
  test_methods[[name]] %||% replace(test_methods$known, "label", "one Gaussian")
}

simulates <- function(settings) method_of(settings)$simulates

methods_simulate <- function(names) vapply(test_methods[names], `[[`, NA, "simulates")

# The engine's null model. Its replicates keep what the settings' statistics need of the samples.
null_kind <- function(settings) {
  kind <- method_of(settings)$null
  needs <- settings$needs
  if (is.null(kind) || needs == "products") kind else
    paste0(kind, if (needs == "sums" && kind == "gaussian") "_sums" else "_full")
}
