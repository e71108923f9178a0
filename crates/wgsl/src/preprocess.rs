//! What every dialect with `#` directives needs: conditionals, and a bound on how far a text grows.

use crate::diagnostic::{Code, Fault};
use crate::source::FileSpan;
use crate::syntax::is_word_char;

pub const DEEPEST_INCLUDE: usize = 32;

/// The conditionals that are open in one file.
#[derive(Default)]
pub struct Conditionals(Vec<Conditional>);

struct Conditional {
    place: FileSpan,
    /// Whether the lines around it are kept.
    is_reached: bool,
    holds: bool,
    has_held: bool,
    has_else: bool,
}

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

    /// `directive` is `if`, `ifdef` or `ifndef`, one of those after `el`, `else` or `endif`. Nothing
    /// is asked whose answer cannot matter.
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

    /// What to say at the end of the file, and where.
    pub fn unclosed(&self) -> Option<(Fault, FileSpan)> {
        let place = self.0.last()?.place;
        Some((Code::BadDirective.fault("This #if has no #endif."), place))
    }
}

/// Counts all that is read and written, so that neither defines nor includes can blow up.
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

/// The word that the text starts with, and the rest without the space around it.
pub fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find(|c| !is_word_char(c)).unwrap_or(text.len()));
    (word, rest.trim_ascii())
}

/// As [`split_word`], for a directive that needs a name.
pub fn named<'a>(directive: &str, rest: &'a str) -> Result<(&'a str, &'a str), Fault> {
    Some(split_word(rest))
        .filter(|(name, _)| !name.is_empty())
        .ok_or_else(|| Code::BadDirective.fault(format!("#{directive} needs a name.")))
}

pub fn too_deep() -> Fault {
    Code::Limit.fault(format!(
        "Includes nest more than {DEEPEST_INCLUDE} deep, which is the limit."
    ))
}

/// `paths` starts with the outermost file, and ends with the one that is there twice.
pub fn circle(what: &str, paths: &[&str]) -> Fault {
    Code::BadInclude.fault(format!(
        "The {what} go round in a circle: {}.",
        paths.join(" > ")
    ))
}
