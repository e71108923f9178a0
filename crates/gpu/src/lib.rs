//! Runs a plan's commands on wgpu: the device, memory, pipelines, readback and the canvas.
//!
//! The crate stands between `texelpad-plan`, which decides what a frame does, and `texelpad-pad`
//! and `texelpad-debug`, which decide when to run one. A [`Plan`](texelpad_plan::Plan), WGSL and
//! [`Upload`]s go in; pixels on a canvas and bytes that are read back come out. It is internal to
//! texelpad, and is empty on any target but `wasm32`.
//!
//! Start from [`Gpu`], the device. [`Compiling`] turns WGSL into [`Pipelines`], and an
//! [`Allocation`] holds the memory of each resource. A [`Runner`] takes both, and encodes a frame
//! into a [`Batch`]. A [`Screen`] shows the result, and [`read_texture`] and [`read_buffer`] bring
//! it back.
//!
//! What wgpu cannot do on the web is done in one private module, `bridge`.

// The items that are linked above do not exist on the host.
#![cfg_attr(not(target_arch = "wasm32"), allow(rustdoc::broken_intra_doc_links))]
#![cfg(target_arch = "wasm32")]

mod allocation;
mod binding;
mod bridge;
mod browsers;
mod debugging;
mod device;
mod fill_by_drawing;
mod inputs;
mod inspect;
mod kernel;
mod memory;
mod pipelines;
mod present;
mod readback;
mod resample;
mod runner;
mod screen;
mod timer;
mod upload;

pub use allocation::{Allocation, Allocations};
pub use browsers::{has_language_extension, needs_preferred_canvas_format};
pub use debugging::Lent;
pub use device::{Batch, Gpu};
pub use inputs::{Input, RecordedView};
pub use inspect::{Slice, Viewport};
pub use memory::Texture;
pub use pipelines::{
    CompileError, Compiling, Message, Pipelines, first_error, has_error, messages_for,
};
pub use present::snapshot;
pub use readback::{Reading, read_buffer, read_texture};
pub use runner::{FrameRequest, Runner};
pub use screen::{Presentation, Screen, stand_in_canvas};
pub use upload::Upload;
