//! The debugger, short of the GPU: it rewrites a shader to record what it does, and reads the
//! records. It is in a wasm of its own, and `src/checker/` runs what it makes. `trace` has the
//! tracer's part, which shares `rewrite`.
//!
//! ```text
//! Subject ─ rewrite ─▶ Probed ─ emit ─▶ WGSL ─ (GPU) ─▶ Readings ─ findings ─▶ Report
//!    │ types              └─▶ Records, the layout of what the probes write
//! ```

mod allowances;
mod decimal;
mod domain;
mod effects;
mod emit;
mod findings;
mod grid;
mod names;
mod probe;
mod probed;
mod range;
mod readings;
pub mod reasons;
mod records;
pub mod remarks;
mod rewrite;
#[cfg(test)]
mod robustness;
mod scalars;
mod shadows;
mod subject;
#[cfg(test)]
mod tests;
mod timeline;
pub mod trace;
mod types;

pub use findings::{CLAMPING_MAY_BE_MEANT, Finding, Inquiry, Report, Texels};
pub use grid::Grid;
pub use names::Names;
pub use probed::{Probed, ProbedEntry, ProbedModule, Room};
pub use readings::Readings;
pub use records::Records;
pub use subject::{Planned, Subject, with_subject};
use texelpad_wgsl::source::FileSpan;
pub use timeline::{Dispatch, Runaway, dispatch_numbered, dispatches_of};

/// Something that a check could not cover.
#[derive(Clone, Debug)]
pub struct Unchecked {
    pub place: FileSpan,
    pub reason: String,
}
