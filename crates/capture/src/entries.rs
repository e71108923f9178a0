//! The entries of a capture's index, as its JSON has them. Nothing here has been checked yet.

use std::collections::BTreeMap;

use serde::Deserialize;

/// One entry. It has one of the optional members, and a reader ignores any that it does not know.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    /// The page, frame or worker that the entry comes from. Each numbers its entries from 0.
    #[serde(default)]
    pub realm: u32,
    pub id: Option<u32>,
    pub data_offset: Option<u64>,
    pub text: Option<String>,
    pub buffer: Option<Buffer>,
    pub texture: Option<Texture>,
    #[serde(default)]
    pub steps: Vec<Step>,
    pub error: Option<AppError>,
    pub ending: Option<Ending>,
}

#[derive(Deserialize)]
pub struct Buffer {
    pub size: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Texture {
    pub format: String,
    pub dimension: String,
    pub extent: [u32; 3],
    pub mip_level_count: u32,
    pub sample_count: u32,
    pub is_external: bool,
}

/// A dispatch, a write or a copy. They share one type, which is far less code than a tagged enum.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Step {
    pub kind: String,
    pub to: Option<Region>,
    pub shader: u32,
    pub stack: u32,
    pub entry: Option<String>,
    pub constants: BTreeMap<String, f64>,
    pub labels: Vec<String>,
    pub workgroups: [u32; 3],
    pub immediates: Vec<u8>,
    pub bindings: Vec<Binding>,
    pub problem: Option<Problem>,
}

/// A range of a buffer, or a box of texels in one mip level.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Region {
    pub resource: u32,
    pub offset: u64,
    pub size: u64,
    pub mip_level: u32,
    pub origin: [u32; 3],
    pub extent: [u32; 3],
}

#[derive(Deserialize)]
pub struct Binding {
    pub group: u32,
    pub binding: u32,
    pub regions: Vec<Region>,
    pub view: Option<View>,
    pub sampler: Option<Sampler>,
    pub before: Option<Vec<u64>>,
    pub after: Option<Vec<u64>>,
    pub problem: Option<Problem>,
}

#[derive(Deserialize)]
pub struct View {
    pub format: String,
    pub dimension: String,
    pub swizzle: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Sampler {
    pub address_mode_u: Option<String>,
    pub address_mode_v: Option<String>,
    pub address_mode_w: Option<String>,
    pub mag_filter: Option<String>,
    pub min_filter: Option<String>,
    pub mipmap_filter: Option<String>,
    pub lod_min_clamp: Option<f32>,
    pub lod_max_clamp: Option<f32>,
    pub compare: Option<String>,
    pub max_anisotropy: Option<f32>,
}

/// Why the recorder could not keep a dispatch, or what a binding held.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Problem {
    MadeEarly,
    EncodedEarly,
    Unsettled,
    Lost,
    TooLarge,
    Unreadable,
}

impl Problem {
    /// Returns a clause that says what went wrong with `what`, and how to avoid it.
    pub fn about(self, what: &str) -> String {
        match self {
            Self::MadeEarly => format!(
                "{what} was made before the recorder was imported. Import texelpad/capture first"
            ),
            Self::EncodedEarly => "it was submitted with a render pass or an encoder that was \
                                   begun before the recording. Start to record between frames"
                .into(),
            Self::Unsettled => {
                "its page, its worker or the recording ended before its results were back".into()
            }
            Self::Lost => "its device was lost or destroyed while it ran. Await \
                           queue.onSubmittedWorkDone() before device.destroy()"
                .into(),
            Self::TooLarge => format!("a layer of {what} is larger than the app's device can copy"),
            Self::Unreadable => format!("the app's device could not read {what} back"),
        }
    }
}

/// Something that went wrong in the app while it was recorded.
#[derive(Deserialize)]
pub struct AppError {
    pub kind: ErrorKind,
    pub message: String,
    #[serde(default)]
    pub stack: String,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum ErrorKind {
    /// WebGPU reported an error that nothing in the app caught.
    Gpu,
    /// One of the app's own error scopes caught an error.
    Handled,
    Exception,
    Lost,
    /// The app destroyed a device.
    Destroyed,
}

impl ErrorKind {
    pub fn name(self) -> &'static str {
        ["gpu", "handled", "exception", "lost", "destroyed"][self as usize]
    }
}

#[derive(Deserialize)]
pub struct Ending {
    pub reason: String,
    pub limit: Option<u64>,
}
