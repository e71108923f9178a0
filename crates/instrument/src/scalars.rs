//! Converts between two ways to address a scalar in a buffer: the byte offset that the user sees,
//! and the number that instrumented shaders use, which counts scalars and skips padding.

use texelpad_wgsl::eval::{Layout, Member, Scalar, Shape};

/// Returns the number and the type of the scalar at a byte offset, or `None` if that byte is
/// padding. A runtime-sized array is taken to have no end.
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

/// Returns the byte offset of the scalar with this number, where scalars are counted without
/// padding.
pub fn offset_of(ty: &Layout, number: u64) -> u64 {
    match &ty.shape {
        &Shape::Numeric { scalar, rows, .. } => scalar.offset_of(number as usize, rows),
        Shape::Array { element, .. } => {
            let each = element.scalars.max(1);
            number / each * element.stride() + offset_of(element, number % each)
        }
        Shape::Struct { members, .. } => member_with(members, number)
            .map_or(0, |(member, within)| {
                member.offset + offset_of(&member.ty, within)
            }),
    }
}

/// Returns the accessors that lead to the scalar with this number, such as `[3].speed`. They stop
/// at a vector or a matrix.
pub fn path(ty: &Layout, scalar: u64) -> String {
    match &ty.shape {
        Shape::Array { element, .. } => {
            let each = element.scalars.max(1);
            format!("[{}]{}", scalar / each, path(element, scalar % each))
        }
        Shape::Struct { members, .. } => member_with(members, scalar)
            .map_or(String::new(), |(member, within)| {
                format!(".{}{}", member.name, path(&member.ty, within))
            }),
        Shape::Numeric { .. } => String::new(),
    }
}

/// Returns the member that holds the scalar with this number, and the scalar's number within it.
fn member_with(members: &[Member], mut number: u64) -> Option<(&Member, u64)> {
    // The last member may be runtime-sized, so it takes any number that is left.
    let (last, others) = members.split_last()?;
    for member in others {
        if number < member.ty.scalars {
            return Some((member, number));
        }
        number -= member.ty.scalars;
    }
    Some((last, number))
}
