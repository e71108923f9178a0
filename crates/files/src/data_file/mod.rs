//! Files of numbers, to and from the bytes of a buffer: `.npy`, CSV and JSON.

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

/// The numbers of a file, in the order in which they go into a buffer.
trait Numbers {
    /// Such as the rows and the columns of a table. It is empty where that says nothing.
    fn shape(&self) -> Vec<u64>;
    fn count(&self) -> u64;
    fn get(&mut self, index: u64) -> Number;
    /// Where a number is, for a message.
    fn place(&self, index: u64) -> String;
}

/// Numbers that are known to be as many as their buffer takes.
pub struct Data<'a> {
    numbers: Box<dyn Numbers + 'a>,
    target: &'a Target,
    /// The length of the runtime-sized array, if there is one.
    elements: u64,
    /// Where the file itself has the buffer's bytes, if it has.
    pub as_stored: Option<usize>,
    /// What may have been read otherwise than it was meant.
    pub doubts: Vec<String>,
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
        let (table, doubts) = csv::read(text, target)?;
        Ok(Self {
            doubts,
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
            doubts: Vec::new(),
        })
    }

    pub fn bytes(&self) -> u64 {
        self.target.ty.size_with(self.elements)
    }

    /// Calls `write` with the offset and the bytes of each piece of the buffer.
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
