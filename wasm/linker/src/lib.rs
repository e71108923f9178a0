//! The wasm that makes one WGSL text of a project's files. `www/project/link.ts` calls it.

#![cfg(target_arch = "wasm32")]

use texelpad_js::field::Field;
use texelpad_js::source::source_to_js;
use texelpad_js::{Refusal, array, shape};
use texelpad_link as link;
use texelpad_link::{Define, DefineKind, Linking, Missing, Project};
use texelpad_wgsl::diagnostic::{Diagnostic, Fault};
use texelpad_wgsl::source::FileSpan;
use texelpad_wgsl::syntax;
use wasm_bindgen::prelude::*;

/// Joins a shader and the files that it imports into one WGSL text. `request` has the main file's
/// `source` and `path`, the folders in its URL (`aboveRoot`), and three lists of pairs: `files`
/// (path and text), `defines` (name and value) and `unfetchable` (path and reason).
#[wasm_bindgen(js_name = link, unchecked_return_type = "Linking")]
pub fn link_project(request: JsValue) -> Result<JsValue, Refusal> {
    let Linking {
        outcome,
        warnings,
        wanted,
        used,
        asked,
        missing,
        switched_off,
    } = link::link(&project(&Field::new("options", request))?);
    let define = |(name, kind): (&String, &DefineKind)| {
        shape!(AskedDefine {
            "name": "string" = name,
            "isFlag": "boolean" = *kind == DefineKind::Flag,
        })
    };
    let stretch = |FileSpan { file, span }: FileSpan| {
        shape!(SwitchedOff {
            "file": "string | undefined" = file.0.checked_sub(1).and_then(|index| used.get(index)),
            /// Where a stretch of source that conditional compilation left out starts, in bytes of
            /// UTF-8.
            "start": "number" = span.start as u32,
            "end": "number" = span.end as u32,
        })
    };
    let (missing_file, missing_define) = match missing {
        Some(Missing::File(path)) => (Some(path), None),
        Some(Missing::Define(name)) => (None, Some(name)),
        None => (None, None),
    };
    let errors = outcome.as_ref().err().into_iter();
    Ok(shape!(Linking {
        "text": "SourceInfo | undefined" = outcome.as_ref().ok().map(source_to_js),
        "errors": "LinkMessage[]" = array(errors.flat_map(|it| &it.diagnostics).map(message)),
        "warnings": "LinkMessage[]" = array(warnings.iter().map(message)),
        /// The paths to fetch before linking again. The other fields count only when this is empty.
        "wanted": "string[]" = array(wanted),
        /// The paths of the files that the main file imports or includes, directly or through
        /// others.
        "used": "string[]" = array(&used),
        "switchedOff": "SwitchedOff[]" = array(switched_off.into_iter().map(stretch)),
        "asked": "AskedDefine[]" = array(asked.iter().map(define)),
        /// If an import was not found, a path at which a file would satisfy it.
        "missingFile": "string | undefined" = missing_file,
        "missingDefine": "string | undefined" = missing_define,
    }))
}

/// Whether a text declares a compute entry point. The command-line tool calls this, as it does not
/// load the engine's wasm, which has the same function.
#[wasm_bindgen(js_name = hasEntry)]
pub fn has_entry(source: &str) -> bool {
    syntax::has_entry(source)
}

/// Whether a text refers to other files.
#[wasm_bindgen(js_name = mayImport)]
pub fn may_import(source: &str) -> bool {
    syntax::may_import(source)
}

fn project(request: &Field) -> Result<Project, Fault> {
    let unfetchable = |list: &Field| pairs(list, "unfetchable", Field::text);
    Ok(Project {
        above_root: request
            .get("aboveRoot")
            .items()?
            .iter()
            .map(Field::text)
            .collect::<Result<_, _>>()?,
        main: request.get("source").text()?.into(),
        path: request
            .get("path")
            .optional(Field::text)?
            .unwrap_or_default(),
        files: pairs(&request.get("files"), "files", |it| Ok(it.text()?.into()))?,
        defines: pairs(&request.get("defines"), "defines", define)?,
        unfetchable: request
            .get("unfetchable")
            .optional(unfetchable)?
            .map(FromIterator::from_iter),
    })
}

/// Reads a list of pairs of a name and a value. An error names a value as `option["name"]`, since the
/// user gave them in an object.
fn pairs<T>(
    list: &Field,
    option: &str,
    read: impl Fn(&Field) -> Result<T, Fault>,
) -> Result<Vec<(String, T)>, Fault> {
    let pair = |pair: &Field| {
        let name = pair.get("0").text()?;
        let value = read(&Field::new(
            &format!("{option}[\"{name}\"]"),
            pair.get("1").value,
        ))?;
        Ok((name, value))
    };
    list.items()?.iter().map(pair).collect()
}

fn define(field: &Field) -> Result<Define, Fault> {
    if let Some(flag) = field.value.as_bool() {
        return Ok(Define::Flag(flag));
    }
    let digits = field.number().map(|number| number.to_string());
    let text = digits.or_else(|_| field.text());
    text.map(Define::Text)
        .map_err(|_| field.wrong("true, false, a finite number or a string"))
}

fn message(diagnostic: &Diagnostic) -> JsValue {
    shape!(LinkMessage {
        "code": "import('../../www/generated/codes.js').Code" = diagnostic.code,
        "message": "string" = &diagnostic.message,
        "file": "string | undefined" = diagnostic.file.as_ref(),
        "line": "number" = diagnostic.line,
        "column": "number" = diagnostic.column,
        "length": "number" = diagnostic.length,
    })
}
