//! Works out the layout of a recorded dispatch's pipeline from its shader and from what was bound.
//! The app's own layout is not needed, and may have been automatic.

use texelpad_instrument::DebugBindings;
use texelpad_shader::TextureClass;
use texelpad_texture::capabilities::{Capabilities, Limit};
use texelpad_texture::{SampleKind, Support};
use wgpu::{
    BindGroupLayoutEntry, BindingType, BufferBindingType, FilterMode, MipmapFilterMode,
    SamplerBindingType, ShaderStages, TextureSampleType,
};

use super::bound::{Bound, View};
use super::interface::{Variable, VariableKind};

pub type Layout = Vec<Vec<BindGroupLayoutEntry>>;

/// Returns the type of a variable's entry in the layout, or a clause that says why this device
/// cannot bind it. An immediate has nothing `bound`.
pub fn binding_type(
    variable: &Variable,
    bound: Option<&Bound>,
    device: &Capabilities,
) -> Result<BindingType, String> {
    let name = &variable.name;
    Ok(match (variable.kind, bound) {
        (VariableKind::Immediate(_), _) | (VariableKind::Uniform, Some(Bound::Buffer(..))) => {
            buffer(BufferBindingType::Uniform)
        }
        (VariableKind::Storage { is_writable }, Some(Bound::Buffer(_, range, _))) => {
            let (bytes, most) = (range.end - range.start, device.limit(Limit::STORAGE_SIZE));
            if bytes > most {
                return Err(format!(
                    "{name} has {bytes} bytes, and this GPU binds at most {most}"
                ));
            }
            buffer(BufferBindingType::Storage {
                read_only: !is_writable,
            })
        }
        (VariableKind::Sampler { is_comparison }, Some(Bound::Sampler(sampler))) => {
            let blends = [sampler.min_filter, sampler.mag_filter].contains(&FilterMode::Linear)
                || sampler.mipmap_filter == MipmapFilterMode::Linear;
            BindingType::Sampler(match (is_comparison, blends) {
                (true, _) => SamplerBindingType::Comparison,
                (_, true) => SamplerBindingType::Filtering,
                _ => SamplerBindingType::NonFiltering,
            })
        }
        (VariableKind::Texture(class, dimension), Some(Bound::Texture(_, view, _)))
            if dimension == view.dimension =>
        {
            texture(class, view, device).map_err(|why| format!("{name} {why}"))?
        }
        (VariableKind::Unknown, _) => {
            return Err(format!("texelpad does not know the type of {name}"));
        }
        _ => return Err(format!("what was bound to {name} does not fit its type")),
    })
}

fn texture(class: TextureClass, view: &View, device: &Capabilities) -> Result<BindingType, String> {
    let (format, view_dimension) = (view.texture.format, view.dimension);
    let require = |support: Support, role: &str| match support.is_met_by(device) {
        true => Ok(()),
        false => Err(format!("is {format}, which cannot be {role} {support}")),
    };
    require(format.exists(), "used")?;
    let limits = view
        .texture
        .size_limits()
        .map(|it| it.map_or(1, |it| device.limit(it)));
    if (view.texture.size.iter().zip(limits)).any(|(&extent, most)| u64::from(extent) > most) {
        return Err("is larger than this GPU's textures can be".into());
    }
    // Such a texture is filled by drawing, and wgpu cannot draw to the 16-bit norm formats.
    if view.stored != format
        && format.exists() != Support::Always
        && format.kind() == SampleKind::Float
    {
        return Err(format!(
            "is {format}, which texelpad cannot fill sample by sample"
        ));
    }
    Ok(match class {
        TextureClass::Storage { format, access } => {
            require(format.storage(access), "a storage texture of that kind")?;
            BindingType::StorageTexture {
                access,
                format: format.wgpu(),
                view_dimension,
            }
        }
        TextureClass::Sampled { kind, multisampled } => BindingType::Texture {
            sample_type: match kind {
                SampleKind::Float => TextureSampleType::Float {
                    filterable: !multisampled && format.filter().is_met_by(device),
                },
                SampleKind::Uint => TextureSampleType::Uint,
                SampleKind::Sint => TextureSampleType::Sint,
                SampleKind::Depth => TextureSampleType::Depth,
            },
            view_dimension,
            multisampled,
        },
        TextureClass::External => BindingType::ExternalTexture,
    })
}

fn buffer(ty: BufferBindingType) -> BindingType {
    BindingType::Buffer {
        ty,
        has_dynamic_offset: false,
        min_binding_size: None,
    }
}

/// Makes the layout of these bindings, with each of the debugger's own that the device has room
/// for. Returns it with whether it has the debugger's uniform, or else a clause that says why not.
pub fn layout_of(
    mut bindings: Vec<([u32; 2], BindingType)>,
    own: DebugBindings,
    device: &Capabilities,
) -> Result<(Layout, bool), String> {
    let storage = BufferBindingType::Storage { read_only: false };
    let mut add = |binding, ty: BufferBindingType, limit| {
        let is_uniform = |ty| ty == BufferBindingType::Uniform;
        let is_alike = |(_, it): &&(_, BindingType)| match *it {
            BindingType::Buffer { ty: other, .. } => is_uniform(other) == is_uniform(ty),
            _ => is_uniform(ty) && *it == BindingType::ExternalTexture,
        };
        let has_room = (bindings.iter().filter(is_alike).count() as u64) < device.limit(limit);
        bindings.extend(has_room.then(|| ([0, binding], buffer(ty))));
        has_room
    };
    add(own.records, storage, Limit::STORAGE_BUFFERS);
    let has_uniform = add(
        own.query,
        BufferBindingType::Uniform,
        Limit::UNIFORM_BUFFERS,
    );

    let (mut layout, most_groups) = (Layout::new(), device.limit(Limit::BIND_GROUPS));
    for ([group, binding], ty) in bindings {
        if u64::from(group) >= most_groups {
            return Err(format!(
                "it uses bind group {group}, and this GPU has only {most_groups}"
            ));
        }
        layout.resize(layout.len().max(group as usize + 1), Vec::new());
        layout[group as usize].push(BindGroupLayoutEntry {
            binding,
            visibility: ShaderStages::COMPUTE,
            ty,
            count: None,
        });
    }
    Ok((layout, has_uniform))
}
