//! Checks that a binding can take a texture, and that the device can make and fill it.

use texelpad_shader::{Binding, TextureClass};
use texelpad_texture::capabilities::UNALIGNED_COMPRESSION;
use texelpad_texture::{Descriptor, Format, SampleKind, Support};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::{StorageTextureAccess, TextureDimension, TextureUsages, TextureViewDimension};

use super::needs::Needs;

/// Checks that a texture's dimension, format and usage suit a binding, and returns the usage flag
/// that the binding needs.
pub fn check_binding(
    binding: &Binding,
    texture: &Descriptor,
    declared_usage: TextureUsages,
    needs: &mut Needs,
) -> Result<TextureUsages, Fault> {
    let Some(declared) = binding.texture() else {
        return Ok(TextureUsages::empty());
    };
    let (name, format, [width, height, layers]) = (&binding.name, texture.format, texture.size);
    let require = |holds: bool, wanted: &str, found: &str| {
        if holds {
            Ok(())
        } else {
            Err(binding.span.fault(
                Code::WrongResource,
                format!("{name} needs {wanted}, and its texture {found}."),
            ))
        }
    };

    let dimension = declared.dimension.compatible_texture_dimension();
    let spelt = |dimension| ["1D", "2D", "3D"][dimension as usize];
    require(
        texture.dimension == dimension,
        &format!("a {} texture", spelt(dimension)),
        &format!("is {}", spelt(texture.dimension)),
    )?;
    if matches!(
        declared.dimension,
        TextureViewDimension::Cube | TextureViewDimension::CubeArray
    ) {
        require(
            width == height && layers.is_multiple_of(6),
            "square layers in sixes",
            &format!("is {width}x{height}x{layers}"),
        )?;
    }
    let samples = if matches!(
        declared.class,
        TextureClass::Sampled {
            multisampled: true,
            ..
        }
    ) {
        4
    } else {
        1
    };
    require(
        texture.sample_count == samples,
        &format!("a sampleCount of {samples}"),
        &format!("has {}", texture.sample_count),
    )?;

    let (usage, flag) = if let TextureClass::Storage {
        format: wanted,
        access,
    } = declared.class
    {
        require(
            format == wanted,
            &format!("the format {wanted}"),
            &format!("is {format}"),
        )?;
        check_storage(binding, format, access, needs)?;
        (TextureUsages::STORAGE_BINDING, "the usage STORAGE_BINDING")
    } else {
        let (fits, wanted) = match declared.class.kind() {
            SampleKind::Float => (!format.kind().is_integer(), "a float or normalised format"),
            SampleKind::Uint => (
                format.kind() == SampleKind::Uint || format.wgpu().has_stencil_aspect(),
                "a uint format",
            ),
            SampleKind::Sint => (format.kind() == SampleKind::Sint, "a sint format"),
            SampleKind::Depth => (format.kind() == SampleKind::Depth, "a depth format"),
        };
        require(
            fits,
            wanted,
            &format!(
                "is {format}, which is read as {}",
                format.kind().wgsl_scalar()
            ),
        )?;
        (TextureUsages::TEXTURE_BINDING, "the usage TEXTURE_BINDING")
    };
    require(
        declared_usage.is_empty() || declared_usage.contains(usage),
        flag,
        "lacks it",
    )?;
    Ok(usage)
}

fn check_storage(
    binding: &Binding,
    format: Format,
    access: StorageTextureAccess,
    needs: &mut Needs,
) -> Result<(), Fault> {
    let support = format.storage(access);
    let writable = format
        .storage(StorageTextureAccess::WriteOnly)
        .is_met_by(needs.device);
    let what = match access {
        StorageTextureAccess::WriteOnly => "a storage texture",
        StorageTextureAccess::ReadOnly => "a read-only storage texture",
        _ => "read_write",
    };
    if needs.support(support, binding.span, &format!("{format} as {what}")) {
        return Ok(());
    }
    let family = ["float", "uint", "sint", "float"][format.kind() as usize];
    let way_out = match access {
        StorageTextureAccess::ReadWrite if writable => {
            format!(
                "Use r32{family}, or make it write and read it through a second binding marked @from({}).",
                binding.name
            )
        }
        StorageTextureAccess::ReadWrite => format!("Use r32{family}."),
        _ => format!("Use a core format, such as r32{family} or rgba16{family}."),
    };
    Err(binding.span.fault(
        Code::Unsupported,
        format!("{format} cannot be {what} {support}. {way_out}"),
    ))
}

/// Whether mips and conversions are written into this texture by a compute shader. A render pass is
/// preferred where the texture can be a render target, as that also works for sRGB.
pub fn is_resampled_by_compute(texture: &Descriptor) -> bool {
    let can_be_drawn =
        texture.dimension == TextureDimension::D2 && texture.format.render() == Support::Always;
    !can_be_drawn && texture.format.storage(StorageTextureAccess::WriteOnly) != Support::Never
}

pub fn resampling_usage(
    texture: &Descriptor,
    owner: &Binding,
    needs: &mut Needs,
) -> Result<TextureUsages, Fault> {
    let format = texture.format;
    let (usage, support) = if is_resampled_by_compute(texture) {
        (
            TextureUsages::STORAGE_BINDING,
            format.storage(StorageTextureAccess::WriteOnly),
        )
    } else if format.wgpu().has_color_aspect()
        && texture.dimension == TextureDimension::D2
        && texture.sample_count == 1
    {
        (TextureUsages::RENDER_ATTACHMENT, format.render())
    } else {
        (TextureUsages::empty(), Support::Never)
    };
    if needs.support(support, owner.span, &format!("Resampling into {format}")) {
        return Ok(usage);
    }
    Err(Code::Unsupported.fault(format!(
        "mips cannot be built, nor an image resized, in this {format} texture {support}. Remove @mips, or use rgba16float."
    )))
}

/// Records the optional features and raised limits that a texture needs, so that the user can be
/// told which devices run the shader. The texture has already been checked against this device.
pub fn note_needs(texture: &Descriptor, owner: &Binding, needs: &mut Needs) -> Result<(), Fault> {
    let (format, span) = (texture.format, owner.span);
    needs.support(format.exists(), span, &format!("The format {format}"));
    if texture.dimension == TextureDimension::D3 {
        needs.support(format.volume(), span, &format!("{format} in 3D"));
    }
    if texture.usage.contains(TextureUsages::RENDER_ATTACHMENT) {
        needs.support(
            format.render(),
            span,
            &format!("{format} as a render attachment"),
        );
    }
    if texture.physical_size(0) != texture.size {
        needs.feature(
            UNALIGNED_COMPRESSION,
            span,
            &format!("{format} with partial blocks"),
        )?;
    }
    for (limit, extent) in texture.size_limits().into_iter().zip(texture.size) {
        limit.map_or(Ok(()), |limit| {
            needs.limit(
                limit,
                extent.into(),
                span,
                &format!("A side of {}", owner.name),
            )
        })?;
    }
    Ok(())
}
