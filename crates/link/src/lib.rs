//! Links a shader's files into one WGSL text, following the imports, includes and defines of WESL,
//! naga_oil and the C preprocessor.
//!
//! This crate uses only `texelpad-wgsl`, and does no I/O. Call [`link`]: a [`Project`] (files and
//! defines) goes in, and a [`Linking`] comes out, with either the linked [`Source`] or the paths to
//! fetch before trying again. `texelpad-shader` reads that source as it would a single file.
//!
//! Inside, each file that is reached goes through `directives` (the `#` lines) and `features`
//! (WESL's `@if`), and becomes a `Module` of top-level items. `reach` follows names from the main
//! file to the items that it needs, `naming` renames those that clash, and `emit` joins them. Every
//! step edits the user's text and none prints a tree, so comments stay and each byte maps back to
//! its file.

mod comments;
mod directives;
mod emit;
mod features;
mod imports;
mod library;
mod macros;
mod module;
mod naming;
mod reach;
mod search;
#[cfg(test)]
mod tests;
mod tokens;

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use library::Library;
pub use library::{MOST_FILES, MOST_MEBIBYTES};
pub use macros::{Define, DefineKind};
use macros::{Macros, unsubstituted_defines};
use texelpad_wgsl::diagnostic::{Diagnostic, Error, Fault, Severity, Span};
use texelpad_wgsl::preprocess::Budget;
use texelpad_wgsl::source::{FileSpan, MappedText, Source, check_length};

/// The most text, in MiB, that one link may process: all the files that are used, plus what their
/// defines expand to.
const MAX_MEBIBYTES_USED: usize = 4;

/// The input of the linker: the main shader file, the other files that it may import, and the
/// defines.
#[derive(Debug)]
pub struct Project {
    pub main: Rc<str>,
    /// The path of the main file. It is empty for a pasted text, which has none.
    pub path: String,
    pub files: Vec<(String, Rc<str>)>,
    pub defines: Vec<(String, Define)>,
    /// The paths that the caller tried and failed to fetch, each with the reason. It is `None` if
    /// the caller cannot fetch files at all.
    pub unfetchable: Option<BTreeMap<String, String>>,
    /// If the project was loaded from the main file's URL, with that file's folder as its root,
    /// these are the URL's folder names, outermost first. Imports may then use `../` to leave the
    /// root.
    pub above_root: Vec<String>,
}

/// The result of [`link`]: the linked source or an error, and what was learnt about the project on
/// the way.
pub struct Linking {
    /// The linked source, or why linking failed. Ignore it while `wanted` lists files to fetch.
    pub outcome: Result<Source, Error>,
    pub warnings: Vec<Diagnostic>,
    /// The paths of the files that the caller should fetch and add to the project before linking
    /// again.
    pub wanted: Vec<String>,
    /// The paths of the files that the shader uses, other than the main file, in the order of their
    /// `FileId`s.
    pub used: Vec<String>,
    /// The defines that the shader tests or reads but does not set itself, which the user may
    /// therefore give.
    pub asked: BTreeMap<String, DefineKind>,
    pub missing: Option<Missing>,
    /// The ranges of code that were left out by a false `#if` or `@if` condition.
    pub switched_off: Vec<FileSpan>,
}

/// The file or the define whose absence made linking fail, and which the user could add.
#[derive(Debug, PartialEq)]
pub enum Missing {
    /// A file is missing, and would be found if it were added at this path.
    File(String),
    Define(String),
}

struct Failure {
    fault: Fault,
    place: FileSpan,
    missing: Option<Missing>,
}

impl Failure {
    fn at(place: FileSpan, fault: Fault) -> Self {
        Self {
            fault,
            place,
            missing: None,
        }
    }

    /// Makes a failure from a fault whose span is in `text`, mapping the span back to the user's
    /// file.
    fn within(text: &MappedText, fault: Fault) -> Self {
        let span = Span::new(fault.span.start, fault.span.end.max(1));
        Self::at(text.origin(span), fault)
    }
}

/// The state that all the steps of one link share.
struct Context<'p> {
    library: Library<'p>,
    budget: Budget,
    asked: BTreeMap<String, DefineKind>,
    switched_off: Vec<FileSpan>,
}

/// Links a project into one WGSL source, or reports the error or the files that are still needed.
pub fn link(project: &Project) -> Linking {
    // A define that the user supplies is not substituted for a name that the main file declares,
    // unless an `#if` leaves that declaration out. That is known only after linking once, so a
    // second link may be needed.
    let assumed = unsubstituted_defines(project, &[]);
    let linking = link_once(project, &assumed);
    if !assumed.is_empty() {
        let unsubstituted = unsubstituted_defines(project, &linking.switched_off);
        if unsubstituted != assumed {
            return link_once(project, &unsubstituted);
        }
    }
    linking
}

fn link_once(project: &Project, unsubstituted: &HashSet<&str>) -> Linking {
    let mut context = Context {
        library: Library::new(project),
        budget: Budget::of_mebibytes(MAX_MEBIBYTES_USED),
        asked: BTreeMap::new(),
        switched_off: Vec::new(),
    };
    let linked = context.library.check().and_then(|()| {
        let macros = Macros::new(&project.defines, &project.main, unsubstituted);
        let graph = reach::Graph::new(&mut context, macros)?;
        let names = naming::Names::new(&graph, &context.library)?;
        let wgsl = emit::text(&graph, &names, &context.library);
        check_length(wgsl.text.len())
            .map_err(|fault| Failure::at(FileSpan::default(), fault.about("Once linked")))?;
        Ok((wgsl, names))
    });
    let used = context.library.used();
    let Library {
        files,
        wanted,
        guesses,
        ..
    } = context.library;
    let warn = |(fault, place)| files.diagnostics(Severity::Warning, fault, place);
    let warnings = guesses.into_iter().flat_map(warn).collect();
    let (outcome, missing) = match linked {
        Ok((wgsl, names)) => {
            let files = files.with_respellings(names.respellings);
            (Ok(Source::new(files, wgsl)), None)
        }
        Err(failure) => (
            Err(files.error(failure.fault, failure.place)),
            failure.missing,
        ),
    };
    Linking {
        outcome,
        warnings,
        wanted,
        used,
        asked: context.asked,
        switched_off: context.switched_off,
        missing,
    }
}
