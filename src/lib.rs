//! Run a WGSL compute shader in the browser, and see what it writes to its storage textures.
//!
//! Most people want the `<texel-pad>` element, which is built on this crate. From Rust, [`texture`]
//! has WebGPU's texture formats and rules on any target, and on `wasm32` a `Pad` runs shaders:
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

// On other targets the shader reader, the planner, the debugger and the exporter are built only to be
// tested. The wasms of the last two need only part of the engine.
#![cfg_attr(
    any(not(target_arch = "wasm32"), feature = "guest"),
    allow(dead_code, unused_imports)
)]

#[macro_use]
mod embed;
#[macro_use]
mod id;

mod capabilities;
#[cfg(any(not(target_arch = "wasm32"), feature = "debugger"))]
#[cfg_attr(feature = "debugger", warn(dead_code, unused_imports))]
mod debug;
mod diagnostic;
mod dialect;
mod encoding;
mod eval;
#[cfg(any(all(test, not(target_arch = "wasm32")), feature = "exporter"))]
#[cfg_attr(feature = "exporter", warn(dead_code, unused_imports))]
mod export;
mod fill;
mod flow;
mod frame_inputs;
mod guard;
mod input;
mod inspect;
mod number;
mod order;
mod own_shaders;
mod params;
mod plan;
mod preprocess;
mod schedule;
mod shader;
mod source;
mod syntax;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
pub mod texture;
// The readers of files and the linker have wasms of their own, whose roots are in `readers/`.
#[cfg(all(test, not(target_arch = "wasm32")))]
mod data_file;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod link;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod texture_file;

#[cfg(target_arch = "wasm32")]
#[macro_use]
mod js;
#[cfg(all(target_arch = "wasm32", feature = "debugger"))]
#[warn(dead_code, unused_imports)]
mod checker;
#[cfg(all(target_arch = "wasm32", feature = "debugger"))]
#[warn(dead_code, unused_imports)]
mod explainer;
#[cfg(target_arch = "wasm32")]
mod gpu;
#[cfg(target_arch = "wasm32")]
mod pad;
#[cfg(all(target_arch = "wasm32", feature = "debugger"))]
#[warn(dead_code, unused_imports)]
mod replica;
#[cfg(all(target_arch = "wasm32", feature = "debugger"))]
#[warn(dead_code, unused_imports)]
mod tracer;
#[cfg(target_arch = "wasm32")]
mod web;

pub use capabilities::Capabilities;
pub use diagnostic::{Diagnostic, Error, Severity};
#[cfg(target_arch = "wasm32")]
pub use {
    gpu::Gpu,
    pad::{Pad, Texels},
};
