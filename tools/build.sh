#!/bin/sh
# Builds the source tarball into the folder given. `make dist` bundles the crates first.
set -eu
out=$(mkdir -p "$1" && cd "$1" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# R CMD build would copy the build cache before ignoring it.
mkdir "$work/sigclustr"
tar -cf - --exclude=./.cache --exclude=./.git --exclude=./dist --exclude=./docs . |
  tar -xf - -C "$work/sigclustr"
cd "$work"
R CMD build sigclustr
rm -f "$out"/sigclustr_*.tar.gz
mv sigclustr_*.tar.gz "$out"
ls -l "$out"/sigclustr_*.tar.gz
