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
