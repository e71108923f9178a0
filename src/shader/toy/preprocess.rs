//! Carries out the directives, line by line.

use super::Toy;
use super::expand::{Expander, without_comments};
use crate::diagnostic::{Blame, Code, Fault, Span, suggest};
use crate::number;
use crate::shader::lexer::{is_blank, is_word_char};
use crate::shader::source::is_line_break;
use crate::shader::{MappedText, Scalar, calculate};

const DIRECTIVES: &str =
    "define calcdefine if ifdef ifndef elif else endif include storage workgroup_count dispatch_count dispatch_once";
const DEEPEST_INCLUDE: usize = 32;
/// Past the prelude's own.
const FIRST_STORAGE_BINDING: usize = 32;

pub struct Preprocessed {
    pub wgsl: MappedText,
    pub directives: Vec<Directive>,
    pub has_storage: bool,
}

/// A directive about the entry of this name.
#[derive(Debug)]
pub struct Directive {
    pub name: String,
    pub order: Order,
    /// In the WGSL, once all is preprocessed.
    pub span: Span,
}

#[derive(Debug)]
pub enum Order {
    Workgroups([u32; 3]),
    Repeat(u32),
    Once,
}

/// The text from `start` on.
pub fn preprocess(text: &str, start: usize, toy: &Toy, resolution: [u32; 2]) -> Result<Preprocessed, Fault> {
    let mut state = Preprocessor {
        toy,
        expander: Expander::new(resolution),
        including: Vec::new(),
        enables: MappedText::default(),
        body: MappedText::default(),
        directives: Vec::new(),
        buffers: 0,
    };
    state.file(text, start, None)?;
    let Preprocessor { enables: mut wgsl, body, mut directives, buffers, .. } = state;
    wgsl.append(body);
    directives.iter_mut().for_each(|directive| directive.span = wgsl.mark(directive.span));
    Ok(Preprocessed { wgsl, directives, has_storage: buffers > 0 })
}

/// The path of every `#include`, whether or not a condition would skip it.
pub fn includes_in(text: &str) -> Vec<String> {
    let code = without_comments(text);
    let arguments = code
        .split(is_line_break)
        .filter_map(|line| line.trim_start_matches('\u{feff}').trim_ascii().strip_prefix("#include"));
    arguments.filter_map(|argument| include_path(argument.trim_ascii()).ok()).collect()
}

fn include_path(argument: &str) -> Result<String, Fault> {
    let (folder, name) = match argument.as_bytes() {
        [b'"', .., b'"'] => ("", &argument[1..argument.len() - 1]),
        [b'<', .., b'>'] => ("std/", &argument[1..argument.len() - 1]),
        _ => ("", ""),
    };
    // So that it cannot name anything outside the base.
    let is_plain = |part: &str| {
        !part.is_empty()
            && !part.starts_with('.')
            && part.bytes().all(|c| c.is_ascii_alphanumeric() || b"_-.".contains(&c))
    };
    if name.split('/').all(is_plain) {
        Ok(format!("{folder}{name}.wgsl"))
    } else {
        Err(Code::BadDirective.fault("Write it like #include \"author/name\" or #include <name>."))
    }
}

struct Preprocessor<'a> {
    toy: &'a Toy,
    expander: Expander,
    /// The paths of the files that are open.
    including: Vec<String>,
    enables: MappedText,
    body: MappedText,
    directives: Vec<Directive>,
    buffers: usize,
}

struct Condition {
    span: Span,
    /// Whether the lines around it are kept.
    is_reached: bool,
    holds: bool,
    has_held: bool,
    has_else: bool,
}

