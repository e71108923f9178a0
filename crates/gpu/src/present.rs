//! Draws a texture as the picture that the user sees, with a fullscreen render pass.

use texelpad_plan::helper_shaders::{self, Alpha};
use texelpad_shader::Transfer;
use texelpad_texture::{Descriptor, Format, Region};
use texelpad_wgsl::diagnostic::Fault;
use wgpu::TextureDimension;

use super::kernel::Kernel;
use super::memory::{Buffer, Texture};
use super::readback::Reading;
use super::{Batch, Gpu, read_texture};

pub struct Presenter {
    kernel: Kernel,
    _mapping: Buffer,
}

impl Presenter {
    /// Prepares to draw `texture` on a target of this format and size. It shows the first layer of
    /// an array or a cube, and the middle slice of a 3D texture.
    pub fn new(
        gpu: &Gpu,
        texture: &Texture,
        transfer: Transfer,
        alpha: Alpha,
        target: Format,
        [width, height]: [u32; 2],
    ) -> Self {
        let Descriptor {
            format,
            size,
            dimension,
            ..
        } = texture.descriptor;
        let full = format.white().unwrap_or(1);
        let [black, white] = transfer.range(full.into());
        let code = helper_shaders::present(&texture.descriptor, transfer, alpha, [width, height]);
        let slice = if dimension == TextureDimension::D3 {
            size[2] / 2
        } else {
            0
        };
        let mapping = Buffer::uniform(
            gpu,
            "present",
            &[
                size[0] as f32 / width as f32,
                size[1] as f32 / height as f32,
                black,
                white,
                slice as f32,
                0.0,
            ],
        );
        let source = texture.top();
        Self {
            kernel: Kernel::new(
                gpu,
                "present",
                &code,
                Some(target),
                source,
                &[mapping.raw.as_entire_binding()],
            ),
            _mapping: mapping,
        }
    }

    pub fn draw(&self, batch: &mut Batch, target: &wgpu::TextureView) {
        self.kernel.draw(batch, target);
    }
}

/// Draws `picture` as the canvas would show it, and starts reading that back as RGBA bytes. The
/// work is submitted before this returns.
pub fn snapshot(
    gpu: &Gpu,
    picture: &Texture,
    transfer: Transfer,
    transparent: bool,
    size: [u32; 2],
) -> Result<Reading, Fault> {
    let texture = Texture::render_target(gpu, "snapshot", size)?;
    let alpha = if transparent {
        Alpha::Straight
    } else {
        Alpha::Opaque
    };
    let presenter = Presenter::new(
        gpu,
        picture,
        transfer,
        alpha,
        texture.descriptor.format,
        size,
    );
    presenter.draw(&mut gpu.batch(), &texture.top().view());
    read_texture(gpu, &texture, &Region::default())
}
