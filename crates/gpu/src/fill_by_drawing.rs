//! Fills the textures that no copy can fill: multisampled ones, and most depth formats.

use js_sys::Uint8Array;
use texelpad_texture::Format;
use texelpad_wgsl::diagnostic::Fault;
use wgpu::BufferUsages;

use super::kernel::{Level, Pipeline, pipeline_of};
use super::memory::{Buffer, Texture};
use super::{Gpu, bridge};

/// Draws `bytes` into every mip level, layer and sample of a texture. They are texels of the format
/// `stored`, which has one `f32` for a depth, and otherwise four 32-bit numbers.
pub fn fill(gpu: &Gpu, texture: &Texture, stored: Format, bytes: &Uint8Array) -> Result<(), Fault> {
    let descriptor = &texture.descriptor;
    let texels = Buffer::new(gpu, "texels", bytes.length().into(), BufferUsages::STORAGE);
    bridge::write_buffer(gpu.queue(), &texels.raw, bytes)?;
    let (pipeline, mut start) = (pipeline_for(gpu, texture, stored), 0);
    for mip in 0..descriptor.mip_level_count {
        for layer in 0..descriptor.size[2] {
            let level = Level {
                texture,
                mip,
                layer,
            };
            let [width, height, _] = level.size();
            let place =
                Buffer::uniform(gpu, "layer", &[start, width, height, 0].map(f32::from_bits));
            draw(gpu, &pipeline, level, [&texels, &place]);
            start += width * height * descriptor.sample_count;
        }
    }
    Ok(())
}

fn is_depth(texture: &Texture) -> bool {
    texture.descriptor.format.wgpu().has_depth_aspect()
}

fn pipeline_for(gpu: &Gpu, texture: &Texture, stored: Format) -> Pipeline {
    let (format, count) = (texture.descriptor.format, texture.descriptor.sample_count);
    let (texel, output) = match is_depth(texture) {
        true => ("f32".into(), "@builtin(frag_depth)"),
        false => (
            format!("vec4<{}>", stored.kind().wgsl_scalar()),
            "@location(0)",
        ),
    };
    let code = format!(
        "{}alias Texel = {texel};
         @fragment fn draw(@builtin(position) at: vec4f, @builtin(sample_index) sample: u32)
           -> {output} Texel {{ return recorded(at, sample); }}",
        include_str!("../../../shaders/fill_samples.wgsl"),
    );
    let depth = is_depth(texture).then(|| wgpu::DepthStencilState {
        format: format.wgpu(),
        depth_write_enabled: Some(true),
        depth_compare: Some(wgpu::CompareFunction::Always),
        stencil: Default::default(),
        bias: Default::default(),
    });
    pipeline_of(gpu, "fill", &code, Some(format), count, depth)
}

fn draw(gpu: &Gpu, pipeline: &Pipeline, level: Level, buffers: [&Buffer; 2]) {
    let Pipeline::Render(pipeline) = pipeline else {
        return;
    };
    let entries = [0, 1].map(|binding| wgpu::BindGroupEntry {
        binding,
        resource: buffers[binding as usize].raw.as_entire_binding(),
    });
    let bind_group = gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &entries,
    });
    let (view, mut batch) = (&level.view(), gpu.batch());
    let colour = wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: Default::default(),
    };
    let depth = wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(Default::default()),
        stencil_ops: None,
    };
    let is_depth = is_depth(level.texture);
    let mut pass = batch
        .encoder()
        .begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: (!is_depth).then_some(Some(colour)).as_slice(),
            depth_stencil_attachment: is_depth.then_some(depth),
            ..Default::default()
        });
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, &bind_group, &[]);
    pass.draw(0..3, 0..1);
}