impl Preprocessor<'_> {
    /// All that comes from an included file is blamed on the user's own `#include`.
    fn file(&mut self, text: &str, mut start: usize, blame: Option<Span>) -> Result<(), Fault> {
        let code = without_comments(text);
        let mut conditions: Vec<Condition> = Vec::new();
        for line in code[start..].split_inclusive(is_line_break) {
            let whole = Span::new(start, start + line.len());
            let trimmed = line.trim_matches(is_blank);
            let indent = line.len() - line.trim_start_matches(is_blank).len();
            let span = blame.unwrap_or(Span::new(start + indent, start + indent + trimmed.len()));
            let is_kept = conditions.last().is_none_or(|last| last.is_reached && last.holds);
            start = whole.end;
            self.expander.spend(line.len() + 1).at(span)?;
            match trimmed.strip_prefix('#').map(split_word) {
                Some((name @ ("if" | "ifdef" | "ifndef" | "elif" | "else" | "endif"), rest)) => {
                    self.condition(name, rest, span, is_kept, &mut conditions)
                }
                Some(("include", rest)) if is_kept => {
                    self.include(rest, span)?;
                    Ok(())
                }
                Some((name, rest)) if is_kept => self.directive(name, rest, span),
                None if is_kept => self.line(&code, whole, blame),
                _ => Ok(()),
            }
            .map_err(|fault| self.placed(fault).at(span))?;
        }
        conditions
            .last()
            .map_or(Ok(()), |open| Err(self.placed(open.span.fault(Code::BadDirective, "This #if has no #endif."))))
    }

    fn placed(&self, fault: Fault) -> Fault {
        match self.including.last() {
            Some(path) => fault.about(&format!("In {path}")),
            None => fault,
        }
    }

    fn line(&mut self, code: &str, span: Span, blame: Option<Span>) -> Result<(), Fault> {
        let expanded = self.expander.line(code, span)?;
        let is_enable = split_word(expanded.text.trim_ascii_start()).0 == "enable";
        let output = if is_enable { &mut self.enables } else { &mut self.body };
        match blame {
            Some(blame) => output.insert(&expanded.text, blame),
            None => output.append(expanded),
        }
        Ok(())
    }

    fn condition(
        &mut self,
        name: &str,
        rest: &str,
        span: Span,
        is_kept: bool,
        open: &mut Vec<Condition>,
    ) -> Result<(), Fault> {
        let holds = match (name, open.last_mut()) {
            ("elif" | "else" | "endif", None) => {
                return Err(Code::BadDirective.fault(format!("This #{name} has no #if.")));
            }
            ("elif" | "else", Some(last)) if last.has_else => {
                return Err(Code::BadDirective.fault("This #if already has an #else."));
            }
            ("elif" | "else", Some(last)) => {
                last.has_else = name == "else";
                last.holds = last.is_reached && !last.has_held && (last.has_else || self.number(rest)?.0 != 0.0);
                last.has_held |= last.holds;
                return Ok(());
            }
            ("endif", _) => {
                open.pop();
                return Ok(());
            }
            _ if !is_kept => false,
            ("if", _) => self.number(rest)?.0 != 0.0,
            _ => self.expander.is_defined(named(name, rest)?.0) == (name == "ifdef"),
        };
        open.push(Condition { span, is_reached: is_kept, holds, has_held: holds, has_else: false });
        Ok(())
    }

    fn include(&mut self, argument: &str, span: Span) -> Result<(), Fault> {
        let refuse = |fault| self.placed(fault).at(span);
        let path = include_path(argument).map_err(refuse)?;
        if self.including.contains(&path) {
            return Err(span.fault(
                Code::BadInclude,
                format!("The includes go round in a circle: {} > {path}.", self.including.join(" > ")),
            ));
        }
        if self.including.len() == DEEPEST_INCLUDE {
            return Err(refuse(
                Code::Limit.fault(format!("Includes nest more than {DEEPEST_INCLUDE} deep, which is the limit.")),
            ));
        }
        let text = match self.toy.includes.iter().find(|(known, _)| *known == path) {
            Some((_, text)) => text.as_ref().map_err(|why| refuse(why.clone()))?,
            None => return Err(refuse(Code::BadInclude.fault(format!("{path} was not fetched.")))),
        };
        self.expander.has_strings |= path == "std/string.wgsl";
        self.including.push(path);
        self.file(text, 0, Some(span))?;
        self.including.pop();
        self.body.insert("\n", span);
        Ok(())
    }

    fn directive(&mut self, directive: &str, rest: &str, span: Span) -> Result<(), Fault> {
        if !DIRECTIVES.split(' ').any(|known| known == directive) {
            return Err(Code::BadDirective
                .fault(format!("#{directive} is not a directive. {}", suggest(directive, DIRECTIVES.split(' ')))));
        }
        let (name, rest) = named(directive, rest)?;
        let order = match directive {
            "define" | "calcdefine" => {
                let text = if directive == "define" { self.expander.text(rest)? } else { self.calculated(rest)? };
                self.expander.define(name, text);
                return Ok(());
            }
            "storage" => {
                let (binding, name, ty) =
                    (FIRST_STORAGE_BINDING + self.buffers, self.expander.text(name)?, self.expander.text(rest)?);
                self.body
                    .insert(&format!("@group(0) @binding({binding}) var<storage, read_write> {name}: {ty};\n"), span);
                self.buffers += 1;
                return Ok(());
            }
            "workgroup_count" => {
                let mut counts = [1; 3];
                for (count, argument) in counts.iter_mut().zip(arguments(rest)) {
                    *count = self.count(argument)?;
                }
                Order::Workgroups(counts)
            }
            "dispatch_count" => Order::Repeat(self.count(rest)?),
            _ => Order::Once,
        };
        let name = self.expander.text(name)?;
        self.directives.push(Directive { name, order, span });
        Ok(())
    }

    /// Also says whether it was written with a fraction anywhere.
    fn number(&mut self, expression: &str) -> Result<(f64, bool), Fault> {
        let text = self.expander.text(expression.trim_end_matches(';'))?;
        Ok((calculate(&text)?, text.contains('.')))
    }

    fn calculated(&mut self, expression: &str) -> Result<String, Fault> {
        let (number, has_point) = self.number(expression)?;
        let digits = number::literal(number, has_point);
        Ok(if number < 0.0 { format!("({digits})") } else { digits })
    }

    fn count(&mut self, expression: &str) -> Result<u32, Fault> {
        let number = self.number(expression)?.0.trunc();
        Scalar::U32.check(number).map(|()| number as u32).map_err(|fault| fault.between("", "."))
    }
}

fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find(|c| !is_word_char(c)).unwrap_or(text.len()));
    (word, rest.trim_ascii())
}

fn named<'a>(directive: &str, rest: &'a str) -> Result<(&'a str, &'a str), Fault> {
    Some(split_word(rest))
        .filter(|(name, _)| !name.is_empty())
        .ok_or_else(|| Code::BadDirective.fault(format!("#{directive} needs a name.")))
}

/// Splits at the spaces outside parentheses.
fn arguments(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_gap = move |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0 && c.is_ascii_whitespace()
    };
    text.split(is_gap).filter(|argument| !argument.is_empty())
}
