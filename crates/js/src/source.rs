//! A [`Source`] as it passes from one wasm to another: from the linker to the engine, and from either
//! to the debugger. The main file's text goes beside it.

use std::rc::Rc;

use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::source::{Files, MappedText, Source};
use wasm_bindgen::JsValue;

use super::field::Field;
use crate::{array, items, shape};

pub fn source_to_js(source: &Source) -> JsValue {
    let files = source.files();
    let others = files
        .texts()
        .filter_map(|(id, text)| Some(array([files.path(id)?, text])));
    let respellings = files.respellings().iter();
    shape!(SourceInfo {
        "wgsl": "string" = source.wgsl(),
        "pieces": "number[]" = array(source.pieces_as_numbers()),
        /// The path and the text of each file but the main one.
        "files": "[string, string][]" = array(others),
        "respellings": "[string, string][]" = array(respellings.map(|(made_up, shown)| array([made_up, shown]))),
    })
}

pub fn source_from_js(main: &Rc<str>, field: &Field) -> Result<Source, Fault> {
    let mut files = Files::new(main);
    for (path, text) in pairs(&field.get("files"))? {
        files.add(&path, &text.into(), None);
    }
    let files = files.with_respellings(pairs(&field.get("respellings"))?);
    let pieces = items(&field.get("pieces").value);
    let numbers = pieces.iter().map(|it| it.as_f64().unwrap_or(0.0) as usize);
    let wgsl = MappedText::from_numbers(field.get("wgsl").text()?, numbers);
    Ok(Source::new(files, wgsl))
}

fn pairs(list: &Field) -> Result<Vec<(String, String)>, Fault> {
    let mut pairs = Vec::new();
    for pair in list.items()? {
        pairs.push((pair.get("0").text()?, pair.get("1").text()?));
    }
    Ok(pairs)
}
