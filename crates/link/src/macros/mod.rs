//! The preprocessor's macros: the defines that the user gives, and those made with `#define`.

mod condition;
mod declared;
mod expansion;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

pub use declared::unsubstituted_defines;
use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::preprocess::named;
use texelpad_wgsl::source::FileSpan;

use super::directives::Style;
use super::{Context, Failure, Missing};

const MAX_PARAMETERS: usize = 127;

/// The value that the user gives a preprocessor define.
#[derive(Debug)]
pub enum Define {
    /// An on/off flag. `#ifdef` treats `false` as not defined, but `#{NAME}` still expands to
    /// `false`.
    Flag(bool),
    Text(String),
}

/// How a shader uses a define: only as an on/off flag, or for its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DefineKind {
    Flag,
    Value,
}

struct Macro {
    parameters: Option<Vec<String>>,
    body: String,
    is_on: bool,
    is_given: bool,
    /// Whether the plain word `NAME` in code is replaced by the macro, as in C. It is not if the
    /// define comes from the user's settings and the main file declares that name, as in
    /// `const NAME = …`.
    replaces_word: bool,
}

#[derive(Clone)]
pub struct Macros {
    table: HashMap<String, Rc<Macro>>,
    style: Style,
    /// The names of the macros that are being expanded. As in C, a macro is not expanded again
    /// inside itself.
    open: Vec<String>,
    depth: usize,
}

/// An error from expanding macros. The fault's span is in the text being expanded, which may be a
/// macro's body rather than a file.
pub struct MacroError {
    pub fault: Fault,
    pub missing: Option<Missing>,
}

type Expanded<T> = Result<T, MacroError>;

impl From<Fault> for MacroError {
    fn from(fault: Fault) -> Self {
        Self {
            fault,
            missing: None,
        }
    }
}

impl MacroError {
    pub fn no_value(name: &str) -> Self {
        let message =
            format!("The define {name} has no value. Give it one among the project's defines.");
        Self {
            fault: Code::MissingDefine.fault(message),
            missing: Some(Missing::Define(name.into())),
        }
    }

    pub fn at(self, place: FileSpan) -> Failure {
        Failure {
            fault: self.fault,
            place,
            missing: self.missing,
        }
    }
}

impl Macros {
    /// Makes the macro table from the defines that the user supplies from outside the shader. Those
    /// in `unsubstituted` (see [`unsubstituted_defines`]) share a name with a declaration in the
    /// main file, so that word is left alone in code.
    pub fn new(given: &[(String, Define)], main: &str, unsubstituted: &HashSet<&str>) -> Self {
        let entry = |(name, define): &(String, Define)| {
            let (body, is_on) = match define {
                Define::Flag(is_on) => (is_on.to_string(), *is_on),
                Define::Text(text) => (text.clone(), true),
            };
            let given = Macro {
                parameters: None,
                body,
                is_on,
                is_given: true,
                replaces_word: !unsubstituted.contains(&**name),
            };
            (name.clone(), Rc::new(given))
        };
        Self {
            table: given.iter().map(entry).collect(),
            style: Style::of(main),
            open: Vec::new(),
            depth: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Carries out a `#define`. `text` is the rest of the line: the name, any parameters, and the
    /// body.
    pub fn define(&mut self, text: &str, context: &mut Context) -> Result<(), Fault> {
        let (name, mut body) = named("define", text)?;
        let mut parameters = None;
        if let Some(list) = text[name.len()..].strip_prefix('(') {
            let unclosed = || Code::BadDirective.fault(format!("{name}( is never closed."));
            let (list, rest) = list.split_once(')').ok_or_else(unclosed)?;
            let names = list.split(',').map(str::trim).filter(|it| !it.is_empty());
            parameters = Some(names.map(String::from).collect());
            body = rest.trim();
            if list.split(',').count() > MAX_PARAMETERS {
                return Err(Code::Limit.fault(format!(
                    "{name} has more than {MAX_PARAMETERS} parameters, which is the limit."
                )));
            } else if body.contains("##") || list.contains("...") {
                let message = "texelpad's macros have neither ## nor a ... parameter.";
                return Err(Code::BadDirective.fault(message));
            }
        }
        // `#ifndef N` followed by `#define N 4` sets a default, so the user may give `N` a value.
        // With no value it is an include guard, which is not offered to the user.
        if body.is_empty() {
            context.asked.remove(name);
        } else if let Some(kind) = context.asked.get_mut(name) {
            *kind = DefineKind::Value;
        }
        let defined = Macro {
            parameters,
            body: body.into(),
            is_on: true,
            is_given: false,
            replaces_word: true,
        };
        self.table.insert(name.into(), Rc::new(defined));
        Ok(())
    }

    pub fn undefine(&mut self, name: &str) {
        self.table.remove(name);
    }

    pub fn has(&self, name: &str) -> bool {
        self.table.contains_key(name)
    }

    fn ask(&self, name: &str, kind: DefineKind, context: &mut Context) -> Option<Rc<Macro>> {
        let found = self.table.get(name);
        if found.is_none_or(|it| it.is_given) {
            let known = context.asked.entry(name.into()).or_insert(kind);
            *known = kind.max(*known);
        }
        found.cloned()
    }

    pub fn is_on(&self, name: &str, context: &mut Context) -> bool {
        self.ask(name, DefineKind::Flag, context)
            .is_some_and(|it| it.is_on)
    }

    /// Returns the text that `#{NAME}` expands to, or `None` if the name is not defined. A define
    /// with no value gives `true`.
    pub fn value(&self, name: &str, context: &mut Context) -> Option<String> {
        let found = self.ask(name, DefineKind::Value, context)?;
        Some(match &*found.body {
            "" => "true".into(),
            body => body.into(),
        })
    }
}
