//! The preprocessor: carries out the `#` directives of one module, and of the files that it
//! includes.

use std::collections::{HashMap, HashSet};

use texelpad_wgsl::diagnostic::{Code, Span, suggest};
use texelpad_wgsl::preprocess::{
    Conditionals, DEEPEST_INCLUDE, Question, circle, named, split_word, too_deep,
};
use texelpad_wgsl::source::{FileId, FileSpan, MappedText};
use texelpad_wgsl::syntax::is_blank;

use super::comments::{Line, lines};
use super::imports::{self, Import};
use super::macros::Macros;
use super::search::{Importer, Search};
use super::tokens::paths_in;
use super::{Context, Failure};

const DIRECTIVES: &str = "import define_import_path include pragma define undef error enable if ifdef ifndef elif else endif";

/// The preprocessor's behaviour on the points where naga_oil and C differ. It is guessed from the
/// directives in the main file.
#[derive(Clone, Copy)]
pub struct Style {
    /// Whether a define replaces its bare name in code, as in C. With naga_oil and WESL it does
    /// not, so that `const N = #{N};` works.
    pub replaces_words: bool,
    /// Whether `#if N > 1` is an error when `N` is not defined. In C it is not, and `N` counts as
    /// 0.
    pub needs_compared_names: bool,
}

impl Style {
    pub fn of(main: &str) -> Self {
        let (mut includes, mut defines, mut has_modules) = (false, false, false);
        for Line { code, .. } in lines(main) {
            let directive = split(&code).map_or("", |(name, _)| name);
            includes |= directive == "include";
            defines |= directive == "define";
            has_modules |= matches!(directive, "import" | "define_import_path")
                || ["#{", "::", "@if"].iter().any(|mark| code.contains(mark))
                || directive.is_empty() && code.contains('#');
        }
        let replaces_words = includes || !has_modules;
        Self {
            replaces_words,
            needs_compared_names: !(includes || defines && replaces_words),
        }
    }
}

/// Splits a `#` directive's line into the directive's name and the rest. Returns `None` if the line
/// is not a directive.
pub fn split(code: &str) -> Option<(&str, &str)> {
    let rest = code.trim_matches(is_blank).strip_prefix('#')?;
    Some(split_word(rest.trim_ascii_start())).filter(|(name, _)| !name.is_empty())
}

pub struct Preprocessed {
    pub text: MappedText,
    pub imports: Vec<Import>,
}

pub fn preprocess(
    file: FileId,
    macros: &mut Macros,
    context: &mut Context,
) -> Result<Preprocessed, Failure> {
    let mut state = Preprocessor {
        macros,
        context,
        parts: Vec::new(),
        imports: Vec::new(),
        stack: Vec::new(),
        entered: HashSet::new(),
        once: HashSet::new(),
        seen: HashMap::new(),
        qualifiers: HashMap::new(),
        open_braces: 0,
    };
    state.file(file)?;
    let mut text = MappedText::default();
    state.parts.into_iter().for_each(|part| text.append(part));
    Ok(Preprocessed {
        text,
        imports: state.imports,
    })
}

struct Preprocessor<'a, 'p> {
    macros: &'a mut Macros,
    context: &'a mut Context<'p>,
    parts: Vec<MappedText>,
    imports: Vec<Import>,
    /// The stack of files that are being included, outermost first.
    stack: Vec<FileId>,
    entered: HashSet<FileId>,
    /// The files that have said `#pragma once`, and so are not included again.
    once: HashSet<FileId>,
    /// The expanded text of each earlier inclusion of a file at module scope, without its nested
    /// includes. It is used to drop an identical repeat.
    seen: HashMap<FileId, Vec<String>>,
    /// For each file, the names that it writes before `::`, and so uses as modules.
    qualifiers: HashMap<FileId, HashSet<String>>,
    open_braces: isize,
}

