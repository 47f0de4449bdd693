# Otherwise callr hides the end of forked workers from the package parallel, which then complains.
Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
library(testthat)
library(sigclustr)

test_check("sigclustr")
