//! Reads NumPy's `.npy` files, in formats 1.0 to 3.0.
//!
//! The `npyz` crate (0.9) could replace only the reading of the header, since it needs a Rust type
//! for each dtype. That takes 64 KB of gzipped wasm against 10 KB here, refuses the `2L` of Python 2,
//! and is exponential in nesting: a 166-byte file with ten nested structs holds it for over 5 seconds.

mod dtype;

use std::ops::Range;

pub use dtype::ScalarDtype;
use dtype::{Dtype, Form, product};
use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::diagnostic::{Code, Fault};

use super::python::Literal;
use super::{Number, Numbers};

pub const MAGIC: &[u8] = b"\x93NUMPY";
const WINDOW_BYTES: usize = 1 << 18;
const MOST_HEADER_BYTES: usize = 1 << 20;

/// A file that may be outside wasm memory, and is read a range at a time.
pub trait File {
    fn length(&self) -> usize;
    fn read(&self, range: Range<usize>) -> Vec<u8>;
}

impl File for &[u8] {
    fn length(&self) -> usize {
        self.len()
    }

    fn read(&self, range: Range<usize>) -> Vec<u8> {
        self[range].into()
    }
}

pub struct Npy<'f> {
    file: &'f dyn File,
    dtype: Dtype,
    extents: Vec<u64>,
    /// Whether the array is stored in Fortran order, in which the first index changes fastest.
    is_fortran: bool,
    data_start: usize,
    /// The bytes that were last read from the file, and the offset at which they start.
    window: (Vec<u8>, usize),
}

fn corrupt() -> Fault {
    Code::BadFile.fault("The .npy file's header cannot be read. It may be corrupt.")
}

fn truncated() -> Fault {
    Code::BadFile.fault("The .npy file ends early. It may be truncated.")
}

impl<'f> Npy<'f> {
    pub fn open(file: &'f dyn File) -> Result<Self, Fault> {
        let header = header_range(file)?;
        let text = file.read(header.clone());
        let text = String::from_utf8_lossy(&text);
        let dictionary = Literal::parse(&text).ok_or_else(corrupt)?;
        let field = |key| dictionary.get(key).ok_or_else(corrupt);
        let dtype = Dtype::parse(field("descr")?)?;
        let extents = field("shape")?.extents().ok_or_else(corrupt)?;
        let needed = product(&extents).and_then(|elements| elements.checked_mul(dtype.bytes));
        let (needed, found) = (
            needed.ok_or_else(corrupt)?,
            (file.length() - header.end) as u64,
        );
        if extents.contains(&0) || dtype.count == 0 {
            return Err(Code::BadFile.fault("The .npy file has no numbers."));
        } else if needed > found {
            let detail = format!(" Its shape needs {needed} bytes, and it has {found}.");
            return Err(truncated().between("", &detail));
        }
        let long_axes = extents.iter().filter(|&&extent| extent > 1).count();
        Ok(Self {
            file,
            is_fortran: *field("fortran_order")? == Literal::Word("True") && long_axes > 1,
            dtype,
            extents,
            data_start: header.end,
            window: (Vec::new(), 0),
        })
    }

    /// Puts the fields of a structured array in the order of `names`, if they have exactly those
    /// names.
    pub fn order_fields_as(&mut self, names: &[&str]) {
        let Form::Record(fields) = &mut self.dtype.form else {
            return;
        };
        let has_field = |name: &&str| fields.iter().any(|field| field.name == *name);
        if fields.len() == names.len() && names.iter().all(has_field) {
            fields.sort_by_key(|field| names.iter().position(|&name| name == field.name));
        }
    }

    /// Returns the offset of the numbers in the file, if they are stored in this encoding and in C
    /// order, and so need no conversion.
    pub fn offset_if_stored_as(&self, encoding: Encoding) -> Option<usize> {
        let plain = self
            .plain()
            .filter(|plain| !plain.is_big_endian && !self.is_fortran)?;
        (plain.dtype() == encoding.dtype()).then_some(self.data_start)
    }

