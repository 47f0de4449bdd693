#!/bin/sh
# Builds libsigclustr.a in the current folder, src, for the R that is installing the package.
# Set SIGCLUSTR_TARGET_DIR to keep the build folder between installs.
set -eu

ask_r() {
  program="$R_HOME/bin${R_ARCH_BIN:-}/$1"
  shift
  "$program" "$@" | tr -d '\r'
}

# The oldest macOS that R's own code is compiled for, or else the one that R was built on.
deployment_target() {
  flags="$(ask_r R CMD config CC) $(ask_r R CMD config CFLAGS)"
  stated=$(echo "$flags" | sed -n 's/.*-mmacos[x]*-version-min=\([0-9.]*\).*/\1/p')
  darwin=${platform##*darwin}
  darwin=${darwin%%.*}
  if [ -n "$stated" ]; then echo "$stated"
  elif [ "$darwin" -lt 20 ]; then echo "10.$((darwin - 4))"
  elif [ "$darwin" -lt 25 ]; then echo "$((darwin - 9)).0"
  else echo "$((darwin + 1)).0"
  fi
}

# As the package's configure script found them.
{ read -r platform; read -r target; read -r PATH; } <toolchain.txt

scratch="$(pwd)/.rust-build"
trap 'rm -rf "$scratch"' EXIT
build_dir="${SIGCLUSTR_TARGET_DIR:-$scratch/target}"
set -- --lib --release --locked --jobs 2 --manifest-path rust/Cargo.toml --target-dir "$build_dir"
[ -z "$target" ] || set -- "$@" --target "$target"
# AVX-512 is stable from Rust 1.89 on.
case $(rustc --version) in
  "rustc 1.8"[5-8].*) ;;
  *) set -- "$@" --features sigclustr-core/avx512 ;;
esac

case $target in
  *-darwin)
    MACOSX_DEPLOYMENT_TARGET=$(deployment_target)
    export MACOSX_DEPLOYMENT_TARGET
    ;;
  *-windows-gnu)
    # rustc asks for libgcc_eh, which Rtools lacks and does not need: an empty archive stands in.
    mkdir -p "$scratch/lib"
    : >"$scratch/lib/libgcc_eh.a"
    LIBRARY_PATH="${LIBRARY_PATH:+$LIBRARY_PATH;}$(cygpath -m "$scratch/lib")"
    compiler=$(ask_r R CMD config CC)
    compiler=${compiler%% -*}
    export LIBRARY_PATH CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER="${compiler#*ccache }"
    ;;
esac

# A release tarball brings its crates, and then writes nothing outside the build folder.
if [ -f rust/vendor.tar.xz ]; then
  export CARGO_HOME="$build_dir/home"
  if ! cmp -s rust/vendor.tar.xz "$build_dir/vendor.tar.xz"; then
    rm -rf "$build_dir/vendor"
    mkdir -p "$CARGO_HOME"
    tar -xJf rust/vendor.tar.xz -C "$build_dir"
    printf '%s\n' '[source.crates-io]' 'replace-with = "vendored"' \
      '[source.vendored]' 'directory = "vendor"' >"$CARGO_HOME/config.toml"
    [ -z "${SIGCLUSTR_TARGET_DIR:-}" ] || cp rust/vendor.tar.xz "$build_dir"
  fi
  set -- "$@" --offline
fi

cargo build "$@"
cp "$build_dir/$target/release/libsigclustr.a" .
