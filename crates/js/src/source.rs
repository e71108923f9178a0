//! Passes a [`Source`] from one wasm to another, as from the linker to the engine. The main file's
//! text is left out, since the receiver has it.

use std::rc::Rc;

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::source::{FileId, FileSpan, Files, MappedText, Source};
use wasm_bindgen::JsValue;

use crate::{array, get, items, number, shape, text};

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
        /// For each entry of `files` whose text the user cannot see, where the `#include` that
        /// brought it in is: the index of the including file, and the start and end offsets.
        "includedAt": "([number, number, number] | undefined)[]" = array(included_at),
        "respellings": "[string, string][]" = array(respellings.map(|(made_up, shown)| array([made_up, shown]))),
    })
}

/// Reads back a source that another wasm has written with [`source_to_js`].
pub fn source_from_js(main: &Rc<str>, object: &JsValue) -> Source {
    let mut files = Files::new(main);
    let included_at = items(&get(object, "includedAt"));
    for (index, (path, text)) in pairs(&get(object, "files")).into_iter().enumerate() {
        let directive = included_at.get(index).filter(|it| it.is_truthy());
        files.add(&path, &text.into(), directive.map(file_span));
    }
    let files = files.with_respellings(pairs(&get(object, "respellings")));
    let pieces = items(&get(object, "pieces"));
    let numbers = pieces.iter().map(|it| it.as_f64().unwrap_or(0.0) as usize);
    Source::new(
        files,
        MappedText::from_numbers(text(object, "wgsl"), numbers),
    )
}

fn file_span(triple: &JsValue) -> FileSpan {
    let at = |key| number(triple, key) as usize;
    FileId(at("0")).at(Span::new(at("1"), at("2")))
}

fn pairs(list: &JsValue) -> Vec<(String, String)> {
    let pair = |pair: &JsValue| (text(pair, "0"), text(pair, "1"));
    items(list).iter().map(pair).collect()
}
