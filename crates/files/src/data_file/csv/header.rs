//! Matches the titles of a CSV file's columns with the names of the numbers in one element of the
//! buffer, such as `velocity.x`.

use super::rows::Row;

/// Puts a CSV file's columns in the order of `names`, which are the fields of one buffer element.
/// Returns `None` unless the header row has a title for each name.
pub fn by_name(header: &Row, columns: &[usize], names: &[String]) -> Option<Vec<usize>> {
    let titles = Titles::of(header, columns);
    let mut found = Vec::new();
    for name in names {
        let column = columns[titles.position(name)?];
        if found.contains(&column) {
            return None;
        }
        found.push(column);
    }
    Some(found).filter(|found| !found.is_empty())
}

/// Returns a warning if a CSV header suggests that its columns were not meant to fill `names`, the
/// fields of one buffer element, from left to right.
pub fn order_warning(header: &Row, columns: &[usize], names: &[String]) -> Option<String> {
    if let ([_], [_, _, ..]) = (names, columns) {
        return Some(format!(
            "Its {} columns go in one after the other, row by row, since an element is one number. \
             To take only one of them, give it the title \"{}\".",
            columns.len(),
            names[0]
        ));
    }
    let titles = Titles::of(header, columns);
    let missing = names.iter().find(|name| titles.position(name).is_none());
    let (name, position) = names
        .iter()
        .enumerate()
        .find_map(|(index, name)| Some((name, titles.position(name).filter(|&it| it != index)?)))?;
    Some(format!(
        "The column \"{name}\" goes into {}. Columns go in order, since none has the title \"{}\".",
        names.get(position)?,
        missing?
    ))
}

struct Titles<'h> {
    exact: Vec<&'h str>,
    loose: Vec<String>,
}

impl<'h> Titles<'h> {
    fn of(header: &'h Row, columns: &[usize]) -> Self {
        let title = |&column: &usize| header.cell(column).trim_start_matches(['#', ' ']);
        Self {
            exact: columns.iter().map(title).collect(),
            loose: columns.iter().map(title).map(loosened).collect(),
        }
    }

    fn position(&self, name: &str) -> Option<usize> {
        let loose = loosened(name);
        let exact = self.exact.iter().position(|&title| title == name);
        exact.or_else(|| self.loose.iter().position(|title| *title == loose))
    }
}

/// Drops the case and the punctuation of a name, so that `pos.x`, `pos_x` and `PosX` are equal.
fn loosened(name: &str) -> String {
    let letters = name.chars().filter(|it| it.is_alphanumeric());
    letters.map(|it| it.to_ascii_lowercase()).collect()
}
