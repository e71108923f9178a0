//! Carries out a compute.toys shader's `#` directives, line by line.

use std::rc::Rc;

use texelpad_shader::dialect::toy::{Directive, Order};
use texelpad_wgsl::diagnostic::{Code, Error, Fault, Span, suggest};
use texelpad_wgsl::eval::{Scalar, calculate};
use texelpad_wgsl::number;
use texelpad_wgsl::preprocess::{
    Conditionals, DEEPEST_INCLUDE, Question, circle, named, split_word, too_deep,
};
use texelpad_wgsl::source::{FileId, FileSpan, Files, MappedText, bom_length, is_line_break};
use texelpad_wgsl::syntax::is_blank;

use crate::Toy;
use crate::expand::{Expander, without_comments};
use crate::prelude::FIRST_STORAGE_BINDING;

const DIRECTIVES: &str = "define calcdefine if ifdef ifndef elif else endif include storage workgroup_count dispatch_count dispatch_once";

pub struct Preprocessed {
    pub files: Files,
    pub wgsl: MappedText,
    pub directives: Vec<Directive>,
    /// How many storage buffers the shader declares with compute.toys' `#storage` directive.
    pub buffers: u32,
}

pub fn preprocess(text: &Rc<str>, toy: &Toy, resolution: [u32; 2]) -> Result<Preprocessed, Error> {
    let mut state = Preprocessor {
        toy,
        files: Files::new(text),
        expander: Expander::new(resolution),
        enables: MappedText::default(),
        body: MappedText::default(),
        orders: Vec::new(),
        buffers: 0,
    };
    state.file(FileId::MAIN, text)?;
    let Preprocessor {
        files,
        enables: mut wgsl,
        body,
        orders,
        buffers,
        ..
    } = state;
    wgsl.append(body);
    let directives = orders
        .into_iter()
        .map(|(name, order, place)| Directive {
            name,
            order,
            span: wgsl.mark(place),
        })
        .collect();
    Ok(Preprocessed {
        files,
        wgsl,
        directives,
        buffers,
    })
}

/// Lists the path of every `#include` in a text, whether or not a condition would skip it.
pub fn includes_in(text: &str) -> Vec<String> {
    let code = without_comments(text);
    let arguments = code.split(is_line_break).filter_map(|line| {
        line.trim_start_matches('\u{feff}')
            .trim_ascii()
            .strip_prefix("#include")
    });
    arguments
        .filter_map(|argument| include_path(argument.trim_ascii()).ok())
        .collect()
}

fn include_path(argument: &str) -> Result<String, Fault> {
    let (folder, name) = match argument.as_bytes() {
        [b'"', .., b'"'] => ("", &argument[1..argument.len() - 1]),
        [b'<', .., b'>'] => ("std/", &argument[1..argument.len() - 1]),
        _ => ("", ""),
    };
    // Each part of an `#include` path must be a simple file or folder name, so that a path such as
    // `../x` cannot lead out of the folder that includes are fetched from.
    let is_plain = |part: &str| {
        !part.is_empty()
            && !part.starts_with('.')
            && part
                .bytes()
                .all(|c| c.is_ascii_alphanumeric() || b"_-.".contains(&c))
    };
    if name.split('/').all(is_plain) {
        Ok(format!("{folder}{name}.wgsl"))
    } else {
        Err(Code::BadDirective.fault("Write it like #include \"author/name\" or #include <name>."))
    }
}

struct Preprocessor<'a> {
    toy: &'a Toy,
    files: Files,
    expander: Expander,
    enables: MappedText,
    body: MappedText,
    orders: Vec<(String, Order, FileSpan)>,
    buffers: u32,
}

