//! Makes the wgpu buffer binding, texture view or sampler for one entry of a bind group.

use std::num::NonZeroU64;

use texelpad_plan::{Half, Plan, ResourceKind, Sampler, Target};
use wgpu::{BindingResource, FilterMode, MipmapFilterMode};

use super::{Allocations, Gpu};

pub enum BoundResource<'a> {
    Buffer(wgpu::BufferBinding<'a>),
    View(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

impl<'a> BoundResource<'a> {
    pub fn new(
        gpu: &Gpu,
        plan: &Plan,
        allocations: &'a Allocations,
        target: Target,
        half: Half,
        canvas: Option<&wgpu::TextureView>,
    ) -> Option<Self> {
        Some(match target {
            Target::Buffer { resource } => {
                let size = match plan.resources[resource].kind {
                    ResourceKind::Uniform { bytes, .. } => NonZeroU64::new(bytes),
                    _ => None,
                };
                Self::Buffer(wgpu::BufferBinding {
                    buffer: &allocations[resource].buffer(half)?.raw,
                    offset: 0,
                    size,
                })
            }
            Target::Texture { resource, view } => {
                Self::View(allocations[resource].texture(half)?.view(view, 0, 0))
            }
            Target::Canvas => Self::View(canvas?.clone()),
            Target::Sampler(sampler) => {
                Self::Sampler(gpu.device().create_sampler(&sampler_descriptor(sampler)))
            }
        })
    }

    pub fn resource(&self) -> BindingResource<'_> {
        match self {
            Self::Buffer(binding) => BindingResource::Buffer(binding.clone()),
            Self::View(view) => BindingResource::TextureView(view),
            Self::Sampler(sampler) => BindingResource::Sampler(sampler),
        }
    }
}

fn sampler_descriptor(
    Sampler {
        filter,
        blends_mips,
        wrap,
        anisotropy,
        comparison,
    }: Sampler,
) -> wgpu::SamplerDescriptor<'static> {
    wgpu::SamplerDescriptor {
        label: Some("sampler"),
        address_mode_u: wrap,
        address_mode_v: wrap,
        address_mode_w: wrap,
        mag_filter: filter,
        min_filter: filter,
        mipmap_filter: if filter == FilterMode::Linear && blends_mips {
            MipmapFilterMode::Linear
        } else {
            MipmapFilterMode::Nearest
        },
        compare: comparison.then_some(wgpu::CompareFunction::LessEqual),
        anisotropy_clamp: anisotropy,
        ..Default::default()
    }
}
