# Runs the configure and build scripts with stand-ins for R, cargo and rustc, as on other systems.
library(testthat)
local_edition(3)

write_program <- function(path, ...) {
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  writeLines(c("#!/bin/sh", ...), path)
  Sys.chmod(path, "755")
}

# Its cargo builds a library that holds its own version and how it was called.
write_rust <- function(folder, version, targets = character(), rustc = version) {
  for (target in targets) dir.create(file.path(folder, target), recursive = TRUE)
  write_program(
    file.path(folder, "rustc"),
    sprintf('[ "$1" != --version ] || { echo "rustc %s (0 2025-01-01)"; exit; }', rustc),
    'printf "%s\\r\\n" "$(dirname "$0")/$4"'
  )
  write_program(
    file.path(folder, "cargo"),
    sprintf('[ "$1" != --version ] || { echo "cargo %s"; exit; }', version),
    "while [ $# -gt 0 ]; do",
    "  case $1 in --target-dir) out=$2 ;; --target) target=$2 ;; esac; shift",
    "done",
    'mkdir -p "$out/$target/release"',
    sprintf('printf "%%s\\n" %s "$target" "$MACOSX_DEPLOYMENT_TARGET" \\', version),
    '  "$CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER" >"$out/$target/release/libsigclustr.a"'
  )
}

# `rusts` has the arguments of write_rust() for folders under the root. Only "bin" and "later" are
# on the PATH.
build <- function(rusts, platform = "x86_64-pc-linux-gnu", cc = "gcc", env = character()) {
  root <- file.path(withr::local_tempdir(), "with space")
  at <- function(...) file.path(root, ...)
  dir.create(at("src", "rust"), recursive = TRUE)
  file.copy(file.path("src/rust", c("build.sh", "toolchain.sh", "Cargo.toml")), at("src", "rust"))
  file.copy(c("configure", "configure.win"), root)
  write_program(at("R", "bin", "Rscript"), paste("printf", platform))
  write_program(at("R", "bin", "R"), sprintf('[ "$3" != CC ] || echo "%s"', cc))
  write_program(at("bin", "cygpath"), 'printf "%s\\n" "$2"')
  tools <- c("sh", "sed", "tr", "dirname", "mkdir", "rm", "cp")
  file.symlink(Sys.which(tools), at("bin", tools))
  for (folder in names(rusts)) do.call(write_rust, c(at(folder), rusts[[folder]]))
  env <- c(
    PATH = paste(at(c("bin", "later")), collapse = ":"), HOME = at("home"), R_HOME = at("R"),
    sub("^~", root, env)
  )
  shell <- function(script, folder) {
    processx::run(at("bin", "sh"), script, wd = folder, env = env, error_on_status = FALSE)
  }
  run <- shell(if (grepl("mingw", platform)) "configure.win" else "configure", root)
  if (run$status == 0) {
    testthat::expect_match(run$stdout, "cargo [0-9].*rustc [0-9]")
    stopifnot(shell("rust/build.sh", at("src"))$status == 0)
  }
  library <- at("src", "libsigclustr.a")
  stopifnot(file.exists(library) == (run$status == 0), !dir.exists(at("src", ".rust-build")))
  if (run$status != 0) run$stderr else
    as.list(setNames(readLines(library), c("version", "target", "macos", "linker")))
}

test_that("the first toolchain that is new enough is taken", {
  old <- list(bin = list("1.75.0"))
  version <- function(...) build(...)$version
  expect_identical(version(c(old, "home/.cargo/bin" = list(list("1.85.0")))), "1.85.0")
  expect_identical(version(c(old, later = list(list("1.100.0-nightly")))), "1.100.0-nightly")
  expect_identical(version(list(bin = list("1.86.1"), later = list("1.90.0"))), "1.86.1")
  elsewhere <- c(old, "own/.cargo/bin" = list(list("2.0.0")))
  expect_identical(version(elsewhere, env = c(CARGO_HOME = "~/own/.cargo")), "2.0.0")
  expect_identical(version(elsewhere, env = c(USERPROFILE = "~/own")), "2.0.0")
})

test_that("otherwise nothing is built, and the versions and the mend are named", {
  expect_match(build(list(bin = list("1.75.0"))), "needs Rust 1.85 .*cargo 1.75.0.*rustup update")
  expect_match(build(list(bin = list("1.9.0"))), "cargo 1.9.0")
  expect_match(build(list(bin = list("1.90.0", rustc = "1.84.1"))), "rustc 1.84.1")
  expect_match(build(list(bin = list(""))), "cargo not working")
  expect_match(build(list()), "needs Rust 1.85 .*no cargo")
})

targets <- c(
  "x86_64-w64-mingw32" = "x86_64-pc-windows-gnu",
  "aarch64-w64-mingw32" = "aarch64-pc-windows-gnullvm",
  "x86_64-apple-darwin17.0" = "x86_64-apple-darwin",
  "aarch64-apple-darwin20" = "aarch64-apple-darwin",
  "arm64-apple-darwin20.0.0" = "aarch64-apple-darwin"
)
complete <- list(bin = list("1.85.0", unique(targets)))

test_that("the target is that of R, and a missing one gets its rustup line", {
  expect_identical(build(complete)$target, "")
  for (platform in names(targets)) {
    expect_identical(build(complete, platform)$target, targets[[platform]])
    msvc <- list(bin = list("1.90.0", "x86_64-pc-windows-msvc"))
    expect_match(build(msvc, platform), paste0("rustup target add ", targets[[platform]], "\n"))
    expect_identical(build(c(msvc, later = unname(complete)), platform)$version, "1.85.0")
  }
  expect_identical(build(complete, "x86_64-w64-mingw32", "ccache gcc -std=gnu2x")$linker, "gcc")
})

test_that("the deployment target is that of R, not of the shell", {
  macos <- function(...) build(complete, ..., env = c(MACOSX_DEPLOYMENT_TARGET = "15.5"))$macos
  expect_identical(macos("x86_64-apple-darwin17.0"), "10.13")
  expect_identical(macos("aarch64-apple-darwin20"), "11.0")
  expect_identical(macos("aarch64-apple-darwin25.1.0"), "26.0")
  expect_identical(macos("aarch64-apple-darwin23", "clang -mmacos-version-min=12.3 -O2"), "12.3")
})
