//! Reads DirectDraw Surface (DDS) files, with or without the DX10 header.

use ddsfile::{
    Caps2, D3D10ResourceDimension, DxgiFormat, Header, Header10, MiscFlag, PixelFormat,
    PixelFormatFlags,
};
use texelpad_texture::capabilities::Capabilities;
use texelpad_texture::{Descriptor, Format};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::{TextureDimension, TextureFormat};

use super::substitute::{check_fitted_size, fitted};
use super::{Slot, TextureFile, allocate, push_float};
use crate::data_file::little_endian;

/// How a DDS file stores its texels.
#[derive(Clone, Copy)]
enum Stored {
    As(TextureFormat),
    /// Each texel takes this many bytes, and has the bits of red, green, blue and alpha where the
    /// four masks say.
    Masked(u32, [u32; 4]),
    ThreeFloats,
}

fn truncated() -> Fault {
    Code::BadFile.fault("The DDS file ends early. It may be truncated.")
}

fn unsupported(format: &str) -> Fault {
    Code::BadFile.fault(format!(
        "The DDS file's format is {format}, which is not supported. Use BC1 to BC7, or plain RGBA."
    ))
}

pub fn read(bytes: &[u8], slot: &Slot, device: &Capabilities) -> Result<TextureFile, Fault> {
    let refusal = |error| match error {
        ddsfile::Error::Io(_) => truncated(),
        _ => Code::BadFile.fault(format!("The DDS file's header cannot be read: {error}.")),
    };
    let mut data = &bytes[4..];
    let header = Header::read(&mut data).map_err(refusal)?;
    let has_extension = four_letters(&header.spf) == Some(*b"DX10");
    let extension = has_extension
        .then(|| Header10::read(&mut data))
        .transpose()
        .map_err(refusal)?;
    let stored = match &extension {
        Some(extension) => of_dxgi(extension.dxgi_format)?,
        None => of_direct3d_9(&header.spf, bytes)?,
    };
    // The shader's binding can ask for the file to be read as sRGB, since only a DX10 header can
    // mark a DDS file as sRGB, and most sRGB files are not marked.
    let format = if slot.is_srgb {
        stored.format().add_srgb_suffix()
    } else {
        stored.format()
    };
    let descriptor = describe(&header, extension.as_ref(), Format::of(format))?;
    check_fitted_size(&descriptor, device)?;

    // The file stores each layer with all its mip levels, and a texture takes each level with all
    // its layers.
    let layers = if descriptor.dimension == TextureDimension::D3 {
        1
    } else {
        descriptor.size[2]
    };
    let stored_bytes = |level| stored.bytes_of(descriptor.level_bytes(level) / u64::from(layers));
    if (0..descriptor.mip_level_count)
        .map(stored_bytes)
        .sum::<u64>()
        * u64::from(layers)
        > data.len() as u64
    {
        return Err(truncated());
    }
    let levels =
        (0..descriptor.mip_level_count).map(|level| allocate(descriptor.level_bytes(level)));
    let mut levels: Vec<_> = levels.collect::<Result<_, _>>()?;
    for _ in 0..layers {
        for (level, texels) in (0..).zip(&mut levels) {
            stored.append(
                data.split_off(..stored_bytes(level) as usize)
                    .ok_or_else(truncated)?,
                texels,
            );
        }
    }
    fitted(descriptor, levels, false, device)
}