impl Preprocessor<'_, '_> {
    fn file(&mut self, file: FileId) -> Result<(), Failure> {
        let text = self.context.library.text_of(file);
        let is_at_module_scope = self.open_braces == 0;
        let (mut conditionals, mut own_parts) = (Conditionals::default(), Vec::new());
        // The lines between two directives are expanded together, as a macro call may span several.
        let mut run: Option<Span> = None;
        let mut lines = lines(text);
        // Lines that a false `#if` skips are recorded as inactive only on a file's first inclusion.
        // An include guard skips them all the next time, but they are in the shader all the same.
        let is_first_time = self.entered.insert(file);
        self.stack.push(file);
        while let Some(mut line) = lines.next() {
            let spent = self.context.budget.spend(line.code.len());
            spent.map_err(|fault| Failure::at(file.at(line.span), fault))?;
            let Some((name, _)) = split(&line.code).filter(|(name, _)| !self.is_define(name))
            else {
                if conditionals.keeps_lines() {
                    run = Some(run.unwrap_or(line.span).to(line.span));
                    self.open_braces += braces_opened(&line.code);
                } else if is_first_time {
                    self.context.switched_off.push(file.at(line.span));
                }
                continue;
            };
            own_parts.extend(self.add(text, file, run.take())?);
            let mut open = if name == "import" {
                braces_opened(&line.code)
            } else {
                0
            };
            while let Some(next) = (open > 0).then(|| lines.next()).flatten() {
                open += braces_opened(&next.code);
                line.span.end = next.span.end;
                line.code += &next.code;
            }
            self.line(&line, file, &mut conditionals)?;
        }
        own_parts.extend(self.add(text, file, run)?);
        self.stack.pop();
        if let Some((fault, place)) = conditionals.unclosed() {
            return Err(Failure::at(place, fault));
        }
        if is_at_module_scope {
            self.drop_if_repeated(file, &own_parts);
        }
        Ok(())
    }

    /// Whether `#name` at the start of a line is naga_oil's way to insert a define's value, rather
    /// than a directive. No directive has a capital letter.
    fn is_define(&self, name: &str) -> bool {
        let is_directive = DIRECTIVES.split(' ').any(|known| known == name);
        name.contains(char::is_uppercase) || !is_directive && self.macros.has(name)
    }

    /// Expands the macros in `run`, a stretch of lines between two directives, and appends the
    /// result to `parts`, the pieces of the output. Returns its index there, or `None` with no
    /// `run`.
    fn add(
        &mut self,
        text: &str,
        file: FileId,
        run: Option<Span>,
    ) -> Result<Option<usize>, Failure> {
        let Some(run) = run else { return Ok(None) };
        self.parts
            .push(self.macros.expand(text, file.at(run), self.context)?);
        Ok(Some(self.parts.len() - 1))
    }

    /// Drops an included file's text if the same text has been included before. Declaring
    /// everything twice could only be an error, and many engines include each file only once.
    fn drop_if_repeated(&mut self, file: FileId, own_parts: &[usize]) {
        let own: String = own_parts
            .iter()
            .map(|&index| &*self.parts[index].text)
            .collect();
        let seen = self.seen.entry(file).or_default();
        if seen.contains(&own) {
            for &index in own_parts {
                self.parts[index] = MappedText::default();
            }
        } else {
            seen.push(own);
        }
    }

    fn line(
        &mut self,
        line: &Line,
        file: FileId,
        conditionals: &mut Conditionals,
    ) -> Result<(), Failure> {
        let indent = line.code.len() - line.code.trim_start_matches(is_blank).len();
        let end = line.code.trim_end_matches(is_blank).len();
        let place = file.at(Span::new(line.span.start + indent, line.span.start + end));
        let (name, rest) = split(&line.code).unwrap_or_default();
        let (name, rest) = match (name, split_word(rest)) {
            ("else", ("if", rest)) => ("elif", rest),
            ("else", ("ifdef", rest)) => ("elifdef", rest),
            ("else", ("ifndef", rest)) => ("elifndef", rest),
            _ => (name, rest),
        };
        match name {
            "if" | "ifdef" | "ifndef" | "elif" | "elifdef" | "elifndef" | "else" | "endif" => {
                let mut missing = None;
                let followed =
                    conditionals.follow(name, rest, place, &mut |question| match question {
                        Question::IsDefined(name) => Ok(self.macros.is_on(name, self.context)),
                        Question::IsTrue(condition) => {
                            self.macros.holds(condition, self.context).map_err(|error| {
                                missing = error.missing;
                                error.fault
                            })
                        }
                    });
                followed.map_err(|fault| Failure {
                    fault,
                    place,
                    missing,
                })
            }
            _ if conditionals.keeps_lines() => self.directive(name, rest, place),
            _ => Ok(()),
        }
    }

    fn directive(&mut self, name: &str, rest: &str, place: FileSpan) -> Result<(), Failure> {
        let blame = |fault| Failure::at(place, fault);
        match (name, rest) {
            ("import", _) => self.import(rest, place)?,
            ("include", _) => {
                let path = included_path(rest).ok_or_else(|| {
                    blame(Code::BadDirective.fault("Write it like #include \"lib/noise.wgsl\"."))
                })?;
                if let Some(found) = self.find(path, place)? {
                    self.include(&found, place)?;
                }
            }
            ("define", _) => self.macros.define(rest, self.context).map_err(blame)?,
            ("undef", _) => self.macros.undefine(named(name, rest).map_err(blame)?.0),
            ("pragma", "once") => _ = self.once.insert(place.file),
            ("pragma" | "define_import_path", _) => {}
            ("enable", _) => {
                self.insert(&format!("enable {};\n", rest.trim_end_matches(';')), place)
            }
            ("error", _) => return Err(blame(Code::BadDirective.fault(format!("#error {rest}")))),
            _ => {
                let hint = suggest(name, DIRECTIVES.split(' '));
                let message = format!("#{name} is not a directive. {hint}");
                return Err(blame(Code::BadDirective.fault(message)));
            }
        }
        Ok(())
    }

