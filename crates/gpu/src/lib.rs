//! Runs a plan's commands on wgpu: the device, memory, pipelines, readback and the canvas.
//!
//! [`Runner`] carries out one frame's commands. What wgpu cannot do on the web is done in one private
//! module, `bridge`. The crate is empty on any target but `wasm32`.

#![cfg(target_arch = "wasm32")]

mod allocation;
mod binding;
mod bridge;
mod browsers;
mod debugging;
mod device;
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
