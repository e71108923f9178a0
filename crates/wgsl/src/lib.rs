//! Reads WGSL: its text, its syntax tree, its types and constants, and what each entry point reads
//! and writes.
//!
//! This crate is at the bottom of texelpad, and needs no GPU and no browser. It validates nothing,
//! since the browser is the judge of WGSL.
//!
//! A shader passes through [`source`], [`syntax`], [`eval`] and [`flow`], in that order. Every
//! crate reports its errors with the types of [`diagnostic`].

pub mod diagnostic;
pub mod embed;
pub mod eval;
pub mod flow;
mod id;
pub mod number;
pub mod order;
pub mod preprocess;
pub mod source;
pub mod syntax;
