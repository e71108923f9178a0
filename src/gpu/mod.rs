//! Runs a plan on wgpu.

mod allocation;
mod binding;
mod bridge;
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
pub use device::{Batch, Gpu};
pub use inspect::{Slice, Viewport};
pub use memory::Texture;
pub use pipelines::{Compiling, Message, Pipelines, messages_for};
pub use present::snapshot;
pub use readback::{read_buffer, read_texture};
pub use runner::{Frame, Runner};
pub use screen::Screen;
pub use upload::Upload;
