//! The device and the pad as Rust programs see them. Each wraps an internal type, to hide the
//! unstable methods that only the `<texel-pad>` element and the debugger use.

use js_sys::Uint8Array;
use texelpad_pad::{SceneRequest, Setup};
use texelpad_plan::schedule::{Continuity, DEFAULT_DELTA};
use texelpad_shader::values::ParamInput;
use texelpad_wgsl::diagnostic;
use web_sys::HtmlCanvasElement;
use wgpu::TexelCopyBufferLayout;

use crate::texture::{Descriptor, Region};
use crate::{Capabilities, Diagnostic, Error, Texels};

/// A WebGPU device with every optional feature that its adapter has. Clones share the device, and
/// one device serves any number of pads.
#[derive(Clone)]
pub struct Gpu(texelpad_gpu::Gpu);

impl Gpu {
    /// Asks the browser for a new device.
    pub async fn request() -> Result<Self, Error> {
        Ok(Self(texelpad_gpu::Gpu::request().await?))
    }

    /// The device's features and limits.
    pub fn capabilities(&self) -> &Capabilities {
        self.0.capabilities()
    }
}

/// Runs one shader. Clones are the same pad, and dropping the last one frees its GPU memory.
///
/// Let each asynchronous call finish before the next. If one fails, the pad is as it was.
#[derive(Clone)]
pub struct Pad(texelpad_pad::Pad);

impl Pad {
    /// Makes a pad with no shader yet. Without a canvas it shows nothing, but can still be read.
    pub fn new(
        gpu: &Gpu,
        canvas: Option<HtmlCanvasElement>,
        size: [u32; 2],
    ) -> Result<Self, Error> {
        Ok(Self(texelpad_pad::Pad::new(&gpu.0, canvas, size)?))
    }

    /// Compiles WGSL and draws its first frame. Returns any warnings.
    pub async fn load(&self, wgsl: &str) -> Result<Vec<Diagnostic>, Error> {
        let setup = Setup {
            text: wgsl.into(),
            ..Default::default()
        };
        let request = SceneRequest {
            setup,
            ..Default::default()
        };
        self.0.load_request(request, Continuity::Fresh).await?;
        let scene = self.0.scene().map_err(diagnostic::Error::from)?;
        Ok(scene.diagnostics.clone())
    }

    /// Runs this many frames of 1/60 s, and resolves when the GPU is done.
    pub async fn step(&self, frames: u32) -> Result<(), Error> {
        Ok(self.0.step_from(frames, None, DEFAULT_DELTA).await?)
    }

    /// Goes back to before the first frame. Parameters and images are kept.
    pub async fn reset(&self) -> Result<(), Error> {
        Ok(self.0.reset().await?)
    }

    /// Sets a uniform member or an override. A matrix goes column by column.
    pub async fn set_param(&self, name: &str, numbers: &[f64]) -> Result<(), Error> {
        self.0
            .give_param(name, &ParamInput::Numbers(numbers.into()))?;
        Ok(self.0.apply_changes().await?)
    }

    /// Backs a binding with a new, zeroed texture. An empty usage leaves the choice to the pad.
    pub async fn create_texture(&self, name: &str, descriptor: Descriptor) -> Result<(), Error> {
        Ok(self.0.create_texture(name, descriptor).await?)
    }

    /// Writes texels into a binding's texture, as `GPUQueue.writeTexture` does.
    pub async fn write_texture(
        &self,
        name: &str,
        region: Region,
        bytes: &[u8],
        layout: TexelCopyBufferLayout,
    ) -> Result<(), Error> {
        Ok(self.0.write_texture(name, region, bytes, layout).await?)
    }

    /// Reads what a texture holds now.
    pub async fn read_texture(&self, name: &str, region: Region) -> Result<Texels, Error> {
        Ok(self.0.read_texture(name, region).await?)
    }

    /// Reads what a buffer holds now.
    pub async fn read_buffer(&self, name: &str) -> Result<Uint8Array, Error> {
        Ok(self.0.read_bytes(name, 0..u64::MAX).await?)
    }
}
