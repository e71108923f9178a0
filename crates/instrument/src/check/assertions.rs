//! Chooses the arguments of the generated function that checks an `@assert`.

use texelpad_wgsl::eval::Scalar;
use texelpad_wgsl::syntax::{Expression, ExpressionKind};

use crate::TypedShader;
use crate::probe::{Comparison, Function};
use crate::types::{binary, with_scalar};

/// Describes the generated function that checks an `@assert`, and returns the WGSL of its
/// arguments. A comparison is passed as its two sides, so that a failure can show their values.
pub fn probe_function(shader: &TypedShader, condition: &Expression) -> (Function, Vec<String>) {
    match comparison(shader, condition) {
        Some((comparison, sides)) => (Function::Assert(Some(comparison)), sides.into()),
        None => (Function::Assert(None), vec![condition.text.into()]),
    }
}

/// Splits a condition that compares two numbers into the comparison and the text of its sides.
fn comparison(shader: &TypedShader, condition: &Expression) -> Option<(Comparison, [String; 2])> {
    let ExpressionKind::Binary(first, rest) = &condition.bare().kind else {
        return None;
    };
    let ((operator, right), before) = rest.split_last()?;
    let last_on_left = before.last().map_or(first.span, |(_, it)| it.span);
    let left = first.span.to(last_on_left);
    let types = shader.types;
    let (left_type, right_type) = (types.data_at(left)?, types.data_at(right.span)?);
    let scalar = binary("+", left_type, right_type)?.scalar()?;
    let sides = [left.of(shader.source.wgsl()).into(), right.text.into()];
    let comparison = Comparison {
        operator: (*operator).into(),
        ty: with_scalar(left_type, scalar.concrete()),
    };
    // A constant condition is not split into its sides. They may have abstract types, and could
    // compare differently once they are converted to be passed to a function.
    (scalar != Scalar::Bool && !types.is_constant(condition.span)).then_some((comparison, sides))
}
