//! Finds the numbers in a sheet: below any title and header, and beside any labels.

use texelpad_wgsl::diagnostic::{Code, Fault};

use super::decimal::is_number;
use super::header;
use super::rows::Row;

/// A function that starts a new pass over the file's rows each time that it is called.
pub type Rows<'r> = &'r dyn Fn() -> Box<dyn Iterator<Item = Row> + 'r>;

pub struct Outline {
    /// How many rows of titles and headers come before the first row of numbers.
    pub skipped: usize,
    /// The indices of the columns that are used, in the order in which they go into the buffer.
    pub columns: Vec<usize>,
    /// Warnings about rows and columns that were left out or may be in the wrong order.
    pub warnings: Vec<String>,
}

impl Outline {
    /// Finds which rows and columns have the data. `names` has the name of each number in one
    /// element of the buffer.
    pub fn of(rows: Rows, names: &[String]) -> Result<Self, Fault> {
        let labels = label_columns(rows);
        let is_above = |row: &Row| {
            let has_number = row.cells.iter().any(|cell| is_number(cell));
            !has_number
                || row.cells == names
                || row.text_columns().any(|column| !labels.contains(&column))
        };
        let above: Vec<_> = rows().take_while(is_above).collect();
        let body = || rows().skip(above.len()).filter(|row| !row.is_comment());
        let Some(first) = body().next() else {
            let odd = above
                .last()
                .and_then(|row| Some(row.not_a_number(row.text_columns().next()?)));
            return Err(odd.map_or_else(
                || Code::BadFile.fault("It has no numbers."),
                |it| it.between("No row has only numbers. ", ""),
            ));
        };
        let (mut filled, mut counts_rows) = (Vec::new(), true);
        for (index, row) in body().enumerate() {
            filled.resize(filled.len().max(row.cells.len()), false);
            filled
                .iter_mut()
                .zip(&row.cells)
                .for_each(|(is_filled, cell)| *is_filled |= !cell.is_empty());
            counts_rows = counts_rows && row.cell(0) == index.to_string();
        }
        let all: Vec<_> = (0..filled.len()).filter(|&column| filled[column]).collect();
        let mut columns: Vec<_> = all
            .iter()
            .copied()
            .filter(|column| !labels.contains(column))
            .collect();

        let is_as_wide = |row: &&Row| row.cells.len() == first.cells.len();
        let mut warnings = Vec::new();
        for (index, row) in above.iter().filter(is_as_wide).enumerate() {
            warnings.extend(check_header(row, &labels, index > 0)?);
        }
        if let Some(header) = above.last().filter(is_as_wide) {
            // Leave out a first column that has no title and counts the rows, which is how pandas
            // writes its index.
            columns.retain(|&column| column > 0 || !(counts_rows && header.cell(0).is_empty()));
            match header::by_name(header, &columns, names) {
                Some(named) => columns = named,
                None => warnings.extend(header::order_warning(header, &columns, names)),
            }
        }
        let unused: Vec<_> = all
            .iter()
            .filter(|it| !columns.contains(it))
            .map(|it| (it + 1).to_string())
            .collect();
        if !unused.is_empty() {
            let which = if unused.len() == 1 {
                "column"
            } else {
                "columns"
            };
            warnings.push(format!(
                "Left out: {which} {:.80}, as labels, row numbers or no member of the type.",
                unused.join(", ")
            ));
        }
        Ok(Self {
            skipped: above.len(),
            columns,
            warnings,
        })
    }
}

/// Finds the columns of labels. Among the rows that have any number, such a column has text twice
/// or more, and never a number.
fn label_columns(rows: Rows) -> Vec<usize> {
    let mut texts: Vec<Option<usize>> = Vec::new();
    for row in rows().filter(|row| row.cells.iter().any(|cell| is_number(cell))) {
        texts.resize(texts.len().max(row.cells.len()), Some(0));
        for (count, cell) in texts
            .iter_mut()
            .zip(&row.cells)
            .filter(|(_, cell)| !cell.is_empty())
        {
            *count = count.filter(|_| !is_number(cell)).map(|count| count + 1);
        }
    }
    (0..texts.len())
        .filter(|&column| texts[column] >= Some(2))
        .collect()
}

/// Returns a warning or an error if a row that was taken for a header looks like data with a typo
/// in it.
fn check_header(
    row: &Row,
    labels: &[usize],
    follows_a_header: bool,
) -> Result<Option<String>, Fault> {
    let Some(odd) = row
        .text_columns()
        .find(|column| !labels.contains(column))
        .filter(|_| !row.is_comment())
    else {
        return Ok(None);
    };
    let cell = row.cell(odd);
    let is_missing_value = ["n/a", "na", "null"].contains(&&*cell.to_ascii_lowercase())
        || cell.starts_with('#') && (cell.ends_with(['!', '?']) || cell == "#N/A");
    let has_number = row.cells.iter().any(|cell| is_number(cell));
    if is_missing_value || follows_a_header && has_number {
        return Err(row.not_a_number(odd));
    }
    let starts_as_number = cell
        .trim_start_matches(['-', '+', '.', '('])
        .starts_with(char::is_numeric);
    let ends_as_number = cell.rsplit_once(' ').is_some_and(|(_, last)| {
        is_number(last) && (follows_a_header || last.contains(['.', ',']))
    });
    Ok((has_number || starts_as_number || ends_as_number).then(|| {
        format!(
            "Line {} was taken for a header and left out, since \"{cell:.40}\" is not a number.",
            row.line
        )
    }))
}
