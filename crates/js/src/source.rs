//! Passes a [`Source`] from one wasm to another, as from the linker to the engine. The main file's
//! text is left out, since the receiver has it.

use std::rc::Rc;

use texelpad_wgsl::diagnostic::{Fault, Span};
use texelpad_wgsl::source::{FileId, FileSpan, Files, MappedText, Source};
use wasm_bindgen::JsValue;

use super::field::Field;
use crate::{array, items, shape};

pub fn source_to_js(source: &Source) -> JsValue {
    let files = source.files();
    let others = files
        .texts()
        .filter_map(|(id, text)| Some(array([files.path(id)?, text])));
    let included_at = files.texts().skip(1).map(|(id, _)| {
        let directive = files.trail(id.at(Span::default())).nth(1)?;
        let FileSpan { file, span } = directive;
        Some(array([file.0, span.start, span.end].map(|it| it as u32)))
    });
    let respellings = files.respellings().iter();
    shape!(SourceInfo {
        "wgsl": "string" = source.wgsl(),
        "pieces": "number[]" = array(source.pieces_as_numbers()),
        /// The path and the text of each file but the main one.
        "files": "[string, string][]" = array(others),
        /// For each of `files` that the user cannot see, the file, start and end of its `#include`.
        "includedAt": "([number, number, number] | undefined)[]" = array(included_at),
        "respellings": "[string, string][]" = array(respellings.map(|(made_up, shown)| array([made_up, shown]))),
    })
}

pub fn source_from_js(main: &Rc<str>, field: &Field) -> Result<Source, Fault> {
    let mut files = Files::new(main);
    for (index, (path, text)) in pairs(&field.get("files"))?.into_iter().enumerate() {
        let directive = field.get("includedAt").get(&index.to_string());
        files.add(&path, &text.into(), directive.optional(file_span)?);
    }
    let files = files.with_respellings(pairs(&field.get("respellings"))?);
    let pieces = items(&field.get("pieces").value);
    let numbers = pieces.iter().map(|it| it.as_f64().unwrap_or(0.0) as usize);
    let wgsl = MappedText::from_numbers(field.get("wgsl").text()?, numbers);
    Ok(Source::new(files, wgsl))
}

fn file_span(field: &Field) -> Result<FileSpan, Fault> {
    let number = |key| field.get(key).usize();
    Ok(FileId(number("0")?).at(Span::new(number("1")?, number("2")?)))
}

fn pairs(list: &Field) -> Result<Vec<(String, String)>, Fault> {
    let mut pairs = Vec::new();
    for pair in list.items()? {
        pairs.push((pair.get("0").text()?, pair.get("1").text()?));
    }
    Ok(pairs)
}
