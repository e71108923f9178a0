//! An `f32` in decimal digits. They come from the platform, as in `number`, and are rounded here
//! because JavaScript rounds a half upwards, and C's `printf` to the even digit.

use std::ops::Range;

use texelpad_wgsl::number;

pub struct Decimal {
    /// In ASCII, from the first that is not zero. All further ones are zero.
    digits: Vec<u8>,
    /// The power of ten of the first.
    pub exponent: i32,
}

impl Decimal {
    /// `size` is finite, and not negative.
    pub fn of(size: f32) -> Self {
        let text = number::exponential(size.into());
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        Self {
            digits: mantissa.bytes().filter(u8::is_ascii_digit).collect(),
            exponent: exponent.parse().unwrap_or(0),
        }
    }

    fn digit(&self, index: i32) -> u8 {
        usize::try_from(index).map_or(b'0', |index| *self.digits.get(index).unwrap_or(&b'0'))
    }

    /// To this many significant digits, which may be none or fewer.
    pub fn rounded(&self, significant: i32) -> Self {
        let (next, is_odd) = (
            self.digit(significant),
            self.digit(significant - 1) % 2 == 1,
        );
        let is_past_half = self
            .digits
            .iter()
            .skip((significant + 1).max(0) as usize)
            .any(|&it| it != b'0');
        let (mut digits, mut exponent) = (
            (0..significant)
                .map(|index| self.digit(index))
                .collect::<Vec<_>>(),
            self.exponent,
        );
        if next > b'5' || next == b'5' && (is_past_half || is_odd) {
            while digits.pop_if(|last| *last == b'9').is_some() {}
            match digits.last_mut() {
                Some(last) => *last += 1,
                None => (digits, exponent) = (vec![b'1'], exponent + 1),
            }
        }
        Self { digits, exponent }
    }

    /// As `%.{places}f`.
    pub fn fixed(&self, places: i32) -> String {
        let rounded = self.rounded(self.exponent + 1 + places);
        rounded.spelt(rounded.exponent, places)
    }

    /// The part before the `e`, of one that has been rounded.
    pub fn mantissa(&self, places: i32) -> String {
        self.spelt(0, places)
    }

    /// `units` is the index of the digit before the point.
    fn spelt(&self, units: i32, places: i32) -> String {
        let digits = |range: Range<i32>| {
            range
                .map(|index| char::from(self.digit(index)))
                .collect::<String>()
        };
        let (whole, fraction) = (
            digits(units.min(0)..units + 1),
            digits(units + 1..units + 1 + places),
        );
        if places > 0 {
            format!("{whole}.{fraction}")
        } else {
            whole
        }
    }
}

/// The fewest digits that name it and no other `f32`. Outside `plain`, its size has an exponent.
pub fn shortest(value: f32, plain: Range<f32>) -> String {
    let (sign, size) = (if value.is_sign_negative() { "-" } else { "" }, value.abs());
    if !size.is_finite() {
        return if size.is_nan() {
            "NaN".into()
        } else {
            format!("{sign}inf")
        };
    }
    let exact = Decimal::of(size);
    let spell = |places: i32| {
        let rounded = exact.rounded(places + 1);
        match size == 0.0 || plain.contains(&size) {
            true => rounded.fixed((places - rounded.exponent).max(0)),
            false => format!("{}e{}", rounded.mantissa(places), rounded.exponent),
        }
    };
    let is_enough = |text: &String| number::parse(text).is_some_and(|read| read as f32 == size);
    format!(
        "{sign}{}",
        (0..9).map(spell).find(is_enough).unwrap_or_default()
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use texelpad_testing::seeded;

    use super::*;

    proptest! {
        #![proptest_config(seeded(5000))]

        #[test]
        fn the_digits_are_those_that_rust_prints(
            size in prop_oneof![prop::num::f32::POSITIVE | prop::num::f32::NORMAL | prop::num::f32::ZERO, (0..4000u16).prop_map(|it| f32::from(it) / 32.0)],
            places in 0..12usize,
        ) {
            let (exact, count) = (Decimal::of(size), places as i32);
            prop_assert_eq!(exact.fixed(count), format!("{size:.places$}"));
            let rounded = exact.rounded(count + 1);
            prop_assert_eq!(format!("{}e{}", rounded.mantissa(count), rounded.exponent), format!("{size:.places$e}"));
            let text = shortest(-size, 1e-5..1e9);
            prop_assert_eq!(text.parse::<f32>().unwrap().to_bits(), (-size).to_bits());
            let least = if size == 0.0 || (1e-5..1e9).contains(&size) { format!("-{size}") } else { format!("-{size:e}") };
            prop_assert_eq!(text.len(), least.len());
        }
    }
}
