//! Prints and parses floats, and computes their functions, with the same results on every target.
//!
//! `ryu-js` prints and `lexical` parses, each without its large tables: the standard library's code
//! would add 17 KB to the engine's download. The functions are `libm`'s, since the standard
//! library's come from the system, and may differ in their last bit.

use std::fmt;
use std::ops::Range;

use lexical_parse_float::FromLexical;
pub use libm::{atan2, cos, log2, pow, sin};

/// Displays a number as JavaScript does, as in `0.000001`, `1e-7`, `1e+21` and `Infinity`. Every
/// message uses it, so that the engine and the front end spell a number alike.
#[derive(Clone, Copy)]
pub struct Shown(pub f64);

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(ryu_js::Buffer::new().format(self.0))
    }
}

/// Parses a decimal number, such as `12`, `.5` or `1e-7`, into the nearest `f64`.
pub fn parse(digits: &str) -> Option<f64> {
    f64::from_lexical(digits.as_bytes()).ok()
}

/// Prints a number rounded to the fewest digits that read back as the same `f32`. The text has an
/// exponent unless the number is zero or its magnitude is in `plain`, a range within 1e-6 to 1e21.
pub fn shortest(value: f64, plain: Range<f32>) -> String {
    let sign = if value.is_sign_negative() { "-" } else { "" };
    let magnitude = value.abs() as f32;
    if magnitude.is_nan() {
        return "NaN".into();
    } else if magnitude.is_infinite() {
        return format!("{sign}inf");
    } else if magnitude == 0.0 {
        return format!("{sign}0");
    }
    // JavaScript and WGSL parse digits as an `f64` and round that to `f32`, so this does too.
    let exact = Decimal::of(value.abs());
    let mut candidates = (1..=9).map(|digits| exact.rounded(digits));
    let short = (candidates.find(|it| it.value() as f32 == magnitude)).unwrap_or(exact);
    if plain.contains(&magnitude) {
        format!("{sign}{}", Shown(short.value()))
    } else {
        format!("{sign}{}", short.with_exponent())
    }
}

/// A positive number, as whole `digits` times ten to the power of `exponent`.
#[derive(Clone, Copy)]
struct Decimal {
    digits: u128,
    exponent: i32,
}

impl Decimal {
    fn of(number: f64) -> Self {
        let text = Shown(number).to_string();
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        Self {
            digits: format!("{whole}{fraction}").parse().unwrap_or(1),
            exponent: exponent.parse().unwrap_or(0) - fraction.len() as i32,
        }
    }

    /// Rounds to at most this many significant digits. A half goes up.
    fn rounded(self, significant: u32) -> Self {
        let dropped = (self.digits.ilog10() + 1).saturating_sub(significant);
        let unit = 10u128.pow(dropped);
        Self {
            digits: (self.digits + unit / 2) / unit,
            exponent: self.exponent + dropped as i32,
        }
    }

    fn value(self) -> f64 {
        parse(&format!("{}e{}", self.digits, self.exponent)).unwrap_or(f64::NAN)
    }

    /// Prints the number with one digit before the point and no plus sign: 1200 becomes `1.2e3`.
    fn with_exponent(self) -> String {
        let exponent = self.exponent + self.digits.ilog10() as i32;
        match self.digits.to_string().trim_end_matches('0').split_at(1) {
            (first, "") => format!("{first}e{exponent}"),
            (first, rest) => format!("{first}.{rest}e{exponent}"),
        }
    }
}

/// Rounds a number to an `f32`, and prints that with [`shortest`] as a float literal, such as `1.0`
/// or `1e-7`.
pub fn shortest_f32(value: f64) -> String {
    with_point(shortest((value as f32).into(), 1e-4..1e16))
}

/// Prints a number as a WGSL literal. With `is_float`, a whole number gets a decimal point.
pub fn literal(number: f64, is_float: bool) -> String {
    let text = Shown(number).to_string();
    if is_float { with_point(text) } else { text }
}

/// Adds `.0` to a text that would otherwise be read as an integer.
fn with_point(text: String) -> String {
    if text.bytes().all(|c| c == b'-' || c.is_ascii_digit()) {
        text + ".0"
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn a_number_is_shown_as_javascript_spells_it() {
        for (number, expected) in [
            (-0.0, "0"),
            (3.0, "3"),
            (0.1 + 0.2, "0.30000000000000004"),
            (1e-6, "0.000001"),
            (1e-7, "1e-7"),
            (-1.5e-7, "-1.5e-7"),
            (1.25e20, "125000000000000000000"),
            (1e21, "1e+21"),
            (f64::MIN, "-1.7976931348623157e+308"),
            (5e-324, "5e-324"),
            (f64::INFINITY, "Infinity"),
            (f64::NEG_INFINITY, "-Infinity"),
            (f64::NAN, "NaN"),
        ] {
            assert_eq!(Shown(number).to_string(), expected);
        }
    }

    #[test]
    fn a_float_literal_has_a_point_or_an_exponent() {
        let literals = [2.0, -2.0, 0.5, 1e-7, 1e21].map(|number| literal(number, true));
        assert_eq!(literals, ["2.0", "-2.0", "0.5", "1e-7", "1e+21"]);
    }

    #[test]
    fn every_form_of_a_decimal_is_parsed() {
        let texts = ["12", "1.", ".5", "1.e2", "+3", "01.5", "1e999", "1e", "1x"];
        assert_eq!(texts.map(parse), texts.map(|text| text.parse().ok()));
    }

    #[test]
    fn the_shortest_text_is_the_number_itself_rounded_with_a_half_going_up() {
        let texts =
            [10.0 / 255.0, 36.0078125, 0.99999999, -0.0, 1e21].map(|it| shortest(it, 1e-6..1e21));
        assert_eq!(texts, ["0.039215686", "36.007813", "1", "-0", "1e21"]);
    }

    #[test]
    fn the_shortest_text_survives_being_read_as_an_f64() {
        let value = 7.038531e-26_f32;
        assert_ne!(7.038531e-26_f64 as f32, value);
        let read: f64 = shortest_f32(value.into()).parse().unwrap();
        assert_eq!(read as f32, value);
    }

    proptest! {
        #![proptest_config(Config { cases: 5000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn decimals_are_parsed_as_rust_parses_them(text in "[0-9]{1,25}(\\.[0-9]{0,25})?(e[+-]?[0-9]{1,3})?") {
            prop_assert_eq!(parse(&text), text.parse().ok());
        }

        #[test]
        fn the_shortest_f32_is_as_rust_prints_it(value in prop::num::f32::ANY) {
            let exponential = if value == 0.0 { format!("{value}") } else { format!("{value:e}") };
            for (ours, rusts) in [
                (shortest_f32(value.into()), format!("{value:?}")),
                (shortest(value.into(), 0.0..0.0), exponential),
            ] {
                prop_assert_eq!(ours, rusts);
            }
        }
    }
}
