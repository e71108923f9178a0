//! Resources that texelpad adds to the user's shader, such as the buffer that reports an endless
//! loop. They are added last, so they count towards no limit, and are not among the features and
//! limits that the user is told the shader needs.

use texelpad_shader::EntryId;
use texelpad_texture::{Descriptor, Format};
use wgpu::{
    BindingType, BufferBindingType, StorageTextureAccess, TextureAspect, TextureFormat,
    TextureUsages, TextureViewDimension,
};

use super::{
    BindGroupEntry, Content, Pass, Resource, ResourceId, ResourceKind, Side, Target, TexturePlan,
    View,
};

/// A small resource, initially zero, that the engine binds in addition to the shader's own.
#[derive(Clone, Debug)]
pub struct EngineResource {
    pub name: &'static str,
    /// The resource's `@binding` number, in `@group(0)`.
    pub binding: u32,
    pub form: Form,
    /// The entry points in which the resource is bound.
    pub entries: Vec<EntryId>,
}

/// The kind of GPU object behind an [`EngineResource`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// A storage buffer of one `u32`.
    Word,
    /// An `r32uint` texture of one texel.
    Texel,
    /// A uniform buffer whose contents do not come from the shader's parameters. The caller that
    /// asked for the buffer must supply them.
    Uniform,
}

impl EngineResource {
    pub(super) fn add_to(&self, resources: &mut Vec<Resource>, passes: &mut [Pass]) {
        let resource = ResourceId(resources.len());
        let (kind, layout, target) = match self.form {
            Form::Word => word(resource, BufferBindingType::Storage { read_only: false }),
            Form::Texel => texel(resource),
            Form::Uniform => word(resource, BufferBindingType::Uniform),
        };
        resources.push(Resource::own(self.name, kind));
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

fn word(resource: ResourceId, ty: BufferBindingType) -> (ResourceKind, BindingType, Target) {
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
    let descriptor = Descriptor::new(Format::of(format), [1; 3]).with_usage(usage);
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
