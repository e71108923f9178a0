//! Reads Radiance pictures (`.hdr`), which become `rgba16float` so that every device can filter
//! them.
//!
//! None of `image` (0.25), `zune-hdr` (0.5) and `radiant` (0.3) reads a file that is stored bottom
//! up or has CRLF in its header, and the last two give wrong values for some others. `image`, the
//! best of them, takes 32 KB of gzipped wasm against 4 KB here.

use half::f16;
use texelpad_texture::capabilities::Capabilities;
use texelpad_texture::{Descriptor, Format};
use texelpad_wgsl::diagnostic::{Code, Fault};

use super::{InputKind, TextureFile, allocate, check_size};

fn truncated() -> Fault {
    Code::BadFile.fault("The Radiance file ends early. It may be truncated.")
}

fn corrupt() -> Fault {
    Code::BadFile.fault("The Radiance file has a run that does not fit its row. It may be corrupt.")
}

pub fn read(mut bytes: &[u8], device: &Capabilities) -> Result<TextureFile, Fault> {
    let Header {
        width,
        height,
        bottom_up,
    } = header(&mut bytes)?;
    let descriptor = Descriptor::new(
        Format::of(wgpu::TextureFormat::Rgba16Float),
        [width, height, 1],
    );
    check_size(&descriptor, device)?;

    let mut texels = allocate(descriptor.memory_bytes())?;
    let mut row = vec![[0; 4]; width as usize];
    let mut loss = None;
    for _ in 0..height {
        read_row(&mut bytes, &mut row)?;
        for &[r, g, b, exponent] in &row {
            let scale = if exponent == 0 {
                0.0
            } else {
                power_of_two(i32::from(exponent) - 136)
            };
            for value in [
                f64::from(r) * scale,
                f64::from(g) * scale,
                f64::from(b) * scale,
                1.0,
            ] {
                if value > f16::MAX.to_f64() {
                    loss = Some("Values over 65504 were clamped to fit rgba16float.");
                }
                texels
                    .extend_from_slice(&f16::from_f64(value.min(f16::MAX.to_f64())).to_le_bytes());
            }
        }
    }
    if bottom_up {
        texels.reverse();
        texels.chunks_mut(row.len() * 8).for_each(<[u8]>::reverse);
    }
    Ok(TextureFile {
        loss,
        ..TextureFile::new(InputKind::File, descriptor, vec![texels])
    })
}

fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

struct Header {
    width: u32,
    height: u32,
    bottom_up: bool,
}

fn header(bytes: &mut &[u8]) -> Result<Header, Fault> {
    loop {
        match line(bytes)?.split_once('=') {
            Some(("FORMAT", format)) if format != "32-bit_rle_rgbe" => {
                return Err(Code::BadFile.fault(format!(
                    "The Radiance file's FORMAT is {format}, and only 32-bit_rle_rgbe is supported."
                )));
            }
            _ if bytes.starts_with(b"\n") || bytes.starts_with(b"\r\n") => break,
            _ => {}
        }
    }
    line(bytes)?;
    let size = line(bytes)?;
    let parsed = match size.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        [y @ ("-Y" | "+Y"), height, "+X", width] => width
            .parse()
            .ok()
            .zip(height.parse().ok())
            .map(|size| (size, y == "+Y")),
        _ => None,
    };
    let ((width, height), bottom_up) = parsed.ok_or_else(|| {
        Code::BadFile.fault(format!(
            "The Radiance file's size is \"{size:.40}\", and not like \"-Y 512 +X 1024\"."
        ))
    })?;
    Ok(Header {
        width,
        height,
        bottom_up,
    })
}

fn line<'a>(bytes: &mut &'a [u8]) -> Result<&'a str, Fault> {
    let length = bytes
        .iter()
        .position(|&byte| byte == b'\n')
        .ok_or_else(truncated)?;
    Ok(std::str::from_utf8(take(bytes, length + 1)?)
        .unwrap_or_default()
        .trim_ascii())
}

fn take<'a>(bytes: &mut &'a [u8], count: usize) -> Result<&'a [u8], Fault> {
    bytes.split_off(..count).ok_or_else(truncated)
}

fn read_row(bytes: &mut &[u8], row: &mut [[u8; 4]]) -> Result<(), Fault> {
    match **bytes {
        [2, 2, high @ 0..128, low, ..] if (8..0x8000).contains(&row.len()) => {
            if usize::from(u16::from_be_bytes([high, low])) != row.len() {
                return Err(corrupt());
            }
            take(bytes, 4)?;
            (0..4).try_for_each(|channel| read_channel(bytes, row, channel))
        }
        _ => read_flat_row(bytes, row),
    }
}

fn read_channel(bytes: &mut &[u8], mut row: &mut [[u8; 4]], channel: usize) -> Result<(), Fault> {
    while !row.is_empty() {
        let code = usize::from(take(bytes, 1)?[0]);
        let (count, stored) = if code > 128 {
            (code - 128, 1)
        } else {
            (code, code)
        };
        let texels = row
            .split_off_mut(..count)
            .filter(|_| count > 0)
            .ok_or_else(corrupt)?;
        for (texel, &value) in texels.iter_mut().zip(take(bytes, stored)?.iter().cycle()) {
            texel[channel] = value;
        }
    }
    Ok(())
}

/// Reads a row of whole RGBE texels. The texel (1, 1, 1, n) repeats the one before it, which is the
/// run-length coding of the oldest files.
fn read_flat_row(bytes: &mut &[u8], mut row: &mut [[u8; 4]]) -> Result<(), Fault> {
    let (mut previous, mut shift) = ([0; 4], 0);
    while !row.is_empty() {
        let count = match *take(bytes, 4)? {
            [1, 1, 1, count] if shift < 24 => {
                shift += 8;
                usize::from(count) << (shift - 8)
            }
            ref texel => {
                previous.copy_from_slice(texel);
                shift = 0;
                1
            }
        };
        row.split_off_mut(..count)
            .ok_or_else(corrupt)?
            .fill(previous);
    }
    Ok(())
}
