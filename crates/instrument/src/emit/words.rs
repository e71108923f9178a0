//! Writes WGSL that turns values into the 32-bit words that are recorded. Every float becomes an
//! `f32`.

use texelpad_wgsl::eval::{Layout, Shape, Type};

use crate::probe::parameter_names;
use crate::records::MOST_SCALARS;

/// Returns how many words the checker records of a value. It records only scalars and vectors.
pub fn recorded_scalars(ty: &Layout) -> usize {
    ty.as_vector().map_or(0, |(_, length)| length)
}

/// Says whether values of these types fit in the words that the checker's output buffer has for the
/// values of one example of a fault.
pub fn fit_a_slot(types: &[Type]) -> bool {
    types.iter().map(|ty| recorded_scalars(ty)).sum::<usize>() <= MOST_SCALARS
}

/// Returns a WGSL expression of type `u32` for each component of a scalar or a vector.
pub fn of(value: &str, ty: &Layout) -> Vec<String> {
    let length = recorded_scalars(ty);
    let is_float = ty.scalar().is_some_and(|scalar| scalar.is_float());
    let word = |index: usize| {
        let component = if length == 1 {
            ""
        } else {
            [".x", ".y", ".z", ".w"][index % 4]
        };
        if is_float {
            format!("bitcast<u32>(f32({value}{component}))")
        } else {
            format!("u32({value}{component})")
        }
    };
    (0..length).map(word).collect()
}

/// Returns a WGSL `u32` expression for each component of a generated function's parameters, `$a0`,
/// `$a1` and so on. Parameters that are neither scalars nor vectors are left out.
pub fn of_parameters(types: &[Type]) -> Vec<String> {
    let names = parameter_names(types.len());
    names
        .iter()
        .zip(types)
        .flat_map(|(name, ty)| of(name, ty))
        .collect()
}

/// Returns a WGSL `u32` expression for each component of a generated function's parameters, `$a0`,
/// `$a1` and so on. It covers scalars, vectors and matrices.
pub fn of_numeric_parameters(types: &[Type]) -> Vec<String> {
    let of_whole = |(name, ty): (String, &Type)| match ty.shape {
        Shape::Numeric {
            scalar,
            columns: columns @ 2..,
            rows,
        } => {
            let column = Layout::numeric(scalar, 1, rows);
            (0..columns)
                .flat_map(|index| of(&format!("{name}[{index}]"), &column))
                .collect()
        }
        _ => of(&name, ty),
    };
    parameter_names(types.len())
        .into_iter()
        .zip(types)
        .flat_map(of_whole)
        .collect()
}
