# Runs the R tests on the installed package. An argument selects test files by name.
# Otherwise callr hides the end of forked workers from the package parallel, which then complains.
Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter[1],
  package = "sigclustr", load_package = "installed", reporter = "check", stop_on_failure = FALSE
))
# A warning that no test expected is a failure too.
failed <- results$failed > 0 | results$error | results$warning > 0
writeLines(sprintf("Failed or warned: %s: %s", results$file, results$test)[failed])
cat(sum(!failed & !results$skipped), "passed,", sum(failed), "failed,")
cat("", sum(results$skipped), "skipped\n")
quit(status = as.integer(any(failed)))
