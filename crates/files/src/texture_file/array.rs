//! Reads a NumPy array as a texture. Its shape is `(height, width, channels)`, with any layers or
//! slices in front.

use texelpad_texture::capabilities::Capabilities;
use texelpad_texture::encoding::Encoding;
use texelpad_texture::{Descriptor, Format, SampleKind};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::{TextureFormat, TextureViewDimension};

use super::{InputKind, Slot, TextureFile, allocate, check_size};
use crate::data_file::Number;
use crate::data_file::npy::{Npy, ScalarDtype};

pub fn read(bytes: &[u8], slot: &Slot, device: &Capabilities) -> Result<TextureFile, Fault> {
    let mut npy = Npy::open(&bytes)?;
    let plain = npy.plain().ok_or_else(|| {
        Code::BadFile.fault("The .npy file is a structured array, and a texture takes a plain one.")
    })?;
    let (size, channels) = interpret(&npy.shape(), slot.dimension)?;
    let (format, encoding) = choose_format(plain, channels, slot)?;
    let descriptor =
        Descriptor::new(format, size).with_dimension(slot.dimension.compatible_texture_dimension());
    check_size(&descriptor, device)?;

    let mut texels = allocate(descriptor.memory_bytes())?;
    let mut loss = None;
    let order = if format.is_bgra() {
        [2, 1, 0, 3]
    } else {
        [0, 1, 2, 3]
    };
    let is_alike = channels == u64::from(format.channels()) && order[0] == 0;
    if let Some(start) = npy.offset_if_stored_as(encoding).filter(|_| is_alike) {
        texels.extend_from_slice(&bytes[start..][..descriptor.memory_bytes() as usize]);
    } else {
        let norm = norm_of(plain).filter(|_| !slot.kind.is_integer());
        for texel in 0..size.map(u64::from).iter().product() {
            for channel in order.into_iter().take(format.channels().into()) {
                let index = texel * channels + channel;
                let number = match norm {
                    _ if channel >= channels => Number::Other((channel == 3).into()),
                    Some(norm) => Number::Other(norm.value(npy.get(index).value(), false)),
                    None => npy.get(index),
                };
                let bits = match norm {
                    // The integer is copied without conversion. In a signed normalised format both
                    // of the two lowest integers mean -1, and converting through a float would
                    // merge them.
                    Some(norm) if norm == encoding && channel < channels => {
                        Some(npy.get(index).value() as i64 as u32)
                    }
                    _ => number.stored_as(encoding),
                };
                let bits = bits.ok_or_else(|| {
                    Code::BadData.fault(format!(
                        "{} is {number}, which does not fit {format}.",
                        npy.place(index)
                    ))
                })?;
                let stored = &bits.to_le_bytes()[..encoding.bytes];
                if norm.is_none() && is_rounded(number.value(), stored, encoding) {
                    loss = Some(
                        "Its numbers are finer than the texture's format, and were rounded to it.",
                    );
                }
                texels.extend_from_slice(stored);
            }
        }
    }
    Ok(TextureFile {
        loss,
        ..TextureFile::new(InputKind::Array, descriptor, vec![texels])
    })
}

fn is_rounded(value: f64, stored: &[u8], encoding: Encoding) -> bool {
    let kept = encoding.value(encoding.stored(stored), false);
    !value.is_nan()
        && if encoding.is_norm() {
            kept as f32 != value as f32
        } else {
            kept != value
        }
}

/// Returns the texture's size and its number of channels, given the array's shape.
fn interpret(shape: &[u64], dimension: TextureViewDimension) -> Result<([u32; 3], u64), Fault> {
    use TextureViewDimension::*;
    let (size, channels) = match (dimension, shape) {
        (D1 | D2, &[width]) => ([width, 1, 1], 1),
        (D1, &[width, channels @ 1..=4]) => ([width, 1, 1], channels),
        (D2 | D2Array, &[height, width]) => ([width, height, 1], 1),
        (D2 | D2Array, &[height, width, channels @ 1..=4]) => ([width, height, 1], channels),
        (D2Array | Cube | CubeArray | D3, &[depth, height, width]) => ([width, height, depth], 1),
        (D2 | D2Array | Cube | CubeArray | D3, &[depth, height, width, channels @ 1..=4]) => {
            ([width, height, depth], channels)
        }
        _ => {
            let axes = match dimension {
                D1 => "width",
                D2 => "height, width",
                D3 => "depth, height, width",
                _ => "layers, height, width",
            };
            return Err(Code::BadData.fault(format!(
                "The .npy file's shape is {shape:?}, and this texture takes [{axes}], or that and then 1 to 4 channels."
            )));
        }
    };
    Ok((
        size.map(|extent| extent.try_into().unwrap_or(u32::MAX)),
        channels,
    ))
}

/// Returns the normalised encoding of an 8-bit or 16-bit integer dtype. As on the GPU, its largest
/// integer stands for 1.
fn norm_of(plain: ScalarDtype) -> Option<Encoding> {
    match (plain.kind, plain.bytes) {
        ('u', bytes @ (1 | 2)) => Some(Encoding::unorm(bytes)),
        ('i', bytes @ (1 | 2)) => Some(Encoding::snorm(bytes)),
        _ => None,
    }
}

/// Chooses the texture's format: the one that a storage binding declares, or else the smallest that
/// holds the numbers and that every device has.
fn choose_format(
    plain: ScalarDtype,
    channels: u64,
    slot: &Slot,
) -> Result<(Format, Encoding), Fault> {
    let class = match (slot.kind, plain.kind, plain.bytes) {
        (SampleKind::Uint, 'u', 1) => "8uint",
        (SampleKind::Uint, 'u', 2) => "16uint",
        (SampleKind::Uint, ..) => "32uint",
        (SampleKind::Sint, 'i', 1) => "8sint",
        (SampleKind::Sint, 'i', 2) => "16sint",
        (SampleKind::Sint, ..) => "32sint",
        (_, 'u', 1) if slot.is_srgb && channels > 2 => "8unorm-srgb",
        (_, 'u' | 'b', 1) => "8unorm",
        (_, 'i', 1) => "8snorm",
        (_, 'f', 2) => "16float",
        _ => "32float",
    };
    let own = match slot.kind {
        SampleKind::Depth => Some(Format::of(TextureFormat::Depth16Unorm)),
        // The array is stored in the binding's declared format, unless that is a packed one such as
        // `rg11b10ufloat`. It is then uploaded in a plain format, and the GPU converts it later.
        _ => slot.format.filter(|&format| Encoding::of(format).is_some()),
    };
    let letters = ["r", "rg", "rgba", "rgba"][channels as usize - 1];
    let format = own.map_or_else(|| Format::parse(&format!("{letters}{class}")), Ok)?;
    match Encoding::of(format) {
        Some(encoding) if channels <= format.channels().into() => Ok((format, encoding)),
        _ => Err(Code::BadData.fault(format!(
            "The .npy file has {channels} channels, and {format} has {}.",
            format.channels()
        ))),
    }
}
