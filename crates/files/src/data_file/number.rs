//! Holds one number of a file, and converts it to the type that a buffer or a texture stores.

use std::fmt;

use half::f16;
use texelpad_texture::encoding::Encoding;

/// A number read from a file. An `f16` or an `f32` keeps its bits, so that even a NaN arrives
/// unchanged.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    F16(u16),
    F32(u32),
    Other(f64),
}

impl Number {
    pub fn value(self) -> f64 {
        match self {
            Self::F16(bits) => f16::from_bits(bits).to_f64(),
            Self::F32(bits) => f32::from_bits(bits).into(),
            Self::Other(value) => value,
        }
    }

    /// Returns the bits that store the number in this encoding, rounded if that is a float or a
    /// normalised integer. Returns `None` if the number is out of range, or has a fraction that an
    /// integer would lose.
    pub fn stored_as(self, encoding: Encoding) -> Option<u32> {
        match (self, encoding.is_float(), encoding.bytes) {
            (Self::F16(bits), true, 2) => return Some(bits.into()),
            (Self::F32(bits), true, 4) => return Some(bits),
            _ => {}
        }
        let (value, bits) = (self.value(), encoding.bits(self.value()));
        let stored = encoding.stored(&bits.to_le_bytes());
        let fits = match encoding {
            _ if encoding.is_float() => stored.is_finite() == value.is_finite(),
            _ if encoding.is_norm() => (encoding.value(stored, false) - value).abs() <= 1.0 / 254.0,
            _ => stored == value,
        };
        fits.then_some(bits)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.value() {
            value if value.fract() == 0.0 && value.abs() < 1e15 => write!(f, "{value}"),
            value if matches!(self, Self::Other(_)) => write!(f, "{value:?}"),
            value => write!(f, "{:?}", value as f32),
        }
    }
}

/// Reads an integer from up to eight bytes, of which the most significant is first.
pub fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, append_byte)
}

/// Reads an integer from up to eight bytes, of which the least significant is first.
pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, append_byte)
}

fn append_byte(bits: u64, &byte: &u8) -> u64 {
    bits << 8 | u64::from(byte)
}
