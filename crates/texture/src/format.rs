//! [`Format`], and the questions that can be asked of a texture format.

use std::fmt;

use texelpad_wgsl::diagnostic::{Code, Fault, suggest};
use wgpu::{StorageTextureAccess, TextureAspect, TextureFormat, TextureSampleType};

use super::table::{Row, TABLE};
use crate::capabilities::{ASTC_3D, BC_3D, Capabilities};

/// The access modes of a storage texture, as WGSL spells them.
pub const ACCESSES: [(&str, StorageTextureAccess); 3] = [
    ("write", StorageTextureAccess::WriteOnly),
    ("read", StorageTextureAccess::ReadOnly),
    ("read_write", StorageTextureAccess::ReadWrite),
];

/// Whether a texture format has some ability: on no device, on every device, or only with the named
/// optional feature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Support {
    Never,
    Always,
    Needs(&'static str),
}

impl Support {
    pub fn is_met_by(self, device: &Capabilities) -> bool {
        self == Self::Always || self.feature().is_some_and(|feature| device.has(feature))
    }

    pub fn feature(self) -> Option<&'static str> {
        match self {
            Self::Needs(feature) => Some(feature),
            _ => None,
        }
    }
}

/// Prints the end of an error message such as "r8unorm cannot be a storage texture ...", naming the
/// missing feature if there is one.
impl fmt::Display for Support {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.feature() {
            Some(feature) => write!(f, "on this device: that needs \"{feature}\""),
            None => f.write_str("on any device"),
        }
    }
}

/// The kind of value that a shader gets when it reads a texel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SampleKind {
    Float,
    Uint,
    Sint,
    Depth,
}

impl SampleKind {
    pub fn wgsl_scalar(self) -> &'static str {
        match self {
            Self::Float | Self::Depth => "f32",
            Self::Uint => "u32",
            Self::Sint => "i32",
        }
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Uint | Self::Sint)
    }
}

/// A WebGPU texture format (`GPUTextureFormat`). It displays under WebGPU's name for it.
#[derive(Clone, Copy)]
pub struct Format(&'static Row);

impl Format {
    /// Yields every format that WebGPU defines, whether or not a given device has it.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(Self)
    }

    /// Looks a format up by WebGPU's name, such as `"rgba8unorm"`.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|format| format.name() == name)
    }

    /// Returns the format's name in WebGPU, such as `"rgba8unorm"`.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    #[doc(hidden)]
    pub fn parse(name: &str) -> Result<Self, Fault> {
        Self::named(name).ok_or_else(|| {
            let hint = suggest(name, Self::all().map(Self::name));
            Code::UnknownName.fault(format!("\"{name}\" is not a texture format. {hint}"))
        })
    }

    /// Converts from wgpu's format. Panics if WebGPU lacks that format, so use it only for formats
    /// that texelpad itself chooses.
    #[doc(hidden)]
    pub fn of(wgpu: TextureFormat) -> Self {
        Self::all()
            .find(|format| format.wgpu() == wgpu)
            .expect("a format of WebGPU")
    }

    #[doc(hidden)]
    pub fn wgpu(self) -> TextureFormat {
        self.0.wgpu
    }

    #[doc(hidden)]
    pub fn exists(self) -> Support {
        self.0.exists
    }

    #[doc(hidden)]
    pub fn filter(self) -> Support {
        self.0.filter
    }

    #[doc(hidden)]
    pub fn render(self) -> Support {
        self.0.render
    }

    #[doc(hidden)]
    pub fn multisample(self) -> Support {
        self.0.multisample
    }

    #[doc(hidden)]
    pub fn storage(self, access: StorageTextureAccess) -> Support {
        match access {
            StorageTextureAccess::WriteOnly => self.0.storage[0],
            StorageTextureAccess::ReadOnly => self.0.storage[1],
            _ => self.0.storage[2],
        }
    }

    /// Returns which devices allow a 3D texture of this format.
    #[doc(hidden)]
    pub fn volume(self) -> Support {
        match self.wgpu() {
            format if format.is_bcn() => Support::Needs(BC_3D),
            format if format.is_astc() => Support::Needs(ASTC_3D),
            format if format.is_compressed() || format.is_depth_stencil_format() => Support::Never,
            _ => Support::Always,
        }
    }

    /// Returns the width and height in texels of the format's compression block, or 1 by 1 if it is
    /// uncompressed.
    #[doc(hidden)]
    pub fn block(self) -> [u32; 2] {
        self.wgpu().block_dimensions().into()
    }

    /// Returns how many bytes a texel block takes in a copy of `aspect`, or `None` if that aspect
    /// cannot be copied.
    #[doc(hidden)]
    pub fn copy_bytes(self, aspect: TextureAspect) -> Option<u32> {
        self.wgpu()
            .aspect_specific_format(aspect)?
            .block_copy_size(None)
    }

    /// Returns how many bytes a texel block takes in memory. For a depth format whose layout is up
    /// to the driver, this is the most that it may take.
    #[doc(hidden)]
    pub fn memory_bytes(self) -> u32 {
        let hidden = if self.wgpu().has_stencil_aspect() {
            8
        } else {
            4
        };
        self.copy_bytes(TextureAspect::All).unwrap_or(hidden)
    }

    #[doc(hidden)]
    pub fn channels(self) -> u8 {
        self.wgpu().components()
    }

    /// Returns the kind of value that a shader reads from this format. A combined depth-stencil
    /// format counts as depth.
    #[doc(hidden)]
    pub fn kind(self) -> SampleKind {
        match self.wgpu().sample_type(None, None) {
            Some(TextureSampleType::Float { .. }) => SampleKind::Float,
            Some(TextureSampleType::Uint) => SampleKind::Uint,
            Some(TextureSampleType::Sint) => SampleKind::Sint,
            Some(TextureSampleType::Depth) | None => SampleKind::Depth,
        }
    }

    /// For an 8-bit integer format, returns its largest value, which is displayed as white. Other
    /// formats give `None`.
    #[doc(hidden)]
    pub fn white(self) -> Option<u8> {
        match self.kind() {
            _ if self.memory_bytes() != u32::from(self.channels()) => None,
            SampleKind::Uint => Some(u8::MAX),
            SampleKind::Sint => Some(i8::MAX as u8),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn is_srgb(self) -> bool {
        self.wgpu().has_srgb_suffix()
    }

    #[doc(hidden)]
    pub fn without_srgb(self) -> Self {
        Self::of(self.wgpu().remove_srgb_suffix())
    }

    #[doc(hidden)]
    pub fn is_bgra(self) -> bool {
        self.name().starts_with("bgra")
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
