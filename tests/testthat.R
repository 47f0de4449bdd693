library(testthat)
library(sigclustr)

test_check("sigclustr")
