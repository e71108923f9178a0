//! The description of a texture, and the sizes of its mip levels in texels and in bytes.

use wgpu::{TextureDimension, TextureUsages};

use super::Format;
use crate::capabilities::Limit;

/// The format, size and usage of a texture, as in WebGPU's `GPUTextureDescriptor`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Descriptor {
    /// The format of the texture's texels.
    pub format: Format,
    /// The texture's width, its height, and its depth or number of array layers.
    pub size: [u32; 3],
    /// Whether the texture is 1D, 2D or 3D. Arrays and cubes count as 2D.
    pub dimension: TextureDimension,
    /// How many mip levels the texture has.
    pub mip_level_count: u32,
    /// The samples in each texel: 1, or 4 for a multisampled texture.
    pub sample_count: u32,
    /// The flags that say what the texture may be used for.
    pub usage: TextureUsages,
    /// The other formats in which the texture may be viewed.
    pub view_formats: Vec<Format>,
}

impl Descriptor {
    /// Describes a 2D texture with one mip level, one sample and no usage flags yet.
    pub fn new(format: Format, size: [u32; 3]) -> Self {
        Self {
            format,
            size,
            dimension: TextureDimension::D2,
            mip_level_count: 1,
            sample_count: 1,
            usage: TextureUsages::empty(),
            view_formats: Vec::new(),
        }
    }

    /// Returns how many levels a full mip chain has for a texture of this size and dimension.
    #[doc(hidden)]
    pub fn full_mip_count(&self) -> u32 {
        let [width, height, depth] = self.size;
        let longest = match self.dimension {
            TextureDimension::D1 => 1,
            TextureDimension::D2 => width.max(height),
            TextureDimension::D3 => width.max(height).max(depth),
        };
        longest.max(1).ilog2() + 1
    }

    /// Returns the size in texels of a mip level, as a shader sees it.
    #[doc(hidden)]
    pub fn mip_size(&self, level: u32) -> [u32; 3] {
        let [width, height, depth] = self
            .size
            .map(|extent| extent.checked_shr(level).unwrap_or(0).max(1));
        [
            width,
            height,
            if self.dimension == TextureDimension::D3 {
                depth
            } else {
                self.size[2]
            },
        ]
    }

    /// Returns the size in texels of a mip level as a copy sees it, rounded up to whole compression
    /// blocks.
    #[doc(hidden)]
    pub fn physical_size(&self, level: u32) -> [u32; 3] {
        let [width, height, depth] = self.mip_size(level);
        let [block_width, block_height] = self.format.block();
        let whole = |extent: u32, block: u32| extent.div_ceil(block).saturating_mul(block);
        [
            whole(width, block_width),
            whole(height, block_height),
            depth,
        ]
    }

    /// Returns how many bytes one mip level takes, with no row padding.
    #[doc(hidden)]
    pub fn level_bytes(&self, level: u32) -> u64 {
        let [width, height, depth] = self.physical_size(level);
        let [block_width, block_height] = self.format.block();
        [
            width / block_width,
            height / block_height,
            depth,
            self.format.memory_bytes(),
            self.sample_count,
        ]
        .into_iter()
        .fold(1, |bytes: u64, factor| bytes.saturating_mul(factor.into()))
    }

    #[doc(hidden)]
    pub fn memory_bytes(&self) -> u64 {
        let levels = self.mip_level_count.min(self.full_mip_count());
        (0..levels).fold(0, |bytes: u64, level| {
            bytes.saturating_add(self.level_bytes(level))
        })
    }

    /// Returns the device limits that bound the width, the height and the depth or layers. An axis
    /// that must be 1 has `None`.
    #[doc(hidden)]
    pub fn size_limits(&self) -> [Option<Limit>; 3] {
        match self.dimension {
            TextureDimension::D1 => [Some(Limit::TEXTURE_1D), None, None],
            TextureDimension::D2 => {
                [Limit::TEXTURE_2D, Limit::TEXTURE_2D, Limit::ARRAY_LAYERS].map(Some)
            }
            TextureDimension::D3 => [Some(Limit::TEXTURE_3D); 3],
        }
    }
}

/// WebGPU's names for the three axes of a size, for use in error messages.
pub(super) const AXES: [&str; 3] = ["width", "height", "depthOrArrayLayers"];

/// Builder methods that each set one field. Other crates cannot write
/// `Descriptor { field, ..base }`, since the struct is non-exhaustive.
#[doc(hidden)]
impl Descriptor {
    pub fn with_format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    pub fn with_dimension(self, dimension: TextureDimension) -> Self {
        Self { dimension, ..self }
    }

    pub fn with_mip_level_count(self, mip_level_count: u32) -> Self {
        Self {
            mip_level_count,
            ..self
        }
    }

    pub fn with_sample_count(self, sample_count: u32) -> Self {
        Self {
            sample_count,
            ..self
        }
    }

    pub fn with_usage(self, usage: TextureUsages) -> Self {
        Self { usage, ..self }
    }
}
