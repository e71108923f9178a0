//! Encodes and decodes the numbers in textures and buffers, and names their types as NumPy does.

use texelpad_wgsl::eval::{Layout, Scalar};
use texelpad_wgsl::number::pow;

use crate::{Format, SampleKind};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoding {
    class: Class,
    pub bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Uint,
    Sint,
    Unorm,
    Snorm,
    Float,
}

impl Encoding {
    /// Returns the encoding of a format's channels, or `None` unless each channel has whole bytes
    /// of its own that can be copied out.
    pub fn of(format: Format) -> Option<Self> {
        let name = format.name();
        let is_packed = ["rgb10", "rg11", "rgb9", "depth24"]
            .iter()
            .any(|start| name.starts_with(start));
        let class = match format.kind() {
            _ if is_packed
                || format.wgpu().is_compressed()
                || format.wgpu().is_combined_depth_stencil_format() =>
            {
                return None;
            }
            SampleKind::Uint => Class::Uint,
            SampleKind::Sint => Class::Sint,
            _ if name.contains("unorm") => Class::Unorm,
            _ if name.contains("snorm") => Class::Snorm,
            _ => Class::Float,
        };
        Some(Self {
            class,
            bytes: (format.memory_bytes() / u32::from(format.channels())) as usize,
        })
    }

    /// Returns the 32-bit encoding of the values that a shader loads from a texture of this kind.
    pub fn loaded(kind: SampleKind) -> Self {
        Self {
            class: [Class::Float, Class::Uint, Class::Sint, Class::Float][kind as usize],
            bytes: 4,
        }
    }

    pub fn unorm(bytes: usize) -> Self {
        Self {
            class: Class::Unorm,
            bytes,
        }
    }

    pub fn snorm(bytes: usize) -> Self {
        Self {
            class: Class::Snorm,
            bytes,
        }
    }

    pub fn of_scalar(scalar: Scalar) -> Self {
        let class = match scalar {
            Scalar::U32 => Class::Uint,
            Scalar::I32 => Class::Sint,
            _ => Class::Float,
        };
        Self {
            class,
            bytes: scalar.size() as usize,
        }
    }

    /// Decodes the number that `bytes` starts with. For a normalised format, the result is the
    /// stored integer.
    pub fn stored(self, bytes: &[u8]) -> f64 {
        let bits = bytes
            .iter()
            .take(self.bytes)
            .rev()
            .fold(0, |bits, &byte| bits << 8 | u32::from(byte));
        let unused = 32 - 8 * self.bytes;
        match self.class {
            Class::Uint | Class::Unorm => bits.into(),
            Class::Sint | Class::Snorm => ((bits << unused) as i32 >> unused).into(),
            Class::Float if self.bytes == 2 => half::f16::from_bits(bits as u16).to_f64(),
            Class::Float => f32::from_bits(bits).into(),
        }
    }

    /// Encodes a value into the low bytes of the result. An integer is rounded down, and wraps.
    pub fn bits(self, value: f64) -> u32 {
        let largest = f64::from(u32::MAX >> (32 - 8 * self.bytes));
        let whole = match self.class {
            Class::Float if self.bytes == 2 => return half::f16::from_f64(value).to_bits().into(),
            Class::Float => return (value as f32).to_bits(),
            Class::Uint | Class::Sint => value,
            Class::Unorm => value.clamp(0.0, 1.0) * largest + 0.5,
            Class::Snorm => value.clamp(-1.0, 1.0) * (largest / 2.0).floor() + 0.5,
        };
        whole.floor() as i64 as u32
    }

    pub fn is_float(self) -> bool {
        self.class == Class::Float
    }

    pub fn is_norm(self) -> bool {
        matches!(self.class, Class::Unorm | Class::Snorm)
    }

    /// Returns the value that a shader reads for a stored number. Only a normalised integer
    /// changes.
    pub fn value(self, stored: f64, is_srgb: bool) -> f64 {
        let largest = u32::MAX >> (32 - 8 * self.bytes);
        let unorm = stored / f64::from(largest);
        match self.class {
            Class::Unorm if is_srgb && unorm <= 0.04045 => unorm / 12.92,
            Class::Unorm if is_srgb => pow((unorm + 0.055) / 1.055, 2.4),
            Class::Unorm => unorm,
            Class::Snorm => (stored / f64::from(largest / 2)).max(-1.0),
            _ => stored,
        }
    }

    /// Returns NumPy's name for the encoding, such as `<f4`.
    pub fn dtype(self) -> String {
        let letter = ['u', 'i', 'u', 'i', 'f'][self.class as usize];
        format!("<{letter}{}", self.bytes)
    }
}

/// Generates the bytes of a buffer of type `ty` in small pieces, since wasm memory never shrinks
/// after a large allocation. `bits_of` supplies each scalar in order, and `write` gets each piece
/// with its offset. Pieces are whole 32-bit words, and padding is zero. `elements` is the length of
/// the runtime-sized array, if there is one.
pub fn encode_buffer(
    ty: &Layout,
    elements: u64,
    bits_of: &mut dyn FnMut(u64, Scalar) -> u32,
    write: &mut dyn FnMut(u64, &[u8]),
) {
    const PIECE_BYTES: u64 = 1 << 18;
    let (mut piece, mut start, mut index) = (Vec::new(), 0, 0);
    let mut flush = |start, piece: &mut Vec<u8>| {
        piece.resize(piece.len().next_multiple_of(4), 0);
        write(start, piece);
        piece.clear();
    };
    ty.for_each_scalar(0, elements, &mut |offset, scalar| {
        if offset % 4 == 0 && offset - start >= PIECE_BYTES {
            flush(std::mem::replace(&mut start, offset), &mut piece);
        }
        piece.resize((offset - start) as usize, 0);
        piece.extend_from_slice(&bits_of(index, scalar).to_le_bytes()[..scalar.size() as usize]);
        index += 1;
    });
    flush(start, &mut piece);
}

/// Writes the header of a NumPy `.npy` file. `descr` is the dtype as a Python literal, such as
/// `'<f4'`.
pub fn npy_header(descr: &str, shape: &[u32]) -> Vec<u8> {
    const MAGIC_BYTES: usize = 8;
    let shape: String = shape.iter().map(|extent| format!("{extent}, ")).collect();
    let mut text = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': ({shape})}}");
    // In NumPy's `.npy` format, a version 1.0 header is Latin-1, with a 16-bit length. A version
    // 3.0 header is UTF-8, with a 32-bit length.
    let (version, length_bytes) = match text.is_ascii() && text.len() < 65_000 {
        true => (1, 2),
        false => (3, 4),
    };
    while !(MAGIC_BYTES + length_bytes + text.len() + 1).is_multiple_of(64) {
        text.push(' ');
    }
    text.push('\n');
    let length = &(text.len() as u32).to_le_bytes()[..length_bytes];
    [b"\x93NUMPY", &[version, 0][..], length, text.as_bytes()].concat()
}
