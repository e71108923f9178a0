//! Makes one WGSL text of a project's files, in the ways of WESL, naga_oil and C.
//!
//! Each file that is reached goes through [`directives`] and [`features`], and becomes a
//! [`module::Module`] of items. [`reach`] follows names from the main file to the items that it
//! needs, [`naming`] keeps their names apart, and [`emit`] puts them together. Every step edits the
//! user's text and none prints a tree, so comments stay and each byte leads back to its place.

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
use macros::{Macros, spared_names};
use texelpad_wgsl::diagnostic::{Diagnostic, Error, Fault, Severity, Span};
use texelpad_wgsl::preprocess::Budget;
use texelpad_wgsl::source::{FileSpan, MappedText, Source, check_length};

/// Of all the files that are used, and all that their defines add.
const MOST_MEBIBYTES_USED: usize = 4;

#[derive(Debug)]
pub struct Project {
    pub main: Rc<str>,
    /// Of the main file. It may be empty.
    pub path: String,
    pub files: Vec<(String, Rc<str>)>,
    pub defines: Vec<(String, Define)>,
    /// `None` if no file can be fetched. Otherwise the paths that have been tried in vain, each with why.
    pub unfetchable: Option<BTreeMap<String, String>>,
    /// If the root is only the folder of a URL, the folders that lead to it.
    pub above_root: Vec<String>,
}

pub struct Linking {
    /// It is of no use while any file is `wanted`.
    pub outcome: Result<Source, Error>,
    pub warnings: Vec<Diagnostic>,
    /// The paths to fetch before linking again.
    pub wanted: Vec<String>,
    /// The paths of the other files that were reached, in the order of their ids.
    pub used: Vec<String>,
    /// The defines that were asked about, and that are for the user to give.
    pub asked: BTreeMap<String, DefineKind>,
    pub missing: Option<Missing>,
    /// The code that a condition has left out.
    pub switched_off: Vec<FileSpan>,
}

/// What the user could add, to get past the error.
#[derive(Debug, PartialEq)]
pub enum Missing {
    /// With a path at which it would be found.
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

    /// For a fault whose span is in this text.
    fn within(text: &MappedText, fault: Fault) -> Self {
        let span = Span::new(fault.span.start, fault.span.end.max(1));
        Self::at(text.origin(span), fault)
    }
}

/// What the steps share.
struct Context<'p> {
    library: Library<'p>,
    budget: Budget,
    asked: BTreeMap<String, DefineKind>,
    switched_off: Vec<FileSpan>,
}

pub fn link(project: &Project) -> Linking {
    // Which of the main file's declarations are switched off is known only after a first try.
    let assumed = spared_names(project, &[]);
    let linking = link_sparing(project, &assumed);
    if !assumed.is_empty() {
        let spared = spared_names(project, &linking.switched_off);
        if spared != assumed {
            return link_sparing(project, &spared);
        }
    }
    linking
}

fn link_sparing(project: &Project, spared: &HashSet<&str>) -> Linking {
    let mut context = Context {
        library: Library::new(project),
        budget: Budget::of_mebibytes(MOST_MEBIBYTES_USED),
        asked: BTreeMap::new(),
        switched_off: Vec::new(),
    };
    let linked = context.library.check().and_then(|()| {
        let macros = Macros::new(&project.defines, &project.main, spared);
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
        doubts,
        ..
    } = context.library;
    let warn = |(fault, place)| files.diagnostics(Severity::Warning, fault, place);
    let warnings = doubts.into_iter().flat_map(warn).collect();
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
