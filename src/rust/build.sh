#!/bin/sh
# Builds libsigclustr.a in the current folder, src. The argument, if any, is a Rust target.
# Set SIGCLUSTR_TARGET_DIR to keep the build folder between installs.
set -eu

PATH="$PATH:$HOME/.cargo/bin"
if ! command -v cargo >/dev/null; then
  echo "sigclustr needs Rust 1.85 or later, and cargo was not found." >&2
  echo "Install Rust with rustup or your system's package manager, then try again." >&2
  exit 1
fi
cargo --version
rustc --version

scratch="$(pwd)/.rust-build"
trap 'rm -rf "$scratch"' EXIT
build_dir="${SIGCLUSTR_TARGET_DIR:-$scratch/target}"
target="${1:-}"
set -- --lib --release --locked --jobs 2 --manifest-path rust/Cargo.toml --target-dir "$build_dir"
[ -z "$target" ] || set -- "$@" --target "$target"

# A release tarball brings its crates, and then writes nothing outside this folder.
if [ -f rust/vendor.tar.xz ]; then
  export CARGO_HOME="$scratch/home"
  mkdir -p "$CARGO_HOME"
  tar -xJf rust/vendor.tar.xz -C "$scratch"
  printf '%s\n' '[source.crates-io]' 'replace-with = "vendored"' \
    '[source.vendored]' 'directory = "vendor"' >"$CARGO_HOME/config.toml"
  set -- "$@" --offline
fi

cargo build "$@"
cp "$build_dir/$target/release/libsigclustr.a" .
