# The way to wasm where rustup cannot download its target. Debian ships a recent Rust together
# with its library's source, so the standard library can be compiled for wasm here, once.

debian_rust_home() { echo "$cache/rust-$(/usr/bin/rustc --version 2>/dev/null | cut -d' ' -f2)"; }
debian_rust_is_ready() { [[ -e $(debian_rust_home)/ready ]]; }

use_debian_rust() {
  need_debian_packages rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web lld-22
  local home
  home=$(debian_rust_home)
  debian_rust_is_ready || build_wasm_sysroot "$home"
  export PATH="$home/bin:$PATH" CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="--sysroot=$home/sysroot"
}

build_wasm_sysroot() {
  local home=$1 empty=$1/empty-crate libraries=$1/sysroot/lib/rustlib/$target/lib
  say "Compiling Rust's standard library for $target into $home. This takes about a minute, once."
  mkdir -p "$home/bin" "$libraries" "$empty/src"
  ln -sf /usr/bin/{cargo,cargo-clippy,cargo-fmt,clippy-driver,rustc,rustdoc,rustfmt} "$home/bin"
  ln -sf /usr/bin/lld-22 "$home/bin/rust-lld"

  # Building an empty crate with -Zbuild-std leaves the library behind. LTO needs its bitcode.
  touch "$empty/src/lib.rs"
  echo 'package = { name = "empty", edition = "2024" }' >"$empty/Cargo.toml"
  PATH="$home/bin:$PATH" RUSTC_BOOTSTRAP=1 RUSTFLAGS="-Cembed-bitcode=yes -Zforce-unstable-if-unmarked" \
    cargo build --manifest-path "$empty/Cargo.toml" --target-dir "$empty/target" --release --target $target \
    -Zbuild-std=std,panic_abort,test >&2
  cp "$empty/target/$target/release/deps/"*.{rlib,rmeta} "$libraries"
  rm -r "$empty" "$libraries"/libempty-*
  touch "$home/ready"
}
