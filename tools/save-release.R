# Records the installed release's interface, and what a program gets from it, for the tests of later
# versions. The argument is the number of a program in tests/testthat/saved.
library(sigclustr)
source("tests/testthat/helper-release.R")
file <- function(pattern) file.path("tests/testthat/saved", sprintf(pattern, commandArgs(TRUE)))
path <- file("release-%s.rds")
if (file.exists(path)) stop(path, " exists. Released files must not change.")
record <- list(arguments = public_arguments(), output = run_program(file("program-%s.R")))
saveRDS(record, path, compress = "xz")
