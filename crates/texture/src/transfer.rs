//! Validates copies to and from a texture: WebGPU's `GPUQueue.writeTexture`, and reading texels
//! back.

use wgpu::{TexelCopyBufferLayout, TextureAspect, TextureFormat, TextureUsages};

use super::descriptor::AXES;
use super::violation::Violations;
use super::{Descriptor, Format, Violation, check_texture};
use crate::capabilities::Capabilities;

/// The part of a texture that a copy touches.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The mip level that the region is in.
    pub mip_level: u32,
    /// The x, y and z (or layer) of the region's first texel.
    pub origin: [u32; 3],
    /// The region's width, height, and depth or number of layers. With `None` it extends to the far
    /// edges of the mip level.
    pub size: Option<[u32; 3]>,
    /// Whether the depth or the stencil part is copied, in a format that has both.
    pub aspect: TextureAspect,
}

impl Region {
    #[doc(hidden)]
    pub fn size_in(&self, texture: &Descriptor) -> [u32; 3] {
        let level = texture.physical_size(self.mip_level);
        self.size.unwrap_or_else(|| {
            std::array::from_fn(|axis| level[axis].saturating_sub(self.origin[axis]))
        })
    }
}

/// Builder methods that each set one field. Other crates cannot write `Region { field, ..base }`,
/// since the struct is non-exhaustive.
#[doc(hidden)]
impl Region {
    pub fn with_mip_level(self, mip_level: u32) -> Self {
        Self { mip_level, ..self }
    }

    pub fn with_origin(self, origin: [u32; 3]) -> Self {
        Self { origin, ..self }
    }

    pub fn with_size(self, size: Option<[u32; 3]>) -> Self {
        Self { size, ..self }
    }
}

