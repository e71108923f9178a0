//! Generates the initial contents that a `@fill` annotation gives a buffer or a texture.

use texelpad_texture::encoding::{Encoding, encode_buffer};
use texelpad_wgsl::eval::Layout;

/// What a `@fill` annotation puts in a resource: each number's own index, random numbers, or a
/// repeated list.
#[derive(Clone, Debug, PartialEq)]
pub enum Fill {
    Index,
    /// Random numbers from the first bound up to the second. With no bounds, floats and normalized
    /// formats go from 0 to 1, and integers take any value.
    Random(Option<[f64; 2]>),
    /// These numbers, repeated until the resource is full. The list is never empty.
    List(Vec<f64>),
}

/// Generates the initial contents of one buffer or texture, as its `@fill` annotation (a [`Fill`])
/// asks.
pub struct Filler<'f> {
    fill: &'f Fill,
    seed: u32,
}

impl<'f> Filler<'f> {
    /// Makes a generator whose random seed is the binding's `name`, so that two resources differ
    /// and other edits to the shader change neither.
    pub fn new(fill: &'f Fill, name: &str) -> Self {
        let seed = name
            .bytes()
            .fold(1, |seed, byte| mix(seed ^ u32::from(byte)));
        Self { fill, seed }
    }

    /// Returns the number that a `@fill` annotation puts at position `index` of a buffer or a
    /// texture, encoded in the low bytes of the result.
    pub fn bits(&self, index: u32, encoding: Encoding) -> u32 {
        match self.fill {
            Fill::Index if encoding.is_float() => encoding.bits(index.into()),
            Fill::Index => index,
            Fill::List(numbers) => encoding.bits(numbers[index as usize % numbers.len()]),
            Fill::Random(bounds) => {
                let random = mix(mix(index) ^ self.seed);
                // Use only 24 random bits, the precision of an f32. With more, the largest value
                // would round up to 1.
                let unit = f64::from(random >> 8) / f64::from(1 << 24);
                match *bounds {
                    Some([low, high]) => encoding.bits(low + unit * (high - low)),
                    None if encoding.is_float() || encoding.is_norm() => encoding.bits(unit),
                    None => random,
                }
            }
        }
    }

    /// Generates a buffer of type `ty` piece by piece, and passes each piece's offset and bytes to
    /// `write`. `elements` is the length of its runtime-sized array, if it has one.
    pub fn buffer(&self, ty: &Layout, elements: u64, write: &mut dyn FnMut(u64, &[u8])) {
        let mut bits_of = |index, scalar| self.bits(index as u32, Encoding::of_scalar(scalar));
        encode_buffer(ty, elements, &mut bits_of, write);
    }
}

/// Hashes a word with MurmurHash3's finalizer, in which every input bit affects every output bit.
fn mix(mut word: u32) -> u32 {
    word = (word ^ word >> 16).wrapping_mul(0x85eb_ca6b);
    word = (word ^ word >> 13).wrapping_mul(0xc2b2_ae35);
    word ^ word >> 16
}
