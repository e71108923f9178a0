//! Reads meaning into bytes from the GPU: texels as numbers, buffers as tables, and statistics.

mod encoding;
mod statistics;
mod table;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;

pub use encoding::Encoding;
pub use statistics::Statistics;
pub use table::{Table, tables};
