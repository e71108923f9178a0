//! Resizes and converts textures on the GPU, to build mip chains and to fit images to their
//! bindings.

use texelpad_plan::{helper_shaders, is_resampled_by_compute};
use wgpu::{BindingResource, TextureDimension};

use super::kernel::{Kernel, Level};
use super::memory::{Buffer, Texture};
use super::{Batch, Gpu};

pub struct Resampler {
    kernel: Kernel,
    work: Work,
    _target_size: Buffer,
}

enum Work {
    Draw(wgpu::TextureView),
    Dispatch([u32; 3]),
}

impl Resampler {
    fn new(gpu: &Gpu, source: Level, target: Level) -> Self {
        let format = target.descriptor().format;
        let code = helper_shaders::resample(source.descriptor(), target.descriptor());
        let [width, height, depth] = target.size();
        let target_size = Buffer::uniform(
            gpu,
            "resample",
            &[width as f32, height as f32, depth as f32, 0.0],
        );
        let (uniform, view) = (target_size.raw.as_entire_binding(), target.view());
        let (kernel, work) = if is_resampled_by_compute(target.descriptor()) {
            let kernel = Kernel::new(
                gpu,
                "resample",
                &code,
                None,
                source,
                &[uniform, BindingResource::TextureView(&view)],
            );
            (
                kernel,
                Work::Dispatch([width.div_ceil(8), height.div_ceil(8), depth]),
            )
        } else {
            (
                Kernel::new(gpu, "resample", &code, Some(format), source, &[uniform]),
                Work::Draw(view),
            )
        };
        Self {
            kernel,
            work,
            _target_size: target_size,
        }
    }

    /// Returns the steps that resize and convert `source` into the top mip level of each layer of
    /// `target`.
    pub fn conversion(gpu: &Gpu, source: &Texture, target: &Texture) -> Vec<Self> {
        let step = |layer| {
            let source = Level {
                texture: source,
                mip: 0,
                layer: layer % layers(source),
            };
            Self::new(
                gpu,
                source,
                Level {
                    texture: target,
                    mip: 0,
                    layer,
                },
            )
        };
        (0..layers(target)).map(step).collect()
    }

    /// Returns the steps, in order, that rebuild each lower mip level of a texture from the level
    /// above it.
    pub fn mip_chain(gpu: &Gpu, texture: &Texture) -> Vec<Self> {
        let levels = (1..texture.descriptor.mip_level_count)
            .flat_map(|mip| (0..layers(texture)).map(move |layer| (mip, layer)));
        levels
            .map(|(mip, layer)| {
                Self::new(
                    gpu,
                    Level {
                        texture,
                        mip: mip - 1,
                        layer,
                    },
                    Level {
                        texture,
                        mip,
                        layer,
                    },
                )
            })
            .collect()
    }

    pub fn run(&self, batch: &mut Batch) {
        match &self.work {
            Work::Draw(target) => self.kernel.draw(batch, target),
            Work::Dispatch(workgroups) => self.kernel.dispatch(batch, *workgroups),
        }
    }
}

fn layers(texture: &Texture) -> u32 {
    if texture.descriptor.dimension == TextureDimension::D3 {
        1
    } else {
        texture.descriptor.size[2]
    }
}
