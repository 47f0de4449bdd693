#!/bin/sh
# Builds the package and runs R CMD check on it. A warning fails, as an error does.
set -eu
root=$(pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# R CMD build would copy the build cache before ignoring it.
mkdir "$work/sigclustr"
tar -cf - --exclude=./.cache --exclude=./.git . | tar -xf - -C "$work/sigclustr"
cd "$work"
R CMD build sigclustr
status=0
R CMD check --no-manual sigclustr_*.tar.gz || status=$?
cp sigclustr.Rcheck/00check.log "$root/.cache/check.log"
[ "$status" -eq 0 ] && ! grep -q '^Status:.*WARNING' sigclustr.Rcheck/00check.log
