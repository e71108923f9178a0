//! Texture files that the browser cannot decode for us.

mod hdr;
mod ktx2;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;

use crate::capabilities::Capabilities;
use crate::diagnostic::{Code, Fault};
use crate::texture::{Descriptor, check_texture, refuse_any};

/// Decoded texels live in wasm memory, which must not run out: that would end every pad.
const MAX_BYTES: u64 = 512 << 20;

pub struct TextureFile {
    pub descriptor: Descriptor,
    /// Each mip level's texels, with no padding.
    pub levels: Vec<Vec<u8>>,
    /// What was lost on the way in.
    pub loss: Option<&'static str>,
}

impl TextureFile {
    /// Reads KTX2 or Radiance, whichever the bytes are.
    pub fn read(bytes: &[u8], device: &Capabilities) -> Result<Self, Fault> {
        if bytes.starts_with(b"#?") {
            hdr::read(bytes, device)
        } else {
            ktx2::read(bytes, device)
        }
    }
}

/// Comes before any allocation.
fn check_size(descriptor: &Descriptor, device: &Capabilities) -> Result<(), Fault> {
    refuse_any(check_texture(
        &Descriptor {
            usage: wgpu::TextureUsages::COPY_DST,
            ..descriptor.clone()
        },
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
