//! Run a WGSL compute shader in the browser, and see what it writes to its storage textures.
//!
//! Most people want the `<texel-pad>` element, which is built on the same crates. From Rust,
//! [`texture`] has WebGPU's texture formats and rules on any target, and on `wasm32` a `Pad` runs
//! shaders:
//!
//! ```no_run
//! # #[cfg(target_arch = "wasm32")]
//! # async fn run(wgsl: &str) -> Result<(), texelpad::Error> {
//! use texelpad::{Gpu, Pad};
//!
//! let pad = Pad::new(&Gpu::request().await?, None, [256, 256])?;
//! pad.load(wgsl).await?;
//! pad.step(10).await?;
//! let texels = pad.read_texture("out", Default::default()).await?;
//! # Ok(())
//! # }
//! ```
//!
//! # The crates behind this one
//!
//! This crate is the whole of the released interface. The others are its stages, and may change in
//! any release. Each uses only those above it here, and those from `texelpad-gpu` on are empty on
//! any target but `wasm32`. In the repository,
//! `cargo doc --no-deps --target wasm32-unknown-unknown` documents them all.
//!
//! | Crate | Job |
//! |---|---|
//! | [`texelpad-wgsl`](../texelpad_wgsl/index.html) | Parses WGSL, and works out types, constants and accesses |
//! | [`texelpad-texture`](../texelpad_texture/index.html) | Knows WebGPU's formats, features and limits |
//! | [`texelpad-link`](../texelpad_link/index.html) | Makes one WGSL text of a project's files |
//! | [`texelpad-files`](../texelpad_files/index.html) | Reads data files into a binding's bytes |
//! | [`texelpad-shader`](../texelpad_shader/index.html) | Reads bindings, parameters and annotations |
//! | [`texelpad-toy`](../texelpad_toy/index.html) | Translates the dialect of compute.toys |
//! | [`texelpad-plan`](../texelpad_plan/index.html) | Plans resources, and the commands of each frame |
//! | [`texelpad-instrument`](../texelpad_instrument/index.html) | Rewrites a shader to record what it does |
//! | [`texelpad-export`](../texelpad_export/index.html) | Prints a plan as a stand-alone project |
//! | [`texelpad-js`](../texelpad_js/index.html) | Passes values to and from JavaScript |
//! | [`texelpad-gpu`](../texelpad_gpu/index.html) | Runs a plan's commands on wgpu |
//! | [`texelpad-pad`](../texelpad_pad/index.html) | Drives one running shader |
//! | [`texelpad-debug`](../texelpad_debug/index.html) | Runs the checker, the tracer and the explainer |
//! | [`texelpad-web`](../texelpad_web/index.html) | Reads what the front end says about a pad |

#![warn(missing_docs)]

mod error;
#[cfg(target_arch = "wasm32")]
mod pad;
pub mod texture;

pub use error::Error;
pub use texelpad_texture::capabilities::Capabilities;
pub use texelpad_wgsl::diagnostic::{Diagnostic, Severity};
#[cfg(target_arch = "wasm32")]
pub use {
    pad::{Gpu, Pad},
    texelpad_pad::Texels,
};
