//! Runs instrumented shaders on the GPU, to check them, trace them and explain a blank output.
//!
//! `texelpad-instrument` rewrites the shaders and reads what they record, and this crate does the
//! running in between. The crate is empty on any target but `wasm32`.
//!
//! The [`checker`] and the [`tracer`] know nothing of pads. They take a `Workload`, which describes
//! dispatches as plain data, and a [`replay::Replay`], which runs them. A [`replica`] provides both
//! for a pad. The [`explainer`] is for pads only. The dispatches of a [`capture`] do not depend on each
//! other, so it has a simpler way to run them.

// The items that are linked above do not exist on the host.
#![cfg_attr(not(target_arch = "wasm32"), allow(rustdoc::broken_intra_doc_links))]
#![cfg(target_arch = "wasm32")]

mod annotations;
pub mod capture;
pub mod checker;
pub mod explainer;
pub mod replay;
pub mod replica;
pub mod tracer;
