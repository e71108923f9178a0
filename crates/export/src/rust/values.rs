//! Generates the Rust expressions of the uniforms' initial values.

use std::f64::consts;

use texelpad_wgsl::eval::{Layout, Scalar};
use texelpad_wgsl::number::shortest_f32;

use super::types::{self, Slot, Struct};
use crate::kernel::Kernel;
use crate::text::{lines, list};
use crate::uniforms::{Parts, Uniform, parts};

pub fn statement(structs: &[Struct], uniform: &Uniform) -> String {
    let value = literal(structs, uniform, uniform.ty, 0);
    let comment = uniform.comment(uniform.ty, 0);
    format!("let {} = {value};{comment}", uniform.name)
}

fn literal(structs: &[Struct], uniform: &Uniform, ty: &Layout, offset: u64) -> String {
    match parts(ty) {
        Parts::Vector(scalar, length) => {
            let numbers = uniform.numbers(offset, scalar, length).into_iter();
            let numbers: Vec<_> = numbers.map(|it| number(it, scalar)).collect();
            match length {
                1 => numbers.concat(),
                _ => list("[", &numbers, "]"),
            }
        }
        Parts::List(element, count) => {
            let element = types::as_element(element);
            let item = |at| literal(structs, uniform, &element, offset + at * element.stride());
            let items: Vec<_> = (0..count.unwrap_or(1)).map(item).collect();
            match &items[..] {
                [first, _, ..] if items.iter().all(|it| it == first) => {
                    format!("[{first}; {}]", items.len())
                }
                _ => list("[", &items, "]"),
            }
        }
        Parts::Struct(_, members) => {
            let field = |Slot {
                             name,
                             member,
                             bytes,
                         }: &Slot| match member {
                Some(member) => {
                    let start = offset + member.offset;
                    let value = literal(structs, uniform, &member.ty, start);
                    format!("{name}: {value},{}", uniform.comment(&member.ty, start))
                }
                None => format!("{name}: [0; {bytes}],"),
            };
            let fields = lines(types::slots(members, ty.size).iter().map(field));
            format!(
                "{} {{\n{fields}\n}}",
                types::spelling(structs, ty, "types::")
            )
        }
    }
}

fn number(value: f64, scalar: Scalar) -> String {
    let as_f32 = match value {
        _ if !scalar.is_float() => return value.to_string(),
        _ if value.is_nan() => "f32::NAN".into(),
        f64::INFINITY => "f32::INFINITY".into(),
        f64::NEG_INFINITY => "f32::NEG_INFINITY".into(),
        _ => format!("{:?}", value as f32),
    };
    match scalar {
        Scalar::F16 => format!("half::f16::from_f32({as_f32})"),
        _ => as_f32,
    }
}

/// Whether any exported value is so close to π, or to another known constant, that clippy's
/// `approx_constant` lint may fire.
pub fn has_near_constant(kernel: &Kernel) -> bool {
    use consts::*;
    #[rustfmt::skip]
    const KNOWN: [f64; 21] = [
        E, FRAC_1_PI, FRAC_1_SQRT_2, FRAC_2_PI, FRAC_2_SQRT_PI, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4,
        FRAC_PI_6, FRAC_PI_8, LN_2, LN_10, LOG2_10, LOG2_E, LOG10_2, LOG10_E, PI, SQRT_2, TAU,
        0.577_215, 1.618_033,
    ];
    let mut values: Vec<_> = kernel.constants().map(|it| it.1).collect();
    for uniform in &kernel.uniforms {
        uniform.ty.for_each_scalar(0, 0, &mut |offset, scalar| {
            values.extend(uniform.numbers(offset, scalar, 1))
        });
    }
    // Clippy flags a literal only if it has at least three digits, and all of them match the
    // constant's.
    let is_near = |value: f64| {
        let decimals = shortest_f32(value).len().saturating_sub(2).min(6);
        let last_digit = 1.0 / f64::from(10_u32.pow(decimals as u32));
        let has_digits = decimals >= if value < 1.0 { 3 } else { 2 };
        has_digits && KNOWN.iter().any(|known| (value - known).abs() < last_digit)
    };
    values.iter().any(|value| is_near(value.abs()))
}
