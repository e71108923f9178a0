//! Parses a NumPy dtype, which says how one element of an array is stored.

use texelpad_wgsl::diagnostic::{Code, Fault};

use super::super::python::Literal;
use super::super::{Number, big_endian, little_endian};
use super::corrupt;

/// The dtype of a single number, such as `<f4`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScalarDtype {
    /// NumPy's letter for the kind of number: `b` (boolean), `i`, `u` or `f`.
    pub kind: char,
    pub bytes: usize,
    pub is_big_endian: bool,
}

pub struct Dtype {
    pub bytes: u64,
    /// How many numbers one element of this dtype holds.
    pub count: u64,
    pub form: Form,
}

pub enum Form {
    Scalar(ScalarDtype),
    /// Several values of one dtype in a row: a field that is an array, or the two parts of a
    /// complex number.
    Repeated(Box<Dtype>),
    /// The fields of a structured dtype. Padding is a record with no fields.
    Record(Vec<Field>),
}

pub struct Field {
    pub name: String,
    offset: u64,
    /// The field's own shape, which is empty unless the field is an array.
    extents: Vec<u64>,
    dtype: Dtype,
}

impl Dtype {
    pub fn parse(descr: &Literal) -> Result<Self, Fault> {
        match descr {
            Literal::Text(code) => Self::of_code(code),
            Literal::List(fields) => Self::record(fields),
            Literal::Word(_) => Err(corrupt()),
        }
    }

    fn of_code(code: &str) -> Result<Self, Fault> {
        let mut letters = code.trim_start_matches(['<', '>', '|', '=']).chars();
        let (kind, bytes) = (letters.next(), letters.as_str().parse::<u32>().ok());
        let plain = |kind, bytes: u32| Self {
            bytes: bytes.into(),
            count: 1,
            form: Form::Scalar(ScalarDtype {
                kind,
                bytes: bytes as usize,
                is_big_endian: code.starts_with('>') && bytes > 1,
            }),
        };
        match kind.zip(bytes) {
            Some(
                (kind @ 'b', bytes @ 1)
                | (kind @ ('i' | 'u'), bytes @ (1 | 2 | 4 | 8))
                | (kind @ 'f', bytes @ (2 | 4 | 8)),
            ) => Ok(plain(kind, bytes)),
            Some(('c', bytes @ (8 | 16))) => plain('f', bytes / 2).repeated(2),
            Some(('V', bytes)) => Ok(Self {
                bytes: bytes.into(),
                count: 0,
                form: Form::Record(Vec::new()),
            }),
            _ => {
                let what = match kind {
                    Some('O') => "Python objects",
                    Some('S' | 'U') => "text",
                    Some('M' | 'm') => "times",
                    Some('f' | 'c') => "long doubles, whose layout depends on the machine",
                    _ => "no numbers",
                };
                Err(Code::BadFile.fault(format!(
                    "The .npy file's dtype is {code:.20}, which holds {what}. Convert it with astype(\"float32\")."
                )))
            }
        }
    }

    fn repeated(self, times: u64) -> Result<Self, Fault> {
        Ok(Self {
            bytes: self.bytes.checked_mul(times).ok_or_else(corrupt)?,
            count: self.count * times,
            form: Form::Repeated(Box::new(self)),
        })
    }

    fn record(described: &[Literal]) -> Result<Self, Fault> {
        let (mut fields, mut bytes, mut count) = (Vec::new(), 0u64, 0);
        for field in described {
            let Literal::List(parts) = field else {
                return Err(corrupt());
            };
            let [Literal::Text(name), descr, shape @ ..] = &parts[..] else {
                return Err(corrupt());
            };
            let each = Self::parse(descr)?;
            let extents = shape.first().map_or(Some(Vec::new()), Literal::extents);
            let extents = extents.ok_or_else(corrupt)?;
            let dtype = each.repeated(product(&extents).ok_or_else(corrupt)?)?;
            let offset = bytes;
            bytes = bytes.checked_add(dtype.bytes).ok_or_else(corrupt)?;
            count += dtype.count;
            if dtype.count > 0 {
                fields.push(Field {
                    name: (*name).into(),
                    offset,
                    extents,
                    dtype,
                });
            }
        }
        Ok(Self {
            bytes,
            count,
            form: Form::Record(fields),
        })
    }

    /// Returns the byte offset and the dtype of the number with this index in one element.
    pub fn locate(&self, mut index: u64) -> Option<(u64, ScalarDtype)> {
        match &self.form {
            &Form::Scalar(plain) => Some((0, plain)),
            Form::Repeated(each) => {
                let (offset, plain) = each.locate(index.checked_rem(each.count)?)?;
                Some((index / each.count * each.bytes + offset, plain))
            }
            Form::Record(fields) => {
                for field in fields {
                    match index.checked_sub(field.dtype.count) {
                        Some(rest) => index = rest,
                        None => {
                            return field
                                .dtype
                                .locate(index)
                                .map(|(offset, plain)| (field.offset + offset, plain));
                        }
                    }
                }
                None
            }
        }
    }

    /// Returns the path of fields and indices, such as `.lamps[2].tint[0]`, to the number with this
    /// index in one element of the array.
    pub fn path(&self, mut index: u64) -> String {
        match &self.form {
            Form::Scalar(_) => String::new(),
            Form::Repeated(each) => each.path(index.checked_rem(each.count).unwrap_or(0)),
            Form::Record(fields) => {
                for field in fields {
                    match index.checked_sub(field.dtype.count) {
                        Some(rest) => index = rest,
                        None => return field.path(index),
                    }
                }
                String::new()
            }
        }
    }
}

impl Field {
    /// Returns the path, such as `.tint[0]`, to the number with this index in the field. The path
    /// starts with the field's name.
    fn path(&self, index: u64) -> String {
        let mut path = format!(".{}", self.name);
        let mut numbers_in_each = self.dtype.count;
        for extent in &self.extents {
            numbers_in_each /= extent;
            path += &format!("[{}]", index / numbers_in_each % extent);
        }
        path + &self.dtype.path(index)
    }
}

pub fn product(extents: &[u64]) -> Option<u64> {
    extents
        .iter()
        .try_fold(1u64, |all, &extent| all.checked_mul(extent))
}

impl ScalarDtype {
    /// Decodes one number. `bytes` must have that number and nothing else.
    pub fn read(self, bytes: &[u8]) -> Number {
        let bits = match self.is_big_endian {
            true => big_endian(bytes),
            false => little_endian(bytes),
        };
        let unused = 64 - 8 * self.bytes;
        match (self.kind, self.bytes) {
            ('f', 2) => Number::F16(bits as u16),
            ('f', 4) => Number::F32(bits as u32),
            ('f', _) => Number::Other(f64::from_bits(bits)),
            ('i', _) => Number::Other(((bits << unused) as i64 >> unused) as f64),
            ('b', _) => Number::Other((bits != 0).into()),
            _ => Number::Other(bits as f64),
        }
    }

    /// Returns NumPy's name for the dtype, such as `<f4`. It always has `<`, whatever the byte
    /// order, so that it can be compared with the names from `Encoding::dtype`.
    pub fn dtype(self) -> String {
        format!("<{}{}", self.kind, self.bytes)
    }
}
