//! Knows WebGPU's textures: every [`Format`], and the rules of `createTexture` and `writeTexture`.
//!
//! This crate stands just above `texelpad-wgsl`, whose error type it uses. It is all pure
//! functions, so it needs no GPU and runs on any target. A [`Descriptor`] and a device's
//! [`Capabilities`](capabilities::Capabilities) go in, and the list of broken rules, each a
//! [`Violation`], comes out.
//!
//! - [`check_texture`], [`check_write`] and [`check_read`] validate a call before it is made.
//! - [`encoding`] turns numbers into the bytes of a texel or a buffer, and back.
//! - [`card`] draws the placeholder image for a texture that has no input.
//!
//! The `texelpad` crate exports some of these types to users. Their methods that are only for the
//! other crates are marked `#[doc(hidden)]`, which keeps them out of that released interface.

#[macro_use]
mod violation;

pub mod capabilities;
pub mod card;
mod create;
mod descriptor;
pub mod encoding;
mod format;
mod table;
#[cfg(test)]
mod tests;
mod transfer;

pub use create::check_texture;
pub use descriptor::Descriptor;
pub use format::{ACCESSES, Format, SampleKind, Support};
pub use transfer::{Region, check_read, check_write};
pub use violation::{Violation, refuse_any};
