#!/bin/sh
# Installs what is missing, and says what it installs. The argument is run, test, study, dev or site.
set -eu

packages="cli generics ggplot2 Matrix parallelly rlang utf8"
programs="cc:build-essential make:make xz:xz-utils"
if [ "$1" != run ]; then
  packages="$packages callr testthat tibble readr withr batchtools cluster foreach SeuratObject"
  packages="$packages DESeq2 edgeR HDF5Array igraph limma MultiAssayExperiment scran"
  packages="$packages Biobase BiocParallel DelayedArray SingleCellExperiment SummarizedExperiment"
fi
case $1 in dev | site)
  packages="$packages jsonlite knitr lintr rmarkdown roxygen2 Seurat"
  programs="$programs pandoc:pandoc qpdf:qpdf checkbashisms:devscripts"
esac
[ "$1" != study ] || packages="$packages bluster ConsensusClusterPlus diptest irlba mclust scuttle survival"
[ "$1" != site ] || packages="$packages pkgdown"

have() { command -v "$1" >/dev/null 2>&1; }

fail() {
  echo "$*" >&2
  exit 1
}

apt_install() {
  echo "Installing with apt: $*"
  sudo=""
  if [ "$(id -u)" -ne 0 ]; then
    have sudo || fail "That needs root. As root, run: apt-get install $*"
    sudo=sudo
  fi
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

missing_packages() {
  # shellcheck disable=SC2086
  Rscript -e 'cat(Filter(function(p) !nzchar(system.file(package = p)), commandArgs(TRUE)))' $packages
}

debian_name() {
  case "$1" in
    Bio* | *Experiment | bluster | Consensus* | DelayedArray | DESeq2 | edgeR | HDF5Array | \
      limma | scran | scuttle)
      prefix=r-bioc ;;
    *) prefix=r-cran ;;
  esac
  echo "$prefix-$1" | tr '[:upper:]' '[:lower:]'
}

sh src/rust/toolchain.sh >/dev/null

wanted=""
for entry in Rscript:r-base-dev $programs; do
  have "${entry%%:*}" && continue
  have apt-get || fail "${entry%%:*} is missing, and there is no apt. Install it, then try again."
  wanted="$wanted ${entry#*:}"
done
# shellcheck disable=SC2086
[ -z "$wanted" ] || apt_install $wanted
Rscript -e 'if (getRversion() < "4.2") stop("R 4.2 or later is needed, not ", getRversion())'

missing=$(missing_packages)
if [ -n "$missing" ] && have apt-get; then
  # shellcheck disable=SC2046
  apt_install $(for package in $missing; do debian_name "$package"; done) || true
  missing=$(missing_packages)
fi
if [ -n "$missing" ]; then
  echo "Installing with R's own installer: $missing"
  # shellcheck disable=SC2086
  Rscript tools/install-packages.R $missing
  missing=$(missing_packages)
fi
[ -z "$missing" ] || fail "These R packages could not be installed: $missing"
