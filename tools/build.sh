#!/bin/sh
# Builds the source tarball into the folder given, with the crates bundled.
set -eu
out=$(mkdir -p "$1" && cd "$1" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# R CMD build would copy the build cache before ignoring it.
mkdir "$work/sigclustr"
tar -cf - --exclude=./.cache --exclude=./.git --exclude=./dist --exclude=./docs . |
  tar -xf - -C "$work/sigclustr"
cd "$work"

cargo vendor --quiet --locked --manifest-path sigclustr/src/rust/Cargo.toml vendor >/dev/null
# Nothing here builds a crate's own tests and benchmarks. Their checksums go with them.
for crate in vendor/*; do
  rm -rf "$crate/tests" "$crate/benches" "$crate/examples" "$crate/data" "$crate/.github"
  sed 's/"files":{[^}]*}/"files":{}/' "$crate/.cargo-checksum.json" >checksum
  mv checksum "$crate/.cargo-checksum.json"
done
tar -cf - vendor | xz -9 >sigclustr/src/rust/vendor.tar.xz

# This installs the package only to knit the vignettes, so the engine may be a slow one.
CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_LTO=false \
  CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 R CMD build sigclustr
mv sigclustr_*.tar.gz "$out"
ls -l "$out"/sigclustr_*.tar.gz
