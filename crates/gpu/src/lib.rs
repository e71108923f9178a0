//! Runs a plan's commands on wgpu.

mod allocation;
mod binding;
mod bridge;
mod browsers;
#[cfg(feature = "debugger")]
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
pub use device::{Batch, Gpu};
pub use inspect::{Slice, Viewport};
pub use memory::Texture;
pub use pipelines::{CompileError, Compiling, Message, Pipelines, has_error, messages_for};
pub use present::snapshot;
pub use readback::{Reading, read_buffer, read_texture};
pub use runner::{FrameRequest, Runner};
pub use screen::{Presentation, Screen, stand_in_canvas};
pub use upload::Upload;
#[cfg(feature = "debugger")]
pub use {debugging::Lent, pipelines::first_error};
