//! The engine's wasm, which every page that runs a pad fetches. It only converts between JavaScript
//! and `texelpad-pad`, and only `www/` calls it.

#![cfg(target_arch = "wasm32")]

mod describe;
mod device;
mod dialects;
mod inspect;
mod pad;
mod rules;
mod slots;
mod state;
mod values;
