//! Decodes the texture files that the browser cannot decode, or not exactly.

mod array;
mod dds;
mod exr;
mod hdr;
mod ktx2;
mod lut;
mod png;
mod substitute;
#[cfg(test)]
mod tests;

use half::f16;
use texelpad_texture::capabilities::Capabilities;
use texelpad_texture::{Descriptor, Format, SampleKind, check_texture, refuse_any};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::{TextureFormat, TextureViewDimension};

use crate::data_file::npy;

/// The most bytes that a file's texels may take. They live in wasm memory, which is at most 4 GiB,
/// beside the file and a copy or two.
const MAX_BYTES: u64 = 512 << 20;

pub struct TextureFile {
    pub descriptor: Descriptor,
    /// Each mip level's texels, with no padding.
    pub levels: Vec<Vec<u8>>,
    pub kind: InputKind,
    /// A warning about precision or range that decoding lost.
    pub loss: Option<&'static str>,
    /// A note about something that the user may not expect, such as a change of format.
    pub note: Option<String>,
}

/// The kind of data that a file holds (a picture, a ready-made texture or an array of numbers),
/// which decides how it is resized to fit its binding. The variants mirror `texelpad_plan::Input`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InputKind {
    Image,
    File,
    Array,
}

/// What the texture binding that a file is for can take.
#[derive(Clone, Copy)]
pub struct Slot {
    pub dimension: TextureViewDimension,
    pub kind: SampleKind,
    /// The format that the binding declares, if it is a storage texture.
    pub format: Option<Format>,
    pub is_srgb: bool,
    /// Whether the shader filters the texture, on a device that cannot filter 32-bit floats.
    pub needs_filterable: bool,
}

impl TextureFile {
    /// Reads whichever format the bytes are in. A `.cube` file must be in UTF-8.
    pub fn read(bytes: &[u8], slot: &Slot, device: &Capabilities) -> Result<Self, Fault> {
        match bytes {
            [b'#', b'?', ..] => hdr::read(bytes, device),
            [0x89, b'P', b'N', b'G', ..] => png::read(bytes, slot, device),
            [0x76, 0x2f, 0x31, 0x01, ..] => exr::read(bytes, slot, device),
            [b'D', b'D', b'S', b' ', ..] => dds::read(bytes, slot, device),
            _ if bytes.starts_with(npy::MAGIC) => array::read(bytes, slot, device),
            _ if lut::is_lut(bytes) => lut::read(bytes, slot, device),
            _ => ktx2::read(bytes, device),
        }
    }

    fn new(kind: InputKind, descriptor: Descriptor, levels: Vec<Vec<u8>>) -> Self {
        Self {
            descriptor,
            levels,
            kind,
            loss: None,
            note: None,
        }
    }
}

impl Slot {
    /// Chooses the format for values that are finer than a half float. Also returns a warning if
    /// the device cannot filter 32-bit floats, and so precision is lost.
    fn float_format(&self) -> (Format, Option<&'static str>) {
        const LOSS: &str = "This device cannot filter 32-bit floats, so it became rgba16float, which keeps 11 bits \
                            of each value. With @filter(nearest) on the sampler, it keeps them all.";
        match self.needs_filterable && self.format.is_none() {
            true => (Format::of(TextureFormat::Rgba16Float), Some(LOSS)),
            false => (Format::of(TextureFormat::Rgba32Float), None),
        }
    }
}

/// Appends one channel of a texel, as an `f16` or an `f32`, whichever the format has.
fn push_float(texels: &mut Vec<u8>, format: Format, value: f32) {
    match format.memory_bytes() / u32::from(format.channels()) {
        2 => texels.extend_from_slice(&f16::from_f32(value).to_le_bytes()),
        _ => texels.extend_from_slice(&value.to_le_bytes()),
    }
}

/// Refuses a texture that is too large for the device or for wasm memory. Call it before allocating
/// the texels.
fn check_size(descriptor: &Descriptor, device: &Capabilities) -> Result<(), Fault> {
    refuse_any(check_texture(
        &descriptor.clone().with_usage(wgpu::TextureUsages::COPY_DST),
        device,
    ))?;
    match descriptor.memory_bytes() {
        bytes if bytes > MAX_BYTES => Err(Code::Limit.fault(format!(
            "Its texels take {} MiB, and the limit for a file is 512 MiB.",
            bytes >> 20
        ))),
        _ => Ok(()),
    }
}

fn allocate(bytes: u64) -> Result<Vec<u8>, Fault> {
    let mut memory = Vec::new();
    memory.try_reserve_exact(bytes as usize).map_err(|_| {
        Code::OutOfMemory.fault(format!(
            "There is no memory left for its {} MiB of texels.",
            bytes >> 20
        ))
    })?;
    Ok(memory)
}

fn allocate_zeroed(bytes: u64) -> Result<Vec<u8>, Fault> {
    let mut memory = allocate(bytes)?;
    memory.resize(bytes as usize, 0);
    Ok(memory)
}
