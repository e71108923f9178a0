//! The operators and built-in functions of constant expressions.

use super::types::Scalar;
use super::value::Value;
use crate::diagnostic::{Code, Fault};
use crate::number::{atan2, cos, log2, pow, sin};

pub fn unary(operator: &str, operand: Value) -> Result<Value, Fault> {
    Value::map(operand.kind(), &[operand], &|x| match operator {
        "-" => -x[0],
        "!" => f64::from(x[0] == 0.0),
        _ => !(x[0] as i64) as f64,
    })
}

pub fn binary(operator: &str, operands: &[Value; 2]) -> Result<Value, Fault> {
    let kind = match operator {
        "==" | "!=" | "<" | "<=" | ">" | ">=" => Scalar::Bool,
        "<<" | ">>" => operands[0].kind(),
        // Arithmetic on booleans gives an integer, since an `#if` may add them up, as in C.
        "+" | "-" | "*" => Value::common_kind(operands).max(Scalar::AbstractInt),
        _ => Value::common_kind(operands),
    };
    Value::map(kind, operands, &|x| {
        let (a, b) = (x[0], x[1]);
        let (i, j) = (a as i64, b as i64);
        // Products and shifts wrap to 32 bits before they become `f64`, which would lose the low
        // bits.
        let wrap = |n: i64| {
            if kind == Scalar::AbstractInt {
                n as f64
            } else {
                f64::from(n as u32)
            }
        };
        match operator {
            "+" => a + b,
            "-" => a - b,
            "*" if kind.is_float() => a * b,
            "*" => wrap(i.wrapping_mul(j)),
            "/" => a / b,
            "%" => a % b,
            "<<" => wrap(i.wrapping_shl(j as u32)),
            ">>" => i.wrapping_shr(j as u32) as f64,
            "&&" => f64::from(a != 0.0 && b != 0.0),
            "||" => f64::from(a != 0.0 || b != 0.0),
            "&" => (i & j) as f64,
            "|" => (i | j) as f64,
            "^" => (i ^ j) as f64,
            "==" => f64::from(a == b),
            "!=" => f64::from(a != b),
            "<" => f64::from(a < b),
            "<=" => f64::from(a <= b),
            ">" => f64::from(a > b),
            _ => f64::from(a >= b),
        }
    })
}

pub fn power(operands: [Value; 2]) -> Result<Value, Fault> {
    let is_fraction = operands[1].numbers.iter().any(|&exponent| exponent < 0.0);
    let kind = if is_fraction {
        Scalar::AbstractFloat
    } else {
        Value::common_kind(&operands)
    };
    Value::map(kind, &operands, &|x| pow(x[0], x[1]))
}

pub fn bitcast(to: Scalar, operand: Value) -> Result<Value, Fault> {
    let from_float = operand.kind().is_float();
    Value::map(to, &[operand], &|x| {
        let bits = if from_float {
            (x[0] as f32).to_bits()
        } else {
            bits(x[0])
        };
        if to.is_float() {
            f32::from_bits(bits).into()
        } else {
            bits.into()
        }
    })
}

fn bits(number: f64) -> u32 {
    number as i64 as u32
}

fn field(number: f64, offset: f64, count: f64) -> u32 {
    (u64::from(bits(number)) >> (offset as u32).min(32) & ((1 << (count as u32).min(32)) - 1))
        as u32
}

fn exp(x: f64) -> f64 {
    pow(std::f64::consts::E, x)
}

fn ln(x: f64) -> f64 {
    log2(x) * std::f64::consts::LN_2
}

type Operation = fn(&[f64]) -> f64;

