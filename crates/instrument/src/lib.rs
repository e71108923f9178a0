//! The part of the debugger that needs no GPU: it rewrites shaders to record what they do, and
//! reads the records. `texelpad-debug` runs the rewritten shaders.
//!
//! The input is a [`Workload`], which is dispatches as plain data. [`pad`] makes one from a pad's
//! plan. The checker's path through the crate is drawn below, and [`trace`] has the tracer's.
//! [`reasons`] explains why a pad's output is blank.
//!
//! ```text
//! Workload ─▶ TypedShader ─ walk, check ─▶ Instrumented ─ emit ─▶ WGSL ─ (GPU) ─▶ Readings ─▶ Report
//!                                               └─▶ Records, the layout of what the WGSL writes
//! ```

mod allowances;
pub mod annotations;
mod check;
mod domain;
mod effects;
mod emit;
mod findings;
mod grid;
mod instrumented;
mod modules;
mod names;
pub mod pad;
mod print;
mod probe;
mod range;
mod readings;
pub mod reasons;
mod records;
#[cfg(test)]
mod robustness;
mod scalars;
mod shadows;
#[cfg(test)]
mod tests;
pub mod trace;
mod typed_shader;
mod types;
mod walk;
mod workload;

pub use allowances::ALLOWED_CODES;
pub use findings::{CLAMPING_MAY_BE_MEANT, DetailRuns, Finding, Report, Runaway, Texels};
pub use grid::Grid;
pub use instrumented::{Instrumented, InstrumentedDispatch, Room};
pub use modules::InstrumentedModule;
pub use names::Names;
pub use readings::Readings;
pub use records::Records;
use texelpad_wgsl::source::FileSpan;
pub use typed_shader::{TypedShader, overrides_by_name, with_typed_shader};
pub use workload::{
    AllocationId, Binding, BoundRange, DebugBindings, Dispatch, DispatchId, Resource, ResourceId,
    Shader, ShaderId, Workload,
};

/// A place in a shader that a check or a trace could not cover, and the reason why.
#[derive(Clone, Debug, PartialEq)]
pub struct Unchecked {
    pub place: FileSpan,
    pub reason: String,
}
