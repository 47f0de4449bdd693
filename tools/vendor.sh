#!/bin/sh
# Bundles the crates of Cargo.lock into src/rust/vendor.tar.xz.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cargo vendor --quiet --locked --manifest-path src/rust/Cargo.toml "$work/vendor" >/dev/null
# Nothing here builds a crate's own tests and benchmarks. Their checksums go with them.
for crate in "$work"/vendor/*; do
  rm -rf "$crate/tests" "$crate/benches" "$crate/examples" "$crate/data" "$crate/.github"
  sed 's/"files":{[^}]*}/"files":{}/' "$crate/.cargo-checksum.json" >"$work/checksum"
  mv "$work/checksum" "$crate/.cargo-checksum.json"
done
tar -cf - -C "$work" vendor | xz -9 >"$work/vendor.tar.xz"
mv "$work/vendor.tar.xz" src/rust
