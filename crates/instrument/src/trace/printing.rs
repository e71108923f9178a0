//! Formats the recorded values of a `// @print(…)` or a `debugPrintf(…)` as the text that is shown.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::{Scalar, Type};
use texelpad_wgsl::syntax::{Expression, ExpressionKind, annotations_in};

use super::Value;
use crate::print::Print;

/// The greatest width or precision that a format specifier may ask for.
const MOST_DIGITS: usize = 64;

enum Piece {
    Text(char),
    Value(Specifier),
}

struct Specifier {
    width: usize,
    pads_with_zeros: bool,
    precision: Option<usize>,
    letter: char,
}

impl Print<'_> {
    /// Says why wgpu would refuse a `debugPrintf` with values of these types, if it would.
    pub fn mistake(self, types: &[Type]) -> Option<String> {
        let Self::Format(format) = self else {
            return None;
        };
        let letters = pieces(format).into_iter().filter_map(|piece| match piece {
            Piece::Value(specifier) => Some(specifier.letter),
            Piece::Text(_) => None,
        });
        let letters: Vec<_> = letters.collect();
        let misfit = |(&letter, ty): (&char, &Type)| {
            let fits = match ty
                .as_vector()
                .map(|(scalar, length)| (scalar.concrete(), length))
            {
                Some((Scalar::I32, 1)) => "di",
                Some((Scalar::U32, 1)) => "ouxX",
                Some((Scalar::F32 | Scalar::F16, 1)) => "eEfFgG",
                _ => "",
            };
            (!fits.contains(letter))
                .then(|| format!("%{letter} does not take a value of type {ty}"))
        };
        let why = match (letters.len(), types.len()) {
            (wanted, given) if wanted != given => {
                format!("its format takes {wanted} of them, and it is given {given}")
            }
            _ => letters.iter().zip(types).find_map(misfit)?,
        };
        Some(format!(
            "wgpu would refuse the values of this debugPrintf: {why}."
        ))
    }

    pub fn text(self, values: &[Value]) -> String {
        let mut values = values.iter();
        match self {
            Self::Annotation(annotation) => {
                let comment = format!("// {annotation}");
                let found =
                    annotations_in(&comment, Span::new(0, comment.len())).unwrap_or_default();
                let said = |argument: &Expression| match argument.kind {
                    ExpressionKind::Text => Some(argument.text.trim_matches('"').to_owned()),
                    _ => Some(format!("{} = {}", argument.text, values.next()?)),
                };
                let said: Vec<_> = found
                    .iter()
                    .flat_map(|it| &it.arguments)
                    .filter_map(said)
                    .collect();
                said.join(", ")
            }
            Self::Format(format) => {
                let said = |piece| match piece {
                    Piece::Text(character) => character.to_string(),
                    Piece::Value(specifier) => {
                        values.next().map_or("?".into(), |it| specifier.show(it))
                    }
                };
                pieces(format).into_iter().map(said).collect()
            }
        }
    }
}

fn pieces(format: &str) -> Vec<Piece> {
    let (mut pieces, mut rest) = (Vec::new(), format.chars().peekable());
    while let Some(character) = rest.next() {
        pieces.push(match character {
            '\\' => Piece::Text(match rest.next() {
                Some('n') => '\n',
                Some('t') => '\t',
                escaped => escaped.unwrap_or('\\'),
            }),
            '%' if rest.next_if_eq(&'%').is_none() => {
                let pads_with_zeros = rest.peek() == Some(&'0');
                let width = number(&mut rest);
                let precision = rest.next_if_eq(&'.').map(|_| number(&mut rest));
                let letter = rest.next().unwrap_or('?');
                Piece::Value(Specifier {
                    width,
                    pads_with_zeros,
                    precision,
                    letter,
                })
            }
            _ => Piece::Text(character),
        });
    }
    pieces
}

fn number(rest: &mut std::iter::Peekable<std::str::Chars>) -> usize {
    let digits = std::iter::from_fn(|| rest.next_if(char::is_ascii_digit)?.to_digit(10));
    digits.fold(0, |number, digit| {
        (number * 10 + digit as usize).min(MOST_DIGITS)
    })
}

impl Specifier {
    /// Formats a value as C's `printf` does. A value of the wrong type is shown as `@print` would
    /// show it.
    fn show(&self, value: &Value) -> String {
        let least = self.precision.unwrap_or(1);
        let (is_negative, mut digits) = match (value, self.letter.to_ascii_lowercase()) {
            (Value::Int(number), 'd' | 'i') => {
                (*number < 0, format!("{:0least$}", number.unsigned_abs()))
            }
            (Value::Uint(number), 'u') => (false, format!("{number:0least$}")),
            (Value::Uint(number), 'o') => (false, format!("{number:0least$o}")),
            (Value::Uint(number), 'x') => (false, format!("{number:0least$x}")),
            (Value::Float(number), letter @ ('e' | 'f' | 'g')) => (
                number.is_sign_negative() && !number.is_nan(),
                float(number.abs(), letter, self.precision.unwrap_or(6)),
            ),
            _ => return value.to_string(),
        };
        if self.letter.is_ascii_uppercase() {
            digits.make_ascii_uppercase();
        }
        let sign = if is_negative { "-" } else { "" };
        let padding = self.width.saturating_sub(sign.len() + digits.len());
        if self.pads_with_zeros && value.number().is_some_and(f64::is_finite) {
            format!("{sign}{}{digits}", "0".repeat(padding))
        } else {
            format!("{}{sign}{digits}", " ".repeat(padding))
        }
    }
}

/// Formats a float that is not negative as `%e`, `%f` or `%g` does, whichever `letter` names.
fn float(size: f32, letter: char, precision: usize) -> String {
    if !size.is_finite() {
        return if size.is_nan() { "nan" } else { "inf" }.into();
    }
    let places = if letter == 'g' {
        precision.max(1) - 1
    } else {
        precision
    };
    let scientific = format!("{size:.places$e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
    let exponent: isize = exponent.parse().unwrap_or(0);
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned(),
        false => digits.to_owned(),
    };
    match letter {
        'f' => format!("{size:.places$}"),
        'e' => format!("{mantissa}e{exponent:+03}"),
        _ if (-4..=places as isize).contains(&exponent) => {
            let places = (places as isize - exponent) as usize;
            trimmed(&format!("{size:.places$}"))
        }
        _ => format!("{}e{exponent:+03}", trimmed(mantissa)),
    }
}
