//! Puts images, files and the test card into textures.

use wasm_bindgen::JsValue;
use wgpu::TexelCopyBufferLayout;

use super::kernel::{Kernel, Level};
use super::memory::{Texture, extent};
use super::{Gpu, bridge};
use crate::diagnostic::Fault;
use crate::plan::Input;
use crate::texture::{Descriptor, Region, SampleKind, card};
use crate::texture_file::TextureFile;

/// What the user has put behind a binding, with its texels.
pub enum Upload {
    /// Anything that `copyExternalImageToTexture` takes.
    Image {
        source: JsValue,
        size: [u32; 2],
    },
    File(TextureFile),
    Created(Descriptor),
    Wanted,
}

impl Upload {
    pub fn input(&self) -> Input {
        match self {
            Self::Image { size, .. } => Input::Image(*size),
            Self::File(file) => Input::File(file.descriptor.clone()),
            Self::Created(descriptor) => Input::Created(descriptor.clone()),
            Self::Wanted => Input::Wanted,
        }
    }

    pub(super) fn write_to(&self, gpu: &Gpu, texture: &Texture) -> Result<(), Fault> {
        match self {
            Self::Image { source, .. } => {
                bridge::copy_external_image(gpu.queue(), source, &texture.raw)?
            }
            Self::File(file) => {
                for (mip_level, bytes) in (0..texture.descriptor.mip_level_count).zip(&file.levels)
                {
                    write_packed(
                        gpu,
                        texture,
                        &Region {
                            mip_level,
                            ..Default::default()
                        },
                        bytes,
                    );
                }
            }
            Self::Created(_) | Self::Wanted => {}
        }
        Ok(())
    }
}

pub fn write(
    gpu: &Gpu,
    texture: &Texture,
    region: &Region,
    bytes: &[u8],
    layout: TexelCopyBufferLayout,
) {
    let size = region.size_in(&texture.descriptor);
    gpu.queue()
        .write_texture(texture.at(region), bytes, layout, extent(size));
    if texture.descriptor.format.wgpu().is_compressed() && gpu.is_swiftshader() {
        let first = region.origin[2];
        decompress(
            gpu,
            (first..first + size[2]).map(|layer| Level {
                texture,
                mip: region.mip_level,
                layer,
            }),
        );
    }
}

/// SwiftShader decompresses new blocks only for a draw. Until then, a compute shader reads zeros.
fn decompress<'a>(gpu: &Gpu, levels: impl Iterator<Item = Level<'a>>) {
    const CODE: &str = "@fragment fn draw() -> @location(0) vec4f { return texel(vec3u()); }";
    let Ok(target) = Texture::render_target(gpu, "decompress", [1, 1]) else {
        return;
    };
    let mut batch = gpu.batch();
    for level in levels {
        Kernel::new(
            gpu,
            "decompress",
            CODE,
            Some(target.descriptor.format),
            level,
            &[],
        )
        .draw(&mut batch, &target.top().view());
    }
}

fn write_packed(gpu: &Gpu, texture: &Texture, region: &Region, bytes: &[u8]) {
    let format = texture.descriptor.format;
    let ([width, height, _], [block_width, block_height]) =
        (region.size_in(&texture.descriptor), format.block());
    let bytes_per_row = Some(width / block_width * format.memory_bytes());
    write(
        gpu,
        texture,
        region,
        bytes,
        TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row,
            rows_per_image: Some(height / block_height),
        },
    );
}

pub fn write_card(gpu: &Gpu, texture: &Texture, kind: SampleKind) {
    const ROWS_AT_ONCE: u32 = 64;
    let [width, height, layers] = texture.descriptor.size;
    // Strips keep wasm memory small, but depth can only be written a whole layer at a time.
    let strip = if kind == SampleKind::Depth {
        height
    } else {
        ROWS_AT_ONCE
    };
    let mut bytes = Vec::new();
    for layer in 0..layers {
        for top in (0..height).step_by(strip as usize) {
            let rows = strip.min(height - top);
            bytes.clear();
            (top..top + rows)
                .for_each(|y| card::push_row(&mut bytes, kind, [width, height], y, layer));
            write_packed(
                gpu,
                texture,
                &Region {
                    origin: [0, top, layer],
                    size: Some([width, rows, 1]),
                    ..Default::default()
                },
                &bytes,
            );
        }
    }
}
