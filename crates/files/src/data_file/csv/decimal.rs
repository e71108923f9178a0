//! Parses numbers as the world's spreadsheets write them: `1,234.5`, `1.234,5`, `1 234,5` and
//! `1'234.5`.

#[derive(Clone, Copy, PartialEq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub fn other(self) -> Self {
        if self == Self::Point {
            Self::Comma
        } else {
            Self::Point
        }
    }

    fn sign(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    /// Parses a cell as a number that has this decimal mark, and may have thousands separators.
    pub fn parse(self, cell: &str) -> Option<f64> {
        if !cell.contains(self.other().sign())
            && let Ok(number) = cell.parse()
        {
            return Some(number);
        }
        let cell = cell.replace('−', "-");
        let (whole, fraction) = match cell.split_once(self.sign()) {
            Some((whole, fraction)) => (whole, format!(".{fraction}")),
            None => (&*cell, String::new()),
        };
        let groups: Vec<_> = whole
            .split([self.other().sign(), ' ', '\u{a0}', '\u{202f}', '\'', '’'])
            .collect();
        let first = groups[0].trim_start_matches(['-', '+']);
        let is_thousands =
            |group: &&str| group.len() == 3 && group.bytes().all(|it| it.is_ascii_digit());
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups[1..].iter().all(is_thousands);
        (groups.len() == 1 || is_grouped).then(|| (groups.concat() + &fraction).parse().ok())?
    }
}

pub fn is_number(cell: &str) -> bool {
    DecimalMark::Point
        .parse(cell)
        .or_else(|| DecimalMark::Comma.parse(cell))
        .is_some()
}
