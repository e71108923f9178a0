//! Splits a CSV file into rows of text cells.

use texelpad_wgsl::diagnostic::{Code, Fault};

use super::decimal::is_number;

pub struct Row {
    pub line: u64,
    /// The row's cells, trimmed. Empty cells at the end are dropped.
    pub cells: Vec<String>,
}

/// Yields the rows that are not empty. The lines of `text` must end in line feeds.
pub fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new();
    reader
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter);
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    records.filter_map(move |record| {
        // Columns that are lined up with spaces have many between them, which must not make empty
        // cells.
        let cells = record
            .iter()
            .filter(|cell| delimiter != b' ' || !cell.is_empty());
        let mut cells: Vec<_> = cells
            .map(|cell| cell.trim().trim_matches('"').to_owned())
            .collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        if delimiter == b' ' && cells[0] == "#" {
            cells = vec![cells.join(" ") + " "];
        }
        // The `csv` crate gives a record the position at which the previous one ended, so the empty
        // lines between them are added to get the record's real line number.
        let start = record.position()?;
        let ahead = text.as_bytes()[start.byte() as usize..].iter();
        let skipped = ahead.take_while(|&&byte| byte == b'\n').count();
        Some(Row {
            line: start.line() + skipped as u64,
            cells,
        })
    })
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub fn is_comment(&self) -> bool {
        self.cells[0].starts_with("# ")
    }

    /// Yields the columns whose cell in this row is neither empty nor a number.
    pub fn text_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len())
            .filter(|&column| !self.cell(column).is_empty() && !is_number(self.cell(column)))
    }

    pub fn not_a_number(&self, column: usize) -> Fault {
        let (place, cell) = (place(self.line, column), self.cell(column));
        Code::BadFile.fault(match cell {
            "" if column >= self.cells.len() => {
                format!("{place} is missing. The cell may be empty, or the file truncated.")
            }
            "" => format!("{place} is empty. Write a number there."),
            _ if is_number(cell) => {
                format!("{place} is \"{cell:.40}\", and other cells have another decimal mark.")
            }
            _ => format!("{place} is \"{cell:.40}\", which is not a number."),
        })
    }
}

pub fn place(line: u64, column: usize) -> String {
    format!("Line {line}, column {}", column + 1)
}
