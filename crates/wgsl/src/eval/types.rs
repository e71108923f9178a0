//! WGSL's data types and their layout in memory.

use std::fmt;
use std::rc::Rc;

use crate::diagnostic::{Code, Fault};
use crate::number::Shown;

/// A WGSL scalar type. The order matters: when two types meet in an operation, the earlier variant
/// converts to the later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scalar {
    Bool,
    AbstractInt,
    AbstractFloat,
    I32,
    U32,
    F16,
    F32,
}

impl Scalar {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::AbstractInt | Self::I32 => "i32",
            Self::U32 => "u32",
            Self::F16 => "f16",
            Self::AbstractFloat | Self::F32 => "f32",
        }
    }

    /// Returns the scalar type that a suffix stands for, such as the `u` of `1u` or the `f` of
    /// `vec2f`.
    pub(crate) fn of_suffix(letter: u8) -> Option<Self> {
        match letter {
            b'i' => Some(Self::I32),
            b'u' => Some(Self::U32),
            b'h' => Some(Self::F16),
            b'f' => Some(Self::F32),
            _ => None,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::AbstractFloat | Self::F16 | Self::F32)
    }

    pub fn is_32_bit(self) -> bool {
        !matches!(self, Self::Bool | Self::F16)
    }

    pub fn size(self) -> u64 {
        if self == Self::F16 { 2 } else { 4 }
    }

    /// Returns the distance in bytes between the columns of a matrix, which is also the alignment
    /// of a vector with `rows` components.
    fn column_stride(self, rows: usize) -> u64 {
        self.size() * rows.next_power_of_two() as u64
    }

    /// Returns the byte offset of component `index` in a vector or matrix with `rows` rows.
    /// Components are counted column by column.
    pub fn offset_of(self, index: usize, rows: usize) -> u64 {
        (index / rows) as u64 * self.column_stride(rows) + (index % rows) as u64 * self.size()
    }

    pub fn concrete(self) -> Self {
        match self {
            Self::AbstractInt => Self::I32,
            Self::AbstractFloat => Self::F32,
            concrete => concrete,
        }
    }

    /// Checks that `value` can be stored as this type, and otherwise returns an error that says why
    /// not.
    pub fn check(self, value: f64) -> Result<(), Fault> {
        let (min, max) = match self.concrete() {
            Self::Bool => (0.0, 1.0),
            Self::I32 => (i32::MIN.into(), i32::MAX.into()),
            Self::U32 => (0.0, u32::MAX.into()),
            Self::F16 => (-65504.0, 65504.0),
            _ => (f32::MIN.into(), f32::MAX.into()),
        };
        let fits = (min..=max).contains(&value) && (self.is_float() || value.fract() == 0.0);
        let [value, min, max] = [value, min, max].map(Shown);
        match self.name() {
            _ if fits => Ok(()),
            "f32" => Err(Code::BadValue.fault(format!("{value} is not a finite f32"))),
            "f16" => Err(Code::BadValue.fault(format!(
                "{value} is not an f16, which is a number from {min} to {max}"
            ))),
            name => Err(Code::BadValue.fault(format!(
                "{value} does not fit {name}, which is a whole number from {min} to {max}"
            ))),
        }
    }
}

/// A WGSL data type with its memory layout, shared so that it is cheap to clone.
pub type Type = Rc<Layout>;

/// A WGSL data type with its size and alignment in bytes.
#[derive(Debug, PartialEq)]
pub struct Layout {
    pub shape: Shape,
    /// The size in bytes. A runtime-sized array counts as having one element.
    pub size: u64,
    pub align: u64,
    /// How many scalars a value of this type holds in total.
    pub scalars: u64,
    pub depth: usize,
    /// Whether the type is `atomic<T>`, in which case `shape` is that of the integer `T`.
    pub is_atomic: bool,
}

/// The structure of a data type: a scalar, vector or matrix, an array, or a struct.
#[derive(Debug, PartialEq)]
pub enum Shape {
    /// A scalar, vector or matrix. A scalar is 1 by 1, and a vector has one column.
    Numeric {
        scalar: Scalar,
        columns: usize,
        rows: usize,
    },
    Array {
        element: Type,
        count: Option<u64>,
    },
    Struct {
        name: String,
        members: Vec<Member>,
    },
}

/// A struct member that has been laid out, with its byte offset in the struct.
#[derive(Debug, PartialEq)]
pub struct Member {
    pub name: String,
    pub offset: u64,
    pub ty: Type,
}

/// A struct member as declared, before layout, with the values of its `@align` and `@size`
/// attributes.
pub struct Field {
    pub name: String,
    pub ty: Type,
    pub align: Option<u64>,
    pub size: Option<u64>,
}

impl Field {
    pub fn plain(name: &str, ty: Type) -> Self {
        Self {
            name: name.into(),
            ty,
            align: None,
            size: None,
        }
    }
}

fn round_up(value: u64, multiple: u64) -> u64 {
    value.checked_next_multiple_of(multiple).unwrap_or(u64::MAX)
}

impl Layout {
    pub fn numeric(scalar: Scalar, columns: usize, rows: usize) -> Type {
        let align = scalar.column_stride(rows);
        let size = if columns == 1 {
            scalar.size() * rows as u64
        } else {
            align * columns as u64
        };
        let scalars = (columns * rows) as u64;
        Rc::new(Self {
            shape: Shape::Numeric {
                scalar,
                columns,
                rows,
            },
            size,
            align,
            scalars,
            depth: 1,
            is_atomic: false,
        })
    }