pub fn call(name: &str, arguments: &[Value]) -> Result<Value, Fault> {
    let kind = Value::common_kind(arguments);
    let float = if kind.is_float() {
        kind
    } else {
        Scalar::AbstractFloat
    };
    let sum = |terms: Value| terms.numbers.iter().sum::<f64>();
    let (kind, operation): (Scalar, Operation) = match (name, arguments) {
        ("all", [v]) => return Ok(Value::scalar(Scalar::Bool, v.numbers.iter().product())),
        ("any", [v]) => return Ok(Value::scalar(Scalar::Bool, sum(v.clone()))),
        ("dot", [_, _]) => {
            return Ok(Value::scalar(
                kind,
                sum(Value::map(kind, arguments, &|x| x[0] * x[1])?),
            ));
        }
        ("length", [_]) => {
            return Ok(Value::scalar(
                float,
                sum(Value::map(float, arguments, &|x| x[0] * x[0])?).sqrt(),
            ));
        }
        ("distance", [a, b]) => return call("length", &[binary("-", &[a.clone(), b.clone()])?]),
        ("normalize", [v]) => return binary("/", &[v.clone(), call("length", arguments)?]),

        ("abs", [_]) => (kind, |x| x[0].abs()),
        ("sign", [_]) => (kind, |x| f64::from(x[0] > 0.0) - f64::from(x[0] < 0.0)),
        ("min", [_, _]) => (kind, |x| x[0].min(x[1])),
        ("max", [_, _]) => (kind, |x| x[0].max(x[1])),
        ("clamp", [_, _, _]) => (kind, |x| x[0].max(x[1]).min(x[2])),
        ("select", [_, _, _]) => (kind, |x| if x[2] == 0.0 { x[0] } else { x[1] }),
        ("countOneBits", [_]) => (kind, |x| bits(x[0]).count_ones().into()),
        ("countLeadingZeros", [_]) => (kind, |x| bits(x[0]).leading_zeros().into()),
        ("countTrailingZeros", [_]) => (kind, |x| bits(x[0]).trailing_zeros().into()),
        ("firstLeadingBit", [_]) => (kind, |x| {
            31.0 - f64::from(bits(x[0].max(-1.0 - x[0])).leading_zeros())
        }),
        ("firstTrailingBit", [_]) => (kind, |x| {
            if x[0] == 0.0 {
                -1.0
            } else {
                bits(x[0]).trailing_zeros().into()
            }
        }),
        ("reverseBits", [_]) => (kind.concrete(), |x| bits(x[0]).reverse_bits().into()),
        ("extractBits", [e, _, _]) if e.kind() == Scalar::U32 => {
            (Scalar::U32, |x| field(x[0], x[1], x[2]).into())
        }
        ("extractBits", [_, _, _]) => (Scalar::I32, |x| {
            let (field, top) = (f64::from(field(x[0], x[1], x[2])), pow(2.0, x[2]));
            if 2.0 * field >= top {
                field - top
            } else {
                field
            }
        }),
        ("insertBits", [e, new, _, _]) => (e.kind().max(new.kind()).concrete(), |x| {
            let placed = |value| field(value, 0.0, x[3]).wrapping_shl(x[2] as u32);
            (bits(x[0]) & !placed(-1.0) | placed(x[1])).into()
        }),

        ("ceil", [_]) => (float, |x| x[0].ceil()),
        ("floor", [_]) => (float, |x| x[0].floor()),
        ("round", [_]) => (float, |x| x[0].round_ties_even()),
        ("trunc", [_]) => (float, |x| x[0].trunc()),
        ("fract", [_]) => (float, |x| x[0] - x[0].floor()),
        ("saturate", [_]) => (float, |x| x[0].clamp(0.0, 1.0)),
        ("step", [_, _]) => (float, |x| f64::from(x[0] <= x[1])),
        ("mix", [_, _, _]) => (float, |x| x[0] + (x[1] - x[0]) * x[2]),
        ("smoothstep", [_, _, _]) => (float, |x| {
            let t = ((x[2] - x[0]) / (x[1] - x[0])).clamp(0.0, 1.0);
            t * t * (3.0 - 2.0 * t)
        }),
        ("ldexp", [_, _]) => (float, |x| x[0] * pow(2.0, x[1])),
        ("fma", [_, _, _]) => (float, |x| x[0] * x[1] + x[2]),
        ("sqrt", [_]) => (float, |x| x[0].sqrt()),
        ("inverseSqrt", [_]) => (float, |x| x[0].sqrt().recip()),
        ("pow", [_, _]) => (float, |x| pow(x[0], x[1])),
        ("exp", [_]) => (float, |x| exp(x[0])),
        ("exp2", [_]) => (float, |x| pow(2.0, x[0])),
        ("log", [_]) => (float, |x| ln(x[0])),
        ("log2", [_]) => (float, |x| log2(x[0])),
        ("radians", [_]) => (float, |x| x[0].to_radians()),
        ("degrees", [_]) => (float, |x| x[0].to_degrees()),
        ("sin", [_]) => (float, |x| sin(x[0])),
        ("cos", [_]) => (float, |x| cos(x[0])),
        ("tan", [_]) => (float, |x| sin(x[0]) / cos(x[0])),
        ("asin", [_]) => (float, |x| atan2(x[0], (1.0 - x[0] * x[0]).sqrt())),
        ("acos", [_]) => (float, |x| atan2((1.0 - x[0] * x[0]).sqrt(), x[0])),
        ("atan", [_]) => (float, |x| atan2(x[0], 1.0)),
        ("sinh", [_]) => (float, |x| (exp(x[0]) - exp(-x[0])) / 2.0),
        ("cosh", [_]) => (float, |x| (exp(x[0]) + exp(-x[0])) / 2.0),
        ("tanh", [_]) => (float, |x| 1.0 - 2.0 / (exp(2.0 * x[0]) + 1.0)),
        ("asinh", [_]) => (float, |x| {
            ln(x[0].abs() + (x[0] * x[0] + 1.0).sqrt()).copysign(x[0])
        }),
        ("acosh", [_]) => (float, |x| ln(x[0] + (x[0] * x[0] - 1.0).sqrt())),
        ("atanh", [_]) => (float, |x| ln((1.0 + x[0]) / (1.0 - x[0])) / 2.0),
        ("atan2", [_, _]) => (float, |x| atan2(x[0], x[1])),
        _ => {
            let count = arguments.len();
            return Err(Code::BadConstant.fault(format!(
                "texelpad cannot evaluate {name} with {count} arguments. Write the number out."
            )));
        }
    };
    Value::map(kind, arguments, &operation)
}
