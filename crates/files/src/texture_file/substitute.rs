//! Decodes the texels of a KTX2 or DDS file to another format, if the device cannot take them as
//! they are.

use texelpad_texture::capabilities::{Capabilities, UNALIGNED_COMPRESSION};
use texelpad_texture::encoding::Encoding;
use texelpad_texture::{Descriptor, Format};
use texelpad_wgsl::diagnostic::Fault;
use wgpu::{TextureDimension, TextureFormat};

use super::{InputKind, TextureFile, allocate, allocate_zeroed, check_size, push_float};

/// Runs [`check_size`] on the texture that a file will become. If the device cannot take the file's
/// format, the size is that of the format that it will be decoded to.
pub fn check_fitted_size(stored: &Descriptor, device: &Capabilities) -> Result<(), Fault> {
    let format = reason_to_decode(stored, device).and(substitute(stored.format));
    check_size(
        &stored.clone().with_format(format.unwrap_or(stored.format)),
        device,
    )
}

/// Makes a texture of a file's mip levels, and decodes them if the device cannot take their format.
/// `is_opaque` marks BC1 without alpha, in which transparent black stands for plain black.
pub fn fitted(
    stored: Descriptor,
    levels: Vec<Vec<u8>>,
    is_opaque: bool,
    device: &Capabilities,
) -> Result<TextureFile, Fault> {
    let has_holes = || {
        levels
            .iter()
            .flat_map(|level| level.as_chunks().0)
            .any(has_transparent_texel)
    };
    let why = reason_to_decode(&stored, device)
        .or_else(|| (is_opaque && has_holes()).then_some("WebGPU has no BC1 without alpha"));
    let Some((why, format)) = why.zip(substitute(stored.format)) else {
        return Ok(TextureFile::new(InputKind::File, stored, levels));
    };
    let descriptor = stored.clone().with_format(format);
    check_size(&descriptor, device)?;
    let decode = |(level, bytes): (u32, Vec<u8>)| match Encoding::of(stored.format) {
        Some(encoding) => widen(&bytes, encoding, format),
        None => decode_blocks(&bytes, stored.format, &descriptor, level, is_opaque),
    };
    let levels = (0..).zip(levels).map(decode).collect::<Result<_, _>>()?;
    Ok(TextureFile {
        note: Some(format!(
            "It was decoded from {} to {format}, since {why}.",
            stored.format
        )),
        ..TextureFile::new(InputKind::File, descriptor, levels)
    })
}

fn reason_to_decode(stored: &Descriptor, device: &Capabilities) -> Option<&'static str> {
    let is_volume = stored.dimension == TextureDimension::D3;
    if !stored.format.exists().is_met_by(device)
        || is_volume && !stored.format.volume().is_met_by(device)
    {
        Some("this device lacks that format")
    } else if stored.physical_size(0) != stored.size && !device.has(UNALIGNED_COMPRESSION) {
        Some("its size is no multiple of 4")
    } else {
        None
    }
}

/// Returns a format that every device has, and that holds the values of this one.
fn substitute(format: Format) -> Option<Format> {
    use TextureFormat::*;
    Some(Format::of(match format.wgpu() {
        Bc1RgbaUnorm | Bc2RgbaUnorm | Bc3RgbaUnorm | Bc7RgbaUnorm => Rgba8Unorm,
        Bc1RgbaUnormSrgb | Bc2RgbaUnormSrgb | Bc3RgbaUnormSrgb | Bc7RgbaUnormSrgb => Rgba8UnormSrgb,
        Bc4RUnorm | Bc4RSnorm => R16Float,
        Bc5RgUnorm | Bc5RgSnorm => Rg16Float,
        Bc6hRgbUfloat | Bc6hRgbFloat => Rgba16Float,
        R16Unorm | R16Snorm => R32Float,
        Rg16Unorm | Rg16Snorm => Rg32Float,
        Rgba16Unorm | Rgba16Snorm => Rgba32Float,
        _ => return None,
    }))
}

