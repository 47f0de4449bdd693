# Knits the vignettes that need study data or saved results, so that building the package does not.
# Arguments select vignettes by name.
setwd("vignettes")
sources <- Sys.glob("*.Rmd.orig")
wanted <- commandArgs(trailingOnly = TRUE)
if (length(wanted) > 0) sources <- paste0(wanted, ".Rmd.orig")

for (source in sources) {
  name <- sub("\\.Rmd\\.orig$", "", source)
  unlink(Sys.glob(file.path("figures", paste0(name, "-*.png"))))
  knitr::opts_chunk$set(
    collapse = TRUE, comment = "#>", error = FALSE, dpi = 110, fig.width = 7, fig.height = 4,
    fig.path = file.path("figures", paste0(name, "-"))
  )
  options(knitr.kable.NA = "", width = 90)
  knitr::knit(source, paste0(name, ".Rmd"), quiet = TRUE, envir = new.env())
}

# The README's picture, from its second example.
library(sigclustr)
set.seed(1)
x <- leukaemia$expression
picture <- autoplot(sigclust_markers(find_clusters(x), x, n = 8), groups = leukaemia$subtype)
ggplot2::ggsave("../man/figures/leukaemia-genes.png", picture, width = 7, height = 4, dpi = 110)
