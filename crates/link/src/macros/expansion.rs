//! Expands macros in code, and in the arguments of annotation comments such as `// @count(N)`.

use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::preprocess::split_word;
use texelpad_wgsl::source::{Edit, FileSpan, MappedText};
use texelpad_wgsl::syntax::TokenKind;

use super::{Expanded, MacroError, Macros};
use crate::comments::code_in;
use crate::tokens::{pieces, tokens_in};
use crate::{Context, Failure};

const MAX_EXPANSION_DEPTH: usize = 64;

impl Macros {
    /// Returns the range `part` of a file with its macros expanded. `text` is the whole file.
    pub fn expand(
        &mut self,
        text: &str,
        part: FileSpan,
        context: &mut Context,
    ) -> Result<MappedText, Failure> {
        let edits = self.edits(text, part.span, context).map_err(|error| {
            let place = part.file.at(error.fault.span);
            error.at(place)
        })?;
        Ok(MappedText::edited_part(text, part, edits))
    }

    fn edits(&mut self, text: &str, part: Span, context: &mut Context) -> Expanded<Vec<Edit>> {
        let mut edits: Vec<Edit> = Vec::new();
        let mut done = part.start;
        for (kind, span) in pieces(text, part) {
            if span.start < done {
                continue;
            }
            let (before, rest) = (&text[..span.start], &text[span.start..part.end]);
            let replaced = match kind {
                None if rest.starts_with("//") => {
                    // Expand macros in the comment's annotations too, but ignore errors: prose that
                    // only looks like an annotation must not fail the link.
                    for argument in code_in(text, span) {
                        edits.extend(self.edits(text, argument, context).unwrap_or_default());
                    }
                    continue;
                }
                // Names in WESL's `constants::NAME` and `@if(NAME)` are left unexpanded, since they
                // are looked up by name later.
                Some(TokenKind::Word) if before.ends_with("::") => continue,
                Some(TokenKind::Word)
                    if before.ends_with('@') && matches!(span.of(text), "if" | "elif") =>
                {
                    done = match call(rest) {
                        Ok(Some((length, _))) => span.start + length,
                        Ok(None) => span.end,
                        Err(_unclosed) => part.end,
                    };
                    continue;
                }
                Some(TokenKind::Word) if self.style.replaces_words => self.word(rest, context),
                Some(TokenKind::Symbol) if rest.starts_with('#') => self.expand_hash(rest, context),
                _ => continue,
            };
            let blame = |error: MacroError| MacroError {
                fault: error.fault.at(span),
                ..error
            };
            if let Some((length, text)) = replaced.map_err(blame)? {
                let spent = context.budget.spend(text.len() + 1);
                spent.map_err(|fault| fault.at(span))?;
                done = span.start + length;
                let span = Span::new(span.start, done);
                edits.push(Edit { span, text });
            }
        }
        Ok(edits)
    }

    /// Expands the `#NAME`, `#{NAME}` or Bevy's `##NAME##` that `rest` starts with. Returns the
    /// length to replace and the replacement.
    fn expand_hash(&self, rest: &str, context: &mut Context) -> Expanded<Option<(usize, String)>> {
        let marks = [("#{", "}"), ("##", "##"), ("#", "")];
        let found = marks.into_iter().find_map(|(open, close)| {
            let inside = rest.strip_prefix(open)?;
            let name = split_word(inside).0;
            let is_whole = !name.is_empty() && inside[name.len()..].starts_with(close);
            is_whole.then_some((name, open.len() + name.len() + close.len()))
        });
        // Any other use of `#` is left as it is, for the browser to report as invalid WGSL.
        let Some((name, length)) = found else {
            return Ok(None);
        };
        match self.value(name, context) {
            Some(value) => Ok(Some((length, value))),
            None => Err(MacroError::no_value(name)),
        }
    }

    /// Expands the C-style macro that `rest` starts with, along with any arguments. Returns the
    /// length to replace and the replacement, or `None` if the word is not to be expanded.
    fn word(&mut self, rest: &str, context: &mut Context) -> Expanded<Option<(usize, String)>> {
        let name = split_word(rest).0;
        let is_open = self.open.iter().any(|open| open == name);
        let Some(found) = self
            .table
            .get(name)
            .filter(|it| it.replaces_word && !is_open)
            .cloned()
        else {
            return Ok(None);
        };
        let (length, body) = match &found.parameters {
            None => (name.len(), found.body.clone()),
            Some(parameters) => match call(rest)? {
                Some((length, arguments)) => {
                    check_arity(name, parameters.len(), arguments.len())?;
                    let mut values = Vec::new();
                    for argument in arguments {
                        values.push(self.expanded(argument, context)?);
                    }
                    (
                        length,
                        substituted(&found.body, parameters, &values, context)?,
                    )
                }
                None => return Ok(None),
            },
        };
        self.open.push(name.into());
        let expanded = self.expanded(&body, context);
        self.open.pop();
        Ok(Some((length, expanded?)))
    }

    pub(super) fn expanded(&mut self, text: &str, context: &mut Context) -> Expanded<String> {
        if self.depth == MAX_EXPANSION_DEPTH {
            let message =
                format!("Defines nest more than {MAX_EXPANSION_DEPTH} deep, which is the limit.");
            return Err(Code::Limit.fault(message).into());
        }
        context.budget.spend(text.len())?;
        self.depth += 1;
        let edits = self.edits(text, Span::new(0, text.len()), context);
        self.depth -= 1;
        Ok(MappedText::edited(text, edits?).text)
    }
}

/// Parses the `NAME(a, b)` that `text` starts with, and returns its length and its arguments.
/// Returns `None` if no parenthesis follows the name.
fn call(text: &str) -> Result<Option<(usize, Vec<&str>)>, Fault> {
    let name = split_word(text).0;
    let mut tokens = tokens_in(text, Span::new(name.len(), text.len())).map(|(_, span)| span);
    let Some(open) = tokens.next().filter(|span| span.of(text) == "(") else {
        return Ok(None);
    };
    let (mut arguments, mut depth, mut written) = (Vec::new(), 0, None::<Span>);
    for span in tokens {
        match span.of(text) {
            end @ (")" | ",") if depth == 0 => {
                arguments.extend(written.take().map(|it| it.of(text)));
                if end == "," {
                    continue;
                }
                return Ok(Some((span.end, arguments)));
            }
            token => depth += i32::from(token == "(") - i32::from(token == ")"),
        }
        written = Some(written.unwrap_or(span).to(span));
    }
    Err(open.fault(Code::BadDirective, format!("{name}( is never closed.")))
}

fn check_arity(name: &str, wanted: usize, given: usize) -> Result<(), Fault> {
    if given != wanted {
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("{name} has {wanted} parameter{plural}, and is given {given}.");
        return Err(Code::BadDirective.fault(message));
    }
    Ok(())
}

fn substituted(
    body: &str,
    parameters: &[String],
    values: &[String],
    context: &mut Context,
) -> Expanded<String> {
    let mut edits = Vec::new();
    for (_, span) in tokens_in(body, Span::new(0, body.len())) {
        if let Some(index) = parameters.iter().position(|it| it == span.of(body)) {
            let text = values[index].clone();
            context.budget.spend(text.len())?;
            edits.push(Edit { span, text });
        }
    }
    Ok(MappedText::edited(body, edits).text)
}
