//! The made-up first contents that `@fill` gives a buffer or a texture.

use texelpad_texture::encoding::{Encoding, encode_buffer};
use texelpad_wgsl::eval::Layout;

#[derive(Clone, Debug, PartialEq)]
pub enum Fill {
    Index,
    /// From the first bound up to the second. With none, a float or a norm goes from 0 to 1, and
    /// an integer takes any value.
    Random(Option<[f64; 2]>),
    /// It repeats, and is not empty.
    List(Vec<f64>),
}

/// Gives the numbers of one resource, in order.
pub struct Filler<'f> {
    fill: &'f Fill,
    seed: u32,
}

impl<'f> Filler<'f> {
    /// The name is the seed, so two resources differ, and no other edit changes either.
    pub fn new(fill: &'f Fill, name: &str) -> Self {
        let seed = name
            .bytes()
            .fold(1, |seed, byte| mix(seed ^ u32::from(byte)));
        Self { fill, seed }
    }

    /// What is stored for the number with this index, in the low bytes.
    pub fn bits(&self, index: u32, encoding: Encoding) -> u32 {
        match self.fill {
            Fill::Index if encoding.is_float() => encoding.bits(index.into()),
            Fill::Index => index,
            Fill::List(numbers) => encoding.bits(numbers[index as usize % numbers.len()]),
            Fill::Random(bounds) => {
                let random = mix(mix(index) ^ self.seed);
                // With more than an f32's 24 bits, the largest would round up to 1.
                let unit = f64::from(random >> 8) / f64::from(1 << 24);
                match *bounds {
                    Some([low, high]) => encoding.bits(low + unit * (high - low)),
                    None if encoding.is_float() || encoding.is_norm() => encoding.bits(unit),
                    None => random,
                }
            }
        }
    }

    /// As [`encode_buffer`].
    pub fn buffer(&self, ty: &Layout, elements: u64, write: &mut dyn FnMut(u64, &[u8])) {
        let mut bits_of = |index, scalar| self.bits(index as u32, Encoding::of_scalar(scalar));
        encode_buffer(ty, elements, &mut bits_of, write);
    }
}

/// MurmurHash3's last step, in which every bit of the word reaches every other.
fn mix(mut word: u32) -> u32 {
    word = (word ^ word >> 16).wrapping_mul(0x85eb_ca6b);
    word = (word ^ word >> 13).wrapping_mul(0xc2b2_ae35);
    word ^ word >> 16
}
