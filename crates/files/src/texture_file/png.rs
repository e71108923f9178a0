//! Reads the PNG files whose pixels the browser would change: those with 16 bits a channel, and in
//! WebKit any with alpha or a colour profile.

use std::io::Cursor;

use ::png::{BitDepth, Decoder, DecodingError, Limits, Transformations};
use texelpad_texture::capabilities::Capabilities;
use texelpad_texture::encoding::Encoding;
use texelpad_texture::{Descriptor, Format, SampleKind};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::TextureFormat;

use super::{InputKind, MAX_BYTES, Slot, TextureFile, allocate, allocate_zeroed, check_size};
use crate::data_file::{big_endian, little_endian};

pub fn read(bytes: &[u8], slot: &Slot, device: &Capabilities) -> Result<TextureFile, Fault> {
    let mut decoder = Decoder::new_with_limits(
        Cursor::new(bytes),
        Limits {
            bytes: MAX_BYTES as usize,
        },
    );
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let mut reader = decoder.read_info().map_err(refusal)?;
    let (color, depth) = reader.output_color_type();
    let ((width, height), is_deep) = (reader.info().size(), depth == BitDepth::Sixteen);
    let orientation = reader
        .info()
        .exif_metadata
        .as_deref()
        .and_then(orientation)
        .unwrap_or(1);
    let size = if orientation > 4 {
        [height, width, 1]
    } else {
        [width, height, 1]
    };
    let (format, loss) = match is_deep {
        true => deep_format(slot, u64::from(width) * u64::from(height)),
        false => (Format::of(TextureFormat::Rgba8Unorm), None),
    };
    let descriptor = Descriptor::new(format, size);
    check_size(&descriptor, device)?;
    let mut stored = allocate_zeroed(reader.output_buffer_size().unwrap_or(0) as u64)?;
    reader.next_frame(&mut stored).map_err(refusal)?;

    let encoding = Encoding::of(format).unwrap_or(Encoding::loaded(SampleKind::Float));
    let (sample_bytes, samples) = (1 + usize::from(is_deep), color.samples());
    let [colors, alphas] =
        [slot.is_srgb, false].map(|is_srgb| converted(sample_bytes, encoding, is_srgb));
    let mut texels = allocate(descriptor.memory_bytes())?;
    for (x, y) in (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| (x, y))) {
        let [x, y] = stored_place([x, y], [width, height], orientation).map(|it| it as usize);
        let pixel = &stored[(y * width as usize + x) * samples * sample_bytes..];
        let sample =
            |index: usize| big_endian(&pixel[index * sample_bytes..][..sample_bytes]) as usize;
        let rgb = if samples < 3 { [0; 3] } else { [0, 1, 2] }.map(|index| colors[sample(index)]);
        let alpha = alphas[if samples % 2 == 0 {
            sample(samples - 1)
        } else {
            alphas.len() - 1
        }];
        for bits in rgb.into_iter().chain([alpha]) {
            texels.extend_from_slice(&bits.to_le_bytes()[..encoding.bytes]);
        }
    }
    let is_widened = is_deep && loss.is_none() && slot.format.is_none();
    Ok(TextureFile {
        loss,
        note: is_widened
            .then(|| format!("This PNG has 16 bits a channel. To keep them all, it is {format}.")),
        ..TextureFile::new(InputKind::Image, descriptor, vec![texels])
    })
}

/// Chooses the format for a PNG with 16 bits a channel, with a warning if that loses precision.
/// `rgba16unorm` is not used, since it is optional and cannot be filtered.
fn deep_format(slot: &Slot, texels: u64) -> (Format, Option<&'static str>) {
    const TOO_LARGE: &str =
        "This PNG has 16 bits a channel, and with all of them it would pass 512 MiB. It keeps 8.";
    let takes_bytes = slot.format.is_some_and(|format| format.white().is_some());
    match slot.kind {
        _ if texels * 16 > MAX_BYTES => (Format::of(TextureFormat::Rgba8Unorm), Some(TOO_LARGE)),
        SampleKind::Uint if !takes_bytes => (Format::of(TextureFormat::Rgba16Uint), None),
        SampleKind::Sint if !takes_bytes => (Format::of(TextureFormat::Rgba32Sint), None),
        _ => slot.float_format(),
    }
}

/// Makes a table from each value of a PNG channel to the bits that the texture stores. sRGB is
/// converted to linear only for float textures, since the GPU does that for 8-bit sRGB ones.
fn converted(sample_bytes: usize, encoding: Encoding, is_srgb: bool) -> Vec<u32> {
    let sample = Encoding::unorm(sample_bytes);
    let convert = |stored: u32| match encoding.is_float() || encoding.is_norm() {
        true => encoding.bits(sample.value(stored.into(), is_srgb && encoding.is_float())),
        false => stored,
    };
    (0..1 << (8 * sample_bytes)).map(convert).collect()
}

/// Reads the orientation tag, from 1 to 8, out of the first directory of an Exif block.
fn orientation(exif: &[u8]) -> Option<usize> {
    const TAG: usize = 0x112;
    let read = if exif.starts_with(b"MM") {
        big_endian
    } else {
        little_endian
    };
    let number = |at: usize, length: usize| Some(read(exif.get(at..)?.get(..length)?) as usize);
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + 12 * index);
    number(entries.find(|&entry| number(entry, 2) == Some(TAG))? + 8, 2)
        .filter(|it| (1..=8).contains(it))
}

/// Returns where the file stores a pixel of the upright picture, given its Exif orientation.
fn stored_place([x, y]: [u32; 2], [width, height]: [u32; 2], orientation: usize) -> [u32; 2] {
    let [x, y] = if orientation > 4 { [y, x] } else { [x, y] };
    [
        if matches!(orientation, 2 | 3 | 7 | 8) {
            width - 1 - x
        } else {
            x
        },
        if matches!(orientation, 3 | 4 | 6 | 7) {
            height - 1 - y
        } else {
            y
        },
    ]
}

fn refusal(error: DecodingError) -> Fault {
    Code::BadFile.fault(match error {
        DecodingError::IoError(_) => "The PNG ends early. It may be truncated.".into(),
        _ => format!("The PNG may be truncated or corrupt: {error}"),
    })
}
