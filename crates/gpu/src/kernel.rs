//! Compiles and runs the engine's helper shaders, whose WGSL comes from
//! [`texelpad_plan::helper_shaders`].

use std::collections::HashMap;

use texelpad_plan::View;
use texelpad_texture::{Descriptor, Format};
use wgpu::{BindingResource, TextureAspect, TextureDimension, TextureViewDimension};

use super::memory::Texture;
use super::{Batch, Gpu};

/// The compiled pipelines of texelpad's own shaders, which show, resize and inspect textures, keyed
/// by their WGSL. The variants are few, so none is ever evicted.
pub type KernelCache = HashMap<String, Pipeline>;

#[derive(Clone)]
pub enum Pipeline {
    Render(wgpu::RenderPipeline),
    Compute(wgpu::ComputePipeline),
}

/// One mip level of one layer of a texture. For a 3D texture it is the whole volume at that level.
#[derive(Clone, Copy)]
pub struct Level<'a> {
    pub texture: &'a Texture,
    pub mip: u32,
    pub layer: u32,
}

impl Level<'_> {
    pub fn descriptor(&self) -> &Descriptor {
        &self.texture.descriptor
    }

    pub fn size(&self) -> [u32; 3] {
        let [width, height, depth] = self.descriptor().mip_size(self.mip);
        [
            width,
            height,
            if self.descriptor().dimension == TextureDimension::D3 {
                depth
            } else {
                1
            },
        ]
    }

    pub fn view(&self) -> wgpu::TextureView {
        let dimension = match self.descriptor().dimension {
            TextureDimension::D1 => TextureViewDimension::D1,
            TextureDimension::D2 => TextureViewDimension::D2,
            TextureDimension::D3 => TextureViewDimension::D3,
        };
        let combined = self
            .descriptor()
            .format
            .wgpu()
            .is_combined_depth_stencil_format();
        let aspect = if combined {
            TextureAspect::DepthOnly
        } else {
            TextureAspect::All
        };
        self.texture.view(
            View {
                dimension,
                aspect,
                all_mips: false,
            },
            self.mip,
            self.layer,
        )
    }
}

/// A helper shader that is ready to run: its pipeline and its one bind group.
pub struct Kernel {
    label: &'static str,
    pipeline: Pipeline,
    bind_group: wgpu::BindGroup,
}

impl Kernel {
    /// Compiles `code`, unless it is cached, and binds `source` at 0 and `others` from 1 on. With a
    /// `target` format the entry point is the fragment shader `draw`, and otherwise the compute
    /// shader `run`.
    pub fn new(
        gpu: &Gpu,
        label: &'static str,
        code: &str,
        target: Option<Format>,
        source: Level,
        others: &[BindingResource],
    ) -> Self {
        let pipeline = pipeline_of(gpu, label, code, target, 1, None);
        let layout = match &pipeline {
            Pipeline::Render(pipeline) => pipeline.get_bind_group_layout(0),
            Pipeline::Compute(pipeline) => pipeline.get_bind_group_layout(0),
        };
        let view = source.view();
        let resources = [BindingResource::TextureView(&view)]
            .into_iter()
            .chain(others.iter().cloned());
        let entries: Vec<_> = resources
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let bind_group = gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(label),
            layout: &layout,
            entries: &entries,
        });
        Self {
            label,
            pipeline,
            bind_group,
        }
    }

    pub fn draw(&self, batch: &mut Batch, target: &wgpu::TextureView) {
        let Pipeline::Render(pipeline) = &self.pipeline else {
            return;
        };
        let mut pass = begin_drawing(batch, self.label, target);
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
        pass.draw(0..3, 0..1);
    }

    pub fn dispatch(&self, batch: &mut Batch, [x, y, z]: [u32; 3]) {
        let Pipeline::Compute(pipeline) = &self.pipeline else {
            return;
        };
        let mut pass = batch
            .encoder()
            .begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some(self.label),
                timestamp_writes: None,
            });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
        pass.dispatch_workgroups(x, y, z);
    }
}

/// Begins a render pass that first clears `view`.
pub fn begin_drawing<'a>(
    batch: &'a mut Batch,
    label: &str,
    view: &wgpu::TextureView,
) -> wgpu::RenderPass<'a> {
    let attachment = wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: Default::default(),
    };
    batch
        .encoder()
        .begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(label),
            color_attachments: &[Some(attachment)],
            ..Default::default()
        })
}

/// Returns the pipeline of a helper shader, and compiles it unless it is cached. `target` and
/// `samples` describe the texture that it draws to, if it draws. The caller gives the `depth` of
/// a depth target, which keeps the code for that out of the wasm that only runs pads.
pub fn pipeline_of(
    gpu: &Gpu,
    label: &str,
    code: &str,
    target: Option<Format>,
    samples: u32,
    depth: Option<wgpu::DepthStencilState>,
) -> Pipeline {
    let target_name = target.map_or("", Format::name);
    let code = format!("// {target_name} {samples}\n{code}");
    let mut cache = gpu.kernels().borrow_mut();
    cache
        .entry(code)
        .or_insert_with_key(|code| compile(gpu, label, code, target, samples, depth))
        .clone()
}

/// Compiles a helper shader: a render pipeline if there is a `target` format, and otherwise a
/// compute pipeline. The layout is automatic, which accepts unfilterable formats for a texture that
/// is only loaded.
fn compile(
    gpu: &Gpu,
    label: &str,
    code: &str,
    target: Option<Format>,
    samples: u32,
    depth: Option<wgpu::DepthStencilState>,
) -> Pipeline {
    let (device, label) = (gpu.device(), Some(label));
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label,
        source: wgpu::ShaderSource::Wgsl(code.into()),
    });
    let Some(format) = target else {
        let compilation_options = Default::default();
        let descriptor = wgpu::ComputePipelineDescriptor {
            label,
            layout: None,
            module,
            entry_point: Some("run"),
            compilation_options,
            cache: None,
        };
        return Pipeline::Compute(device.create_compute_pipeline(&descriptor));
    };
    let colour = depth.is_none().then(|| Some(format.wgpu().into()));
    Pipeline::Render(
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label,
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: Some("fullscreen"),
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some("draw"),
                compilation_options: Default::default(),
                targets: colour.as_slice(),
            }),
            primitive: Default::default(),
            depth_stencil: depth,
            multisample: wgpu::MultisampleState {
                count: samples,
                ..Default::default()
            },
            multiview_mask: None,
            cache: None,
        }),
    )
}
