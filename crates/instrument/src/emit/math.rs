//! Writes the WGSL of the probe for an operation on floats.

use texelpad_wgsl::eval::{Layout, Scalar, Shape, Type};
use texelpad_wgsl::number::shortest;

use super::{Emitter, function, words};
use crate::domain::{exclusion, greatest_argument, is_componentwise};
use crate::probe::{Math, ProbeId, parameter_names};
use crate::types::with_scalar;

impl Emitter<'_> {
    /// Returns the WGSL of a probe for an operation on floats. The probe finds a fault only where
    /// all its operands were finite, so a NaN is reported where it starts.
    pub(super) fn math(&self, id: ProbeId, math: &Math, gives_right_operand: bool) -> String {
        let names = parameter_names(math.operands.len());

        // The generated WGSL combines several tests, so they need one type: a vector of `bool` as
        // long as the result if the operation is componentwise, or else one `bool`.
        let lanes = is_componentwise(math).then(|| with_scalar(&math.result, Scalar::Bool));
        let spread = |test: String, reduce: &str| match &lanes {
            Some(ty) => format!("{ty}({test})"),
            None => format!("{reduce}({test})"),
        };

        let excluded = is_excluded(math);
        let overflows = math
            .result
            .scalar()
            .is_some_and(Scalar::is_float)
            .then(|| format!("!{}", is_finite("$result", &math.result)));
        let faults: Vec<_> = [excluded.clone(), is_too_great(math), overflows]
            .into_iter()
            .flatten()
            .map(|test| spread(test, "any"))
            .collect();
        let mut tests = vec![format!("({})", faults.join(" | "))];
        for ((name, ty), is_constant) in names.iter().zip(&math.operands).zip(&math.constants) {
            if !is_constant && ty.scalar().is_some_and(Scalar::is_float) {
                tests.push(spread(is_finite(name, ty), "all"));
            }
        }

        let mut example = vec![excluded.map_or("0u".into(), |test| format!("u32(any({test}))"))];
        if words::fit_a_slot(&math.operands) {
            example.extend(words::of_parameters(&math.operands));
        }
        let report = self.report(id, &format!("any({})", tests.join(" & ")), &example);
        let (given, ty) = match math.operands.last() {
            Some(right) if gives_right_operand => ("$a1", right),
            _ => ("$result", &math.result),
        };
        let body = format!("let $result = {}; {report} return {given};", math.formula);
        function(id, &math.operands, Some(ty), &body)
    }
}

/// Returns a WGSL test for operands outside the operation's domain, if it has such operands.
fn is_excluded(math: &Math) -> Option<String> {
    let ty = math.operands.get(1).or(math.operands.first())?;
    let test = exclusion(&math.name)?.test;
    Some(
        test.replace('A', "$a0")
            .replace('B', "$a1")
            .replace('T', &ty.to_string()),
    )
}

/// Returns a WGSL test for an operand so large that the result overflows, where a GPU may hide
/// that.
fn is_too_great(math: &Math) -> Option<String> {
    let (greatest, is_symmetric) = greatest_argument(math)?;
    let ty = as_f32(
        math.operands
            .first()
            .filter(|ty| ty.as_vector().is_some())?,
    );
    let size = if is_symmetric { "abs" } else { "" };
    let greatest = shortest(greatest.into(), 0.0..0.0);
    Some(format!("{size}({ty}($a0)) > {ty}({greatest})"))
}

fn as_f32(ty: &Type) -> Type {
    with_scalar(ty, Scalar::F32)
}

/// Returns a WGSL test that a value is finite: for each component of a vector, or for a matrix as a
/// whole.
pub(super) fn is_finite(value: &str, ty: &Layout) -> String {
    let Shape::Numeric { columns, rows, .. } = ty.shape else {
        return "true".into();
    };
    let vector = |value: &str| {
        format!(
            "$finite{rows}({}({value}))",
            Layout::numeric(Scalar::F32, 1, rows)
        )
    };
    if columns == 1 {
        return vector(value);
    }
    let tests: Vec<_> = (0..columns)
        .map(|column| vector(&format!("{value}[{column}]")))
        .collect();
    format!("all({})", tests.join(" & "))
}
