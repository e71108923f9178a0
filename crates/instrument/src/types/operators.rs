//! The result types of operators, and how abstract types become concrete.

use texelpad_wgsl::eval::{Layout, Scalar, Shape, Type};

pub fn binary(operator: &str, left: &Type, right: &Type) -> Option<Type> {
    let ((left_scalar, left_size), (right_scalar, right_size)) = (numeric(left)?, numeric(right)?);
    let scalar = match operator {
        "==" | "!=" | "<" | "<=" | ">" | ">=" => Scalar::Bool,
        "<<" | ">>" => left_scalar,
        _ => left_scalar.max(right_scalar),
    };
    let [columns, rows] = match (operator, left_size, right_size) {
        (_, [1, 1], size) | (_, size, [1, 1]) => size,
        ("*", [1, _], [columns @ 2..=4, _]) => [1, columns],
        ("*", [2..=4, rows], [columns, _]) => [columns, rows],
        _ => left_size,
    };
    Some(Layout::numeric(scalar, columns, rows))
}

/// Returns the scalar type, the columns and the rows of a scalar, a vector or a matrix.
fn numeric(ty: &Layout) -> Option<(Scalar, [usize; 2])> {
    match ty.shape {
        Shape::Numeric {
            scalar,
            columns,
            rows,
        } => Some((scalar, [columns, rows])),
        _ => None,
    }
}

/// Returns a type of the same shape that is made of another scalar. A struct stays as it is.
pub fn with_scalar(ty: &Type, scalar: Scalar) -> Type {
    match &ty.shape {
        &Shape::Numeric { columns, rows, .. } => Layout::numeric(scalar, columns, rows),
        Shape::Array { element, count } => Layout::array(with_scalar(element, scalar), *count),
        Shape::Struct { .. } => ty.clone(),
    }
}

pub fn concrete(ty: &Type) -> Type {
    match ty.scalar() {
        Some(scalar) if scalar != scalar.concrete() => with_scalar(ty, scalar.concrete()),
        _ => ty.clone(),
    }
}