impl Preprocessor<'_> {
    fn file(&mut self, file: FileId, text: &str) -> Result<(), Error> {
        let code = without_comments(text);
        let mut conditionals = Conditionals::default();
        let mut start = bom_length(text);
        for line in code[start..].split_inclusive(is_line_break) {
            let whole = file.at(Span::new(start, start + line.len()));
            let trimmed = line.trim_matches(is_blank);
            let indent = line.len() - line.trim_start_matches(is_blank).len();
            let place = file.at(Span::new(start + indent, start + indent + trimmed.len()));
            let is_kept = conditionals.keeps_lines();
            start = whole.span.end;
            self.expander
                .budget
                .spend(line.len() + 1)
                .map_err(|fault| self.files.error(fault, place))?;
            match trimmed.strip_prefix('#').map(split_word) {
                Some((name @ ("if" | "ifdef" | "ifndef" | "elif" | "else" | "endif"), rest)) => {
                    conditionals.follow(name, rest, place, &mut |question| self.answer(question))
                }
                Some(("include", rest)) if is_kept => {
                    self.include(rest, place)?;
                    Ok(())
                }
                Some((name, rest)) if is_kept => self.directive(name, rest, place),
                None if is_kept => self.line(&code, whole),
                _ => Ok(()),
            }
            .map_err(|fault| self.error(fault, place))?;
        }
        match conditionals.unclosed() {
            Some((fault, place)) => Err(self.error(fault, place)),
            None => Ok(()),
        }
    }

    fn error(&self, fault: Fault, place: FileSpan) -> Error {
        match self.files.path(place.file) {
            Some(path) => self.files.error(fault.about(&format!("In {path}")), place),
            None => self.files.error(fault, place),
        }
    }

    fn line(&mut self, code: &str, place: FileSpan) -> Result<(), Fault> {
        let expanded = self.expander.line(code, place)?;
        let is_enable = split_word(expanded.text.trim_ascii_start()).0 == "enable";
        if is_enable {
            &mut self.enables
        } else {
            &mut self.body
        }
        .append(expanded);
        Ok(())
    }

    fn answer(&mut self, question: Question) -> Result<bool, Fault> {
        Ok(match question {
            Question::IsDefined(name) => self.expander.is_defined(name),
            Question::IsTrue(condition) => self.number(condition)?.0 != 0.0,
        })
    }

    fn include(&mut self, argument: &str, place: FileSpan) -> Result<(), Error> {
        let path = include_path(argument).map_err(|fault| self.error(fault, place))?;
        let mut open: Vec<&str> = self
            .files
            .trail(place)
            .filter_map(|it| self.files.path(it.file))
            .collect();
        open.reverse();
        if open.contains(&path.as_str()) {
            open.push(&path);
            return Err(self.files.error(circle("includes", &open), place));
        }
        let text = match self.toy.includes.iter().find(|(known, _)| *known == path) {
            _ if open.len() == DEEPEST_INCLUDE => Err(too_deep()),
            Some((_, text)) => text.clone(),
            None => Err(Code::BadInclude.fault(format!("{path} was not fetched."))),
        };
        let text = text.map_err(|fault| self.error(fault, place))?;
        self.expander.has_strings |= path == "std/string.wgsl";
        let file = self.files.add(&path, &text, Some(place));
        self.file(file, &text)?;
        self.body.insert("\n", place);
        Ok(())
    }

    fn directive(&mut self, directive: &str, rest: &str, place: FileSpan) -> Result<(), Fault> {
        if !DIRECTIVES.split(' ').any(|known| known == directive) {
            return Err(Code::BadDirective.fault(format!(
                "#{directive} is not a directive. {}",
                suggest(directive, DIRECTIVES.split(' '))
            )));
        }
        let (name, rest) = named(directive, rest)?;
        let order = match directive {
            "define" | "calcdefine" => {
                let text = if directive == "define" {
                    self.expander.text(rest)?
                } else {
                    self.calculated(rest)?
                };
                self.expander.define(name, text);
                return Ok(());
            }
            "storage" => {
                let (binding, name, ty) = (
                    FIRST_STORAGE_BINDING + self.buffers,
                    self.expander.text(name)?,
                    self.expander.text(rest)?,
                );
                self.body.insert(
                    &format!("@group(0) @binding(_first_binding + {binding}) var<storage, read_write> {name}: {ty};\n"),
                    place,
                );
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
        self.orders.push((name, order, place));
        Ok(())
    }

    /// Evaluates an expression, and also tells whether it has a decimal point anywhere.
    fn number(&mut self, expression: &str) -> Result<(f64, bool), Fault> {
        let text = self.expander.text(expression.trim_end_matches(';'))?;
        Ok((calculate(&text)?, text.contains('.')))
    }

    fn calculated(&mut self, expression: &str) -> Result<String, Fault> {
        let (number, has_point) = self.number(expression)?;
        let digits = number::literal(number, has_point);
        Ok(if number < 0.0 {
            format!("({digits})")
        } else {
            digits
        })
    }

    fn count(&mut self, expression: &str) -> Result<u32, Fault> {
        let number = self.number(expression)?.0.trunc();
        Scalar::U32
            .check(number)
            .map(|()| number as u32)
            .map_err(|fault| fault.between("", "."))
    }
}

/// Splits a directive's arguments at the spaces outside parentheses.
fn arguments(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_gap = move |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0 && c.is_ascii_whitespace()
    };
    text.split(is_gap).filter(|argument| !argument.is_empty())
}
