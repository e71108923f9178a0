//! Defines: those that are given and those of `#define`, and their use in code and in conditions.

use std::collections::HashMap;
use std::rc::Rc;

use super::comments::{code_in, pieces};
use super::directives::Style;
use super::{Context, Failure, Missing};
use crate::diagnostic::{Code, Fault, Span};
use crate::eval::calculate;
use crate::preprocess::{named, split_word};
use crate::source::{Edit, FileSpan, MappedText};
use crate::syntax::TokenKind;

const DEEPEST_EXPANSION: usize = 64;
const MOST_PARAMETERS: usize = 127;

/// What the user gives a name.
#[derive(Debug)]
pub enum Define {
    /// `false` is as good as not defined, but has a value.
    Flag(bool),
    Text(String),
}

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
}

#[derive(Clone)]
pub struct Macros {
    table: HashMap<String, Rc<Macro>>,
    style: Style,
    /// Those that are being expanded. As in C, none is expanded again inside itself.
    open: Vec<String>,
    depth: usize,
}

/// A fault's span is in the text that was to be expanded.
type Expanded<T> = Result<T, (Fault, Option<Missing>)>;

impl Macros {
    pub fn new(given: &[(String, Define)], style: Style) -> Self {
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
            };
            (name.clone(), Rc::new(given))
        };
        Self {
            table: given.iter().map(entry).collect(),
            style,
            open: Vec::new(),
            depth: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// `text` is all that follows `#define`.
    pub fn define(&mut self, text: &str, context: &mut Context) -> Result<(), Fault> {
        let (name, mut body) = named("define", text)?;
        let mut parameters = None;
        if let Some(list) = text[name.len()..].strip_prefix('(') {
            let unclosed = || Code::BadDirective.fault(format!("{name}( is never closed."));
            let (list, rest) = list.split_once(')').ok_or_else(unclosed)?;
            let names = list.split(',').map(str::trim).filter(|it| !it.is_empty());
            parameters = Some(names.map(String::from).collect());
            body = rest.trim();
            if list.split(',').count() > MOST_PARAMETERS {
                return Err(Code::Limit.fault(format!(
                    "{name} has more than {MOST_PARAMETERS} parameters, which is the limit."
                )));
            } else if body.contains("##") || list.contains("...") {
                let message = "texelpad's macros have neither ## nor a ... parameter.";
                return Err(Code::BadDirective.fault(message));
            }
        }
        // `#ifndef N` and then `#define N 4` is a default. With no value it guards an include.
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

    /// As `#{NAME}` gives it. A define with no value is `true`.
    pub fn value(&self, name: &str, context: &mut Context) -> Option<String> {
        let found = self.ask(name, DefineKind::Value, context)?;
        Some(
            if found.body.is_empty() {
                "true"
            } else {
                &found.body
            }
            .into(),
        )
    }

    /// A part of a file, with its defines replaced.
    pub fn expand(
        &mut self,
        text: &str,
        FileSpan { file, span }: FileSpan,
        context: &mut Context,
    ) -> Result<MappedText, Failure> {
        let edits = self
            .edits(text, span, context)
            .map_err(|(fault, missing)| Failure {
                place: file.at(fault.span),
                fault,
                missing,
            })?;
        let (mut expanded, mut done) = (MappedText::default(), span.start);
        for edit in edits {
            expanded.copy(text, file.at(Span::new(done, edit.span.start)));
            expanded.insert(&edit.text, file.at(edit.span));
            done = edit.span.end;
        }
        expanded.copy(text, file.at(Span::new(done, span.end)));
        Ok(expanded)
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
                    // What only looks like an annotation must not stop a load.
                    for argument in code_in(text, span) {
                        edits.extend(self.edits(text, argument, context).unwrap_or_default());
                    }
                    continue;
                }
                // WESL asks for a define by its name, in `@if(NAME)` and in `constants::NAME`.
                Some(TokenKind::Word) if before.ends_with("::") => continue,
                Some(TokenKind::Word)
                    if before.ends_with('@') && matches!(span.of(text), "if" | "elif") =>
                {
                    done = span.start + call(rest).map_or(rest.len(), |it| it.map_or(0, |it| it.0));
                    continue;
                }
                Some(TokenKind::Word) if self.style.replaces_words => self.word(rest, context),
                Some(TokenKind::Symbol) if rest.starts_with('#') => self.hashed(rest, context),
                _ => continue,
            };
            let blame = |(fault, missing): (Fault, _)| (fault.at(span), missing);
            if let Some((length, text)) = replaced.map_err(blame)? {
                let spent = context.budget.spend(text.len() + 1);
                spent.map_err(|fault| blame((fault, None)))?;
                done = span.start + length;
                let span = Span::new(span.start, done);
                edits.push(Edit { span, text });
            }
        }
        Ok(edits)
    }

    /// For `#NAME`, `#{NAME}` and the `##NAME##` of Bevy: their length, and what they stand for.
    fn hashed(&self, rest: &str, context: &mut Context) -> Expanded<Option<(usize, String)>> {
        let marks = [("#{", "}"), ("##", "##"), ("#", "")];
        let found = marks.into_iter().find_map(|(open, close)| {
            let inside = rest.strip_prefix(open)?;
            let name = split_word(inside).0;
            let is_whole = !name.is_empty() && inside[name.len()..].starts_with(close);
            is_whole.then_some((name, open.len() + name.len() + close.len()))
        });
        // Anything else is no WGSL, as the browser will say.
        let Some((name, length)) = found else {
            return Ok(None);
        };
        match self.value(name, context) {
            Some(value) => Ok(Some((length, value))),
            None => Err(missing(name)),
        }
    }

    /// As [`Self::hashed`], for a bare word and any arguments.
    fn word(&mut self, rest: &str, context: &mut Context) -> Expanded<Option<(usize, String)>> {
        let name = split_word(rest).0;
        let is_open = self.open.iter().any(|open| open == name);
        let Some(found) = self.table.get(name).filter(|_| !is_open).cloned() else {
            return Ok(None);
        };
        let (length, body) = match &found.parameters {
            None => (name.len(), found.body.clone()),
            Some(parameters) => match call(rest).map_err(|it| (it, None))? {
                Some((length, arguments)) => {
                    check_arity(name, parameters.len(), arguments.len())
                        .map_err(|it| (it, None))?;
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

    fn expanded(&mut self, text: &str, context: &mut Context) -> Expanded<String> {
        if self.depth == DEEPEST_EXPANSION {
            let message =
                format!("Defines nest more than {DEEPEST_EXPANSION} deep, which is the limit.");
            return Err((Code::Limit.fault(message), None));
        }
        context.budget.spend(text.len()).map_err(|it| (it, None))?;
        self.depth += 1;
        let edits = self.edits(text, Span::new(0, text.len()), context);
        self.depth -= 1;
        Ok(MappedText::edited(text, edits?).text)
    }

    /// The condition of an `#if`.
    pub fn holds(&mut self, condition: &str, context: &mut Context) -> Expanded<bool> {
        let mut words = words_of(condition).into_iter().peekable();
        let mut answered = String::new();
        while let Some(word) = words.next() {
            answered += match word {
                "defined" => {
                    let has_parentheses = words.next_if_eq(&"(").is_some();
                    let name = words.next().unwrap_or_default();
                    words.next_if(|it| has_parentheses && *it == ")");
                    if self.is_on(name, context) { "1" } else { "0" }
                }
                _ => word,
            };
            answered += if matches!(word, "#" | "{") || words.peek() == Some(&"}") {
                ""
            } else {
                " "
            };
        }
        let expanded = self.expanded(&answered, context)?;

        let (words, mut formula) = (words_of(&expanded), String::new());
        for (index, &word) in words.iter().enumerate() {
            let compares = words
                .get(index + 1)
                .is_some_and(|next| next.contains(['=', '<', '>']));
            let is_flag = !compares
                && words
                    .get(index + 1)
                    .is_none_or(|next| matches!(*next, "&&" | "||" | ")"));
            let kind = if is_flag {
                DefineKind::Flag
            } else {
                DefineKind::Value
            };
            let is_name = word.starts_with(|c: char| c.is_alphabetic() || c == '_');
            let found = (is_name && !matches!(word, "true" | "false"))
                .then(|| self.ask(word, kind, context));
            let value = match &found {
                None => word,
                Some(Some(found)) => &found.body,
                Some(None) if compares && self.style.needs_compared_names => {
                    return Err(missing(word));
                }
                Some(None) => "0",
            };
            formula += match value {
                "true" | "" => "1",
                "false" => "0",
                "^" => {
                    return Err((
                        Code::BadDirective.fault("An #if cannot have ^. Use != on flags."),
                        None,
                    ));
                }
                _ => value,
            };
            formula += " ";
        }
        let value = calculate(&formula).map_err(|fault| {
            let why = format!(
                "This condition, {}, cannot be worked out. ",
                formula.trim_end()
            );
            (Code::BadDirective.fault(why + &fault.message), None)
        })?;
        Ok(value != 0.0)
    }
}

pub fn missing(name: &str) -> (Fault, Option<Missing>) {
    let message =
        format!("The define {name} has no value. Give it one among the project's defines.");
    (
        Code::MissingDefine.fault(message),
        Some(Missing::Define(name.into())),
    )
}

fn words_of(text: &str) -> Vec<&str> {
    let all = pieces(text, Span::new(0, text.len()));
    all.map(|(_, span)| span.of(text)).collect()
}

/// The length of the call that `text` starts with, and its arguments. `None` for a name alone.
fn call(text: &str) -> Result<Option<(usize, Vec<&str>)>, Fault> {
    let name = split_word(text).0;
    let tokens = pieces(text, Span::new(name.len(), text.len()));
    let mut tokens = tokens.filter_map(|(kind, span)| kind.and(Some(span)));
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
    for (_, span) in pieces(body, Span::new(0, body.len())) {
        if let Some(index) = parameters.iter().position(|it| it == span.of(body)) {
            let text = values[index].clone();
            context.budget.spend(text.len()).map_err(|it| (it, None))?;
            edits.push(Edit { span, text });
        }
    }
    Ok(MappedText::edited(body, edits).text)
}
