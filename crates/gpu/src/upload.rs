//! Writes images, files, `@fill` values and the default test pattern into textures.

use js_sys::Uint8Array;
use texelpad_plan::{Input, helper_shaders};
use texelpad_shader::fill::Filler;
use texelpad_texture::encoding::Encoding;
use texelpad_texture::{Descriptor, Format, Region, SampleKind, card};
use texelpad_wgsl::diagnostic::Fault;
use wasm_bindgen::JsValue;
use wgpu::TexelCopyBufferLayout;

use super::kernel::{Kernel, Level};
use super::memory::{Texture, extent};
use super::{Gpu, bridge};

/// The data that the user has given to a binding, which is uploaded to its texture or buffer.
pub enum Upload {
    /// An image, a canvas, a video, or any other source that `copyExternalImageToTexture` takes.
    Image { source: JsValue, size: [u32; 2] },
    /// A decoded texture file, with the texels of each mip level in JavaScript memory.
    File { input: Input, levels: Vec<JsValue> },
    /// Raw bytes for a buffer or a uniform. Their length is a multiple of 4.
    Bytes(Uint8Array),
    /// A blank texture that the user asked for with `createTexture`.
    Created(Descriptor),
    /// The user gave no data, but asked to access the binding. So its texture or buffer is
    /// allocated, with default contents, even if no entry point uses it.
    Wanted,
}

impl Upload {
    pub fn input(&self) -> Input {
        match self {
            &Self::Image {
                size: [width, height],
                ..
            } => Input::Image(Descriptor::new(
                Format::of(wgpu::TextureFormat::Rgba8Unorm),
                [width, height, 1],
            )),
            Self::File { input, .. } => input.clone(),
            Self::Bytes(bytes) => Input::Bytes(bytes.length().into()),
            Self::Created(descriptor) => Input::Created(descriptor.clone()),
            Self::Wanted => Input::Wanted,
        }
    }

    pub(super) fn write_to(&self, gpu: &Gpu, texture: &Texture) -> Result<(), Fault> {
        match self {
            Self::Image { source, .. } => {
                bridge::copy_external_image(gpu.queue(), source, &texture.raw)?
            }
            Self::File { levels, .. } => {
                for (mip_level, bytes) in (0..texture.descriptor.mip_level_count).zip(levels) {
                    let region = Region::default().with_mip_level(mip_level);
                    let (layout, size) = (
                        packed(texture, &region),
                        region.size_in(&texture.descriptor),
                    );
                    bridge::write_level(gpu.queue(), &texture.raw, mip_level, bytes, layout, size)?;
                    decompress(gpu, texture, &region);
                }
            }
            Self::Bytes(_) | Self::Created(_) | Self::Wanted => {}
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
    decompress(gpu, texture, region);
}

/// On SwiftShader, draws from each newly written layer of a compressed texture. SwiftShader
/// decompresses blocks only for a draw, and until then a compute shader reads zeros.
fn decompress(gpu: &Gpu, texture: &Texture, region: &Region) {
    if !texture.descriptor.format.wgpu().is_compressed() || !gpu.is_swiftshader() {
        return;
    }
    let Ok(target) = Texture::render_target(gpu, "decompress", [1, 1]) else {
        return;
    };
    let mut batch = gpu.batch();
    let first = region.origin[2];
    for layer in first..first + region.size_in(&texture.descriptor)[2] {
        let level = Level {
            texture,
            mip: region.mip_level,
            layer,
        };
        Kernel::new(
            gpu,
            "decompress",
            &helper_shaders::first_texel(&texture.descriptor),
            Some(target.descriptor.format),
            level,
            &[],
        )
        .draw(&mut batch, &target.top().view());
    }
}

/// Returns the data layout of a region's texels when its rows have no padding.
fn packed(texture: &Texture, region: &Region) -> TexelCopyBufferLayout {
    let format = texture.descriptor.format;
    let ([width, height, _], [block_width, block_height]) =
        (region.size_in(&texture.descriptor), format.block());
    TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row: Some(width / block_width * format.memory_bytes()),
        rows_per_image: Some(height / block_height),
    }
}

pub fn write_card(gpu: &Gpu, texture: &Texture, kind: SampleKind) {
    let [width, height, _] = texture.descriptor.size;
    write_rows(gpu, texture, &|bytes, y, layer| {
        card::push_row(bytes, kind, [width, height], y, layer)
    });
}

pub fn write_fill(gpu: &Gpu, texture: &Texture, filler: &Filler) {
    let Descriptor {
        format,
        size: [width, height, _],
        ..
    } = texture.descriptor;
    let Some(encoding) = Encoding::of(format) else {
        return;
    };
    let (row_length, is_bgra) = (width * u32::from(format.channels()), format.is_bgra());
    write_rows(gpu, texture, &|bytes, y, layer| {
        let first = (layer * height + y) * row_length;
        for index in first..first + row_length {
            let is_red_or_blue = is_bgra && index % 2 == 0;
            let bits = filler.bits(if is_red_or_blue { index ^ 2 } else { index }, encoding);
            bytes.extend_from_slice(&bits.to_le_bytes()[..encoding.bytes]);
        }
    });
}

/// Fills a texture's top mip level with generated rows. `push_row(bytes, y, layer)` appends the
/// bytes of one row.
fn write_rows(gpu: &Gpu, texture: &Texture, push_row: &dyn Fn(&mut Vec<u8>, u32, u32)) {
    const ROWS_AT_ONCE: u32 = 64;
    let [width, height, layers] = texture.descriptor.size;
    // Writing a few rows at a time keeps wasm memory small, but a depth texture can only be written
    // a whole layer at a time.
    let is_depth = texture.descriptor.format.kind() == SampleKind::Depth;
    let strip = if is_depth { height } else { ROWS_AT_ONCE };
    let mut bytes = Vec::new();
    for layer in 0..layers {
        for top in (0..height).step_by(strip as usize) {
            let rows = strip.min(height - top);
            bytes.clear();
            (top..top + rows).for_each(|y| push_row(&mut bytes, y, layer));
            let region = Region::default()
                .with_origin([0, top, layer])
                .with_size(Some([width, rows, 1]));
            write(gpu, texture, &region, &bytes, packed(texture, &region));
        }
    }
}
