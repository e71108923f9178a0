//! Knows WebGPU's textures: every [`Format`], and the rules of `createTexture` and `writeTexture`.
//!
//! [`capabilities`] has a device's features and limits, and [`encoding`] turns numbers into the bytes
//! of a texel and back. All of it is pure functions, so it runs on any target.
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
