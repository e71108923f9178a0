//! Runs the shaders by which the inspector panel views, totals and unpacks a texture. Each function
//! submits its GPU work before it returns.

use texelpad_plan::helper_shaders::{self, Inspection};
use texelpad_plan::inspect::Statistics;
use texelpad_texture::capabilities::Limit;
use texelpad_texture::{Format, Region};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::{BufferUsages, TextureDimension};

use super::kernel::{Kernel, Level};
use super::memory::{Buffer, Texture};
use super::readback::Reading;
use super::{Gpu, read_buffer, read_texture};

/// A 2D part of a texture to inspect: one array layer, or one slice of a 3D texture, at one mip
/// level.
#[derive(Clone, Copy)]
pub struct Slice<'a> {
    gpu: &'a Gpu,
    level: Level<'a>,
    depth: u32,
}

/// The pan, zoom, value range and channel with which the inspector shows a texture. It fills the
/// `Request` uniform of `shaders/inspect.wgsl`.
#[derive(Clone, Copy, Default)]
pub struct Viewport {
    /// The coordinates of the texel at the top left of the view.
    pub origin: [f32; 2],
    pub texels_per_pixel: f32,
    /// The texel values that are shown as black and as white, which are also the ends of the
    /// histogram.
    pub range: [f32; 2],
    pub channel: Option<u32>,
}

impl<'a> Slice<'a> {
    /// Selects a mip level and a layer of `texture`, each clamped to the last that the texture has.
    pub fn new(gpu: &'a Gpu, texture: &'a Texture, mip: u32, layer: u32) -> Self {
        let mip = mip.min(texture.descriptor.mip_level_count - 1);
        let layer = layer.min(texture.descriptor.mip_size(mip)[2] - 1);
        let depth = if texture.descriptor.dimension == TextureDimension::D3 {
            layer
        } else {
            0
        };
        Self {
            gpu,
            level: Level {
                texture,
                mip,
                layer,
            },
            depth,
        }
    }

    /// Returns the copy region of the one texel at `[x, y]`, clamped to the slice's edges.
    pub fn region_of(&self, [x, y]: [u32; 2]) -> Region {
        let ([width, height, _], Level { mip, layer, .. }) = (self.level.size(), self.level);
        let origin = [x.min(width - 1), y.min(height - 1), layer];
        Region::default()
            .with_mip_level(mip)
            .with_origin(origin)
            .with_size(Some([1; 3]))
    }

    /// Draws the slice as an image of `size` pixels, and starts reading that back as RGBA bytes.
    pub fn view(&self, viewport: Viewport, size: [u32; 2]) -> Result<Reading, Fault> {
        let target = Texture::render_target(self.gpu, "inspect", size)?;
        let (kernel, _request) = self.kernel(
            Inspection::View,
            viewport,
            Some(target.descriptor.format),
            None,
        );
        kernel.draw(&mut self.gpu.batch(), &target.top().view());
        read_texture(self.gpu, &target, &Region::default())
    }

    /// Totals the slice's values on the GPU, and starts reading back the bytes that
    /// [`Statistics::read`] takes.
    pub fn totals(&self, viewport: Viewport) -> Result<Reading, Fault> {
        self.compute(
            Inspection::Statistics,
            viewport,
            Statistics::BYTES,
            [Statistics::WORKGROUPS, 1],
        )
    }

    /// Starts reading back the texel at `only`, or else all texels, with each channel widened to 32
    /// bits.
    pub fn unpack(&self, only: Option<[u32; 2]>) -> Result<Reading, Fault> {
        let [width, height, _] = if only.is_some() {
            [1; 3]
        } else {
            self.level.size()
        };
        let [x, y, _] = self.region_of(only.unwrap_or_default()).origin;
        let bytes = u64::from(width)
            * u64::from(height)
            * 4
            * u64::from(self.level.descriptor().format.channels());
        let viewport = Viewport {
            origin: [x as f32, y as f32],
            ..Default::default()
        };
        self.compute(
            Inspection::Unpack,
            viewport,
            bytes,
            [width.div_ceil(8), height.div_ceil(8)],
        )
    }

    fn compute(
        &self,
        inspection: Inspection,
        viewport: Viewport,
        bytes: u64,
        [x, y]: [u32; 2],
    ) -> Result<Reading, Fault> {
        let limit = self.gpu.capabilities().limit(Limit::STORAGE_SIZE);
        if bytes > limit {
            return Err(Code::DeviceLimit.fault(format!(
                "Unpacked, a layer takes {bytes} bytes, and the limit is {limit}. Use a lower mip level."
            )));
        }
        let result = Buffer::new(
            self.gpu,
            "inspect",
            bytes,
            BufferUsages::STORAGE | BufferUsages::COPY_SRC,
        );
        let (kernel, _request) = self.kernel(inspection, viewport, None, Some(&result));
        kernel.dispatch(&mut self.gpu.batch(), [x, y, 1]);
        read_buffer(self.gpu, &result, 0, bytes)
    }

    /// Prepares one of the inspector's shaders, which either draws in the format `target` or writes
    /// to `result`. The uniform buffer that is returned with it must live until the work is
    /// submitted.
    fn kernel(
        &self,
        inspection: Inspection,
        viewport: Viewport,
        target: Option<Format>,
        result: Option<&Buffer>,
    ) -> (Kernel, Buffer) {
        let code = helper_shaders::inspect(self.level.descriptor(), inspection);
        let Viewport {
            origin: [x, y],
            texels_per_pixel,
            range: [low, high],
            channel,
        } = viewport;
        let channel = channel.map_or(-1.0, |channel| channel as f32);
        let request = Buffer::uniform(
            self.gpu,
            "inspect",
            &[
                x,
                y,
                texels_per_pixel,
                self.depth as f32,
                low,
                high,
                channel,
                0.0,
            ],
        );
        let others: Vec<_> = [&request]
            .into_iter()
            .chain(result)
            .map(|buffer| buffer.raw.as_entire_binding())
            .collect();
        (
            Kernel::new(self.gpu, "inspect", &code, target, self.level, &others),
            request,
        )
    }
}
