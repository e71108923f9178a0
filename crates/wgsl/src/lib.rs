//! Reads WGSL: its text, its syntax tree, its types and constants, and what each entry point reads
//! and writes.
//!
//! This crate is at the bottom of texelpad: it uses none of the other crates, and needs no GPU and
//! no browser. It validates nothing, since the browser is the judge of WGSL. Text goes in, and a
//! syntax tree and the answers to questions about it come out. A shader takes these steps:
//!
//! - [`source::Source`] holds the WGSL, with a source map back to the user's files.
//! - [`syntax::parse`] makes the tree, a [`syntax::Module`].
//! - [`eval::Resolver`] works out types, memory layouts and constants.
//! - [`flow::CallGraph`] finds what each entry point reads and writes.
//!
//! The crates above report their errors as a [`diagnostic::Fault`], which [`source::Source::error`]
//! turns into a [`diagnostic::Error`] with the user's file and line. [`vocabulary`] lists WGSL's
//! built-in names, for the editor.

pub mod diagnostic;
pub mod eval;
pub mod flow;
mod id;
pub mod number;
pub mod preprocess;
pub mod source;
pub mod syntax;
pub mod vocabulary;
