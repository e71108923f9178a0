//! Reads KTX2 containers: plain, or supercompressed with Zstandard or zlib.

use ktx2::SupercompressionScheme;
use texelpad_texture::capabilities::Capabilities;
use texelpad_texture::{Descriptor, Format};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::TextureDimension;

use super::substitute::{check_fitted_size, fitted};
use super::{TextureFile, allocate_zeroed};

fn truncated() -> Fault {
    Code::BadFile.fault("The KTX2 file ends early. It may be truncated.")
}

/// WebGPU's names for the uncompressed formats, in runs of consecutive `VkFormat` numbers. Each run
/// starts at the number given, and `-` marks a format that WebGPU lacks.
const PLAIN_FORMATS: [(u32, &str); 7] = [
    (
        9,
        "r8unorm r8snorm - - r8uint r8sint - rg8unorm rg8snorm - - rg8uint rg8sint",
    ),
    (
        37,
        "rgba8unorm rgba8snorm - - rgba8uint rgba8sint rgba8unorm-srgb bgra8unorm - - - - - bgra8unorm-srgb",
    ),
    (
        64,
        "rgb10a2unorm - - - rgb10a2uint - r16unorm r16snorm - - r16uint r16sint r16float",
    ),
    (77, "rg16unorm rg16snorm - - rg16uint rg16sint rg16float"),
    (
        91,
        "rgba16unorm rgba16snorm - - rgba16uint rgba16sint rgba16float r32uint r32sint r32float",
    ),
    (
        101,
        "rg32uint rg32sint rg32float - - - rgba32uint rgba32sint rgba32float",
    ),
    (122, "rg11b10ufloat rgb9e5ufloat depth16unorm"),
];

/// The number of `VK_FORMAT_BC1_RGBA_UNORM_BLOCK`. From there on, Vulkan lists the compressed
/// formats in WebGPU's order.
const FIRST_COMPRESSED: u32 = 133;

const OPAQUE_BC1: [u32; 2] = [131, 132];

fn format(number: u32) -> Option<Format> {
    // BC1 without alpha has the same blocks as BC1 with it.
    let number = if OPAQUE_BC1.contains(&number) {
        number + 2
    } else {
        number
    };
    match number.checked_sub(FIRST_COMPRESSED) {
        Some(index) => Format::all()
            .filter(|format| format.wgpu().is_compressed())
            .nth(index as usize),
        None => PLAIN_FORMATS.iter().find_map(|(first, run)| {
            Format::named(run.split(' ').nth(number.checked_sub(*first)? as usize)?)
        }),
    }
}

pub fn read(bytes: &[u8], device: &Capabilities) -> Result<TextureFile, Fault> {
    // The header is parsed alone, since `ktx2::Reader` would insist on a data format descriptor,
    // which is not needed here.
    let (header, rest) = bytes.split_first_chunk().ok_or_else(truncated)?;
    let header = ktx2::Header::from_bytes(header).map_err(|error| {
        Code::BadFile.fault(match error {
            ktx2::ParseError::BadMagic => "The file is not KTX2. Convert KTX 1 with ktx2ktx2.",
            _ => "The KTX2 file's header gives it no texels. It may be corrupt.",
        })
    })?;
    let number = header.format.map_or(0, |format| format.value());
    let scheme = header.supercompression_scheme;
    if scheme == Some(SupercompressionScheme::BasisLZ) || number == 0 {
        return Err(Code::BadFile.fault(
            "The KTX2 file uses Basis Universal (ETC1S or UASTC), which is not supported. Use ktx transcode.",
        ));
    }
    let format = format(number).ok_or_else(|| {
        Code::BadFile.fault(format!(
            "The KTX2 file's vkFormat is {number}, which WebGPU lacks. Use one with 1, 2 or 4 channels."
        ))
    })?;
    let layers = header.layer_count.max(1).saturating_mul(header.face_count);
    let (dimension, depth) = match (header.pixel_height, header.pixel_depth) {
        (0, 0) if layers == 1 => (TextureDimension::D1, 1),
        (_, 0) => (TextureDimension::D2, layers),
        (_, depth) if layers == 1 => (TextureDimension::D3, depth),
        _ => {
            return Err(Code::BadFile
                .fault("The KTX2 file is an array of 3D textures, which WebGPU lacks."));
        }
    };
    let size = [header.pixel_width, header.pixel_height.max(1), depth];
    let descriptor = Descriptor::new(format, size)
        .with_dimension(dimension)
        .with_mip_level_count(header.level_count.max(1));
    check_fitted_size(&descriptor, device)?;

    let mut levels = Vec::new();
    for index in 0..descriptor.mip_level_count {
        let level = ktx2::LevelIndex::from_bytes(
            rest.as_chunks()
                .0
                .get(index as usize)
                .ok_or_else(truncated)?,
        );
        let needed = descriptor.level_bytes(index);
        let length = scheme.map_or(level.byte_length, |_| level.uncompressed_byte_length);
        if length != needed {
            return Err(Code::BadFile.fault(format!(
                "Mip level {index} of the KTX2 file has {length} bytes, and its size needs {needed}. It may be corrupt."
            )));
        }
        let stored = usize::try_from(level.byte_offset).ok().and_then(|start| {
            bytes
                .get(start..)?
                .get(..level.byte_length.try_into().ok()?)
        });
        let stored = stored.ok_or_else(truncated)?;
        let mut texels = allocate_zeroed(length)?;
        inflate(scheme, stored, &mut texels)
            .map_err(|fault| fault.between(&format!("Mip level {index} of the KTX2 file "), ""))?;
        levels.push(texels);
    }
    fitted(descriptor, levels, OPAQUE_BC1.contains(&number), device)
}

/// Undoes a mip level's supercompression into `texels`. Data that does not fill them exactly is an
/// error.
fn inflate(
    scheme: Option<SupercompressionScheme>,
    stored: &[u8],
    texels: &mut [u8],
) -> Result<(), Fault> {
    let (name, length) = match scheme {
        None => {
            texels.copy_from_slice(stored);
            return Ok(());
        }
        Some(SupercompressionScheme::Zstandard) => (
            "Zstandard",
            ruzstd::decoding::FrameDecoder::new()
                .decode_all(stored, texels)
                .ok(),
        ),
        Some(SupercompressionScheme::ZLIB) => {
            let parts = std::iter::once(stored);
            (
                "zlib",
                miniz_oxide::inflate::decompress_slice_iter_to_slice(texels, parts, true, false)
                    .ok(),
            )
        }
        Some(other) => {
            return Err(Code::BadFile.fault(format!(
                "has supercompression scheme {}, which is not supported.",
                other.value()
            )));
        }
    };
    match length == Some(texels.len()) {
        true => Ok(()),
        false => Err(Code::BadFile.fault(format!(
            "has {name} supercompression that cannot be undone. It may be corrupt."
        ))),
    }
}
