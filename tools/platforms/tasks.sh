#!/bin/sh
# What debian-root.sh runs inside the root, beside the release tarball. The argument is the task.
set -eu
cd "$(dirname "$0")"

install() {
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# The core's tests for a target, then its results for one seed beside this machine's own.
test_core() {
  cd sigclustr/src/rust
  export CARGO_TARGET_DIR="/var/cache/cargo-$task"
  cargo test --locked -p sigclustr-core "$@"
  cargo run --locked --profile test -p sigclustr-core --example bits >here.txt
  cargo run --locked --profile test -p sigclustr-core --example bits "$@" -- here.txt
}

task=$1
install cargo build-essential xz-utils ca-certificates
tar -xzf sigclustr_*.tar.gz
case $task in
  current)
    (cd sigclustr && sh ../setup.sh check)
    export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false NOT_CRAN=true
    R CMD check --as-cran --no-manual sigclustr_*.tar.gz
    if grep -q '^Status:.*WARNING' sigclustr.Rcheck/00check.log; then exit 1; fi
    ;;
  arm64)
    dpkg --add-architecture arm64
    install libstd-rust-dev:arm64 gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
    test_core --target aarch64-unknown-linux-gnu
    ;;
  windows)
    install rust-src gcc-mingw-w64-x86-64 wine wine64
    # Debian has no standard library for Windows, so it is built from its source.
    export RUSTC_BOOTSTRAP=1 WINEDEBUG=-all CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
    test_core -Z build-std --target x86_64-pc-windows-gnu
    ;;
esac
