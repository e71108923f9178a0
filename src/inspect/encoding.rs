//! How one number is stored.

use crate::eval::Scalar;
use crate::number::pow;
use crate::texture::{Format, SampleKind};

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
    /// `None` unless each channel has whole bytes of its own, that can be copied out.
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

    /// What a shader gets when it loads from a texture of this kind.
    pub fn loaded(kind: SampleKind) -> Self {
        Self {
            class: [Class::Float, Class::Uint, Class::Sint, Class::Float][kind as usize],
            bytes: 4,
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

    /// The number that `bytes` starts with. For a norm format that is its integer.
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

    pub fn is_norm(self) -> bool {
        matches!(self.class, Class::Unorm | Class::Snorm)
    }

    /// What a stored number stands for.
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

    /// The start of a NumPy `.npy` file that holds such numbers, in format 1.0.
    pub fn npy_header(self, shape: &[u32]) -> Vec<u8> {
        const PREFIX_BYTES: usize = 10;
        let letter = ['u', 'i', 'u', 'i', 'f'][self.class as usize];
        let shape: String = shape.iter().map(|extent| format!("{extent}, ")).collect();
        let mut text = format!(
            "{{'descr': '<{letter}{}', 'fortran_order': False, 'shape': ({shape})}}",
            self.bytes
        );
        while !(PREFIX_BYTES + text.len() + 1).is_multiple_of(64) {
            text.push(' ');
        }
        text.push('\n');
        [
            b"\x93NUMPY\x01\x00",
            &(text.len() as u16).to_le_bytes()[..],
            text.as_bytes(),
        ]
        .concat()
    }
}
