#!/bin/sh
# Runs R CMD check --as-cran on the release tarball, less the checks that need the network or LaTeX.
# A warning fails, as an error does. The arguments are further flags.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
sh tools/build.sh "$work"

export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
status=0
R CMD check --as-cran --no-manual "$@" --output="$work" "$work"/sigclustr_*.tar.gz || status=$?
[ "$status" -eq 0 ] && ! grep -q '^Status:.*WARNING' "$work/sigclustr.Rcheck/00check.log"
