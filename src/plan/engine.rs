//! Resources that the engine binds for its own ends, such as the one that the guard reports in.
//! They are added last, so they count towards no limit, and are not in the portability report.

use wgpu::{
    BindingType, BufferBindingType, StorageTextureAccess, TextureAspect, TextureFormat,
    TextureUsages, TextureViewDimension,
};

use super::{
    BindGroupEntry, Content, Pass, Resource, ResourceId, ResourceKind, Side, Target, TexturePlan,
    View,
};
use crate::shader::EntryId;
use crate::texture::{Descriptor, Format};

/// One `u32` that starts at 0, and that these entries can read and write.
#[derive(Clone, Debug)]
pub struct EngineResource {
    pub name: &'static str,
    /// In group 0.
    pub binding: u32,
    /// Whether it is an `r32uint` texel, and not a storage buffer.
    pub is_texel: bool,
    pub entries: Vec<EntryId>,
}

impl EngineResource {
    pub(super) fn add_to(&self, resources: &mut Vec<Resource>, passes: &mut [Pass]) {
        let resource = ResourceId(resources.len());
        let (kind, layout, target) = if self.is_texel {
            texel(resource)
        } else {
            word(resource)
        };
        resources.push(Resource {
            binding: None,
            name: self.name.into(),
            kind,
            doubled: false,
        });
        for &entry in &self.entries {
            passes[entry].insert(
                0,
                BindGroupEntry {
                    binding: self.binding,
                    layout,
                    target,
                    side: Side::Front,
                },
            );
        }
    }
}

fn word(resource: ResourceId) -> (ResourceKind, BindingType, Target) {
    let ty = BufferBindingType::Storage { read_only: false };
    let layout = BindingType::Buffer {
        ty,
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    (
        ResourceKind::Buffer {
            bytes: 4,
            elements: 1,
        },
        layout,
        Target::Buffer { resource },
    )
}

fn texel(resource: ResourceId) -> (ResourceKind, BindingType, Target) {
    let (format, dimension) = (TextureFormat::R32Uint, TextureViewDimension::D2);
    let usage = TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
    let descriptor = Descriptor {
        usage,
        ..Descriptor::new(Format::of(format), [1; 3])
    };
    (
        ResourceKind::Texture(TexturePlan {
            descriptor,
            declared_usage: usage,
            content: Content::Zero,
            mips: false,
        }),
        BindingType::StorageTexture {
            access: StorageTextureAccess::ReadWrite,
            format,
            view_dimension: dimension,
        },
        Target::Texture {
            resource,
            view: View {
                dimension,
                aspect: TextureAspect::All,
                all_mips: false,
            },
        },
    )
}
