//! The debugger, short of the GPU: it rewrites a shader to record what it does, and reads the
//! records. It is in a wasm of its own, and `src/checker/` runs what it makes. `trace` has the
//! tracer's part, which shares `rewrite`.
//!
//! ```text
//! TypedShader ─ rewrite ─▶ InstrumentedShader ─ emit ─▶ WGSL ─ (GPU) ─▶ Readings ─ findings ─▶ Report
//!    │ types              └─▶ Records, the layout of what the probes write
//! ```

mod allowances;
pub mod annotations;
mod decimal;
mod domain;
mod effects;
mod emit;
mod findings;
mod grid;
mod instrumented;
mod names;
mod probe;
mod range;
mod readings;
pub mod reasons;
mod records;
mod rewrite;
#[cfg(test)]
mod robustness;
mod scalars;
mod shadows;
#[cfg(test)]
mod tests;
mod timeline;
pub mod trace;
mod typed_shader;
mod types;

pub use findings::{CLAMPING_MAY_BE_MEANT, DetailRuns, Finding, Report, Texels};
pub use grid::Grid;
pub use instrumented::{InstrumentedEntry, InstrumentedModule, InstrumentedShader, Room};
pub use names::Names;
pub use readings::Readings;
pub use records::Records;
use texelpad_wgsl::source::FileSpan;
pub use timeline::{Dispatch, Runaway, dispatch_numbered, dispatches_of};
pub use typed_shader::{Planned, TypedShader, with_typed_shader};

/// Something that a check could not cover.
#[derive(Clone, Debug)]
pub struct Unchecked {
    pub place: FileSpan,
    pub reason: String,
}
