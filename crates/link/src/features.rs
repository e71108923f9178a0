//! Carries out WESL's conditional compilation: the `@if`, `@elif` and `@else` attributes.

use std::collections::{HashMap, HashSet};

use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::source::{Edit, is_line_break};
use texelpad_wgsl::syntax::{TokenKind, is_blank, is_indent};

use super::comments::past_line_end;
use super::tokens::Tokens;

/// The first tokens of the declarations and statements that end with a `{…}` block rather than a
/// semicolon.
const BRACED: [&str; 11] = [
    "{",
    "case",
    "continuing",
    "default",
    "fn",
    "for",
    "if",
    "loop",
    "struct",
    "switch",
    "while",
];

pub type IsOn<'a> = &'a mut dyn FnMut(&str) -> bool;

/// Returns the edits that remove the `@if`, `@elif` and `@else` attributes and the code that they
/// disable, and the spans of that code. `is_on` says whether a feature flag is set.
pub fn edits(tokens: &Tokens, is_on: IsOn) -> Result<(Vec<Edit>, Vec<Span>), Fault> {
    let (mut removed, mut switched_off) = (Vec::new(), Vec::new());
    // For each token index at which an `@elif` or `@else` may follow, this map says whether an
    // earlier condition in that chain was true.
    let mut chains = HashMap::new();
    // This stack holds the token indices of the brackets that enclose the current token.
    let mut groups: Vec<usize> = Vec::new();
    let mut blocks = Blocks::default();
    let mut index = 0;
    while index < tokens.list.len() {
        while groups
            .pop_if(|open| tokens.after(*open) <= index + 1)
            .is_some()
        {}
        if tokens.at(index) != "@" {
            match tokens.at(index) {
                "(" | "{" => groups.push(index),
                "const" | "let" | "var" => blocks.note_declaration(tokens, index, &groups),
                _ => {}
            }
            index += 1;
            continue;
        }
        let (first, (attribute, node)) = (index, attributes(tokens, index)?);
        index = node;
        let Some(attribute) = attribute else { continue };

        let name = tokens.at(attribute + 1);
        let written = tokens.span(attribute, tokens.after_attribute(attribute));
        let refuse = |why: &str| written.fault(Code::BadDirective, format!("This @{name} {why}"));
        let has_held = match name {
            "if" => false,
            _ => chains
                .remove(&first)
                .ok_or_else(|| refuse("does not follow an @if or an @elif."))?,
        };
        let holds = (name == "else" || condition(tokens, attribute, is_on)?) && !has_held;
        let is_list =
            |&open: &usize| tokens.at(open) == "(" || tokens.at(open.saturating_sub(2)) == "struct";
        let end = end_of(tokens, node, groups.last().is_some_and(is_list));
        if end == node {
            return Err(refuse("has nothing after it."));
        }
        if name != "else" {
            let semicolons = (end..).take_while(|&at| tokens.at(at) == ";").count();
            chains.insert(end + semicolons, has_held || holds);
        }
        if !holds {
            removed.push(with_comments(tokens, tokens.span(first, end)));
            switched_off.push(Span::new(written.end, tokens.span(first, end).end));
            index = end;
            continue;
        }
        // Remove the white space after the attribute too, so that an annotation comment above it
        // ends up directly above the declaration.
        let rest = tokens.text[written.end..].trim_start_matches(is_blank);
        removed.push(Span::new(written.start, tokens.text.len() - rest.len()));
        if tokens.at(node) == "{" && end > node + 1 {
            blocks.conditional.insert(node);
        }
    }
    removed.extend(blocks.braces_to_remove(tokens));
    let removal = |span| Edit {
        span,
        text: String::new(),
    };
    Ok((removed.into_iter().map(removal).collect(), switched_off))
}

/// Decides which of WESL's conditional `@if(…) { … }` blocks have their braces removed in the
/// output. Since version 0.4.2 of the wesl-rs compiler such braces make no scope, and Bevy relies
/// on that. Older shaders expect a scope, so the braces stay where a name would otherwise be
/// declared twice.
#[derive(Default)]
struct Blocks<'a> {
    /// The token index of the `{` of each `@if(…) { … }` block that its condition leaves in the
    /// code.
    conditional: HashSet<usize>,
    /// The local declarations, to detect a name that is declared twice in a scope. The key is the
    /// token index of the scope's `{`, not counting `@if` blocks, and the name. The value has the
    /// index of the innermost `{` around each such declaration, which may be an `@if` block's.
    declarations: HashMap<(usize, &'a str), Vec<usize>>,
}

impl<'a> Blocks<'a> {
    fn note_declaration(&mut self, tokens: &Tokens<'a>, keyword: usize, groups: &[usize]) {
        let scope = groups.iter().rfind(|open| !self.conditional.contains(open));
        let name = match tokens.at(keyword + 1) {
            "<" => tokens.at(tokens.after(keyword + 1)),
            name => name,
        };
        if let (Some(&scope), Some(&innermost)) = (scope, groups.last()) {
            self.declarations
                .entry((scope, name))
                .or_default()
                .push(innermost);
        }
    }

