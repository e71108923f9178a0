//! Follows an entry point through its statements and calls, to find what it does with each global
//! variable. Start from [`CallGraph::usage`].
//!
//! Reads and writes are over-estimated: whatever may happen is listed. An [`Overwrite`] (a store
//! that can replace a resource's whole contents) is under-estimated: it is listed only if it is
//! sure to run.

mod calls;
mod functions;
mod operand;
mod overwrite;
mod parts;
mod place;
mod scan;
mod symbolic;

pub use calls::{CallGraph, Usage};
pub use overwrite::{Grid, Overwrite};
pub use parts::{ALL_PARTS, Access, LAST_PART, Parts, first_parts};
pub use symbolic::Size;
