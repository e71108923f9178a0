//! Reads a capture, which is a recording of an app's dispatches, and plans how to check it.
//!
//! The crate needs no GPU, and never holds the recorded bytes: it only says where in the file they
//! are. `docs/capture-format.md` describes the file, and `www/recorder/` writes it.
//!
//! ```text
//! first bytes ─▶ Header ─▶ index ─▶ Capture ─ plan ─▶ Workload, and the inputs of each dispatch
//!                                                        └─ (check) ─▶ Report ─▶ Verdict
//! ```

mod allowance;
mod bound;
mod capture;
mod entries;
mod header;
mod interface;
mod layout;
mod plan;
#[cfg(test)]
mod tests;
mod verdict;

pub use allowance::Allowance;
pub use bound::{Bound, Contents, Extents, Sampler, View};
pub use capture::{Capture, Reading, RecordedDispatch};
pub use entries::{AppError, ErrorKind};
pub use header::{HEADER_BYTES, Header, MAGIC, VERSION};
pub use interface::{shader_of, source_of, unreadable};
pub use plan::{Input, InputKind, Plan, Run, plan};
pub use verdict::{CaptureFinding, Gap, Verdict};

/// The label of the debugger's command encoders. The recorder leaves their dispatches out.
pub const DEBUGGER_LABEL: &str = "texelpad debugger";
