//! Evaluates the condition of an `#if` directive.

use texelpad_wgsl::diagnostic::{Code, Span};
use texelpad_wgsl::eval::calculate;

use super::{DefineKind, Expanded, MacroError, Macros};
use crate::Context;
use crate::tokens::tokens_in;

impl Macros {
    pub fn holds(&mut self, condition: &str, context: &mut Context) -> Expanded<bool> {
        let answered = self.with_defined_answered(condition, context);
        let formula = self.as_numbers(&answered, context)?;
        let value = calculate(&formula).map_err(|fault| {
            let why = format!("This condition, {formula}, cannot be worked out. ");
            Code::BadDirective.fault(why + &fault.message)
        })?;
        Ok(value != 0.0)
    }

    /// Replaces each `defined(NAME)` with 1 or 0. This must come before macro expansion, which
    /// would replace the name.
    fn with_defined_answered(&self, condition: &str, context: &mut Context) -> String {
        let mut spans = spans_in(condition).peekable();
        let (mut answered, mut done) = (String::new(), 0);
        while let Some(keyword) = spans.find(|span| span.of(condition) == "defined") {
            let open = spans.next_if(|span| span.of(condition) == "(");
            let name = spans.next().unwrap_or(keyword);
            let close = spans.next_if(|span| open.is_some() && span.of(condition) == ")");
            answered += &condition[done..keyword.start];
            answered += if self.is_on(name.of(condition), context) {
                " 1 "
            } else {
                " 0 "
            };
            done = close.unwrap_or(name).end;
        }
        answered + &condition[done..]
    }

    fn as_numbers(&mut self, condition: &str, context: &mut Context) -> Expanded<String> {
        let expanded = self.expanded(condition, context)?;
        let words: Vec<_> = spans_in(&expanded).map(|span| span.of(&expanded)).collect();
        let mut formula = Vec::new();
        for (index, &word) in words.iter().enumerate() {
            let is_name = word.starts_with(|c: char| c.is_alphabetic() || c == '_');
            let value = match word {
                "^" => {
                    let message = "An #if cannot have ^. Use != on flags.";
                    return Err(Code::BadDirective.fault(message).into());
                }
                "true" | "false" => word.into(),
                _ if is_name => {
                    let neighbours = words[..index]
                        .last()
                        .into_iter()
                        .chain(words.get(index + 1));
                    self.value_between(&neighbours.copied().collect::<Vec<_>>(), word, context)?
                }
                _ => word.into(),
            };
            context.budget.spend(value.len())?;
            formula.push(match &*value {
                "true" | "" => "1".into(),
                "false" => "0".into(),
                _ => value,
            });
        }
        Ok(formula.join(" "))
    }

    /// Returns the value of a name in an `#if` condition, or 0 if it is undefined. `neighbours`,
    /// the tokens on either side, tell whether it is used as a flag or as a number.
    fn value_between(
        &self,
        neighbours: &[&str],
        name: &str,
        context: &mut Context,
    ) -> Expanded<String> {
        let is_logical = |token: &&str| matches!(*token, "&&" | "||" | "!" | "(" | ")");
        let kind = match neighbours.iter().all(is_logical) {
            true => DefineKind::Flag,
            false => DefineKind::Value,
        };
        let is_compared = neighbours
            .iter()
            .any(|token| token.contains(['=', '<', '>']));
        match self.ask(name, kind, context) {
            Some(found) => Ok(found.body.clone()),
            None if is_compared && self.style.needs_compared_names => {
                Err(MacroError::no_value(name))
            }
            None => Ok("0".into()),
        }
    }
}

fn spans_in(text: &str) -> impl Iterator<Item = Span> {
    tokens_in(text, Span::new(0, text.len())).map(|(_, span)| span)
}
