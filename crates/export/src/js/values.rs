//! Generates the JavaScript object that holds the uniforms' values, and the functions that pack
//! each into bytes.

use texelpad_wgsl::eval::{Layout, Scalar};
use texelpad_wgsl::number::shortest_f32;

use crate::kernel::Kernel;
use crate::text::{lines, list};
use crate::uniforms::{Parts, Uniform, parts};

pub fn declaration(kernel: &Kernel) -> String {
    if kernel.uniforms.is_empty() {
        return String::new();
    }
    let property = |it: &Uniform| property(it, &it.name, it.ty, 0);
    format!(
        "// A change takes effect with the next frame.\nconst uniforms = {{\n{}\n}};",
        lines(kernel.uniforms.iter().map(property))
    )
}

fn property(uniform: &Uniform, name: &str, ty: &Layout, offset: u64) -> String {
    let (value, comment) = (literal(uniform, ty, offset), uniform.comment(ty, offset));
    format!("{name}: {value},{comment}")
}

fn literal(uniform: &Uniform, ty: &Layout, offset: u64) -> String {
    match parts(ty) {
        Parts::Vector(scalar, length) => {
            let numbers = uniform.numbers(offset, scalar, length).into_iter();
            let numbers: Vec<_> = numbers.map(|it| number(it, scalar)).collect();
            match length {
                1 => numbers.concat(),
                _ => format!("[{}]", numbers.join(", ")),
            }
        }
        Parts::List(element, count) => {
            let item = |index| literal(uniform, &element, offset + index * element.stride());
            let items: Vec<_> = (0..count.unwrap_or(1)).map(item).collect();
            match &items[..] {
                [first, _, _, _, _, ..] if items.iter().all(|it| it == first) => {
                    let (open, close) = if first.starts_with('{') {
                        ("(", ")")
                    } else {
                        ("", "")
                    };
                    let length = items.len();
                    format!("Array.from({{ length: {length} }}, () => {open}{first}{close})")
                }
                _ => list("[", &items, "]"),
            }
        }
        Parts::Struct(_, members) => {
            let members = members.iter();
            let all = members.map(|it| property(uniform, &it.name, &it.ty, offset + it.offset));
            format!("{{\n{}\n}}", lines(all))
        }
    }
}

fn number(value: f64, scalar: Scalar) -> String {
    match scalar.is_float() {
        true if value.is_infinite() => value.to_string().replace("inf", "Infinity"),
        true => shortest_f32(value).trim_end_matches(".0").into(),
        false => value.to_string(),
    }
}

/// Generates a JavaScript function for each uniform, which packs its values into bytes at the
/// offsets that WGSL gives them.
pub fn packers(kernel: &Kernel) -> String {
    let packer = |uniform: &Uniform| {
        format!(
            "/** As WGSL lays `{ty}` out. */
            function {name}(value) {{
            const data = new ArrayBuffer({size});
            {statements}
            return data;
            }}\n",
            ty = uniform.ty,
            name = uniform.packer,
            size = uniform.size(),
            statements = packing("value", uniform.ty, 0, &[]),
        )
    };
    lines(kernel.uniforms.iter().map(packer))
}

/// Generates the statements that write the expression `value`, of type `ty`, at a byte offset.
/// `strides` has the array stride of each enclosing loop.
fn packing(value: &str, ty: &Layout, offset: u64, strides: &[u64]) -> String {
    let counter = |depth: usize| match ["i", "j", "k"].get(depth) {
        Some(&letter) => letter.into(),
        None => format!("i{depth}"),
    };
    match parts(ty) {
        Parts::Vector(scalar, length) => {
            let mut terms = vec![offset.to_string()];
            terms.retain(|_| offset > 0 || strides.is_empty());
            let loops = strides.iter().enumerate();
            terms.extend(loops.map(|(depth, stride)| format!("{stride} * {}", counter(depth))));
            let (array, start) = (typed_array(scalar), terms.join(" + "));
            match length {
                1 => format!("new {array}(data, {start})[0] = {value};"),
                _ => format!("new {array}(data, {start}).set({value});"),
            }
        }
        Parts::List(element, count) => {
            let (index, count) = (counter(strides.len()), count.unwrap_or(1));
            let strides = [strides, &[element.stride()]].concat();
            let body = packing(&format!("{value}[{index}]"), &element, offset, &strides);
            format!("for (let {index} = 0; {index} < {count}; {index}++) {{\n{body}\n}}")
        }
        Parts::Struct(_, members) => lines(members.iter().map(|member| {
            let value = format!("{value}.{}", member.name);
            packing(&value, &member.ty, offset + member.offset, strides)
        })),
    }
}

pub fn typed_array(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::I32 => "Int32Array",
        Scalar::U32 => "Uint32Array",
        Scalar::F16 => "Float16Array",
        _ => "Float32Array",
    }
}
