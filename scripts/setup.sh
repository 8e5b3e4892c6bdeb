# shellcheck shell=sh
# What install.sh, tests/run and .ci/run share. Each function installs only what is missing.
# The caller sets `checkout` to the root of the repository.

: "${checkout:?}"
sdk_rust_version=1.96.0
build_folder=${CARGO_TARGET_DIR:-$checkout/target}

say() { printf '%s\n' "$1" >&2; }
has() { command -v "$1" >/dev/null 2>&1; }

fail() {
  say "error: $1"
  exit 1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif has sudo; then
    sudo "$@"
  else
    fail "this step needs root, and there is no sudo. As root, run: $*"
  fi
}

# Takes Debian's names. On a system without apt it does nothing, and the checks that follow say what is missing.
ensure_packages() {
  has apt-get || return 0
  for package; do
    shift
    dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null | grep -qx installed || set -- "$@" "$package"
  done
  [ $# -gt 0 ] || return 0
  say "Installing with apt: $*"
  as_root apt-get update -qq </dev/null >&2 || say "warning: some package lists could not be updated"
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove "$@" </dev/null >&2 ||
    fail "apt could not install: $*. On Debian 12 some come from bookworm-security or bookworm-updates; see docs/installing.md"
}

# ensure_command COMMAND PACKAGE
ensure_command() {
  has "$1" || ensure_packages "$2"
  has "$1" || fail "$1 is needed; install it and try again"
}

has_sdk_rust() {
  [ -n "${CHAD_SDK_RUSTC:-}" ] && return
  RUSTUP_AUTO_INSTALL=0 rustup component list --installed --toolchain "$sdk_rust_version" 2>/dev/null | grep -q '^rust-src'
}

is_debian_12() { grep -qsx VERSION_CODENAME=bookworm /etc/os-release; }

ensure_homebrew_llvm() {
  has brew || fail "building on macOS needs Homebrew, or LLVM_SYS_221_PREFIX set to an LLVM 22 with LLD"
  for formula in llvm@22 lld@22 zstd; do
    [ -d "$(brew --prefix "$formula")/lib" ] || { say "Installing with Homebrew: $formula" && brew install "$formula"; }
  done
  LLVM_SYS_221_PREFIX=$(brew --prefix llvm@22) CHAD_LLD_PREFIX=$(brew --prefix lld@22) CHAD_ZSTD_PREFIX=$(brew --prefix zstd)
  export LLVM_SYS_221_PREFIX CHAD_LLD_PREFIX CHAD_ZSTD_PREFIX
}

ensure_build_tools() {
  set -- ca-certificates g++ libc6-dev libzstd-dev zlib1g-dev
  [ -n "${LLVM_SYS_221_PREFIX:-}" ] || set -- "$@" llvm-22-dev liblld-22-dev libpolly-22-dev
  [ -n "${CHAD_ZIG:-}" ] || python3 -m pip --version >/dev/null 2>&1 || set -- "$@" python3-pip
  if is_debian_12 && ! has_sdk_rust; then set -- "$@" rustc-web cargo-web rust-web-src; fi
  ensure_packages "$@"

  if [ "$(uname -s)" = Darwin ] && [ -z "${LLVM_SYS_221_PREFIX:-}" ]; then ensure_homebrew_llvm; fi
  [ -x "${LLVM_SYS_221_PREFIX:-/usr/lib/llvm-22}/bin/llvm-config" ] ||
    fail "LLVM 22 was not found. Install it with LLD's libraries, and set LLVM_SYS_221_PREFIX to its folder"
  if ! is_debian_12 && ! has_sdk_rust; then
    has rustup || fail "Rust $sdk_rust_version is needed: install rustup from https://rustup.rs and try again"
    say "Installing with rustup: Rust $sdk_rust_version"
    rustup toolchain install "$sdk_rust_version" --profile minimal --component rust-src
  fi
  choose_cargo
}

# The user's own Rust if it is new enough, so that their builds and ours share one cache; else the one for SDKs.
choose_cargo() {
  minor_version=$(cargo -V 2>/dev/null | sed -n 's/^cargo 1\.\([0-9]*\).*/\1/p')
  if [ "${minor_version:-0}" -ge 95 ]; then
    return
  elif [ -n "${CHAD_SDK_RUSTC:-}" ]; then
    PATH=$(dirname "$CHAD_SDK_RUSTC"):$PATH
  elif has_sdk_rust; then
    export RUSTUP_TOOLCHAIN=$sdk_rust_version
  else
    PATH=/usr/bin:$PATH
  fi
}

# Sets `chad` to a release build, with the type checker inside it. On Linux it is static; the flags are for the last
# crate only, because procedural macros cannot be built with them.
build_chad() {
  has npm || ensure_command curl curl
  sh "$checkout/scripts/fetch-checker" "$build_folder/checker" || fail "the type checker could not be fetched"
  CHAD_CHECKER_PACKAGES=$(CDPATH='' cd -- "$build_folder/checker" && pwd)
  export CHAD_CHECKER_PACKAGES
  set --
  if [ "$(uname -s)" = Linux ]; then set -- -Ctarget-feature=+crt-static -Crelocation-model=static; fi
  (cd "$checkout" && cargo rustc --locked --release --package chad --bin chad --target-dir "$build_folder" -- "$@") ||
    fail "chad did not build"
  # shellcheck disable=SC2034
  chad=$build_folder/release/chad
}

# Sets `tools` to the folder of the commands of some npm packages, which are kept outside the checkout.
# ensure_npm_tools NAME PACKAGE@VERSION...
ensure_npm_tools() {
  tools_root=${CHAD_CACHE_DIR:?}/npm/$1
  shift
  if [ "$(cat "$tools_root/installed" 2>/dev/null)" != "$*" ]; then
    ensure_command npm npm
    say "Installing with npm: $*"
    mkdir -p "$tools_root"
    npm install --prefix "$tools_root" --save-exact --no-audit --no-fund --loglevel=error "$@" >&2
    echo "$*" >"$tools_root/installed"
  fi
  tools=$tools_root/node_modules/.bin
}

# Node 24, whose behaviour is the one to match, and Bun.
ensure_peers() {
  [ -n "${CHAD_TEST_NODE:-}" ] && [ -n "${CHAD_TEST_BUN:-}" ] && return
  ensure_npm_tools peers node@24.21.0 bun@1.5.0
  export CHAD_TEST_NODE="${CHAD_TEST_NODE:-$tools/node}" CHAD_TEST_BUN="${CHAD_TEST_BUN:-$tools/bun}"
}

# Copies tests/packages, and the benchmarks that use them, beside their npm packages in CHAD_TEST_PACKAGES.
stage_packages() {
  staged=$build_folder/packages
  mkdir -p "$staged"
  find "$staged" -mindepth 1 -maxdepth 1 ! -name node_modules -exec rm -rf {} +
  cp -R "$checkout/tests/packages" "$staged/tests"
  cp -R "$checkout/tests/bench/npm" "$staged/bench"
  mv "$staged/tests/package.json" "$staged"
  if ! cmp -s "$staged/package.json" "$staged/node_modules/.installed"; then
    ensure_command npm npm
    say "Installing the packages of tests/packages with npm"
    npm install --prefix "$staged" --no-package-lock --ignore-scripts --no-audit --no-fund --loglevel=error >&2
    cp "$staged/package.json" "$staged/node_modules/.installed"
  fi
  export CHAD_TEST_PACKAGES="$staged"
}

# Builds the chad to test, unless CHAD names one, and keeps its SDKs apart from the user's own.
# prepare_tests dev|release
prepare_tests() {
  export CHAD_CACHE_DIR="${CHAD_CACHE_DIR:-$HOME/.cache/chad}" CHAD_HOME="${CHAD_HOME:-$build_folder/test-home}"
  export RUST_LIB_BACKTRACE=0
  unset CHAD_DIST_URL
  ensure_build_tools
  if [ -n "${CHAD:-}" ]; then
    return
  elif [ "$1" = dev ]; then
    (cd "$checkout" && cargo build --package chad)
    chad=$build_folder/debug/chad
  else
    build_chad
    # `cargo test` may put a chad that is not static in its place.
    cp "$chad" "$build_folder/tested-chad.$$"
    mv -f "$build_folder/tested-chad.$$" "$build_folder/tested-chad"
    chad=$build_folder/tested-chad
  fi
  export CHAD="$chad"
}

# harness SUBCOMMAND ARGUMENT...: runs cargo on the test harness.
harness() {
  subcommand=$1
  shift
  cargo "$subcommand" --locked --manifest-path "$checkout/tests/harness/Cargo.toml" --target-dir "$build_folder/harness" "$@"
}