fn describe(
    header: &Header,
    extension: Option<&Header10>,
    format: Format,
) -> Result<Descriptor, Fault> {
    const ALL_FACES: u32 = 0xfc00;
    let is_cube = extension.map_or(header.caps2.contains(Caps2::CUBEMAP), |it| {
        it.misc_flag.contains(MiscFlag::TEXTURECUBE)
    });
    if is_cube && extension.is_none() && header.caps2.bits() & ALL_FACES != ALL_FACES {
        return Err(Code::BadFile.fault("The DDS file is a cube that lacks some of its faces."));
    }
    let layers = extension
        .map_or(1, |it| it.array_size.max(1))
        .saturating_mul(if is_cube { 6 } else { 1 });
    let (dimension, depth) = match extension.map(|it| it.resource_dimension) {
        Some(D3D10ResourceDimension::Texture1D) if layers == 1 => (TextureDimension::D1, 1),
        Some(D3D10ResourceDimension::Texture3D) => {
            (TextureDimension::D3, header.depth.unwrap_or(1))
        }
        None if header.caps2.contains(Caps2::VOLUME) => {
            (TextureDimension::D3, header.depth.unwrap_or(1))
        }
        _ => (TextureDimension::D2, layers),
    };
    Ok(
        Descriptor::new(format, [header.width, header.height, depth])
            .with_dimension(dimension)
            .with_mip_level_count(header.mip_map_count.unwrap_or(1).max(1)),
    )
}

fn four_letters(format: &PixelFormat) -> Option<[u8; 4]> {
    Some(format.fourcc.as_ref()?.0.to_le_bytes())
}

fn of_direct3d_9(format: &PixelFormat, file: &[u8]) -> Result<Stored, Fault> {
    use TextureFormat::*;
    let Some(code) = four_letters(format) else {
        return masked(format, file);
    };
    Ok(Stored::As(match &code {
        b"DXT1" => Bc1RgbaUnorm,
        b"DXT2" | b"DXT3" => Bc2RgbaUnorm,
        b"DXT4" | b"DXT5" => Bc3RgbaUnorm,
        b"ATI1" | b"BC4U" => Bc4RUnorm,
        b"BC4S" => Bc4RSnorm,
        b"ATI2" | b"BC5U" => Bc5RgUnorm,
        b"BC5S" => Bc5RgSnorm,
        // These four-letter codes are not letters, but values of Direct3D 9's `D3DFORMAT`.
        [36, 0, 0, 0] => Rgba16Unorm,
        [110, 0, 0, 0] => Rgba16Snorm,
        &[number @ 111..=116, 0, 0, 0] => [
            R16Float,
            Rg16Float,
            Rgba16Float,
            R32Float,
            Rg32Float,
            Rgba32Float,
        ][usize::from(number - 111)],
        _ => return Err(unsupported(&format!("\"{}\"", code.escape_ascii()))),
    }))
}

fn masked(format: &PixelFormat, file: &[u8]) -> Result<Stored, Fault> {
    // The bit count and the masks are read from the file itself, since `ddsfile` drops the mask of
    // a luminance format, and the bit count of a format that has only alpha.
    const BIT_COUNT_OFFSET: usize = 88;
    let words = file
        .get(BIT_COUNT_OFFSET..)
        .and_then(|rest| rest.as_chunks().0.first_chunk());
    let [bits, red, green, blue] = words.ok_or_else(truncated)?.map(u32::from_le_bytes);
    let alpha = format.a_bit_mask.unwrap_or(0);
    let masks = match format.flags {
        flags if flags.contains(PixelFormatFlags::LUMINANCE) => [red, red, red, alpha],
        flags if flags.intersects(PixelFormatFlags::RGB | PixelFormatFlags::ALPHA) => {
            [red, green, blue, alpha]
        }
        _ => return Err(unsupported("YUV, a palette or a bump map")),
    };
    match bits {
        8 | 16 | 24 | 32 if masks != [0; 4] => Ok(Stored::Masked(bits / 8, masks)),
        _ => Err(unsupported(&format!(
            "one of {bits} bits with the masks {masks:x?}"
        ))),
    }
}

