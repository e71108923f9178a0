//! The part of the tracer that needs no GPU. An entry point is rewritten once for each [`Aim`], so
//! that each module has only the code that its question needs. `texelpad-debug` runs those modules.
//!
//! ```text
//! TypedShader ─ walk ─▶ Site ─ SiteEmitter ─▶ WGSL ─ (GPU) ─▶ words ─▶ Steps, Log, Picture
//! ```

mod emitter;
mod listener;
mod log;
mod outline;
mod picture;
mod printing;
mod query;
mod recording;
mod site;
mod steps;
#[cfg(test)]
pub mod tests;
mod value;

pub use log::{Logged, MOST_PRINTS};
pub use outline::{Line, Outline};
pub use picture::Picture;
pub use query::{Query, Target};
pub use recording::Recording;
pub use site::{Aim, Kind, Site, SiteId, Touch, Watched};
pub use steps::{Event, Steps};
pub use value::Value;

pub use super::print::Print;
pub use super::scalars::{offset_of, path, scalar_at};
