//! Writes and reads the values that the tracer records: one word for each scalar, with every float
//! as an `f32`.

use std::fmt;

use texelpad_wgsl::eval::{Field, Layout, Member, Scalar, Shape, Type};
use texelpad_wgsl::number::shortest;

use crate::types;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Bool(bool),
    Int(i32),
    Uint(u32),
    Float(f32),
    /// The components of a vector, the elements of an array, or the columns of a matrix.
    List(Vec<Value>),
    Struct(Vec<(String, Value)>),
}

impl Value {
    pub fn of_word(scalar: Scalar, word: u32) -> Self {
        match scalar.concrete() {
            Scalar::Bool => Self::Bool(word != 0),
            Scalar::I32 => Self::Int(word as i32),
            Scalar::U32 => Self::Uint(word),
            _ => Self::Float(f32::from_bits(word)),
        }
    }

    pub fn read(ty: &Layout, words: &mut dyn Iterator<Item = u32>) -> Self {
        match &ty.shape {
            &Shape::Numeric {
                scalar,
                columns,
                rows,
            } => one_or_list(columns, || {
                one_or_list(rows, || Self::of_word(scalar, words.next().unwrap_or(0)))
            }),
            Shape::Array { element, count } => Self::List(
                (0..count.unwrap_or(1))
                    .map(|_| Self::read(element, words))
                    .collect(),
            ),
            Shape::Struct { members, .. } => Self::Struct(
                (members.iter())
                    .map(|member| (member.name.clone(), Self::read(&member.ty, words)))
                    .collect(),
            ),
        }
    }

    /// Returns the value as a number, if it is a scalar.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Bool(value) => Some(value.into()),
            Self::Int(value) => Some(value.into()),
            Self::Uint(value) => Some(value.into()),
            Self::Float(value) => Some(value.into()),
            Self::List(_) | Self::Struct(_) => None,
        }
    }
}

fn one_or_list(count: usize, mut item: impl FnMut() -> Value) -> Value {
    match count {
        1 => item(),
        _ => Value::List((0..count).map(|_| item()).collect()),
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => write!(f, "{value}"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Uint(value) => write!(f, "{value}"),
            &Self::Float(value) => f.write_str(&shortest(value.into(), 1e-6..1e16)),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(f, "({})", items.join(", "))
            }
            Self::Struct(members) => {
                let member = |(name, value): &(String, Self)| format!("{name}: {value}");
                let members: Vec<_> = members.iter().map(member).collect();
                write!(f, "{{ {} }}", members.join(", "))
            }
        }
    }
}

/// Returns statements that record each scalar of `value`. They name it many times, so it must have
/// no side effects. They never name its type, since the result of `modf` has no type name.
pub fn putting(value: &str, ty: &Layout) -> String {
    let each = |count: usize, part: Type| {
        (0..count)
            .map(|index| putting(&format!("{value}[{index}]"), &part))
            .collect()
    };
    match &ty.shape {
        &Shape::Numeric {
            scalar, rows: 1, ..
        } if ty.is_atomic => {
            format!("$put_{}(atomicLoad(&{value}));", scalar.name())
        }
        &Shape::Numeric {
            scalar, rows: 1, ..
        } => format!("$put_{}({value});", scalar.name()),
        &Shape::Numeric {
            scalar,
            columns: 1,
            rows,
        } => each(rows, Layout::numeric(scalar, 1, 1)),
        &Shape::Numeric {
            scalar,
            columns,
            rows,
        } => each(columns, Layout::numeric(scalar, 1, rows)),
        Shape::Array { element, count } => {
            let (index, count) = (format!("$i{}", ty.depth), count.unwrap_or(1));
            let body = putting(&format!("{value}[{index}]"), element);
            format!("for (var {index} = 0u; {index} < {count}u; {index}++) {{ {body} }}")
        }
        Shape::Struct { members, .. } => (members.iter())
            .map(|member| putting(&format!("{value}.{}", member.name), &member.ty))
            .collect(),
    }
}

/// Returns the type with its arrays cut short, so that it has at most about this many scalars.
/// Returns `None` if its structs alone have more.
pub fn cut_to(ty: &Type, scalars: u64) -> Option<Type> {
    match &ty.shape {
        _ if ty.scalars <= scalars => Some(ty.clone()),
        Shape::Numeric { .. } => (scalars > 0).then(|| ty.clone()),
        Shape::Array { element, count } => {
            let element = cut_to(element, scalars)?;
            let kept = (scalars / element.scalars.max(1)).clamp(1, count.unwrap_or(1).max(1));
            Some(Layout::array(element, Some(kept)))
        }
        Shape::Struct { name, members } => {
            let field = |member: &Member| {
                let ty = cut_to(&member.ty, scalars / members.len() as u64)?;
                Some(Field::plain(&member.name, ty))
            };
            Some(Layout::structure(
                name,
                members.iter().map(field).collect::<Option<_>>()?,
            ))
        }
    }
}

/// Returns the type with this length given to the runtime-sized array that it is, or ends in.
pub fn with_length(ty: &Type, length: u64) -> Type {
    match &ty.shape {
        Shape::Array {
            element,
            count: None,
        } => Layout::array(element.clone(), Some(length)),
        Shape::Struct { name, members } if ty.is_runtime_sized() => {
            let fields = members
                .iter()
                .map(|it| Field::plain(&it.name, with_length(&it.ty, length)));
            Layout::structure(name, fields.collect())
        }
        _ => ty.clone(),
    }
}

/// Returns the type of the part that a path such as `.corners[2].x` leads to.
pub fn part_of(ty: &Type, path: &str) -> Option<Type> {
    let (mut ty, mut rest) = (ty.clone(), path);
    while !rest.is_empty() {
        let end = rest
            .get(1..)?
            .find(['.', '['])
            .map_or(rest.len(), |end| end + 1);
        let accessor;
        (accessor, rest) = rest.split_at(end);
        ty = match accessor.strip_prefix('.') {
            Some(name) => named_part(&ty, name)?,
            None => indexed_part(
                &ty,
                accessor
                    .strip_prefix('[')?
                    .strip_suffix(']')?
                    .parse()
                    .ok()?,
            )?,
        };
    }
    Some(ty)
}

fn named_part(whole: &Layout, name: &str) -> Option<Type> {
    let is_swizzle = |length: usize| {
        let has_all = |letters: &str| {
            name.chars()
                .all(|letter| letters[..length].contains(letter))
        };
        length > 1 && (1..=4).contains(&name.len()) && (has_all("xyzw") || has_all("rgba"))
    };
    let is_valid = whole
        .as_vector()
        .is_none_or(|(_, length)| is_swizzle(length));
    types::member(whole, name).filter(|_| is_valid)
}

fn indexed_part(whole: &Layout, index: u64) -> Option<Type> {
    let element = types::element(whole)?;
    let is_scalar = matches!(whole.as_vector(), Some((_, 1)));
    (!is_scalar && index < whole.scalars / element.scalars.max(1)).then_some(element)
}
