#!/bin/sh
# Prints a PATH on which cargo and rustc are new enough, and can build for the Rust target that is
# the argument, if any. If there is none, says what was found and what to do, and fails.
set -euf
target=${1:-}
needed=$(sed -n 's/^rust-version = "\(.*\)".*/\1/p' "$(dirname "$0")/Cargo.toml")

version_of() { "$1" --version 2>/dev/null | sed -n '1s/^[a-z]* \([0-9][0-9.]*\).*/\1/p'; }

is_new_enough() {
  minor=${1#*.}
  [ -n "$1" ] && { [ "${1%%.*}" -gt "${needed%.*}" ] || [ "${minor%%.*}" -ge "${needed#*.}" ]; }
}

has_target() {
  [ -n "$target" ] || return 0
  libraries=$(rustc --print target-libdir --target "$target" 2>/dev/null | tr -d '\r')
  [ -d "$libraries" ]
}

# A Windows path has a colon, which would split the PATH.
posix() { if command -v cygpath >/dev/null; then cygpath -u "$1"; else printf '%s\n' "$1"; fi; }

given=$PATH
# R's HOME on Windows is not the folder that rustup uses.
folders="$given:$(posix "${CARGO_HOME:-${HOME:-}/.cargo}")/bin"
folders="$folders:$(posix "${USERPROFILE:-${HOME:-/}}")/.cargo/bin"
found=""
lacks_target=""
IFS=:
for folder in "" $folders; do
  [ -z "$folder" ] || [ -x "$folder/cargo" ] || continue
  PATH=${folder:+$folder:}$given
  command -v cargo >/dev/null || continue
  cargo=$(version_of cargo)
  rustc=$(version_of rustc)
  if is_new_enough "$cargo" && is_new_enough "$rustc"; then
    if has_target; then
      printf '%s\n' "$PATH"
      exit 0
    fi
    lacks_target=$(command -v cargo)
  fi
  entry="$(command -v cargo) (cargo ${cargo:-not working}, rustc ${rustc:-not working})"
  case $found in *"$entry"*) ;; *) found="${found:+$found, }$entry" ;; esac
done

if [ -n "$lacks_target" ]; then
  printf '%s\n' "This R needs Rust's target $target, which $lacks_target lacks." \
    "Add it with rustup, then try again:" "  rustup target add $target" >&2
else
  printf '%s\n' "sigclustr needs Rust $needed or later. Found: ${found:-no cargo}." \
    "Install rustup if you lack it, run this, then try again:" \
    "  rustup update stable && rustup default stable" >&2
fi
exit 1
