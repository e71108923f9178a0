//! Decides the format, size, usage and initial contents of the texture behind a binding.

use texelpad_shader::{self as shader, Binding, Size, TextureClass};
use texelpad_texture::encoding::Encoding;
use texelpad_texture::{Descriptor, Format, SampleKind, card, check_texture, refuse_any};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::{TextureFormat, TextureUsages, TextureViewDimension};

use super::needs::Needs;
use super::texture_checks::{check_binding, note_needs, resampling_usage};
use super::{Content, Input, TexturePlan};

const DEFAULT_LAYERS: u32 = 4;
const DEFAULT_VOLUME: u32 = 64;

/// Plans the texture that the binding `owner` declares. `family` is that binding, and every other
/// that reads the texture through `@from`.
pub fn plan(
    owner: &Binding,
    declared: &shader::TextureBinding,
    family: &[&Binding],
    input: Option<&Input>,
    resolution: [u32; 2],
    needs: &mut Needs,
) -> Result<TexturePlan, Fault> {
    let (mut descriptor, content) = describe(declared, input, owner.fill.is_some(), resolution);
    let declared_usage = descriptor.usage;
    for binding in family {
        descriptor.usage |= check_binding(binding, &descriptor, declared_usage, needs)?;
    }
    descriptor.usage |=
        TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;

    let refuse = |fault: Fault| fault.about(&owner.name).at(owner.span);
    if owner.fill.is_some() && input.is_none() && !can_be_filled(&descriptor) {
        let message = "@fill cannot write to a depth, multisampled or packed texture.";
        return Err(refuse(Code::BadAnnotation.fault(message)));
    }
    let comes_with_mips = matches!(input, Some(Input::File(_))) && descriptor.mip_level_count > 1;
    let mips = !comes_with_mips
        && family
            .iter()
            .any(|binding| binding.texture().is_some_and(|texture| texture.mips));
    if mips && descriptor.mip_level_count == 1 {
        descriptor.mip_level_count = descriptor.full_mip_count();
    }
    if let Content::Input {
        staging: Some(staging),
    } = &content
    {
        refuse_any(check_texture(staging, needs.device)).map_err(refuse)?;
    }
    if mips || matches!(content, Content::Input { staging: Some(_) }) {
        descriptor.usage |= resampling_usage(&descriptor, owner, needs).map_err(refuse)?;
    }
    if descriptor.sample_count > 1
        || matches!(
            (input, &content),
            (Some(Input::Image(_)), Content::Input { staging: None })
        )
    {
        descriptor.usage |= TextureUsages::RENDER_ATTACHMENT;
    }
    refuse_any(check_texture(&descriptor, needs.device)).map_err(refuse)?;
    note_needs(&descriptor, owner, needs)?;
    let declared_usage = if declared_usage.is_empty() {
        descriptor.usage
    } else {
        declared_usage
    };
    Ok(TexturePlan {
        descriptor,
        declared_usage,
        content,
        mips,
    })
}

fn can_be_filled(texture: &Descriptor) -> bool {
    Encoding::of(texture.format).is_some()
        && texture.format.kind() != SampleKind::Depth
        && texture.sample_count == 1
}

