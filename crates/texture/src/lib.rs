//! Every texture format, and the rules of `createTexture` and `writeTexture`, as pure functions.
//!
//! ```
//! use texelpad::Capabilities;
//! use texelpad::texture::{Descriptor, Format, check_texture};
//!
//! let format = Format::named("rgba8unorm-srgb").unwrap();
//! let mut descriptor = Descriptor::new(format, [64, 64, 1]);
//! descriptor.usage = wgpu::TextureUsages::STORAGE_BINDING;
//!
//! let broken = check_texture(&descriptor, &Capabilities::default());
//! assert_eq!(broken[0].rule, "storage-format");
//! ```

#[macro_use]
mod violation;

pub(crate) mod card;
mod create;
mod descriptor;

mod format;
mod table;
#[cfg(test)]
mod tests;
mod transfer;

pub use create::check_texture;
pub use descriptor::Descriptor;

pub use format::Format;
pub(crate) use format::{ACCESSES, SampleKind, Support};
pub(crate) use transfer::check_read;
pub use transfer::{Region, check_write};
pub use violation::Violation;
pub(crate) use violation::refuse_any;
