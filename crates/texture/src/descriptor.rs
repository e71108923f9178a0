use wgpu::{TextureDimension, TextureUsages};

use super::Format;
use crate::capabilities::Limit;

/// A `GPUTextureDescriptor`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Descriptor {
    /// What a texel holds.
    pub format: Format,
    /// Width, height, and depth or array layers.
    pub size: [u32; 3],
    /// 1D, 2D or 3D. Arrays and cubes are 2D.
    pub dimension: TextureDimension,
    /// How many mip levels it has.
    pub mip_level_count: u32,
    /// 1, or 4 when multisampled.
    pub sample_count: u32,
    /// What it may be used for.
    pub usage: TextureUsages,
    /// Other formats that its views may have.
    pub view_formats: Vec<Format>,
}

impl Descriptor {
    /// A 2D texture with one mip level, one sample and no usage yet.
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

    /// The length of a full mip chain.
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

    /// The size of a mip level as a shader sees it.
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

    /// The size of a mip level as a copy sees it: rounded up to whole blocks.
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

    /// Bytes in one mip level, with no row padding.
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

    /// The limit that bounds each part of the size, where a limit does.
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

/// The parts of a `GPUExtent3D`, for messages.
pub(super) const AXES: [&str; 3] = ["width", "height", "depthOrArrayLayers"];

/// Each of these sets one field. Other crates cannot write `Descriptor { field, ..base }`, since the
/// struct is non-exhaustive.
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
