# Scripts and tests call functions that these files define, so the linter must see them too.
shared <- c(
  file.path("inst/bench", c("study.R", "baseline.R", "shapes.R", "counts.R")),
  Sys.glob("tests/testthat/helper-*.R")
)
for (file in shared) source(file)
library(testthat)

folders <- c("R", "tests", "tools", "inst")
files <- list.files(folders, "\\.R$", recursive = TRUE, full.names = TRUE)
lints <- lapply(files, lintr::lint)
invisible(lapply(lints[lengths(lints) > 0], print))
cat(sum(lengths(lints)), "lints in", length(files), "files\n")
quit(status = as.integer(any(lengths(lints) > 0)))
