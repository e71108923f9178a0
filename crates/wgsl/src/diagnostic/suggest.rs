//! Finds the name that was meant.

/// The end of a message about an unknown name: the nearest known one, or else the choices.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 20;
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(name, &known) {
        Some(near) => format!("Did you mean {near}?"),
        None if known.is_empty() => "There is none to choose from.".into(),
        None if known.len() > MOST_LISTED => {
            format!("Choose from: {}, ...", known[..MOST_LISTED].join(", "))
        }
        None => format!("Choose from: {}.", known.join(", ")),
    }
}

/// The known name that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 64;
    if name.len() > LONGEST_COMPARED {
        return None;
    }
    let allowed = if name.len() > 3 { 2 } else { 1 };
    known
        .iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed)
        .map(|&candidate| (edit_distance(name, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Two letters that have changed places count as one edit.
fn edit_distance(a: &str, b: &str) -> usize {
    let (a, b) = (
        a.to_ascii_lowercase().into_bytes(),
        b.to_ascii_lowercase().into_bytes(),
    );
    let mut rows: Vec<Vec<usize>> = vec![(0..=b.len()).collect()];
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let substitution = rows[i][j] + usize::from(a[i] != b[j]);
            let is_swapped = i > 0 && j > 0 && (a[i], a[i - 1]) == (b[j - 1], b[j]);
            let swap = if is_swapped {
                rows[i - 1][j - 1] + 1
            } else {
                usize::MAX
            };
            row.push(
                substitution
                    .min(swap)
                    .min(rows[i][j + 1] + 1)
                    .min(row[j] + 1),
            );
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}