    /// Returns the dtype that all the numbers have, or `None` for a structured array.
    pub fn plain(&self) -> Option<ScalarDtype> {
        match self.dtype.form {
            Form::Record(_) => None,
            _ => Some(self.dtype.locate(0)?.1),
        }
    }

    /// Converts the index of an element in C order to its index in the order of the file.
    fn stored_index(&self, mut element: u64) -> u64 {
        if !self.is_fortran {
            return element;
        }
        self.extents.iter().rev().fold(0, |stored, &extent| {
            let along = element % extent;
            element /= extent;
            stored * extent + along
        })
    }

    /// Returns the array's shape, with one more axis if an element has more than one number.
    pub fn shape(&self) -> Vec<u64> {
        let inner = Some(self.dtype.count).filter(|&count| count > 1);
        self.extents.iter().copied().chain(inner).collect()
    }

    /// Reads the number with this index, counted in C (row-major) order.
    pub fn get(&mut self, index: u64) -> Number {
        let Some((offset, plain)) = self.dtype.locate(index % self.dtype.count) else {
            return Number::Other(0.0);
        };
        let element = self.stored_index(index / self.dtype.count);
        let start = self.data_start + (element * self.dtype.bytes + offset) as usize;
        let (bytes, first) = &mut self.window;
        if start < *first || start + plain.bytes > *first + bytes.len() {
            // The cached window of the file also covers this many earlier bytes, since reads can go
            // backwards: across the whole file in Fortran order, and within an element if its
            // fields were reordered.
            let back = if self.is_fortran {
                self.file.length()
            } else {
                self.dtype.bytes as usize
            };
            *first = start.saturating_sub(back);
            *bytes = self
                .file
                .read(*first..(start + back + WINDOW_BYTES).min(self.file.length()));
        }
        plain.read(&bytes[start - *first..][..plain.bytes])
    }

    /// Names the field that the number with this index is in, as in `velocity[1]`. The name is empty
    /// unless the array is structured.
    pub fn field_path(&self, index: u64) -> String {
        let path = self.dtype.path(index % self.dtype.count);
        path.trim_start_matches('.').into()
    }

    /// Says where the number with this index is, for a message, as in `The number at [3, 1]`.
    pub fn place(&self, mut index: u64) -> String {
        let mut along = Vec::new();
        for extent in self.shape().into_iter().rev() {
            along.insert(0, index % extent);
            index /= extent;
        }
        format!("The number at {along:?}")
    }
}

fn header_range(file: &dyn File) -> Result<Range<usize>, Fault> {
    let start = file.read(0..file.length().min(12));
    if !start.starts_with(&MAGIC[..start.len().min(MAGIC.len())]) {
        return Err(
            Code::BadFile.fault("It does not start as a .npy file does. Write it with numpy.save.")
        );
    }
    let (first, length) = match start.get(MAGIC.len()..).unwrap_or_default() {
        &[1, _, low, high, ..] => (10, u16::from_le_bytes([low, high]).into()),
        &[2 | 3, _, a, b, c, d] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        [] | [1..=3, ..] => return Err(truncated()),
        [version, ..] => {
            return Err(Code::BadFile.fault(format!(
                "The .npy file is in format {version}, and only 1 to 3 are known."
            )));
        }
    };
    match length {
        MOST_HEADER_BYTES.. => Err(corrupt()),
        _ if first + length > file.length() => Err(truncated()),
        _ => Ok(first..first + length),
    }
}

impl Numbers for Npy<'_> {
    fn shape(&self) -> Vec<u64> {
        self.shape()
    }

    fn count(&self) -> u64 {
        self.shape().iter().product()
    }

    fn get(&mut self, index: u64) -> Number {
        self.get(index)
    }

    fn place(&self, index: u64) -> String {
        self.place(index)
    }
}
