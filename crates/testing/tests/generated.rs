//! Checks that `www/generated/` and the table in `docs/diagnostics.md` match the Rust tables that
//! they are written from. `UPDATE_GENERATED=1 cargo test --test generated` writes them again.

use std::fmt::Display;
use std::fs;

use texelpad_capture::{DEBUGGER_LABEL, MAGIC, VERSION};
use texelpad_instrument::ALLOWED_CODES;
use texelpad_link::{MOST_FILES, MOST_MEBIBYTES};
use texelpad_plan::schedule::DEFAULT_DELTA;
use texelpad_testing::in_repository;
use texelpad_texture::{Format, Support};
use texelpad_wgsl::diagnostic::Code;
use texelpad_wgsl::source::MAX_SOURCE_BYTES;
use texelpad_wgsl::syntax::{ANNOTATIONS, DEBUGGER_ANNOTATIONS};
use texelpad_wgsl::vocabulary;
use wgpu::StorageTextureAccess;

fn check(path: &str, expected: &str) {
    let file = in_repository(path);
    if std::env::var_os("UPDATE_GENERATED").is_some() {
        fs::write(&file, expected).unwrap();
    }
    let found = fs::read_to_string(file)
        .unwrap_or_default()
        .replace("\r\n", "\n");
    assert!(
        found == expected,
        "{path} is out of date. Run UPDATE_GENERATED=1 cargo test --test generated"
    );
}

fn check_module(name: &str, code: &str) {
    check(
        &format!("www/generated/{name}.ts"),
        &format!("// Written by crates/testing/tests/generated.rs. Do not edit.\n\n{code}"),
    );
}

#[test]
fn codes() {
    let names: String = Code::ALL
        .iter()
        .map(|(name, _)| format!("\n  | {name:?}"))
        .collect();
    check_module("codes", &format!("export type Code ={names};\n"));

    const HEAD: &str = "| Code | Meaning |\n|---|---|\n";
    let page = fs::read_to_string(in_repository("docs/diagnostics.md"))
        .unwrap()
        .replace("\r\n", "\n");
    let rows: String = Code::ALL
        .iter()
        .map(|(name, meaning)| format!("| `{name}` | {meaning} |\n"))
        .collect();
    check(
        "docs/diagnostics.md",
        &format!("{}{HEAD}{rows}", page.split_once(HEAD).unwrap().0),
    );
}

#[test]
fn annotations() {
    let rows: String = ANNOTATIONS
        .iter()
        .chain(&DEBUGGER_ANNOTATIONS)
        .map(|known| {
            // Optional arguments are not offered, since they change the meaning, as in
            // `@show(linear)`.
            let needs_arguments = !known.arity.contains(&0);
            let arguments = if needs_arguments {
                known.example_arguments
            } else {
                ""
            };
            format!(
                "  {}: [{:?}, {:?}],\n",
                known.name, arguments, known.summary
            )
        })
        .collect();
    let doc = "/** Each annotation's example arguments, and what it does. */";
    check_module(
        "annotations",
        &format!(
            "{doc}\nexport const ANNOTATIONS: Record<string, [string, string]> = {{\n{rows}}};\n"
        ),
    );
}

/// Writes the TypeScript that exports a list of strings.
fn list(name: &str, items: impl Iterator<Item = impl Display>) -> String {
    let rows: String = items.map(|item| format!("  \"{item}\",\n")).collect();
    format!("export const {name}: string[] = [\n{rows}];\n")
}

#[test]
fn words() {
    let lists = [
        list("KEYWORDS", vocabulary::keywords()),
        list("TYPES", vocabulary::types()),
        list("FUNCTIONS", vocabulary::functions()),
        list("ATTRIBUTES", vocabulary::attributes()),
        list("BUILTIN_VALUES", vocabulary::builtin_values()),
    ];
    check_module("vocabulary", &lists.join("\n"));
}

#[test]
fn formats() {
    let list = |name, belongs: fn(&Format) -> bool| list(name, Format::all().filter(belongs));
    let lists = [
        list("STORAGE_FORMATS", |format| {
            format.storage(StorageTextureAccess::WriteOnly) != Support::Never
        }),
        list("INTEGER_FORMATS", |format| format.kind().is_integer()),
        list("UNORM_FORMATS", |format| format.name().contains("unorm")),
    ];
    check_module("formats", &lists.join("\n"));
}

#[test]
fn constants() {
    check_module(
        "constants",
        &format!(
            "export const MAX_SOURCE_BYTES = {MAX_SOURCE_BYTES};\nexport const DEFAULT_DELTA = {DEFAULT_DELTA};\n\
             export const MOST_FILES = {MOST_FILES};\nexport const MOST_MEBIBYTES = {MOST_MEBIBYTES};\n\
             export const CAPTURE_MAGIC = {MAGIC:?};\nexport const CAPTURE_VERSION = {VERSION};\n\
             export const DEBUGGER_LABEL = {DEBUGGER_LABEL:?};\n\
             export const ALLOWED_CODES = {:?};\n",
            ALLOWED_CODES.map(Code::name)
        ),
    );
}
