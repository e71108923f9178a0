//! The inspector's work on the GPU. Each piece is submitted before its function returns.

use texelpad_plan::inspect::Statistics;
use texelpad_plan::own_shaders::{self, Inspection};
use texelpad_texture::capabilities::Limit;
use texelpad_texture::{Format, Region};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::{BufferUsages, TextureDimension};

use super::kernel::{Kernel, Level};
use super::memory::{Buffer, Texture};
use super::readback::Reading;
use super::{Gpu, read_buffer, read_texture};

/// One layer, or one slice of a volume, at one mip level.
#[derive(Clone, Copy)]
pub struct Slice<'a> {
    gpu: &'a Gpu,
    level: Level<'a>,
    depth: u32,
}

/// The `Request` of `shaders/inspect.wgsl`.
#[derive(Clone, Copy, Default)]
pub struct Viewport {
    /// The texel at the top left.
    pub origin: [f32; 2],
    pub texels_per_pixel: f32,
    /// The values that show as black and white, and that the histogram spans.
    pub range: [f32; 2],
    pub channel: Option<u32>,
}

impl<'a> Slice<'a> {
    /// Takes the nearest that the texture has.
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

    /// Of the nearest texel.
    pub fn region_of(&self, [x, y]: [u32; 2]) -> Region {
        let ([width, height, _], Level { mip, layer, .. }) = (self.level.size(), self.level);
        let origin = [x.min(width - 1), y.min(height - 1), layer];
        Region::default()
            .with_mip_level(mip)
            .with_origin(origin)
            .with_size(Some([1; 3]))
    }

    /// RGBA bytes.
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

    /// Bytes for [`Statistics::read`].
    pub fn totals(&self, viewport: Viewport) -> Result<Reading, Fault> {
        self.compute(
            Inspection::Statistics,
            viewport,
            Statistics::BYTES,
            [Statistics::WORKGROUPS, 1],
        )
    }

    /// One texel or all of them, with 32 bits for each channel.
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

    /// It draws in `target`'s format, or else writes `result`. The buffer must outlive its submit.
    fn kernel(
        &self,
        inspection: Inspection,
        viewport: Viewport,
        target: Option<Format>,
        result: Option<&Buffer>,
    ) -> (Kernel, Buffer) {
        let code = own_shaders::inspect(self.level.descriptor(), inspection);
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