rules!(TransferRule {
    "copy-usage" Usage { usage: u32, flag: &'static str } =>
        "The texture's usage is {usage:#x}, without {flag}. Add GPUTextureUsage.{flag} where it is created.",
    "copy-multisampled" Multisampled { count: u32 } =>
        "The texture's sampleCount is {count}, and only a count of 1 can be copied. Use a render pass.",
    "mip-level" MipLevel { level: u32, count: u32 } =>
        "mipLevel is {level}, and must be below the texture's mipLevelCount, {count}. Choose a level that it has.",
    "aspect-missing" AspectMissing { format: Format, aspect: &'static str } =>
        "{format} has no {aspect} aspect. Use aspect \"all\".",
    "aspect-ambiguous" AspectAmbiguous { format: Format } =>
        "{format} has two aspects, and a copy takes one. Use aspect \"stencil-only\" or \"depth-only\".",
    "aspect-not-copyable" AspectNotCopyable { format: Format, verb: &'static str, instead: &'static str } =>
        "The depth of {format} cannot be {verb} as bytes. Use {instead}, or go through a shader.",
    "origin-blocks" OriginBlocks { axis: &'static str, value: u32, format: Format, block: u32 } =>
        "origin.{axis} is {value}, and {format} needs a multiple of its block size, {block}. Start on a block.",
    "copy-blocks" SizeBlocks { axis: &'static str, value: u32, format: Format, block: u32 } =>
        "The copy's {axis} is {value}, and {format} needs a multiple of its block size, {block}. Round it up.",
    "copy-bounds" Bounds { axis: &'static str, origin: u32, size: u32, level: u32, extent: u32 } =>
        "Origin {origin} plus {axis} {size} is past the {axis} of mip level {level}, {extent}. Copy less.",
    "copy-whole" Whole { format: Format, width: u32, height: u32 } =>
        "{format} is copied a whole layer at a time, as all depth and stencil is. Copy {width}x{height}.",
    "bytes-per-row-missing" BytesPerRowMissing { least: u64 } =>
        "A copy of more than one row needs bytesPerRow. Give at least {least}.",
    "rows-per-image-missing" RowsPerImageMissing { least: u32 } =>
        "A copy of more than one layer or slice needs rowsPerImage. Give at least {least}.",
    "bytes-per-row" BytesPerRow { value: u32, least: u64 } =>
        "bytesPerRow is {value}, and a row of this copy takes {least} bytes. Give at least that.",
    "rows-per-image" RowsPerImage { value: u32, least: u32 } =>
        "rowsPerImage is {value}, and this copy has {least} rows of blocks. Give at least that.",
    "data-size" DataSize { length: u64, needed: u64, offset: u64 } =>
        "The data is {length} bytes long, and this copy needs {needed}, counting its offset of {offset}. \
         Give more data, or copy less.",
});

/// Returns every rule that `writeTexture` breaks when it puts `byte_length` bytes in a region of
/// this texture, including those that the texture itself breaks. The list is empty if the call
/// would succeed.
pub fn check_write(
    texture: &Descriptor,
    region: &Region,
    byte_length: u64,
    layout: &TexelCopyBufferLayout,
    device: &Capabilities,
) -> Vec<Violation> {
    let mut rules = Violations(check_texture(texture, device));
    let format = texture.format;
    let usable = texture.usage.contains(TextureUsages::COPY_DST);
    rules.require(
        usable,
        TransferRule::Usage {
            usage: texture.usage.bits(),
            flag: "COPY_DST",
        },
    );
    if let Some(aspect_format) = check_region(texture, region, &mut rules) {
        let writable = !matches!(
            aspect_format,
            TextureFormat::Depth24Plus | TextureFormat::Depth32Float
        );
        rules.require(
            writable,
            TransferRule::AspectNotCopyable {
                format,
                verb: "written",
                instead: "depth16unorm",
            },
        );
    }
    if let Some(block_bytes) = format.copy_bytes(region.aspect) {
        check_layout(
            format,
            block_bytes,
            region.size_in(texture),
            byte_length,
            layout,
            &mut rules,
        );
    }
    rules.0
}

/// Returns every rule that reading this region of the texture back breaks. The list is empty if the
/// copy would succeed.
pub fn check_read(texture: &Descriptor, region: &Region) -> Vec<Violation> {
    let mut rules = Violations::default();
    let format = texture.format;
    let usable = texture.usage.contains(TextureUsages::COPY_SRC);
    rules.require(
        usable,
        TransferRule::Usage {
            usage: texture.usage.bits(),
            flag: "COPY_SRC",
        },
    );
    let readable = check_region(texture, region, &mut rules) != Some(TextureFormat::Depth24Plus);
    rules.require(
        readable,
        TransferRule::AspectNotCopyable {
            format,
            verb: "read",
            instead: "depth32float",
        },
    );
    rules.0
}

/// Checks the region's mip level, bounds, block alignment and aspect. Returns the format of the
/// aspect that is copied, if the region names exactly one.
fn check_region(
    texture: &Descriptor,
    region: &Region,
    rules: &mut Violations,
) -> Option<TextureFormat> {
    let &Descriptor {
        format,
        sample_count,
        mip_level_count,
        ..
    } = texture;
    let level = region.mip_level;
    let size = region.size_in(texture);
    rules.require(
        sample_count <= 1,
        TransferRule::Multisampled {
            count: sample_count,
        },
    );
    rules.require(
        level < mip_level_count,
        TransferRule::MipLevel {
            level,
            count: mip_level_count,
        },
    );
    for (index, block) in format.block().into_iter().enumerate() {
        let (axis, value) = (["x", "y"][index], region.origin[index]);
        rules.require(
            value.is_multiple_of(block),
            TransferRule::OriginBlocks {
                axis,
                value,
                format,
                block,
            },
        );
        let (axis, value) = (AXES[index], size[index]);
        rules.require(
            value.is_multiple_of(block),
            TransferRule::SizeBlocks {
                axis,
                value,
                format,
                block,
            },
        );
    }
    if level < mip_level_count {
        let extents = texture.physical_size(level);
        for (index, axis) in AXES.into_iter().enumerate() {
            let (origin, size, extent) = (region.origin[index], size[index], extents[index]);
            let inside = origin.checked_add(size).is_some_and(|end| end <= extent);
            rules.require(
                inside,
                TransferRule::Bounds {
                    axis,
                    origin,
                    size,
                    level,
                    extent,
                },
            );
        }
        let [width, height, _] = extents;
        let partial = size[..2] != [width, height];
        rules.require(
            !(partial && format.wgpu().is_depth_stencil_format()),
            TransferRule::Whole {
                format,
                width,
                height,
            },
        );
    }

    let selected = format.wgpu().aspect_specific_format(region.aspect);
    let aspect = if region.aspect == TextureAspect::DepthOnly {
        "depth"
    } else {
        "stencil"
    };
    let ambiguous = selected.is_some_and(|selected| selected.is_combined_depth_stencil_format());
    rules.require(
        selected.is_some(),
        TransferRule::AspectMissing { format, aspect },
    );
    rules.require(!ambiguous, TransferRule::AspectAmbiguous { format });
    selected.filter(|_| !ambiguous)
}

fn check_layout(
    format: Format,
    block_bytes: u32,
    [width, height, depth]: [u32; 3],
    length: u64,
    &TexelCopyBufferLayout {
        offset,
        bytes_per_row,
        rows_per_image,
    }: &TexelCopyBufferLayout,
    rules: &mut Violations,
) {
    let [block_width, block_height] = format.block();
    let row_bytes = u64::from(width.div_ceil(block_width)) * u64::from(block_bytes);
    let rows = height.div_ceil(block_height);
    match bytes_per_row {
        Some(value) => rules.require(
            u64::from(value) >= row_bytes,
            TransferRule::BytesPerRow {
                value,
                least: row_bytes,
            },
        ),
        None => rules.require(
            rows <= 1 && depth <= 1,
            TransferRule::BytesPerRowMissing { least: row_bytes },
        ),
    }
    match rows_per_image {
        Some(value) => rules.require(
            value >= rows,
            TransferRule::RowsPerImage { value, least: rows },
        ),
        None => rules.require(
            depth <= 1,
            TransferRule::RowsPerImageMissing { least: rows },
        ),
    }

    let row_stride = bytes_per_row.map_or(row_bytes, u64::from);
    let image_stride = row_stride.saturating_mul(rows_per_image.unwrap_or(rows).into());
    let mut needed = offset;
    if depth > 0 {
        needed = needed.saturating_add(image_stride.saturating_mul((depth - 1).into()));
        if rows > 0 {
            needed = needed
                .saturating_add(row_stride.saturating_mul((rows - 1).into()))
                .saturating_add(row_bytes);
        }
    }
    rules.require(
        needed <= length,
        TransferRule::DataSize {
            length,
            needed,
            offset,
        },
    );
}