    fn braces_to_remove(mut self, tokens: &Tokens) -> Vec<Span> {
        for open in self
            .declarations
            .values()
            .filter(|all| all.len() > 1)
            .flatten()
        {
            self.conditional.remove(open);
        }
        let braces = self
            .conditional
            .into_iter()
            .flat_map(|open| [open, tokens.after(open) - 1]);
        braces.map(|brace| tokens.list[brace].span).collect()
    }
}

/// Scans the attributes that start at token `index`. Returns the index of the `@if`, `@elif` or
/// `@else` among them, if any, and the index after the last attribute.
fn attributes(tokens: &Tokens, mut index: usize) -> Result<(Option<usize>, usize), Fault> {
    let mut found = None;
    while tokens.at(index) == "@" {
        if matches!(tokens.at(index + 1), "if" | "elif" | "else") && found.replace(index).is_some()
        {
            let message = "This already has a condition. Join the two with &&.";
            return Err(tokens
                .span(index, index + 2)
                .fault(Code::BadDirective, message));
        }
        index = tokens.after_attribute(index);
    }
    Ok((found, index))
}

/// Returns the token index just past the declaration, statement, clause or member that starts at
/// token `node`.
fn end_of(tokens: &Tokens, node: usize, is_in_list: bool) -> usize {
    let stops: &[&str] = match BRACED.contains(&tokens.at(node)) {
        _ if is_in_list => &[","],
        true => &["{", ";"],
        false => &[";"],
    };
    let mut end = node;
    loop {
        end = tokens.until(end, stops);
        if stops.contains(&tokens.at(end)) {
            end = tokens.after(end);
        }
        if tokens.at(node) != "if" || tokens.at(end) != "else" {
            return end;
        }
    }
}

/// Widens the span of code to remove, to take in the comments directly above it and at the end of
/// its line. Annotations in them would otherwise attach to a neighbour.
fn with_comments(tokens: &Tokens, span: Span) -> Span {
    let line_start = |offset: usize| {
        let before = tokens.text[..offset].trim_end_matches(is_indent);
        (before.is_empty() || before.ends_with(is_line_break)).then_some(before.len())
    };
    let Some(mut start) = line_start(span.start) else {
        let end = past_line_end(tokens.text, span.end);
        // The code to remove shares its line with earlier code, so its trailing comment is removed
        // but the line break stays.
        let kept = tokens.text[span.end..end].trim_end_matches(is_line_break);
        return Span::new(span.start, span.end + kept.len());
    };
    let above = &tokens.comments[..tokens.comments.partition_point(|it| it.start < start)];
    for comment in above.iter().rev() {
        match line_start(comment.start) {
            Some(own) if past_line_end(tokens.text, comment.start) == start => start = own,
            _ => break,
        }
    }
    Span::new(start, past_line_end(tokens.text, span.end))
}

fn condition(tokens: &Tokens, attribute: usize, is_on: IsOn) -> Result<bool, Fault> {
    let mut condition = Condition {
        tokens,
        index: attribute + 2,
        is_on,
    };
    let value = (tokens.at(attribute + 2) == "(").then(|| condition.operand());
    value.flatten().ok_or_else(|| {
        let written = tokens.span(attribute, tokens.after_attribute(attribute));
        let message =
            "A condition has names, true, false, !, && and ||, as in @if(FAST && !DEBUG).";
        written.fault(Code::BadDirective, message)
    })
}

/// Evaluates the condition of an `@if`. It never short-circuits, so that every flag in the
/// condition is passed to `is_on` and can be listed for the user.
struct Condition<'a, 'b> {
    tokens: &'a Tokens<'a>,
    index: usize,
    is_on: IsOn<'b>,
}

impl Condition<'_, '_> {
    fn eat(&mut self, symbol: &str) -> bool {
        let is_there = self.tokens.at(self.index) == symbol;
        self.index += usize::from(is_there);
        is_there
    }

    fn any(&mut self) -> Option<bool> {
        let mut value = self.all()?;
        while self.eat("||") {
            value |= self.all()?;
        }
        Some(value)
    }

    fn all(&mut self) -> Option<bool> {
        let mut value = self.operand()?;
        while self.eat("&&") {
            value &= self.operand()?;
        }
        Some(value)
    }

    fn operand(&mut self) -> Option<bool> {
        let mut is_negated = false;
        while self.eat("!") {
            is_negated ^= true;
        }
        if self.eat("(") {
            let value = self.any()?;
            self.eat(",");
            return self.eat(")").then_some(value != is_negated);
        }
        self.tokens
            .list
            .get(self.index)
            .filter(|it| it.kind == TokenKind::Word)?;
        let value = match self.tokens.at(self.index) {
            "true" => true,
            "false" => false,
            name => (self.is_on)(name),
        };
        self.index += 1;
        Some(value != is_negated)
    }
}