fn describe(
    declared: &shader::TextureBinding,
    input: Option<&Input>,
    has_fill: bool,
    resolution: [u32; 2],
) -> (Descriptor, Content) {
    let shaped = |format, size| {
        Descriptor::new(format, size)
            .with_dimension(declared.dimension.compatible_texture_dimension())
    };
    let staged = |source: &Descriptor, usage| {
        let usage = usage | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        Content::Input {
            staging: Some(source.clone().with_usage(usage)),
        }
    };
    let default_size = size(declared, resolution);
    let kind = declared.class.kind();
    match (input, declared.class) {
        (Some(Input::Created(descriptor)), _) => (descriptor.clone(), Content::Zero),
        (
            Some(input @ (Input::File(file) | Input::Array(file))),
            TextureClass::Storage { format, .. },
        ) => {
            let keeps_size = matches!(input, Input::Array(_)) && declared.size == Size::Default;
            let descriptor = shaped(format, if keeps_size { file.size } else { default_size });
            let fits = (file.format, file.size, file.dimension)
                == (format, descriptor.size, descriptor.dimension);
            (
                descriptor,
                if fits {
                    Content::Input { staging: None }
                } else {
                    staged(file, TextureUsages::empty())
                },
            )
        }
        (Some(Input::File(file) | Input::Array(file)), _) => {
            (file.clone(), Content::Input { staging: None })
        }
        (Some(Input::Image(image)), class) => {
            let srgb = declared.image.as_ref().is_some_and(|image| image.srgb);
            let decoded = match srgb {
                true => Format::of(image.format.wgpu().add_srgb_suffix()),
                false => image.format,
            };
            let [width, height, _] = image.size;
            let image = Descriptor::new(decoded, image.size);
            let descriptor = match class {
                TextureClass::Storage { format, .. } => shaped(format, default_size),
                _ => {
                    let format = if kind.is_integer() && !decoded.kind().is_integer() {
                        card::format(kind)
                    } else {
                        decoded
                    };
                    let size = if declared.size == Size::Default {
                        image_size(declared.dimension, width, height)
                    } else {
                        default_size
                    };
                    shaped(format, size)
                }
            };
            let content = if descriptor == image {
                Content::Input { staging: None }
            } else {
                staged(&image, TextureUsages::RENDER_ATTACHMENT)
            };
            (descriptor, content)
        }
        (_, TextureClass::Storage { format, .. }) => (shaped(format, default_size), Content::Zero),
        (
            _,
            TextureClass::Sampled {
                multisampled: true, ..
            },
        ) => (
            shaped(card::format(kind), default_size).with_sample_count(4),
            Content::Zero,
        ),
        _ if has_fill => {
            let format = [
                TextureFormat::Rgba32Float,
                TextureFormat::Rgba32Uint,
                TextureFormat::Rgba32Sint,
                TextureFormat::Depth16Unorm,
            ];
            (
                shaped(Format::of(format[kind as usize]), default_size),
                Content::Zero,
            )
        }
        _ => (
            shaped(card::format(kind), default_size),
            Content::Card(kind),
        ),
    }
}

fn size(declared: &shader::TextureBinding, resolution: [u32; 2]) -> [u32; 3] {
    use TextureViewDimension::*;
    let dimension = declared.dimension;
    let default_depth = match dimension {
        D1 | D2 => 1,
        D2Array => DEFAULT_LAYERS,
        Cube => 6,
        CubeArray => 12,
        D3 => DEFAULT_VOLUME,
    };
    let scale = match declared.size {
        Size::Fixed {
            width,
            height,
            depth,
        } => {
            let depth = depth.unwrap_or(if dimension == D3 && height.is_none() {
                width
            } else {
                default_depth
            });
            return [
                width,
                height.unwrap_or(if dimension == D1 { 1 } else { width }),
                depth,
            ];
        }
        Size::Default if dimension == D3 => return [DEFAULT_VOLUME; 3],
        Size::Default => 1.0,
        Size::Scaled(scale) => scale,
    };
    let [width, height] =
        resolution.map(|extent| ((f64::from(extent) * scale).round() as u32).max(1));
    let [width, height, _] = image_size(dimension, width, height);
    [width, height, default_depth]
}

/// Returns the size of a texture of this dimension that holds one `width` by `height` image.
fn image_size(dimension: TextureViewDimension, width: u32, height: u32) -> [u32; 3] {
    match dimension {
        TextureViewDimension::D1 => [width, 1, 1],
        TextureViewDimension::Cube | TextureViewDimension::CubeArray => {
            [width.min(height), width.min(height), 6]
        }
        _ => [width, height, 1],
    }
}
