//! The parts that texelpad's preprocessors share: `#if` conditionals, and limits on how far
//! includes and macros can grow a text.

use crate::diagnostic::{Code, Fault};
use crate::source::FileSpan;
use crate::syntax::is_word_char;

/// The most levels that includes may nest.
pub const DEEPEST_INCLUDE: usize = 32;

/// The stack of `#if` blocks that are open at the current line of one file.
#[derive(Default)]
pub struct Conditionals(Vec<Conditional>);

struct Conditional {
    place: FileSpan,
    /// Whether the code around this `#if` block is kept, rather than skipped by an outer `#if`.
    is_reached: bool,
    holds: bool,
    has_held: bool,
    has_else: bool,
}

/// What [`Conditionals::follow`] asks its caller: whether a name is defined, or whether an `#if`
/// expression is true.
pub enum Question<'a> {
    IsDefined(&'a str),
    IsTrue(&'a str),
}

impl Conditionals {
    pub fn keeps_lines(&self) -> bool {
        self.0
            .last()
            .is_none_or(|last| last.is_reached && last.holds)
    }

    /// Updates the stack for one directive: `if`, `ifdef`, `ifndef`, `elif`, `elifdef`, `elifndef`,
    /// `else` or `endif`. `answer` evaluates a condition, and is not called for a branch that is
    /// skipped anyway.
    pub fn follow(
        &mut self,
        directive: &str,
        rest: &str,
        place: FileSpan,
        answer: &mut dyn FnMut(Question) -> Result<bool, Fault>,
    ) -> Result<(), Fault> {
        if directive.starts_with("if") {
            self.0.push(Conditional {
                place,
                is_reached: self.keeps_lines(),
                holds: false,
                has_held: false,
                has_else: false,
            });
        }
        let Some(last) = self.0.last_mut() else {
            return Err(Code::BadDirective.fault(format!("This #{directive} has no #if.")));
        };
        if directive == "endif" {
            self.0.pop();
            return Ok(());
        }
        if last.has_else {
            return Err(Code::BadDirective.fault("This #if already has an #else."));
        }
        last.has_else = directive == "else";
        last.holds = last.is_reached
            && !last.has_held
            && match directive.trim_start_matches("el") {
                "if" => answer(Question::IsTrue(rest))?,
                "ifdef" => answer(Question::IsDefined(named(directive, rest)?.0))?,
                "ifndef" => !answer(Question::IsDefined(named(directive, rest)?.0))?,
                _ => true,
            };
        last.has_held |= last.holds;
        Ok(())
    }

    /// Returns the error and the place of the innermost `#if` that has no `#endif` yet, if there is
    /// one. Call it at the end of the file.
    pub fn unclosed(&self) -> Option<(Fault, FileSpan)> {
        let place = self.0.last()?.place;
        Some((Code::BadDirective.fault("This #if has no #endif."), place))
    }
}

/// A limit on the bytes that preprocessing reads and writes in total, so that defines and includes
/// cannot expand without end.
pub struct Budget {
    mebibytes: usize,
    spent: usize,
}

impl Budget {
    pub fn of_mebibytes(mebibytes: usize) -> Self {
        Self {
            mebibytes,
            spent: 0,
        }
    }

    pub fn spend(&mut self, bytes: usize) -> Result<(), Fault> {
        self.spent += bytes;
        if self.spent > self.mebibytes << 20 {
            return Err(Code::Limit.fault(format!(
                "Defines and includes make the source longer than {} MiB here, which is the limit.",
                self.mebibytes
            )));
        }
        Ok(())
    }
}

/// Splits the text into its leading word and the rest, which is trimmed of white space.
pub fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find(|c| !is_word_char(c)).unwrap_or(text.len()));
    (word, rest.trim_ascii())
}

/// Splits a directive's arguments into the leading name and the rest. Fails if there is no name.
pub fn named<'a>(directive: &str, rest: &'a str) -> Result<(&'a str, &'a str), Fault> {
    Some(split_word(rest))
        .filter(|(name, _)| !name.is_empty())
        .ok_or_else(|| Code::BadDirective.fault(format!("#{directive} needs a name.")))
}

/// Makes the error for includes that nest deeper than [`DEEPEST_INCLUDE`].
pub fn too_deep() -> Fault {
    Code::Limit.fault(format!(
        "Includes nest more than {DEEPEST_INCLUDE} deep, which is the limit."
    ))
}

/// Makes the error for a cycle of includes or imports. `paths` starts with the outermost file, and
/// ends with the file that occurs twice.
pub fn circle(what: &str, paths: &[&str]) -> Fault {
    Code::BadInclude.fault(format!(
        "The {what} go round in a circle: {}.",
        paths.join(" > ")
    ))
}
