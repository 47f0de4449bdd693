# The table of methods. Each is added by its own `method-` file, which R reads after this one.
test_methods <- list()

new_method <- function(
    label, # what print-outs call it
    test = function(run, tests) simulate_tests(run, tests), # adds the figures: see new_test()
    null = NULL, # function(test, needs, run): the engine's model for simulate_tests()
    memory = function(n, d, settings, data) simulation_memory(n, d, settings), # in bytes
    holds_data = FALSE, # whether that model can be as large as the test's data
    noise = "none", # whether a noise level is "reported", or also "used" to threshold
    unused = character(), # the arguments that have no meaning
    node_nsim = 100, # shc()'s default
    starts = NULL, # if set, the data and each replicate get as many starts: by default these
    exact = FALSE, # whether the data count as a replicate, and only the empirical p-value holds
    simulates = TRUE, # whether it draws replicates; if not, its null is a table
    reads_views = FALSE, # whether the engine prepares its components, of counts and designs too
    search = NULL, # what print-outs call its search, unless that is k-means
    check = function(run, whole) NULL, # warns about the test of all the samples
    review = function(run, tests) tests, # adds notes and doubts to finished tests
    panels = c("background", "qq", "diag", "pvalue"), # plot() shows these, or "split"
    entries = NULL) { # function(test, picked, feature): the values for the first two panels
  as.list(environment())
}

# In the order of the `icovest` codes.
estimators <- c("soft", "sample", "hard")

# "known" is chosen by giving `eigenvalues`.
method_names <- function() setdiff(names(test_methods), "known")

# The row for some settings. Results that other packages made have only `icovest`, if that.
method_of <- function(settings) {
  name <- settings$method %||% estimators[settings$icovest][1]
  test_methods[[name]] %||% replace(test_methods$known, "label", "one Gaussian")
}
