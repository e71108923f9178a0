//! Texture files that the browser cannot decode for us, or not exactly.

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

/// Decoded texels live in wasm memory, which is at most 4 GiB, beside the file and a copy or two.
const MAX_BYTES: u64 = 512 << 20;

pub struct TextureFile {
    pub descriptor: Descriptor,
    /// Each mip level's texels, with no padding.
    pub levels: Vec<Vec<u8>>,
    pub sort: Sort,
    /// What was lost on the way in.
    pub loss: Option<&'static str>,
    /// What the user may not expect, though nothing was lost.
    pub note: Option<String>,
}

/// How the planner fits it to its binding. Each is the `Input` of the same name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    Image,
    File,
    Array,
}

/// The binding that a file is for.
#[derive(Clone, Copy)]
pub struct Slot {
    pub dimension: TextureViewDimension,
    pub kind: SampleKind,
    /// Of a storage texture.
    pub format: Option<Format>,
    pub is_srgb: bool,
    /// Whether it is filtered, on a device that cannot filter 32-bit floats.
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

    fn new(sort: Sort, descriptor: Descriptor, levels: Vec<Vec<u8>>) -> Self {
        Self {
            descriptor,
            levels,
            sort,
            loss: None,
            note: None,
        }
    }
}

impl Slot {
    /// For values that are finer than a half float, and are meant to be filtered. With what is lost.
    fn float_format(&self) -> (Format, Option<&'static str>) {
        const LOSS: &str = "This device cannot filter 32-bit floats, so it became rgba16float, which keeps 11 bits \
                            of each value. With @filter(nearest) on the sampler, it keeps them all.";
        match self.needs_filterable && self.format.is_none() {
            true => (Format::of(TextureFormat::Rgba16Float), Some(LOSS)),
            false => (Format::of(TextureFormat::Rgba32Float), None),
        }
    }
}

/// Appends one channel of a texel of half or whole floats.
fn push_float(texels: &mut Vec<u8>, format: Format, value: f32) {
    match format.memory_bytes() / u32::from(format.channels()) {
        2 => texels.extend_from_slice(&f16::from_f32(value).to_le_bytes()),
        _ => texels.extend_from_slice(&value.to_le_bytes()),
    }
}

/// Comes before any allocation.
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
