//! Reads what `--allow` accepts. It is for shaders that are generated, and so can take no `@allow`.

use texelpad_instrument::ALLOWED_CODES;
use texelpad_wgsl::diagnostic::{Code, Fault, suggest};

use super::RecordedDispatch;

/// One kind of finding that is accepted, in every dispatch or in those with a certain label.
pub struct Allowance {
    pub code: Code,
    /// A `*` in the label stands for any text.
    label: Option<String>,
}

impl Allowance {
    /// Reads `CODE` or `CODE:LABEL`.
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let (name, label) = text
            .split_once(':')
            .map_or((text, None), |(a, b)| (a, Some(b)));
        let code = ALLOWED_CODES.into_iter().find(|code| code.name() == name);
        Ok(Self {
            code: code.ok_or_else(|| {
                let hint = suggest(name, ALLOWED_CODES.map(Code::name));
                Code::BadArgument.fault(format!("No finding has the code \"{name}\". {hint}"))
            })?,
            label: label.map(Into::into),
        })
    }

    /// Whether the label is that of the dispatch's pipeline, pass or module, or is its entry's name.
    pub(super) fn covers(&self, dispatch: &RecordedDispatch) -> bool {
        let mut names = dispatch
            .labels
            .iter()
            .chain([&dispatch.entry])
            .filter(|it| !it.is_empty());
        (self.label.as_ref()).is_none_or(|pattern| names.any(|name| matches(pattern, name)))
    }
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some((first, others)) = pattern.split_once('*') else {
        return pattern == text;
    };
    let (middle, last) = others.rsplit_once('*').unwrap_or(("", others));
    let inside = text
        .strip_prefix(first)
        .and_then(|it| it.strip_suffix(last));
    let after = |rest, part| str::split_once(rest, part).map(|(_, rest)| rest);
    inside.is_some_and(|inside| middle.split('*').try_fold(inside, after).is_some())
}
