# The other scripts source this file. Each need_* function makes one thing available, and does nothing
# if it already is. Tools go into a cache of their own, and only Debian packages go system-wide.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

target=wasm32-unknown-unknown
cache=${XDG_CACHE_HOME:-$HOME/.cache}/texelpad
export PATH="$cache/tools/bin:$PATH"

say() { printf '\033[1m%s\033[0m\n' "$*" >&2; }
have() { command -v "$1" >/dev/null; }
missing() {
  say "Missing: $*"
  exit 1
}

need_debian_packages() {
  dpkg -s "$@" >/dev/null 2>&1 && return
  have apt-get || missing "$*. Install them, or their like, with your package manager."
  local sudo=
  ((EUID == 0)) || sudo=sudo
  say "Installing with apt-get: $*"
  { $sudo apt-get update && $sudo apt-get install -y --no-install-recommends "$@"; } >&2 ||
    missing "$*, which apt-get could not install."
}

# Installs a tool with Cargo: need_crate CRATE VERSION OPT_LEVEL [cargo install's flags]. A low
# OPT_LEVEL saves minutes of compiling for a tool that does little work.
need_crate() {
  say "Installing $1 $2 into $cache/tools. This takes a few minutes, once."
  CARGO_PROFILE_RELEASE_OPT_LEVEL=$3 CARGO_PROFILE_RELEASE_LTO=false CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
    cargo install --root "$cache/tools" "$1" --version "$2" "${@:4}" >&2 ||
    missing "$1 $2, which cargo could not install."
}

source scripts/lib/debian-rust.sh

need_rust() {
  if have rustc && [[ -d $(rustc --print target-libdir --target $target 2>/dev/null) ]]; then
    return
  fi
  if ! debian_rust_is_ready && have rustup; then
    say "Adding the $target target with rustup."
    rustup target add $target >&2 && return
    say "rustup could not, so Debian's Rust will be used."
  fi
  have apt-get || missing "Rust with the $target target. Install rustup, and run this again."
  use_debian_rust
}

need_linters() {
  cargo clippy --version >/dev/null 2>&1 && cargo fmt --version >/dev/null 2>&1 && return
  say "Adding clippy and rustfmt with rustup."
  rustup component add clippy rustfmt >&2 || missing "clippy and rustfmt."
}

# Installs all of wasm-bindgen-cli, which only the tests on wasm need. The build has scripts/bindgen.
need_wasm_test_runner() {
  local version
  version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
  [[ $(wasm-bindgen-test-runner --version 2>/dev/null) == *" $version"* ]] || need_crate wasm-bindgen-cli "$version" 0
}

need_npm_packages() {
  have npm && node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' || missing "Node.js 20 or later, with npm."
  [[ -e node_modules/.package-lock.json && ! package-lock.json -nt node_modules/.package-lock.json ]] && return
  say "Installing the npm packages into node_modules."
  npm ci --ignore-scripts >&2
}

need_test_apps() {
  local home=tests/apps
  [[ -e $home/node_modules/.package-lock.json && ! $home/package-lock.json -nt $home/node_modules/.package-lock.json ]] && return
  say "Installing the libraries that the tests record into $home/node_modules."
  npm ci --ignore-scripts --prefix $home >&2
}

need_build_tools() {
  need_npm_packages
  # MSVC has a linker of its own.
  [[ $(rustc -vV 2>/dev/null) == *-msvc* ]] || have cc || need_debian_packages build-essential
  need_rust
}

build() { node scripts/lib/build/main.mjs "$@"; }

need_chromium() {
  [[ -z ${is_chromium_vetted:-} ]] || return 0
  need_npm_packages
  [[ -n ${CHROMIUM:-} ]] || node scripts/lib/chromium.mjs --find >/dev/null 2>&1 || need_debian_packages chromium
  CHROMIUM=$(node scripts/lib/chromium.mjs) || exit 1
  export CHROMIUM
  is_chromium_vetted=1
}

# Makes a copy of Debian's Chromium that offers the texture format tiers, and names it in TIERS_CHROMIUM.
need_tiers_chromium() {
  local debian=/usr/lib/chromium/chromium home=$cache/tiers-chromium
  [[ -z ${TIERS_CHROMIUM:-} && -x $debian ]] || return 0
  if ! cmp -s tests/tiers/shim.c "$home/shim.c" || [[ $debian -nt $home/chromium || $debian -ot $home/chromium ]]; then
    need_debian_packages libvulkan-dev
    say "Making a Chromium with the texture format tiers in $home."
    rm -rf "$home"
    tests/tiers/make-browser.sh "$home" >/dev/null
    cp tests/tiers/shim.c "$home"
  fi
  export TIERS_CHROMIUM=$home/chromium
}

# On Linux, installs Mesa's software GPU for native wgpu, and sets LAVAPIPE to the path of its manifest.
need_lavapipe() {
  [[ -z ${LAVAPIPE:-} && $OSTYPE == linux* ]] || return 0
  need_debian_packages mesa-vulkan-drivers libvulkan1
  LAVAPIPE=$(echo /usr/share/vulkan/icd.d/lvp_icd*.json)
  export LAVAPIPE
}

# Finds or installs Firefox, and sets FIREFOX. On Linux, Mesa stands in for a GPU, and Xvfb for a screen.
need_firefox() {
  need_lavapipe
  [[ $OSTYPE != linux* ]] || ! have apt-get || need_debian_packages xvfb xauth libgl1-mesa-dri libegl1
  local installed
  for installed in /Applications/Firefox.app/Contents/MacOS/firefox "${PROGRAMFILES:-}/Mozilla Firefox/firefox.exe"; do
    [[ -n ${FIREFOX:-} || ! -x $installed ]] || FIREFOX=$installed
  done
  [[ -n ${FIREFOX:-} ]] || need_debian_packages firefox-esr
  export FIREFOX=${FIREFOX:-$(command -v firefox-esr)}
}

with_display() { if have xvfb-run; then xvfb-run -a "$@"; else "$@"; fi; }

need_python_packages() {
  local home=$cache/python
  export PATH="$home/bin:$PATH"
  cmp -s tests/requirements.txt "$home/installed" && return
  python3 -c 'import ensurepip' 2>/dev/null || need_debian_packages python3-venv
  say "Installing the Python packages of tests/requirements.txt into $home."
  { python3 -m venv "$home" && "$home/bin/pip" install --quiet -r tests/requirements.txt; } >&2 ||
    missing "the Python packages of tests/requirements.txt, which pip could not install."
  cp tests/requirements.txt "$home/installed"
}

need_mdbook() {
  have mdbook || need_crate mdbook 0.4.52 0 --locked --no-default-features --features search
}
