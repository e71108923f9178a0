//! Reads a table of numbers from CSV, as a script writes it or a spreadsheet saves it.

mod decimal;
mod dialect;
mod header;
mod outline;
mod rows;

use decimal::DecimalMark;
use dialect::Dialect;
use outline::Outline;
use rows::{Row, place, rows};
use texelpad_wgsl::diagnostic::{Code, Fault};

use super::{Number, Numbers, Target};

pub struct Table {
    /// The table's numbers, row by row.
    numbers: Vec<f64>,
    /// The line of the file that each row is on.
    lines: Vec<u64>,
    /// The index that each column has in the file, from 0.
    columns: Vec<usize>,
}

/// Reads the table, and returns it with warnings about what may have been read otherwise than the
/// user meant.
pub fn read(text: &str, target: &Target) -> Result<(Table, Vec<String>), Fault> {
    // The `csv` crate numbers lines by their line feeds alone.
    let text = &text.replace("\r\n", "\n").replace('\r', "\n");
    let dialect = Dialect::of(text, target);
    let all_rows = || Box::new(rows(text, dialect.delimiter)) as Box<dyn Iterator<Item = Row>>;
    let Outline {
        skipped,
        columns,
        mut warnings,
    } = Outline::of(&all_rows, &target.column_names().unwrap_or_default())?;
    let body = || all_rows().skip(skipped).filter(|row| !row.is_comment());
    let mark = decimal_mark(&mut body(), &columns, dialect.usual_mark())?;
    let mut table = Table {
        numbers: Vec::new(),
        lines: Vec::new(),
        columns,
    };
    for row in body() {
        for &column in &table.columns {
            let number = mark.parse(row.cell(column));
            table
                .numbers
                .push(number.ok_or_else(|| row.not_a_number(column))?);
        }
        table.lines.push(row.line);
    }
    warnings.extend(dialect.warning);
    Ok((table, warnings))
}

/// Finds the file's decimal mark, from the first cell that can be read in only one way. With no
/// such cell the mark is `usual`, unless that would read a cell such as `1.234` as thousands, which
/// is an error.
fn decimal_mark(
    rows: &mut dyn Iterator<Item = Row>,
    columns: &[usize],
    usual: DecimalMark,
) -> Result<DecimalMark, Fault> {
    let mut ambiguous = None;
    for row in rows {
        let (line, cells) = (row.line, columns.iter().map(|&column| row.cell(column)));
        for cell in cells.filter(|cell| cell.contains(['.', ','])) {
            match (usual.parse(cell), usual.other().parse(cell)) {
                (Some(_), None) => return Ok(usual),
                (None, Some(_)) => return Ok(usual.other()),
                (Some(grouped), Some(decimal)) if grouped.abs() > decimal.abs() => {
                    ambiguous.get_or_insert_with(|| {
                        Code::BadData.fault(format!(
                            "\"{cell}\" on line {line} is ambiguous: it could be {grouped} or {decimal}. \
                             Save it with no thousands separator, and with commas between cells and a decimal point."
                        ))
                    });
                }
                _ => {}
            }
        }
    }
    ambiguous.map_or(Ok(usual), Err)
}

impl Numbers for Table {
    fn shape(&self) -> Vec<u64> {
        vec![self.lines.len() as u64, self.columns.len() as u64]
    }

    fn count(&self) -> u64 {
        self.numbers.len() as u64
    }

    fn get(&mut self, index: u64) -> Number {
        Number::Other(self.numbers[index as usize])
    }

    fn place(&self, index: u64) -> String {
        let (index, width) = (index as usize, self.columns.len());
        place(self.lines[index / width], self.columns[index % width])
    }
}
