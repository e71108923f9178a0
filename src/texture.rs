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

pub use texelpad_texture::{Descriptor, Format, Region, Violation, check_texture, check_write};