    pub fn atomic(scalar: Scalar) -> Type {
        let mut ty = Self::numeric(scalar, 1, 1);
        if let Some(layout) = Rc::get_mut(&mut ty) {
            layout.is_atomic = true;
        }
        ty
    }

    pub fn array(element: Type, count: Option<u64>) -> Type {
        Rc::new(Self {
            size: element.stride().saturating_mul(count.unwrap_or(1)),
            align: element.align,
            scalars: element.scalars.saturating_mul(count.unwrap_or(1)),
            depth: element.depth + 1,
            is_atomic: false,
            shape: Shape::Array { element, count },
        })
    }

    pub fn structure(name: &str, fields: Vec<Field>) -> Type {
        let (mut end, mut align, mut scalars, mut depth) = (0, 1, 0u64, 0);
        let mut members = Vec::new();
        for field in fields {
            let field_align = field.align.unwrap_or(field.ty.align);
            let offset = round_up(end, field_align);
            end = offset.saturating_add(field.size.unwrap_or(field.ty.size));
            align = align.max(field_align);
            scalars = scalars.saturating_add(field.ty.scalars);
            depth = depth.max(field.ty.depth + 1);
            members.push(Member {
                name: field.name,
                offset,
                ty: field.ty,
            });
        }
        let shape = Shape::Struct {
            name: name.into(),
            members,
        };
        Rc::new(Self {
            shape,
            size: round_up(end, align),
            align,
            scalars,
            depth,
            is_atomic: false,
        })
    }

    /// Returns the scalar type of a scalar, vector or matrix, or of an array of them. A struct has
    /// none.
    pub fn scalar(&self) -> Option<Scalar> {
        match &self.shape {
            Shape::Numeric { scalar, .. } => Some(*scalar),
            Shape::Array { element, .. } => element.scalar(),
            Shape::Struct { .. } => None,
        }
    }

    /// Returns the scalar type and the length of a vector type. A scalar counts as a vector of
    /// length 1.
    pub fn as_vector(&self) -> Option<(Scalar, usize)> {
        if let Shape::Numeric {
            scalar,
            columns: 1,
            rows,
        } = self.shape
        {
            Some((scalar, rows))
        } else {
            None
        }
    }

    /// Returns the distance in bytes between the elements of an array of this type.
    pub fn stride(&self) -> u64 {
        round_up(self.size, self.align)
    }

    /// If this type is an array, or a struct whose last member is one, returns that array's byte
    /// offset, element type and length. The length is `None` if the array is runtime-sized.
    pub fn last_array(&self) -> Option<(u64, &Type, Option<u64>)> {
        let (offset, last) = match &self.shape {
            Shape::Struct { members, .. } => {
                members.last().map(|member| (member.offset, &*member.ty))?
            }
            _ => (0, self),
        };
        match &last.shape {
            Shape::Array { element, count } => Some((offset, element, *count)),
            _ => None,
        }
    }

    pub fn is_runtime_sized(&self) -> bool {
        matches!(self.last_array(), Some((_, _, None)))
    }

    /// Returns how many elements of this type's trailing array fit in a buffer of `bytes` bytes, or
    /// 1 if the type does not end in an array.
    pub fn elements_in(&self, bytes: u64) -> u64 {
        self.last_array().map_or(1, |(offset, element, _)| {
            bytes.saturating_sub(offset) / element.stride().max(1)
        })
    }

    /// Returns the type's size in bytes when its runtime-sized array, if it has one, has `count`
    /// elements.
    pub fn size_with(&self, count: u64) -> u64 {
        match self.last_array() {
            Some((offset, element, None)) => offset
                .saturating_add(element.stride().saturating_mul(count))
                .max(self.size),
            _ => self.size,
        }
    }

    /// Calls `visit` with the byte offset and the type of each scalar, in memory order. `elements`
    /// is the length of the runtime-sized array, if there is one.
    pub fn for_each_scalar(&self, offset: u64, elements: u64, visit: &mut dyn FnMut(u64, Scalar)) {
        match &self.shape {
            &Shape::Numeric {
                scalar,
                columns,
                rows,
            } => {
                for index in 0..columns * rows {
                    visit(offset + scalar.offset_of(index, rows), scalar);
                }
            }
            Shape::Array { element, count } => {
                let stride = element.stride();
                for index in 0..count.unwrap_or(elements) {
                    element.for_each_scalar(offset + index * stride, 0, visit);
                }
            }
            Shape::Struct { members, .. } => {
                for member in members {
                    member
                        .ty
                        .for_each_scalar(offset + member.offset, elements, visit);
                }
            }
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.shape {
            Shape::Numeric {
                scalar, rows: 1, ..
            } => f.write_str(scalar.name()),
            Shape::Numeric {
                scalar,
                columns: 1,
                rows,
            } => write!(f, "vec{rows}<{}>", scalar.name()),
            Shape::Numeric {
                scalar,
                columns,
                rows,
            } => write!(f, "mat{columns}x{rows}<{}>", scalar.name()),
            Shape::Array {
                element,
                count: Some(count),
            } => write!(f, "array<{element}, {count}>"),
            Shape::Array {
                element,
                count: None,
            } => write!(f, "array<{element}>"),
            Shape::Struct { name, .. } => f.write_str(name),
        }
    }
}
