//! Finds the delimiter between the cells of a row. CSV does not state it, and spreadsheets differ
//! by country.

use super::super::Target;
use super::decimal::DecimalMark;

/// How many lines are examined to find the delimiter.
const LINES_LOOKED_AT: usize = 1000;

pub struct Dialect {
    pub delimiter: u8,
    /// A warning for the user, if the file could as well have been meant with another delimiter.
    pub warning: Option<String>,
}

impl Dialect {
    pub fn of(text: &str, target: &Target) -> Self {
        let sure = |delimiter| Self {
            delimiter,
            warning: None,
        };
        let lines = text
            .split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| line.contains(char::is_alphanumeric));
        if let Some(&[delimiter]) = lines.clone().next().and_then(stated_delimiter) {
            return sure(delimiter);
        }
        let mut rows: Vec<_> = lines
            .clone()
            .filter(|line| is_all_numbers(line))
            .take(LINES_LOOKED_AT)
            .collect();
        if rows.is_empty() {
            rows = lines.clone().take(LINES_LOOKED_AT).collect();
        }
        let is_used = |&delimiter: &u8| rows.iter().any(|row| has_unquoted(row, delimiter));
        match [b'\t', b';', b'|', b',', b' '].into_iter().find(is_used) {
            Some(b',')
                if target.has_floats()
                    && rows
                        .iter()
                        .all(|row| DecimalMark::Comma.parse(row).is_some()) =>
            {
                let header = lines
                    .clone()
                    .take_while(|line| !is_all_numbers(line))
                    .last();
                Self::of_lone_commas(
                    &rows,
                    lines.filter(|line| is_all_numbers(line)).count(),
                    header,
                    target,
                )
            }
            found => sure(found.unwrap_or(b',')),
        }
    }

    /// Chooses the delimiter of a file whose rows are all like `1,5`, which is either one number
    /// with a decimal comma or two numbers. `count` is how many rows of numbers the file has.
    fn of_lone_commas(rows: &[&str], count: usize, header: Option<&str>, target: &Target) -> Self {
        let (one, two) = (
            Self {
                delimiter: b';',
                warning: None,
            },
            Self {
                delimiter: b',',
                warning: None,
            },
        );
        let mut afters = rows.iter().filter_map(|row| Some(row.split_once(',')?.1));
        let is_ragged = afters.clone().count() < rows.len();
        match (target.scalars(), header) {
            (_, Some(header)) if has_unquoted(header, b',') && !is_ragged => two,
            (Some(wanted), _) if wanted == count as u64 => one,
            (Some(_), _) => two,
            _ if target.row().scalars > 1 => two,
            _ if afters.any(|after| after.len() > 1 && after.starts_with('0')) => one,
            (_, Some(header)) if !has_unquoted(header, b',') => one,
            _ => {
                let example = rows.iter().find(|row| row.contains(',')).unwrap_or(&"");
                let (dialect, taken, other, sign) = match is_ragged {
                    true => (one, "one number with a decimal comma", "two numbers", ','),
                    false => (two, "two numbers", "one number with a decimal comma", ';'),
                };
                let warning = format!(
                    "\"{example:.40}\" is ambiguous. It was read as {taken}. If it is {other}, add the first line sep={sign} to the file."
                );
                Self {
                    warning: Some(warning),
                    ..dialect
                }
            }
        }
    }

    /// Returns the decimal mark that a file with this delimiter nearly always has.
    pub fn usual_mark(&self) -> DecimalMark {
        if self.delimiter == b';' {
            DecimalMark::Comma
        } else {
            DecimalMark::Point
        }
    }
}

/// Returns the delimiter that a line such as `sep=;` states. Excel reads such a first line too.
fn stated_delimiter(line: &str) -> Option<&[u8]> {
    Some(line.trim_matches('"').strip_prefix("sep=")?.as_bytes())
}

fn is_all_numbers(line: &str) -> bool {
    let words = line.split(|c: char| !c.is_alphabetic());
    let is_of_a_number = |word: &str| {
        ["", "e", "nan", "inf", "infinity"]
            .iter()
            .any(|it| it.eq_ignore_ascii_case(word))
    };
    !line.starts_with('#') && words.into_iter().all(is_of_a_number)
}

fn has_unquoted(line: &str, delimiter: u8) -> bool {
    line.split('"')
        .step_by(2)
        .any(|outside| outside.as_bytes().contains(&delimiter))
}
