//! Finds the known name that a misspelt one was meant to be.

/// Writes the end of a message about an unknown name, which offers the nearest known name or else
/// lists the choices.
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

/// Returns the known name that `name` is most likely a misspelling of, if any is close.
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

/// Counts the edits between two names, ignoring case. Two letters that have changed places count
/// as one edit.
fn edit_distance(a: &str, b: &str) -> usize {
    strsim::osa_distance(&a.to_ascii_lowercase(), &b.to_ascii_lowercase())
}
