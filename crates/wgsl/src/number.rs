//! Printing, parsing and the functions of floats. In a browser these are JavaScript's own, since
//! Rust's would bring their tables into the download.

use std::fmt;

pub use platform::{atan2, cos, exponential, log2, parse, pow, sin};

/// Displays a number. Use it in the place of every `f64` that is formatted.
#[derive(Clone, Copy)]
pub struct Shown(pub f64);

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&platform::print(self.0))
    }
}

/// The fewest digits that give this `f32` back. Readers go by way of an `f64`, which takes the
/// shortest digits of a few to a neighbour, so those get more.
pub fn shortest_f32(value: f64) -> String {
    let shortest = format!("{:?}", value as f32);
    match shortest.parse::<f64>() {
        Ok(read) if read as f32 == value as f32 => shortest,
        _ => format!("{value:?}"),
    }
}

/// A WGSL literal. With `is_float`, it is not one that would be read as an integer.
pub fn literal(number: f64, is_float: bool) -> String {
    let text = platform::print(number);
    if is_float && !text.contains(['.', 'e']) {
        text + ".0"
    } else {
        text
    }
}

#[cfg(target_arch = "wasm32")]
mod platform {
    pub use js_sys::Math::{atan2, cos, log2, pow, sin};
    use wasm_bindgen::JsValue;

    pub fn print(number: f64) -> String {
        js_sys::Number::from(number)
            .to_string_with_radix(10)
            .map(String::from)
            .unwrap_or_default()
    }

    /// With a hundred places, as in `1.500…e+3`.
    pub fn exponential(number: f64) -> String {
        js_sys::Number::from(number)
            .to_exponential(100)
            .map(String::from)
            .unwrap_or_default()
    }

    pub fn parse(digits: &str) -> Option<f64> {
        Some(JsValue::from(digits).unchecked_into_f64()).filter(|number| !number.is_nan())
    }
}

#[cfg(not(target_arch = "wasm32"))]
#[allow(non_upper_case_globals, reason = "they stand in for functions")]
mod platform {
    pub const atan2: fn(f64, f64) -> f64 = f64::atan2;
    pub const cos: fn(f64) -> f64 = f64::cos;
    pub const log2: fn(f64) -> f64 = f64::log2;
    pub const pow: fn(f64, f64) -> f64 = f64::powf;
    pub const sin: fn(f64) -> f64 = f64::sin;

    pub fn print(number: f64) -> String {
        if number.abs() < 1e21 {
            number.to_string()
        } else {
            format!("{number:e}")
        }
    }

    pub fn exponential(number: f64) -> String {
        format!("{number:.100e}")
    }

    pub fn parse(digits: &str) -> Option<f64> {
        digits.parse().ok()
    }
}
