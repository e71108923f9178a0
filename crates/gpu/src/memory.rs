//! Textures and buffers that free their memory when dropped. On the web, wgpu's own do not.

use texelpad_plan::View;
use texelpad_texture::{Descriptor, Format, Region};
use texelpad_wgsl::diagnostic::Fault;
use wgpu::{BufferUsages, Extent3d, Origin3d, TextureFormat, TextureUsages, TextureViewDimension};

use super::kernel::Level;
use super::{Gpu, bridge};

/// A GPU texture with its description, which frees its memory when it is dropped.
pub struct Texture {
    pub(super) raw: wgpu::Texture,
    pub descriptor: Descriptor,
    label: String,
}

impl Texture {
    pub(super) fn new(gpu: &Gpu, label: &str, descriptor: &Descriptor) -> Result<Self, Fault> {
        let view_formats: Vec<_> = descriptor
            .view_formats
            .iter()
            .map(|format| format.wgpu())
            .collect();
        let raw = bridge::create_texture(
            gpu.device(),
            &wgpu::TextureDescriptor {
                label: Some(label),
                size: extent(descriptor.size),
                mip_level_count: descriptor.mip_level_count,
                sample_count: descriptor.sample_count,
                dimension: descriptor.dimension,
                format: descriptor.format.wgpu(),
                usage: descriptor.usage,
                view_formats: &view_formats,
                texture_binding_view_dimension: None,
            },
        )?;
        Ok(Self {
            raw,
            descriptor: descriptor.clone(),
            label: label.into(),
        })
    }

    /// Wraps a `GPUTexture` that another wasm module owns. Dropping the wrapper frees nothing.
    pub(super) fn borrowed(
        gpu: &Gpu,
        label: &str,
        descriptor: &Descriptor,
        handle: &wasm_bindgen::JsValue,
    ) -> Self {
        Self {
            raw: bridge::wrap_texture(gpu.device(), handle, extent(descriptor.size)),
            descriptor: descriptor.clone(),
            label: label.into(),
        }
    }

    /// Creates an `rgba8unorm` texture to draw into and read back.
    pub(super) fn render_target(
        gpu: &Gpu,
        label: &str,
        [width, height]: [u32; 2],
    ) -> Result<Self, Fault> {
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
        let format = Format::of(TextureFormat::Rgba8Unorm);
        Self::new(
            gpu,
            label,
            &Descriptor::new(format, [width, height, 1]).with_usage(usage),
        )
    }

    pub fn top(&self) -> Level<'_> {
        Level {
            texture: self,
            mip: 0,
            layer: 0,
        }
    }

    pub(super) fn view(&self, view: View, mip_level: u32, layer: u32) -> wgpu::TextureView {
        self.raw.create_view(&wgpu::TextureViewDescriptor {
            label: Some(&self.label),
            dimension: Some(view.dimension),
            aspect: view.aspect,
            base_mip_level: mip_level,
            mip_level_count: (!view.all_mips).then_some(1),
            base_array_layer: if view.dimension == TextureViewDimension::D3 {
                0
            } else {
                layer
            },
            ..Default::default()
        })
    }

    pub(super) fn at(
        &self,
        &Region {
            mip_level,
            origin: [x, y, z],
            aspect,
            ..
        }: &Region,
    ) -> wgpu::TexelCopyTextureInfo<'_> {
        wgpu::TexelCopyTextureInfo {
            texture: &self.raw,
            mip_level,
            origin: Origin3d { x, y, z },
            aspect,
        }
    }
}

impl Drop for Texture {
    fn drop(&mut self) {
        self.raw.destroy();
    }
}

pub(super) fn extent([width, height, depth_or_array_layers]: [u32; 3]) -> Extent3d {
    Extent3d {
        width,
        height,
        depth_or_array_layers,
    }
}

/// A GPU buffer, which frees its memory when it is dropped, unless it is borrowed.
pub struct Buffer {
    pub(super) raw: wgpu::Buffer,
    /// Whether another wasm module owns the buffer, so that dropping this must not destroy it.
    pub(super) is_borrowed: bool,
}

impl Buffer {
    pub(super) fn new(gpu: &Gpu, label: &str, size: u64, usage: BufferUsages) -> Self {
        let usage = usage | BufferUsages::COPY_DST;
        Self {
            raw: gpu.device().create_buffer(&wgpu::BufferDescriptor {
                label: Some(label),
                size,
                usage,
                mapped_at_creation: false,
            }),
            is_borrowed: false,
        }
    }

    pub(super) fn uniform(gpu: &Gpu, label: &str, numbers: &[f32]) -> Self {
        let bytes: &[u8] = bytemuck::cast_slice(numbers);
        let buffer = Self::new(gpu, label, bytes.len() as u64, BufferUsages::UNIFORM);
        gpu.queue().write_buffer(&buffer.raw, 0, bytes);
        buffer
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if self.is_borrowed {
            return;
        }
        self.raw.destroy();
    }
}
