//! Formats numbers, sizes and places for the checker's messages.

use texelpad_wgsl::eval::{Scalar, Type};
use texelpad_wgsl::number::shortest;
use texelpad_wgsl::source::{FileSpan, Files};

use crate::emit::recorded_scalars;
use crate::grid::Grid;

/// Formats a number with commas between the thousands.
pub fn number(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", self::number(number / 1000), number % 1000),
    }
}

/// Formats a count with the singular or the plural, as in "1 texel" or "512 texels".
pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", number(count), if count == 1 { one } else { many })
}

pub fn times(count: u64) -> String {
    match count {
        1 => "once".into(),
        _ => format!("{} times", number(count)),
    }
}

/// Formats several items as `(a, b)`, and a single item without parentheses.
pub fn tuple<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    match &items[..] {
        [only] => only.clone(),
        _ => format!("({})", items.join(", ")),
    }
}

pub fn extent(size: &[u32]) -> String {
    let sides: Vec<_> = size.iter().map(u32::to_string).collect();
    sides.join(" by ")
}

/// Returns how many axes a message should give for a texture of this size, or for a texel in it.
pub fn axes_of(size: [u32; 3]) -> usize {
    if size[2] > 1 { 3 } else { 2 }
}

/// Returns a sentence which warns that a finding may come from workgroup counts that texelpad
/// guessed. It is empty if they were not guessed, or if there is only one workgroup.
pub fn doubt_about(grid: Grid) -> String {
    if !grid.is_guessed || grid.workgroup_count() <= 1 {
        return String::new();
    }
    format!(
        " The dispatch may be to blame: with no texture to cover, texelpad guessed {} \
         workgroups. Say how many with @over(buffer) or @dispatch.",
        extent(&grid.workgroups[..2])
    )
}

pub fn line(files: &Files, place: FileSpan) -> String {
    match files.locate(place) {
        (Some(path), position) => format!("line {} of {path}", position.line),
        (None, position) => format!("line {}", position.line),
    }
}

/// Formats one value of each of `types`, decoding them in turn from raw words that a shader
/// recorded.
pub fn values(types: &[Type], words: &mut impl Iterator<Item = u32>) -> Vec<String> {
    let value = |ty: &Type| match (recorded_scalars(ty), ty.scalar()) {
        (length @ 1.., Some(scalar)) => {
            tuple(words.take(length).map(|word| scalar_value(word, scalar)))
        }
        _ => format!("a {ty}"),
    };
    types.iter().map(value).collect()
}

fn scalar_value(word: u32, scalar: Scalar) -> String {
    match scalar {
        Scalar::I32 => (word as i32).to_string(),
        _ if !scalar.is_float() => word.to_string(),
        _ => shortest(f32::from_bits(word).into(), 1e-5..1e9),
    }
}