    fn insert(&mut self, text: &str, place: FileSpan) {
        let mut part = MappedText::default();
        part.insert(text, place);
        self.parts.push(part);
    }

    /// Carries out an `#import name`. By default it pastes the file in like `#include`, as in the
    /// Vello renderer's shaders. It imports a module instead, as in Bevy's naga_oil, if that file
    /// has a `#define_import_path` or the importing file writes `name::item`.
    fn import(&mut self, rest: &str, place: FileSpan) -> Result<(), Failure> {
        // `rest` is the tail of the directive, byte for byte, so its offset in the file follows
        // from its length.
        let start = place.span.end - rest.len();
        let locate = |span: Span| {
            place
                .file
                .at(Span::new(start + span.start, start + span.end))
        };
        let found = imports::parse(
            rest,
            Span::new(0, rest.len()),
            imports::Syntax::Directive,
            &locate,
        );
        let found = found.map_err(|fault| {
            Failure::at(
                if rest.is_empty() {
                    place
                } else {
                    locate(fault.span)
                },
                fault,
            )
        })?;
        if let [Import { name, path, .. }] = &found[..]
            && path[..] == [name.clone()]
            && !self.is_qualifier(name, place.file)
        {
            match self.find(name.trim_matches('"'), place)? {
                Some(file) if self.context.library.has_import_path(&file) => {}
                Some(file) => return self.include(&file, place),
                None => return Ok(()),
            }
        }
        self.imports.extend(found);
        Ok(())
    }

    fn is_qualifier(&mut self, name: &str, file: FileId) -> bool {
        let text = self.context.library.text_of(file);
        let qualifiers = self.qualifiers.entry(file).or_insert_with(|| {
            let paths = paths_in(text, Span::new(0, text.len())).into_iter();
            paths
                .filter(|it| it.segments.len() > 1)
                .map(|it| it.segments[0].clone())
                .collect()
        });
        qualifiers.contains(name)
    }

    /// Finds the path of the file that an include names. Returns `None` if a file must be
    /// downloaded first, so that preprocessing goes on and the caller learns of all missing files
    /// at once.
    fn find(&mut self, path: &str, place: FileSpan) -> Result<Option<String>, Failure> {
        let library = &mut self.context.library;
        let importer = Importer {
            path: library.path_of(place.file),
            root: None,
            prefers_wesl: false,
            above_root: library.above_root(),
        };
        match library.find(&Search::for_file(path, importer), place) {
            Err(_) if !library.wanted.is_empty() => Ok(None),
            found => found.map(Some),
        }
    }

    fn include(&mut self, path: &str, place: FileSpan) -> Result<(), Failure> {
        let file = self.context.library.open(path, place)?;
        if self.once.contains(&file) {
            return Ok(());
        }
        // A file may be open twice in the chain of includes, since an include guard may end the
        // cycle there. Including it a third time is an error.
        if self.stack.iter().filter(|&&open| open == file).count() == 2 {
            let last = self
                .stack
                .iter()
                .rposition(|&open| open == file)
                .unwrap_or(0);
            let round = self.stack[last..].iter().chain([&file]);
            let paths: Vec<_> = round.map(|&it| self.context.library.name_of(it)).collect();
            return Err(Failure::at(place, circle("includes", &paths)));
        }
        if self.stack.len() > DEEPEST_INCLUDE {
            return Err(Failure::at(place, too_deep()));
        }
        self.file(file)?;
        self.insert("\n", place);
        Ok(())
    }
}

fn braces_opened(code: &str) -> isize {
    code.matches('{').count() as isize - code.matches('}').count() as isize
}

fn included_path(argument: &str) -> Option<&str> {
    let argument = argument.trim_end_matches(';');
    let path = match argument.as_bytes() {
        [b'"', .., b'"'] | [b'\'', .., b'\''] | [b'<', .., b'>'] => {
            &argument[1..argument.len() - 1]
        }
        _ if argument.contains(['"', '<', '\'']) => "",
        _ => argument,
    };
    Some(path).filter(|path| !path.is_empty())
}
