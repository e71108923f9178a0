//! Constant values, each stored as a type and a flat list of its scalars.

use std::rc::Rc;

use super::types::{Layout, Scalar, Shape, Type};
use crate::diagnostic::{Code, Fault};

const MAX_SCALARS: u64 = 1 << 16;

/// The value of a constant expression: its type, and all its scalars in order.
#[derive(Clone, Debug)]
pub struct Value {
    pub ty: Type,
    /// The value's scalars in order, at least one. They are `f64`, which holds every 32-bit integer
    /// exactly.
    pub numbers: Rc<[f64]>,
}

impl Value {
    pub fn scalar(scalar: Scalar, number: f64) -> Self {
        Self::vector(scalar, &[number])
    }

    pub fn vector(scalar: Scalar, numbers: &[f64]) -> Self {
        let converted = numbers.iter().map(|&number| convert(number, scalar));
        Self {
            ty: Layout::numeric(scalar, 1, numbers.len()),
            numbers: converted.collect(),
        }
    }

    pub fn kind(&self) -> Scalar {
        self.ty.scalar().unwrap_or(Scalar::AbstractFloat)
    }

    /// Converts an abstract scalar or vector to `i32` or `f32`, as storing it in a `let` or a `var`
    /// does.
    pub fn concrete(self) -> Self {
        match self.ty.as_vector() {
            Some((scalar, _)) => Self::vector(scalar.concrete(), &self.numbers),
            _ => self,
        }
    }

    /// Returns the scalar type that all of `values` convert to when they are used in one operation.
    pub fn common_kind(values: &[Self]) -> Scalar {
        values
            .iter()
            .map(Self::kind)
            .max()
            .unwrap_or(Scalar::AbstractInt)
    }

    /// Evaluates a constructor such as `vec3f(…)`. No arguments give zeros, one scalar fills every
    /// component, and otherwise the arguments' scalars are taken in order.
    pub fn construct(ty: Type, arguments: &[Self]) -> Result<Self, Fault> {
        if ty.scalars > MAX_SCALARS {
            return Err(Code::Limit.fault(format!(
                "This constant holds more than {MAX_SCALARS} numbers, which is the limit."
            )));
        }
        let wanted = ty.scalars as usize;
        let given: usize = arguments.iter().fold(0, |sum, argument| {
            sum.saturating_add(argument.numbers.len())
        });
        if given > 1 && given != wanted {
            return Err(Code::BadConstant.fault(format!(
                "{ty} takes {wanted} numbers, and this gives {given}."
            )));
        }
        let scalar = ty.scalar();
        let given = arguments.iter().flat_map(|argument| {
            argument.numbers.iter().map(move |&number| match scalar {
                Some(to) if argument.kind().is_float() => convert(clamped(number, to), to),
                Some(to) => convert(number, to),
                None => number,
            })
        });
        let converted = given.cycle().chain(std::iter::repeat(0.0)).take(wanted);
        Ok(Self {
            numbers: converted.collect(),
            ty,
        })
    }

    /// Applies `operation` to each component. A scalar argument stands for every component.
    pub fn map(
        kind: Scalar,
        arguments: &[Self],
        operation: &dyn Fn(&[f64]) -> f64,
    ) -> Result<Self, Fault> {
        let length = arguments
            .iter()
            .map(|argument| argument.numbers.len())
            .max()
            .unwrap_or(1);
        let fits = |argument: &Self| {
            argument
                .ty
                .as_vector()
                .is_some_and(|(_, rows)| rows == 1 || rows == length)
        };
        if !arguments.iter().all(fits) {
            return Err(Code::BadConstant
                .fault("texelpad evaluates this only for scalars, and for vectors of one size."));
        }
        let component = |index: usize| {
            let operands: Vec<f64> = arguments
                .iter()
                .map(|value| value.numbers[index % value.numbers.len()])
                .collect();
            operation(&operands)
        };
        let numbers: Vec<f64> = (0..length).map(component).collect();
        if !numbers.iter().all(|number| number.is_finite()) {
            return Err(
                Code::BadConstant.fault("This has no finite value. Is it a division by zero?")
            );
        }
        Ok(Self::vector(kind, &numbers))
    }

    pub fn index(&self, index: u64) -> Result<Self, Fault> {
        let element = match &self.ty.shape {
            &Shape::Numeric {
                scalar,
                columns,
                rows,
            } => Layout::numeric(scalar, 1, if columns > 1 { rows } else { 1 }),
            Shape::Array { element, .. } => element.clone(),
            Shape::Struct { .. } => {
                return Err(Code::BadConstant.fault(format!("{} has no elements.", self.ty)));
            }
        };
        self.part(index.saturating_mul(element.scalars), element)
            .ok_or_else(|| Code::BadConstant.fault(format!("{} has no element {index}.", self.ty)))
    }

    /// Evaluates `value.name`, which is a struct member or a vector swizzle.
    pub fn member(&self, name: &str) -> Result<Self, Fault> {
        let found = match &self.ty.shape {
            Shape::Struct { members, .. } => members
                .iter()
                .position(|member| member.name == name)
                .and_then(|index| {
                    self.part(
                        members[..index]
                            .iter()
                            .map(|member| member.ty.scalars)
                            .sum(),
                        members[index].ty.clone(),
                    )
                }),
            &Shape::Numeric {
                scalar, columns: 1, ..
            } if name.len() <= 4 => {
                let component = |letter| self.numbers.get("xyzwrgba".find(letter)? % 4).copied();
                name.chars()
                    .map(component)
                    .collect::<Option<Vec<_>>>()
                    .map(|numbers| Self::vector(scalar, &numbers))
            }
            _ => None,
        };
        found.ok_or_else(|| Code::BadConstant.fault(format!("{} has no member {name}.", self.ty)))
    }

    fn part(&self, start: u64, ty: Type) -> Option<Self> {
        let numbers = self
            .numbers
            .get(usize::try_from(start).ok()?..)?
            .get(..ty.scalars as usize)?;
        Some(Self {
            numbers: numbers.into(),
            ty,
        })
    }
}

/// Converts a number to the value that a variable of type `scalar` would hold. Integers wrap, and
/// `f16` is rounded only as far as `f32`.
pub fn convert(number: f64, scalar: Scalar) -> f64 {
    match scalar {
        Scalar::Bool => f64::from(number != 0.0),
        Scalar::AbstractInt => number.trunc(),
        Scalar::AbstractFloat => number,
        Scalar::I32 => (number as i64 as i32).into(),
        Scalar::U32 => (number as i64 as u32).into(),
        Scalar::F16 | Scalar::F32 => (number as f32).into(),
    }
}

/// Clamps a float to the range of the integer type `to`, as WGSL's conversion does. The upper bound
/// is the largest `f32` that fits.
fn clamped(float: f64, to: Scalar) -> f64 {
    match to {
        Scalar::I32 => float.clamp(i32::MIN.into(), 2_147_483_520.0),
        Scalar::U32 => float.clamp(0.0, 4_294_967_040.0),
        _ => float,
    }
}
