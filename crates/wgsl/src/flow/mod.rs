//! Follows an entry through its statements and calls, to find what it does with each variable.
//!
//! Reads and writes are over-estimated: whatever may happen is listed. An [`Overwrite`] is the
//! opposite, and is listed only for a store that is sure to run.

mod calls;
mod functions;
mod known;
mod operand;
mod overwrite;
mod parts;
mod place;
mod scan;

pub use calls::{CallGraph, Usage};
pub use known::Size;
pub use overwrite::{Grid, Overwrite};
pub use parts::{ALL_PARTS, Access, LAST_PART, Parts, first_parts};
