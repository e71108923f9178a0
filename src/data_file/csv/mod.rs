//! A table of numbers as text, as a script writes it or a spreadsheet saves it.

mod decimal;
mod dialect;

use super::{Number, Numbers, Target};
use crate::diagnostic::{Code, Fault};
use decimal::{Mark, is_number};
use dialect::Dialect;

pub struct Table {
    /// Row by row.
    numbers: Vec<f64>,
    /// The line of each row.
    lines: Vec<u64>,
    /// The place that each column has in the file, from 0.
    columns: Vec<usize>,
}

struct Row {
    line: u64,
    /// They are trimmed, and the last is not empty.
    cells: Vec<String>,
}

/// With what may have been read otherwise than it was meant.
pub fn read(text: &str, target: &Target) -> Result<(Table, Vec<String>), Fault> {
    // The reader counts only line feeds.
    let text = &text.replace("\r\n", "\n").replace('\r', "\n");
    let dialect = Dialect::of(text, target);
    let mut doubts = Vec::from_iter(dialect.doubt.clone());
    let names = target.column_names().unwrap_or_default();
    let is_above = |row: &Row| {
        row.cells == names
            || row
                .cells
                .iter()
                .any(|cell| !cell.is_empty() && !is_number(cell))
    };
    let above: Vec<_> = rows(text, &dialect).take_while(is_above).collect();
    let body = || {
        rows(text, &dialect)
            .skip(above.len())
            .filter(|row| !row.cells[0].starts_with("# "))
    };
    let Some(first) = body().next() else {
        return Err(no_numbers(above.last()));
    };
    doubts.extend(above.iter().find_map(|row| looks_like_data(row, &first)));

    let mut columns: Vec<_> = (first
        .cells
        .iter()
        .take_while(|cell| cell.is_empty())
        .count()..first.cells.len())
        .collect();
    let header = above
        .last()
        .filter(|header| header.cells.len() == first.cells.len());
    if let Some(header) = header {
        let is_index = |(index, row): (usize, Row)| row.cells[0] == index.to_string();
        // As pandas writes its index.
        if header.cells[0].is_empty() && body().enumerate().all(is_index) {
            columns.remove(0);
            doubts.push(
                "Its first column has no name and only counts the rows, so it was left out.".into(),
            );
        }
        columns = by_name(header, &columns, &names).unwrap_or(columns);
    }

    let mark = decimal_mark(&mut body(), dialect.usual_mark())?;
    let mut table = Table {
        numbers: Vec::new(),
        lines: Vec::new(),
        columns,
    };
    for row in body() {
        check_width(&row, &first)?;
        for &column in &table.columns {
            let number = mark.parse(&row.cells[column]);
            table
                .numbers
                .push(number.ok_or_else(|| not_a_number(&row, column))?);
        }
        table.lines.push(row.line);
    }
    Ok((table, doubts))
}

/// Those that are not empty.
fn rows<'t>(
    text: &'t str,
    &Dialect { delimiter, .. }: &Dialect,
) -> impl Iterator<Item = Row> + use<'t> {
    let mut reader = csv::ReaderBuilder::new();
    reader
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter);
    reader
        .from_reader(text.as_bytes())
        .into_records()
        .flatten()
        .filter_map(move |record| {
            // Columns that are lined up with spaces have many between them.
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
            // A record starts where the last one ended, before any empty lines.
            let start = record.position()?;
            let skipped = text.as_bytes()[start.byte() as usize..]
                .iter()
                .take_while(|&&byte| byte == b'\n')
                .count();
            Some(Row {
                line: start.line() + skipped as u64,
                cells,
            })
        })
}

/// A first row with a slip in it must not be taken for a header in silence.
fn looks_like_data(row: &Row, first: &Row) -> Option<String> {
    let starts_as_number = |cell: &String| {
        cell.trim_start_matches(['-', '+', '.', '#'])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    let odd = row
        .cells
        .iter()
        .find(|cell| !cell.is_empty() && !is_number(cell))?;
    (row.cells.len() == first.cells.len() && row.cells.iter().any(starts_as_number)).then(|| {
        format!(
            "Line {} was taken for a header and left out, since \"{odd:.40}\" is not a number.",
            row.line
        )
    })
}

/// The columns in the order of the type's members, if the header names just those.
fn by_name(header: &Row, columns: &[usize], names: &[String]) -> Option<Vec<usize>> {
    let title = |column: usize| header.cells[column].trim_start_matches(['#', ' ']);
    let find = |name: &String| {
        let mut all = columns.iter().copied();
        (all.clone().find(|&column| title(column) == name))
            .or_else(|| all.find(|&column| title(column).eq_ignore_ascii_case(name)))
    };
    (names.len() == columns.len()).then(|| names.iter().map(find).collect())?
}

/// The first cell that can be read in only one way decides.
fn decimal_mark(rows: &mut dyn Iterator<Item = Row>, usual: Mark) -> Result<Mark, Fault> {
    let mut ambiguous = None;
    for Row { line, cells } in rows {
        for cell in cells.into_iter().filter(|cell| cell.contains(['.', ','])) {
            match (usual.parse(&cell), usual.other().parse(&cell)) {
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

fn check_width(row: &Row, first: &Row) -> Result<(), Fault> {
    let filled = |row: &Row| row.cells.iter().skip_while(|cell| cell.is_empty()).count();
    if row.cells.len() == first.cells.len() && filled(row) <= filled(first) {
        return Ok(());
    } else if let Some(column) = row
        .cells
        .iter()
        .position(|cell| !cell.is_empty() && !is_number(cell))
    {
        return Err(not_a_number(row, column));
    }
    Err(Code::BadFile.fault(format!(
        "Line {} has {} cells, and line {} has {}. A cell may be empty, or the file truncated.",
        row.line,
        filled(row),
        first.line,
        filled(first)
    )))
}

fn not_a_number(row: &Row, column: usize) -> Fault {
    let (place, cell) = (place(row.line, column), &row.cells[column]);
    Code::BadFile.fault(match cell {
        _ if cell.is_empty() => format!("{place} is empty. Write a number there."),
        _ if is_number(cell) => {
            format!("{place} is \"{cell:.40}\", and other cells have another decimal mark.")
        }
        _ => format!("{place} is \"{cell:.40}\", which is not a number."),
    })
}

fn no_numbers(last: Option<&Row>) -> Fault {
    let odd = last.and_then(|row| {
        Some((
            row,
            row.cells
                .iter()
                .position(|cell| !cell.is_empty() && !is_number(cell))?,
        ))
    });
    match odd {
        Some((row, column)) => not_a_number(row, column).between("No row has only numbers. ", ""),
        None => Code::BadFile.fault("It has no numbers."),
    }
}

fn place(line: u64, column: usize) -> String {
    format!("Line {line}, column {}", column + 1)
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
