//! The scalars of a buffer go by byte offsets for the user, and by their numbers in the records.

use crate::eval::{Layout, Scalar, Shape};

/// The number and the type of the scalar that has this byte. `None` if that is padding. A
/// runtime-sized array is taken to have no end.
pub fn scalar_at(ty: &Layout, offset: u64) -> Option<(u64, Scalar)> {
    match &ty.shape {
        &Shape::Numeric { scalar, rows, .. } => {
            let has_it = |&index: &u64| {
                let start = scalar.offset_of(index as usize, rows);
                (start..start + scalar.size()).contains(&offset)
            };
            Some(((0..ty.scalars).find(has_it)?, scalar))
        }
        Shape::Array { element, count } => {
            let index = offset.checked_div(element.stride())?;
            let (within, scalar) = scalar_at(element, offset % element.stride())?;
            (index < count.unwrap_or(u64::MAX)).then(|| (index * element.scalars + within, scalar))
        }
        Shape::Struct { members, .. } => {
            let started = members.partition_point(|member| member.offset <= offset);
            let (member, before) = members[..started].split_last()?;
            let (within, scalar) = scalar_at(&member.ty, offset - member.offset)?;
            Some((
                before.iter().map(|it| it.ty.scalars).sum::<u64>() + within,
                scalar,
            ))
        }
    }
}

/// Of the scalar with this number.
pub fn offset_of(ty: &Layout, mut number: u64) -> u64 {
    match &ty.shape {
        &Shape::Numeric { scalar, rows, .. } => scalar.offset_of(number as usize, rows),
        Shape::Array { element, .. } => {
            let each = element.scalars.max(1);
            number / each * element.stride() + offset_of(element, number % each)
        }
        Shape::Struct { members, .. } => {
            // The last member may be runtime-sized.
            for (index, member) in members.iter().enumerate() {
                if number < member.ty.scalars || index + 1 == members.len() {
                    return member.offset + offset_of(&member.ty, number);
                }
                number -= member.ty.scalars;
            }
            0
        }
    }
}

/// The way to a scalar, counted without padding, such as `[3].speed`. It stops at a vector.
pub fn path(ty: &Layout, scalar: u64) -> String {
    match &ty.shape {
        Shape::Array { element, .. } => {
            let each = element.scalars.max(1);
            format!("[{}]{}", scalar / each, path(element, scalar % each))
        }
        Shape::Struct { members, .. } => {
            let mut left = scalar;
            // The last member may be runtime-sized.
            for (index, member) in members.iter().enumerate() {
                if left < member.ty.scalars || index + 1 == members.len() {
                    return format!(".{}{}", member.name, path(&member.ty, left));
                }
                left -= member.ty.scalars;
            }
            String::new()
        }
        Shape::Numeric { .. } => String::new(),
    }
}
