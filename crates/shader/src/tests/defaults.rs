use super::read;
use crate::with_defaults;

const ENTRY: &str = "\n@compute @workgroup_size(1) fn main() {}";

/// Gives the scalars in the shader's parameters the values `value(0)`, `value(1)` and so on, writes
/// those into the source as `@default` annotations, checks that they read back, and returns that
/// source.
fn exported(declarations: &str, value: fn(usize) -> f64) -> Result<String, String> {
    let wgsl = format!("{declarations}{ENTRY}");
    let params = read(&wgsl, &[]).unwrap().params;
    let mut count = 0..;
    let numbers: Vec<Vec<f64>> = params
        .iter()
        .map(|param| {
            param
                .initial
                .iter()
                .zip(&mut count)
                .map(|(_, n)| value(n))
                .collect()
        })
        .collect();
    let values: Vec<_> = params
        .iter()
        .zip(numbers.iter().map(Vec::as_slice))
        .collect();
    let text = with_defaults(&wgsl, &values).map_err(|fault| fault.message)?;
    assert_eq!(
        read(&text, &[])
            .unwrap()
            .params
            .into_iter()
            .map(|param| param.initial)
            .collect::<Vec<_>>(),
        numbers,
        "{text}"
    );
    Ok(text.replace(ENTRY, ""))
}

#[test]
fn a_default_goes_where_a_person_would_put_it() {
    let before = "struct P {
  a: f32, // @default(9) The size.
  b: f32,
  c: i32, // @range(-9, 9)
  d: vec2f, // In texels.
  e: u32, f: array<vec4f, 1>
}
@group(0) @binding(0) var<uniform> p: P;";
    let after = "struct P {
  a: f32, // @default(0) The size.
  b: f32,
  c: i32, // @range(-9, 9) @default(2)
  // @default(3, 4)
  d: vec2f, // In texels.
  // @default(5)
  e: u32, f: array<vec4f, 1> // @default(6, 7, 8, 9)
}
@group(0) @binding(0) var<uniform> p: P;";
    assert_eq!(exported(before, |n| n as f64).unwrap(), after);
}

#[test]
fn any_layout_and_value_reads_back() {
    let one_line = "struct P { a: f32, m: array<mat2x2f, 2>, b: f32 } @group(0) @binding(0) var<uniform> p: P; override o = 2.0;";
    assert!(exported(one_line, |n| [-0.25, 1e30][n % 2]).is_ok());
    assert_eq!(
        exported("override on = true;", |_| 0.0).unwrap(),
        "override on = true; // @default(false)"
    );
}

#[test]
fn two_uses_of_a_struct_must_agree() {
    let twice = "struct L { x1: f32 } @group(0) @binding(0) var<uniform> l: array<L, 2>;";
    assert!(exported(twice, |_| 3.0).is_ok());
    assert!(
        exported(twice, |n| n as f64)
            .unwrap_err()
            .starts_with("l[0].x1 and l[1].x1 differ")
    );
}
