//! Parses WGSL into a syntax tree with spans, function bodies included. Start from [`parse`].
//!
//! The browser is the judge of WGSL, so parsing fails only at a stated limit or on a malformed
//! [`Annotation`] (a setting in a comment). Whatever else the parser cannot make out becomes an
//! [`Opaque`] node, which keeps the names in it. An analysis must assume that such a node does
//! anything that those names allow.

mod annotation;
mod cursor;
mod declaration;
mod expression;
mod glance;
mod known_annotations;
mod lexer;
mod parser;
mod reach;
mod statement;
#[cfg(test)]
mod tests;
mod tree;
mod walk;

pub use annotation::{annotations_in, check_placement, one_of, quoted};
use cursor::Cursor;
pub use glance::{has_entry, may_import};
pub(crate) use known_annotations::ATTRIBUTES;
pub use known_annotations::{ANNOTATIONS, DEBUGGER_ANNOTATIONS, KnownAnnotation};
pub use lexer::{
    Lexed, Token, TokenKind, comment_length, is_blank, is_indent, is_word_char, lex, token_at,
};
use parser::Parser;
pub use tree::*;
pub use walk::Node;

use crate::diagnostic::Fault;

/// Parses a WGSL text into a tree, and attaches the annotations in its comments to their
/// declarations.
pub fn parse(wgsl: &str) -> Result<Module<'_>, Fault> {
    let lexed = lex(wgsl)?;
    let mut module = Parser::new(wgsl).module(Cursor::new(wgsl, &lexed.tokens));
    module.warnings = annotation::attach(wgsl, &lexed.comments, &mut module.declarations)?;
    Ok(module)
}

/// Parses one expression in calculator notation, in which `^` is a power and binds most tightly.
pub(crate) fn parse_formula(text: &str) -> Result<Expression<'_>, Fault> {
    Ok(Parser::for_formula(text).expression(Cursor::new(text, &lex(text)?.tokens)))
}
