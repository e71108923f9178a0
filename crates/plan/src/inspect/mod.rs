//! Reads meaning into bytes from the GPU: buffers as tables, and statistics.

mod statistics;
mod table;
#[cfg(test)]
mod tests;

pub use statistics::Statistics;
pub use table::{Table, tables};
