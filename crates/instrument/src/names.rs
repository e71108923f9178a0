//! Prevents clashes between the names in a shader and those in the code that the debugger adds.

use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::eval::numeric_type;
use texelpad_wgsl::source::{Edit, MappedText, unused_prefix};
use texelpad_wgsl::syntax::{lex, parse};

use super::emit::NAMES_NEEDED;

#[derive(Clone)]
pub struct Names {
    prefix: String,
    /// The predeclared names that the added code needs and the shader redeclares, as in `alias
    /// vec3`.
    hidden: Vec<String>,
}

impl Names {
    pub fn new(wgsl: &str) -> Result<Self, Fault> {
        let module = parse(wgsl)?;
        let declared = module
            .declarations
            .iter()
            .map(|declaration| declaration.name);
        let hidden =
            declared.filter(|name| NAMES_NEEDED.contains(name) || numeric_type(name).is_some());
        Ok(Self {
            prefix: unused_prefix(wgsl, "check"),
            hidden: hidden.map(String::from).collect(),
        })
    }

    /// Replaces each `$` in generated code with a prefix that the shader does not use. Valid WGSL
    /// has `$` only in comments.
    pub fn spelled(&self, text: &str) -> String {
        text.replace('$', &self.prefix)
    }

    /// Returns the name that one of the shader's identifiers has in the compiled code. It changes
    /// only if it would hide a predeclared name that the debugger needs.
    pub fn renamed(&self, name: &str) -> String {
        if self.is_hidden(name) {
            format!("{}own_{name}", self.prefix)
        } else {
            name.into()
        }
    }

    /// Restores the shader's own spelling of every renamed identifier in a text.
    pub fn as_written(&self, text: &str) -> String {
        text.replace(&self.spelled("$own_"), "")
    }

    /// Returns the values of overrides, with each key renamed as its override is in the compiled
    /// code.
    pub fn renamed_keys(&self, values: &[(String, f64)]) -> Vec<(String, f64)> {
        let renamed = |(key, value): &(String, f64)| (self.renamed(key), *value);
        values.iter().map(renamed).collect()
    }

    fn is_hidden(&self, name: &str) -> bool {
        self.hidden.iter().any(|hidden| hidden == name)
    }

    /// Rewrites a shader so that it hides no predeclared name that the debugger needs. Members and
    /// locals with those names are renamed too, which does no harm.
    pub fn uncovered(&self, wgsl: &str) -> Result<MappedText, Fault> {
        let spans = lex(wgsl)?.tokens.into_iter().map(|token| token.span);
        let edits = spans
            .filter(|span| self.is_hidden(span.of(wgsl)))
            .map(|span| Edit {
                span,
                text: self.renamed(span.of(wgsl)),
            });
        Ok(MappedText::edited(wgsl, edits.collect()))
    }
}
