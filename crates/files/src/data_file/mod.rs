//! Converts `.npy`, CSV and JSON files of numbers to the bytes of a buffer, and back.

mod csv;
pub mod export;
mod json;
pub mod npy;
mod number;
mod python;
mod target;
#[cfg(test)]
pub mod tests;

use npy::{File, Npy};
pub use number::{Number, big_endian, little_endian};
pub use target::Target;
use texelpad_texture::encoding::{Encoding, encode_buffer};
use texelpad_wgsl::diagnostic::{Code, Fault};

/// A file's numbers, in the order in which they go into a buffer.
trait Numbers {
    /// Returns the length of each axis, such as the rows and the columns of a table. The list is
    /// empty if the file has no shape to check.
    fn shape(&self) -> Vec<u64>;
    fn count(&self) -> u64;
    fn get(&mut self, index: u64) -> Number;
    /// Says where the file has the number with this index, for an error message.
    fn place(&self, index: u64) -> String;
}

/// The numbers of a data file, whose count has been checked to fit the buffer that they will fill.
pub struct Data<'a> {
    numbers: Box<dyn Numbers + 'a>,
    target: &'a Target,
    /// The length of the runtime-sized array, if there is one.
    elements: u64,
    /// The offset in the file at which the buffer's bytes are stored, if they need no conversion.
    pub as_stored: Option<usize>,
    /// Warnings about what may have been read otherwise than the user meant.
    pub warnings: Vec<String>,
}

impl<'a> Data<'a> {
    pub fn npy(file: &'a dyn File, target: &'a Target) -> Result<Self, Fault> {
        let mut npy = Npy::open(file)?;
        npy.order_fields_as(&target.member_names());
        let stored = target
            .packed_encoding()
            .and_then(|it| npy.offset_if_stored_as(it));
        Ok(Self {
            as_stored: stored,
            ..Self::new(npy, target)?
        })
    }

    pub fn csv(text: &str, target: &'a Target) -> Result<Self, Fault> {
        let (table, warnings) = csv::read(text, target)?;
        Ok(Self {
            warnings,
            ..Self::new(table, target)?
        })
    }

    pub fn json(text: &str, target: &'a Target) -> Result<Self, Fault> {
        Self::new(json::read(text, &target.ty)?, target)
    }

    fn new(numbers: impl Numbers + 'a, target: &'a Target) -> Result<Self, Fault> {
        Ok(Self {
            elements: target.elements_for(numbers.count(), &numbers.shape())?,
            numbers: Box::new(numbers),
            target,
            as_stored: None,
            warnings: Vec::new(),
        })
    }

    pub fn bytes(&self) -> u64 {
        self.target.ty.size_with(self.elements)
    }

    /// Converts the numbers to the buffer's types, and calls `write` with the offset and the bytes
    /// of each piece of the buffer. A number that does not fit its type is an error.
    pub fn lay_out(&mut self, write: &mut dyn FnMut(u64, &[u8])) -> Result<(), Fault> {
        let mut misfit = None;
        let mut bits_of = |index, scalar| {
            let number = self.numbers.get(index);
            number
                .stored_as(Encoding::of_scalar(scalar))
                .unwrap_or_else(|| {
                    misfit.get_or_insert((index, number, scalar));
                    0
                })
        };
        encode_buffer(&self.target.ty, self.elements, &mut bits_of, write);
        let Some((index, number, scalar)) = misfit else {
            return Ok(());
        };
        Err(Code::BadData.fault(format!(
            "{} is {number}, which does not fit the {} that it goes into.",
            self.numbers.place(index),
            scalar.name()
        )))
    }
}
