//! No folder or file at the top of `src/` imports another in a circle, its tests included.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

fn sources(path: &Path) -> Vec<String> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![fs::read_to_string(path).unwrap()],
    }
}

/// The first name of each path from `crate::`. Of a list in braces, every word is taken.
fn imported(code: &str) -> impl Iterator<Item = &str> {
    code.split("crate::").skip(1).flat_map(|path| {
        let is_list = path.starts_with('{');
        let words = path
            .split(';')
            .next()
            .unwrap()
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        words.take(if is_list { usize::MAX } else { 1 })
    })
}

#[test]
fn no_module_imports_another_in_a_circle() {
    let mut imports: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for path in fs::read_dir("src")
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let others = sources(&path)
            .iter()
            .flat_map(|code| imported(code))
            .filter(|other| *other != name)
            .map(String::from)
            .collect();
        imports.insert(name.into(), others);
    }
    assert!(
        imports["plan"].contains("shader"),
        "the imports are not being found"
    );
    while let Some(leaf) = imports
        .iter()
        .find(|(_, others)| !others.iter().any(|other| imports.contains_key(other)))
    {
        imports.remove(&leaf.0.clone());
    }
    assert!(
        imports.is_empty(),
        "these are in a circle, or import one: {:?}",
        imports.keys()
    );
}