fn of_dxgi(format: DxgiFormat) -> Result<Stored, Fault> {
    use DxgiFormat as Dxgi;
    use TextureFormat::*;
    let name = format!("{format:?}");
    Ok(match format {
        Dxgi::R32G32B32_Float => Stored::ThreeFloats,
        Dxgi::B5G6R5_UNorm => Stored::Masked(2, [0xf800, 0x7e0, 0x1f, 0]),
        Dxgi::B5G5R5A1_UNorm => Stored::Masked(2, [0x7c00, 0x3e0, 0x1f, 0x8000]),
        Dxgi::B4G4R4A4_UNorm => Stored::Masked(2, [0xf00, 0xf0, 0xf, 0xf000]),
        Dxgi::B8G8R8X8_UNorm => Stored::Masked(4, [0xff_0000, 0xff00, 0xff, 0]),
        Dxgi::A8_UNorm => Stored::Masked(1, [0, 0, 0, 0xff]),
        Dxgi::R10G10B10A2_UNorm => Stored::As(Rgb10a2Unorm),
        Dxgi::R10G10B10A2_UInt => Stored::As(Rgb10a2Uint),
        Dxgi::R11G11B10_Float => Stored::As(Rg11b10Ufloat),
        Dxgi::R9G9B9E5_SharedExp => Stored::As(Rgb9e5Ufloat),
        Dxgi::BC6H_UF16 => Stored::As(Bc6hRgbUfloat),
        Dxgi::BC6H_SF16 => Stored::As(Bc6hRgbFloat),
        _ => Stored::As(
            with_like_name(&name)
                .ok_or_else(|| unsupported(&name))?
                .wgpu(),
        ),
    })
}

/// Finds the WebGPU format whose name matches a DXGI name: `R16G16_Float` is `rg16float`, and
/// `BC7_UNorm_sRGB` is `bc7-rgba-unorm-srgb`.
fn with_like_name(dxgi: &str) -> Option<Format> {
    let name = dxgi.to_ascii_lowercase().replace("_srgb", "-srgb");
    let (layout, class) = name.split_once('_')?;
    if layout.starts_with("bc") {
        let class = class.replace("typeless", "unorm");
        return Format::all()
            .find(|it| it.name().starts_with(layout) && it.name().ends_with(&class));
    }
    let mut widths = layout.split(char::is_alphabetic).skip(1);
    let bits = widths
        .next()
        .filter(|&first| widths.all(|other| other == first))?;
    Format::named(&format!("{}{bits}{class}", layout.replace(bits, "")))
}

impl Stored {
    /// Returns the texture format that texels stored in this way are converted to.
    fn format(self) -> TextureFormat {
        match self {
            Self::As(format) => format,
            Self::Masked(_, masks) if masks.iter().all(|mask| mask.count_ones() <= 8) => {
                TextureFormat::Rgba8Unorm
            }
            Self::Masked(..) | Self::ThreeFloats => TextureFormat::Rgba32Float,
        }
    }

    /// Returns how many bytes the file has for texels that take `converted` bytes in the texture.
    fn bytes_of(self, converted: u64) -> u64 {
        let texels = converted / u64::from(Format::of(self.format()).memory_bytes());
        match self {
            Self::As(_) => converted,
            Self::Masked(bytes, _) => texels * u64::from(bytes),
            Self::ThreeFloats => texels * 12,
        }
    }

    fn append(self, stored: &[u8], texels: &mut Vec<u8>) {
        let format = Format::of(self.format());
        match self {
            Self::As(_) => texels.extend_from_slice(stored),
            Self::ThreeFloats => stored
                .chunks(12)
                .for_each(|color| texels.extend(color.iter().chain(&1f32.to_le_bytes()))),
            Self::Masked(bytes, masks) => {
                for texel in stored.chunks(bytes as usize) {
                    let bits = little_endian(texel) as u32;
                    for (mask, missing) in masks.into_iter().zip([0.0, 0.0, 0.0, 1.0]) {
                        let value = if mask == 0 {
                            missing
                        } else {
                            f64::from(bits & mask) / f64::from(mask)
                        };
                        match format.wgpu() {
                            TextureFormat::Rgba8Unorm => texels.push((value * 255.0).round() as u8),
                            _ => push_float(texels, format, value as f32),
                        }
                    }
                }
            }
        }
    }
}
