//! Reads the annotations that say what a resource holds before the first frame: `@data` and
//! `@fill`.

use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::eval::{Resolver, Scalar};
use texelpad_wgsl::syntax::{Declaration, quoted};

use super::File;
use crate::fill::Fill;

pub fn data(declaration: &Declaration) -> Result<Option<File>, Fault> {
    let Some(annotation) = declaration.annotation("data") else {
        return Ok(None);
    };
    Ok(Some(File {
        url: quoted(&annotation.arguments[0])?.into(),
        span: annotation.span,
    }))
}

/// Reads a declaration's `@fill` annotation, which generates a resource's initial contents. Its
/// numbers must fit `scalar`, the resource's element type, or `f32` if there is no single one.
pub fn fill(
    resolver: &Resolver,
    declaration: &Declaration,
    scalar: Option<Scalar>,
) -> Result<Option<Fill>, Fault> {
    let Some(annotation) = declaration.annotation("fill") else {
        return Ok(None);
    };
    let word = annotation.arguments[0].text;
    let has_word = matches!(word, "index" | "random");
    let mut numbers = Vec::new();
    for argument in &annotation.arguments[usize::from(has_word)..] {
        numbers.extend_from_slice(&resolver.evaluate(argument)?.numbers);
    }
    for &number in &numbers {
        let checked = scalar.unwrap_or(Scalar::F32).check(number);
        checked
            .map_err(|fault| super::controls::out_of_range(annotation, declaration.name, &fault))?;
    }
    Ok(Some(match (word, &numbers[..]) {
        ("index", []) => Fill::Index,
        ("random", []) => Fill::Random(None),
        ("random", &[low, high]) if low < high => Fill::Random(Some([low, high])),
        (_, [_, ..]) if !has_word => Fill::List(numbers),
        _ => {
            return Err(annotation.span.fault(
                Code::BadAnnotation,
                "Write @fill(index), @fill(random), @fill(random, low, high) or @fill(1, 2, 3).",
            ));
        }
    }))
}
