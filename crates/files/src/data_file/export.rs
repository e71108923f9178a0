//! Writes a buffer as a `.npy` or a CSV file, without its padding. Either file loads back
//! unchanged.

use std::fmt::Write;

use texelpad_texture::encoding::{Encoding, npy_header};
use texelpad_wgsl::eval::{Layout, Scalar, Shape};
use texelpad_wgsl::number::shortest_f32;

use super::Target;

/// Writes a buffer's bytes as a `.npy` file. `elements` is the length of the runtime-sized array,
/// if there is one.
pub fn npy(Target { ty, .. }: &Target, elements: u64, bytes: &[u8]) -> Vec<u8> {
    let (descr, shape) = dtype(ty, elements);
    let mut file = npy_header(&descr, &shape);
    ty.for_each_scalar(0, elements, &mut |offset, scalar| {
        file.extend_from_slice(number_at(bytes, offset, scalar))
    });
    file
}

/// Returns a WGSL type's NumPy dtype, as a Python literal, and its shape. A struct becomes a
/// structured dtype, and arrays, vectors and matrices become axes.
fn dtype(ty: &Layout, elements: u64) -> (String, Vec<u32>) {
    match &ty.shape {
        &Shape::Numeric {
            scalar,
            columns,
            rows,
        } => {
            let shape = [columns, rows].into_iter().filter(|&extent| extent > 1);
            (
                format!("'{}'", Encoding::of_scalar(scalar).dtype()),
                shape.map(|it| it as u32).collect(),
            )
        }
        Shape::Array { element, count } => {
            let (descr, mut shape) = dtype(element, 0);
            shape.insert(0, count.unwrap_or(elements) as u32);
            (descr, shape)
        }
        Shape::Struct { members, .. } => {
            let fields = members.iter().map(|member| {
                let (descr, shape) = dtype(&member.ty, elements);
                let shape: String = shape.iter().map(|extent| format!("{extent}, ")).collect();
                format!("('{}', {descr}, ({shape})), ", member.name)
            });
            (format!("[{}]", fields.collect::<String>()), Vec::new())
        }
    }
}

/// Writes a buffer's bytes as CSV, with a header and a row for each element. A type whose columns
/// cannot be named is written as one column.
pub fn csv(target: &Target, elements: u64, bytes: &[u8]) -> String {
    let names = target
        .column_names()
        .unwrap_or_else(|| vec!["value".into()]);
    let (mut text, mut written) = (names.join(",") + "\n", 0);
    target
        .ty
        .for_each_scalar(0, elements, &mut |offset, scalar| {
            let value = Encoding::of_scalar(scalar).stored(number_at(bytes, offset, scalar));
            write_number(&mut text, value, scalar);
            written += 1;
            text.push(if written % names.len() == 0 {
                '\n'
            } else {
                ','
            });
        });
    text
}

fn write_number(text: &mut String, value: f64, scalar: Scalar) {
    match scalar.is_float() {
        true => text.push_str(&shortest_f32(value)),
        false => _ = write!(text, "{}", value as i64),
    }
}

fn number_at(bytes: &[u8], offset: u64, scalar: Scalar) -> &[u8] {
    bytes
        .get(offset as usize..(offset + scalar.size()) as usize)
        .unwrap_or_default()
}
