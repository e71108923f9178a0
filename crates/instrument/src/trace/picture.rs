//! Reads the value that each invocation had for a watched name, as `shaders/trace_watch.wgsl`
//! recorded it.

use texelpad_wgsl::eval::Type;

use super::{Value, offset_of, scalar_at};

pub struct Picture {
    pub size: [u32; 2],
    pub ty: Type,
    /// The components of each invocation's value, padded to four with 0. An `f64` holds every digit
    /// of a 32-bit integer.
    pub numbers: Vec<f64>,
    /// For each invocation, 1 if it got a value and 0 if it did not.
    pub reached: Vec<u8>,
}

impl Picture {
    pub const CHANNELS: usize = 4;
    pub const WORDS_OF_A_CELL: usize = 1 + Self::CHANNELS;

    pub fn read(size: [u32; 2], ty: Type, words: &[u32]) -> Self {
        let scalar = |number| Some(scalar_at(&ty, offset_of(&ty, number))?.1);
        let scalars: Vec<_> = (0..ty.scalars).filter_map(scalar).collect();
        let cells = words.as_chunks::<{ Self::WORDS_OF_A_CELL }>().0;
        let numbers = cells.iter().flat_map(|[_, words @ ..]| {
            let number = |channel| Value::of_word(*scalars.get(channel)?, words[channel]).number();
            std::array::from_fn::<_, { Self::CHANNELS }, _>(|channel| {
                number(channel).unwrap_or(0.0)
            })
        });
        Self {
            numbers: numbers.collect(),
            reached: cells.iter().map(|cell| cell[0] as u8).collect(),
            size,
            ty,
        }
    }
}
