//! Keeps the debugger's names and the shader's out of each other's way.

use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::eval::numeric_type;
use texelpad_wgsl::source::{Edit, MappedText, unused_prefix};
use texelpad_wgsl::syntax::{lex, parse};

use super::emit::NAMES_NEEDED;

#[derive(Clone)]
pub struct Names {
    prefix: String,
    /// Predeclared names that probes need, and that the shader has declared again: `alias vec3`.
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

    /// Puts the prefix in the place of each `$`, which valid WGSL has only in comments.
    pub fn spelled(&self, text: &str) -> String {
        text.replace('$', &self.prefix)
    }

    /// What one of the shader's names is called in [`Self::uncovered`].
    pub fn renamed(&self, name: &str) -> String {
        if self.is_hidden(name) {
            format!("{}own_{name}", self.prefix)
        } else {
            name.into()
        }
    }

    /// Undoes [`Self::renamed`], wherever in the text.
    pub fn as_written(&self, text: &str) -> String {
        text.replace(&self.spelled("$own_"), "")
    }

    /// The values of overrides, under their new keys.
    pub fn renamed_keys(&self, values: &[(String, f64)]) -> Vec<(String, f64)> {
        let renamed = |(key, value): &(String, f64)| (self.renamed(key), *value);
        values.iter().map(renamed).collect()
    }

    fn is_hidden(&self, name: &str) -> bool {
        self.hidden.iter().any(|hidden| hidden == name)
    }

    /// The same shader, hiding nothing. Members and locals of those names are renamed too, which
    /// does no harm.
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
