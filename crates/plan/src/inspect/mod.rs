//! Interprets bytes that were read back from the GPU, for the inspector panel: a buffer as
//! [`tables`] or as the [`parts()`] of its layout, and a texture's totals as [`Statistics`].

mod parts;
mod statistics;
mod table;
#[cfg(test)]
mod tests;

pub use parts::{Part, misfit, parts};
pub use statistics::Statistics;
pub use table::{Table, tables};
