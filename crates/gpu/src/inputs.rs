//! Makes the buffers, textures and samplers that a recorded dispatch ran on, and dispatches on them.

use std::rc::Rc;

use js_sys::Uint8Array;
use texelpad_texture::{Descriptor, Format};
use texelpad_wgsl::diagnostic::Fault;
use wgpu::{BindingResource, BufferUsages, TextureFormat, TextureUsages, TextureViewDimension};

use super::memory::{Buffer, Texture};
use super::{Allocation, Batch, Gpu, Pipelines, bridge, fill_by_drawing};

/// Something to bind, with its contents. Its memory is freed when it is dropped.
pub struct Input(Kind);

enum Kind {
    Buffer(Buffer),
    View {
        view: wgpu::TextureView,
        _texture: Texture,
    },
    Sampler(wgpu::Sampler),
}

/// The view that a dispatch had of a texture.
pub struct RecordedView<'v> {
    /// The whole texture, in the view's format.
    pub texture: &'v Descriptor,
    pub dimension: TextureViewDimension,
    pub base_mip_level: u32,
    /// What the recorded bytes are, as a texture. Each sample counts as a layer.
    pub stored: &'v Descriptor,
    pub is_storage: bool,
}

impl Input {
    /// Makes a buffer of `size` bytes, which starts with `bytes`.
    pub fn buffer(gpu: &Gpu, size: u64, bytes: &Uint8Array) -> Result<Self, Fault> {
        let usage = BufferUsages::STORAGE | BufferUsages::UNIFORM;
        let buffer = Buffer::new(gpu, "input", size.next_multiple_of(4), usage);
        bridge::write_buffer(gpu.queue(), &buffer.raw, bytes)?;
        Ok(Self(Kind::Buffer(buffer)))
    }

    pub fn sampler(gpu: &Gpu, descriptor: &wgpu::SamplerDescriptor) -> Self {
        Self(Kind::Sampler(gpu.device().create_sampler(descriptor)))
    }

    /// Makes a texture with just the view's mip levels and layers, from their recorded bytes.
    pub fn texture(gpu: &Gpu, view: &RecordedView, bytes: &Uint8Array) -> Result<Self, Fault> {
        let (whole, stored) = (view.texture, view.stored);
        // A shader loads a stencil as it does this format, which unlike a stencil can be drawn to.
        let format = match whole.format.wgpu() {
            TextureFormat::Stencil8 => Format::of(TextureFormat::R8Uint),
            _ => whole.format,
        };
        let is_drawn = stored.format != whole.format
            || whole.sample_count > 1
            || format.wgpu() == TextureFormat::Depth32Float;
        let mut usage = TextureUsages::COPY_DST;
        usage.set(TextureUsages::STORAGE_BINDING, view.is_storage);
        usage.set(TextureUsages::TEXTURE_BINDING, !view.is_storage);
        usage.set(TextureUsages::RENDER_ATTACHMENT, is_drawn);

        let mut descriptor = (stored.clone().with_format(format).with_usage(usage))
            .with_sample_count(whole.sample_count);
        descriptor.size[2] /= whole.sample_count;
        // Only the first level of a compressed texture is sure to be made of whole blocks.
        let skipped = if format.wgpu().is_compressed() {
            view.base_mip_level
        } else {
            0
        };
        if skipped > 0 {
            let layers = (whole.dimension == wgpu::TextureDimension::D2).then_some(stored.size[2]);
            descriptor.size = [
                whole.size[0],
                whole.size[1],
                layers.unwrap_or(whole.size[2]),
            ];
            descriptor.mip_level_count += skipped;
        }
        let texture = Texture::new(gpu, "input", &descriptor)?;
        if is_drawn {
            fill_by_drawing::fill(gpu, &texture, stored.format, bytes)?;
        } else {
            write_levels(gpu, &texture, skipped, bytes)?;
        }
        let view = texture.raw.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(view.dimension),
            base_mip_level: skipped,
            ..Default::default()
        });
        Ok(Self(Kind::View {
            view,
            _texture: texture,
        }))
    }

    fn resource(&self) -> BindingResource<'_> {
        match &self.0 {
            Kind::Buffer(buffer) => buffer.raw.as_entire_binding(),
            Kind::View { view, .. } => BindingResource::TextureView(view),
            Kind::Sampler(sampler) => BindingResource::Sampler(sampler),
        }
    }
}

/// Writes a texture's mip levels from `first` on, whose texels follow each other in `bytes`.
fn write_levels(gpu: &Gpu, texture: &Texture, first: u32, bytes: &Uint8Array) -> Result<(), Fault> {
    let (descriptor, mut offset) = (&texture.descriptor, 0);
    let [block_width, block_height] = descriptor.format.block();
    for level in first..descriptor.mip_level_count {
        let (size, end) = (
            descriptor.physical_size(level),
            offset + descriptor.level_bytes(level) as u32,
        );
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(size[0] / block_width * descriptor.format.memory_bytes()),
            rows_per_image: Some(size[1] / block_height),
        };
        let part = bytes.subarray(offset, end);
        bridge::write_level(gpu.queue(), &texture.raw, level, &part, layout, size)?;
        offset = end;
    }
    Ok(())
}

/// The inputs of a dispatch by their groups and binding numbers, and the debugger's own buffers by
/// their numbers in group 0.
type Bindings<'b> = (&'b [([u32; 2], Rc<Input>)], &'b [(u32, &'b Allocation)]);

impl Pipelines {
    /// Encodes a dispatch of the pipeline with this index.
    pub fn dispatch(
        &self,
        index: usize,
        batch: &mut Batch,
        (inputs, own): Bindings,
        [x, y, z]: [u32; 3],
    ) {
        let (gpu, compiled) = (batch.gpu().clone(), &self.passes[index]);
        let own = own.iter().filter_map(|(binding, allocation)| {
            Some((
                [0, *binding],
                allocation.front_buffer()?.raw.as_entire_binding(),
            ))
        });
        let all: Vec<_> = inputs
            .iter()
            .map(|(slot, it)| (*slot, it.resource()))
            .chain(own)
            .collect();
        let mut pass = batch.encoder().begin_compute_pass(&Default::default());
        pass.set_pipeline(&compiled.pipeline);
        for (group, layout) in (0..).zip(&compiled.layouts) {
            let in_group = all.iter().filter(|([it, _], _)| *it == group);
            let entries = in_group.map(|([_, binding], resource)| wgpu::BindGroupEntry {
                binding: *binding,
                resource: resource.clone(),
            });
            let descriptor = wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries: &Vec::from_iter(entries),
            };
            pass.set_bind_group(group, &gpu.device().create_bind_group(&descriptor), &[]);
        }
        pass.dispatch_workgroups(x, y, z);
    }
}
