# Installs the named CRAN and Bioconductor packages, where there is no apt to do it.
setRepositories(ind = 1:2)
repos <- getOption("repos")
if (repos[["CRAN"]] == "@CRAN@") {
  repos[["CRAN"]] <- getCRANmirrors(local.only = TRUE)$URL[1]
}
install.packages(commandArgs(trailingOnly = TRUE), repos = repos)