/// Whether a BC1 block has a transparent texel. Index 3 is transparent if the first colour is not
/// the greater.
fn has_transparent_texel(&[a, b, c, d, indices @ ..]: &[u8; 8]) -> bool {
    let indices = u32::from_le_bytes(indices);
    u16::from_le_bytes([a, b]) <= u16::from_le_bytes([c, d])
        && indices & indices >> 1 & 0x5555_5555 != 0
}

fn widen(bytes: &[u8], encoding: Encoding, format: Format) -> Result<Vec<u8>, Fault> {
    let mut texels = allocate(bytes.len() as u64 * 2)?;
    for number in bytes.chunks(encoding.bytes) {
        push_float(
            &mut texels,
            format,
            encoding.value(encoding.stored(number), false) as f32,
        );
    }
    Ok(texels)
}

fn decode_blocks(
    bytes: &[u8],
    from: Format,
    to: &Descriptor,
    level: u32,
    is_opaque: bool,
) -> Result<Vec<u8>, Fault> {
    let [width, height, _] = to.mip_size(level).map(|extent| extent as usize);
    let (across, down, texel_bytes) = (
        width.div_ceil(4),
        height.div_ceil(4),
        to.format.memory_bytes() as usize,
    );
    let (mut texels, mut decoded) = (allocate_zeroed(to.level_bytes(level))?, Vec::new());
    for (index, block) in bytes.chunks(from.memory_bytes() as usize).enumerate() {
        decode_block(block, from, to.format, &mut decoded);
        if is_opaque {
            decoded.chunks_mut(4).for_each(|texel| texel[3] = u8::MAX);
        }
        let (left, top, layer) = (
            index % across * 4,
            index / across % down * 4,
            index / across / down,
        );
        // A block may reach past the right and bottom edges of the texture, and is cut off there.
        let length = (width - left).min(4) * texel_bytes;
        for (y, row) in (top..height).zip(decoded.chunks(4 * texel_bytes)) {
            let start = ((layer * height + y) * width + left) * texel_bytes;
            texels[start..][..length].copy_from_slice(&row[..length]);
        }
    }
    Ok(texels)
}

/// Decodes one compressed block, and replaces `texels` with its 16 texels in the format `to`.
fn decode_block(block: &[u8], from: Format, to: Format, texels: &mut Vec<u8>) {
    use TextureFormat::*;
    let (mut bytes, mut floats) = ([0; 64], [0.0; 64]);
    match from.without_srgb().wgpu() {
        Bc1RgbaUnorm => bcdec_rs::bc1(block, &mut bytes, 16),
        Bc2RgbaUnorm => bcdec_rs::bc2(block, &mut bytes, 16),
        Bc3RgbaUnorm => bcdec_rs::bc3(block, &mut bytes, 16),
        Bc7RgbaUnorm => bcdec_rs::bc7(block, &mut bytes, 16),
        format @ (Bc4RUnorm | Bc4RSnorm) => {
            bcdec_rs::bc4_float(block, &mut floats, 4, format == Bc4RSnorm)
        }
        format @ (Bc5RgUnorm | Bc5RgSnorm) => {
            bcdec_rs::bc5_float(block, &mut floats, 8, format == Bc5RgSnorm)
        }
        format => {
            let mut colors = [0.0; 48];
            bcdec_rs::bc6h_float(block, &mut colors, 12, format == Bc6hRgbFloat);
            for (texel, color) in floats.chunks_mut(4).zip(colors.chunks(3)) {
                texel.copy_from_slice(&[color[0], color[1], color[2], 1.0]);
            }
        }
    }
    texels.clear();
    if to.without_srgb().wgpu() == Rgba8Unorm {
        return texels.extend_from_slice(&bytes);
    }
    for &value in &floats[..16 * usize::from(to.channels())] {
        push_float(texels, to, value);
    }
}
