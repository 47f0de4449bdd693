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
tar -cf - vendor | xz -9 >vendor.tar.xz

# This installs the package to knit the vignettes. Without its crates, it can use an earlier build.
R CMD build sigclustr
gunzip sigclustr_*.tar.gz
mv vendor.tar.xz sigclustr/src/rust
tar -rf sigclustr_*.tar sigclustr/src/rust/vendor.tar.xz
gzip -9 sigclustr_*.tar
rm -f "$out"/sigclustr_*.tar.gz
mv sigclustr_*.tar.gz "$out"
ls -l "$out"/sigclustr_*.tar.gz
