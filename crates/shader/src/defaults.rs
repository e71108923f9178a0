//! Writes parameters' values back into the source, as `@default` annotations.

use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::eval::Scalar;
use texelpad_wgsl::number::{self, pow};
use texelpad_wgsl::source::{Edit, MappedText, is_line_break};
use texelpad_wgsl::syntax::{Declaration, parse};

use super::Param;

/// Returns `wgsl` with a `// @default(…)` annotation for each parameter whose value in `values`
/// differs from its initial value. The rest of the text is untouched.
pub fn with_defaults(wgsl: &str, values: &[(&Param, &[f64])]) -> Result<String, Fault> {
    let module = parse(wgsl)?;
    let mut edits = Vec::new();
    for declaration in module.declarations_and_members() {
        let own: Vec<_> = values
            .iter()
            .filter(|(param, _)| param.span == declaration.name_span)
            .copied()
            .collect();
        if own.iter().any(|(param, numbers)| param.initial != *numbers) {
            edits.push(annotating(wgsl, declaration, &annotation(&own)?));
        }
    }
    Ok(MappedText::edited(wgsl, edits).text)
}

/// Builds the `@default(…)` text for one declaration. Fails if the declaration is a member of a
/// struct that is used twice with different values, since there is only one line to annotate.
fn annotation(values: &[(&Param, &[f64])]) -> Result<String, Fault> {
    fn array_of(param: &Param) -> &str {
        param.path.trim_end_matches(|c: char| {
            param.path.ends_with(']') && matches!(c, '0'..='9' | '[' | ']')
        })
    }
    let instances =
        values.chunk_by(|(a, _), (b, _)| array_of(a) == array_of(b) && b.path.ends_with(']'));
    let mut texts = instances.map(|instance| {
        let numbers = instance
            .iter()
            .flat_map(|(param, numbers)| numbers.iter().map(|&n| literal(param.scalar, n)));
        (instance[0].0, numbers.collect::<Vec<_>>().join(", "))
    });
    let (first, text) = texts
        .next()
        .ok_or_else(|| Code::UnknownName.fault("There is no such parameter."))?;
    match texts.find(|(_, other)| *other != text) {
        Some((other, _)) => Err(first.span.fault(
            Code::BadValue,
            format!(
                "{} and {} differ, and share the one line that a @default could go on. Give each its own struct.",
                first.path, other.path
            ),
        )),
        None => Ok(format!("@default({text})")),
    }
}

fn literal(scalar: Scalar, number: f64) -> String {
    if scalar == Scalar::Bool {
        return (number != 0.0).to_string();
    }
    let rounded =
        |places| (number * pow(10.0, f64::from(places))).round() / pow(10.0, f64::from(places));
    let shortest = (0..12)
        .map(rounded)
        .find(|&short| short as f32 == number as f32)
        .filter(|_| scalar.is_float());
    number::literal(shortest.unwrap_or(number), number.abs() > 1e15)
}

/// Makes the edit that adds an annotation comment to a declaration, replacing any annotation of the
/// same name.
pub fn annotating(wgsl: &str, declaration: &Declaration, annotation: &str) -> Edit {
    let (span, text) = edit(wgsl, declaration, annotation);
    Edit { span, text }
}

fn edit(wgsl: &str, declaration: &Declaration, annotation: &str) -> (Span, String) {
    let name = annotation[1..].split('(').next().unwrap_or_default();
    let at = Span::before;
    if let Some(old) = declaration.annotation(name) {
        return (old.span, annotation.into());
    }
    if let Some(last) = declaration.annotations.last() {
        return (at(last.span.end), format!(" {annotation}"));
    }
    let Span { start, end } = declaration.header;
    let after = wgsl[end..].split(is_line_break).next().unwrap_or_default();
    if after.trim_matches([',', ';', ' ', '\t']).is_empty() {
        return (at(end + after.len()), format!(" // {annotation}"));
    }
    let before = wgsl[..start]
        .rsplit(is_line_break)
        .next()
        .unwrap_or_default();
    let newline = if wgsl.contains("\r\n") { "\r\n" } else { "\n" };
    let is_first = before.trim_ascii().is_empty();
    let (lead, indent) = if is_first {
        ("", before)
    } else {
        (newline, "")
    };
    (at(start), format!("{lead}// {annotation}{newline}{indent}"))
}
