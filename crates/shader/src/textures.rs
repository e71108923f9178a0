//! Reads a texture binding: its type, and the annotations on it.

use texelpad_texture::{ACCESSES, Format, SampleKind};
use texelpad_wgsl::diagnostic::{Blame, Code, Fault};
use texelpad_wgsl::eval::{Resolver, Scalar};
use texelpad_wgsl::number::Shown;
use texelpad_wgsl::syntax::{Annotation, Declaration, Expression, check_placement, one_of, quoted};
use wgpu::{StorageTextureAccess, TextureViewDimension};

use super::program::*;

pub fn texture_type(
    resolver: &Resolver,
    name: &str,
    arguments: &[Expression],
) -> Result<Option<(TextureClass, TextureViewDimension)>, Fault> {
    const DIMENSIONS: [(&str, TextureViewDimension); 7] = [
        ("_1d", TextureViewDimension::D1),
        ("_2d", TextureViewDimension::D2),
        ("_2d_array", TextureViewDimension::D2Array),
        ("_3d", TextureViewDimension::D3),
        ("_cube", TextureViewDimension::Cube),
        ("_cube_array", TextureViewDimension::CubeArray),
        ("_external", TextureViewDimension::D2),
    ];

    let found = DIMENSIONS
        .iter()
        .find_map(|&(suffix, dimension)| Some((name.strip_suffix(suffix)?, dimension)));
    let Some((family, dimension)) = found else {
        return Ok(None);
    };
    let multisampled = family.ends_with("_multisampled");
    let class = match (family.trim_end_matches("_multisampled"), arguments) {
        ("texture", []) => TextureClass::External,
        ("texture_depth", []) => TextureClass::Sampled {
            kind: SampleKind::Depth,
            multisampled,
        },
        ("texture", [scalar, ..]) => {
            let kind = match resolver.ty(scalar)?.scalar() {
                Some(Scalar::U32) => SampleKind::Uint,
                Some(Scalar::I32) => SampleKind::Sint,
                _ => SampleKind::Float,
            };
            TextureClass::Sampled { kind, multisampled }
        }
        ("texture_storage", [format, access]) => TextureClass::Storage {
            format: Format::parse(format.bare().text).at(format.span)?,
            access: one_of(access.bare(), &ACCESSES)?,
        },
        _ => return Ok(None),
    };
    Ok(Some((class, dimension)))
}

pub fn texture(
    resolver: &Resolver,
    declaration: &Declaration,
    class: TextureClass,
    dimension: TextureViewDimension,
) -> Result<TextureBinding, Fault> {
    check_placement(declaration, "a texture")?;
    let image = declaration.annotation("image").map(|image| {
        let srgb = image
            .arguments
            .get(1)
            .map(|space| one_of(space, &[("srgb", true)]))
            .transpose()?
            .is_some();
        Ok::<_, Fault>(Image {
            url: quoted(&image.arguments[0])?.into(),
            srgb,
            is_optional: false,
            span: image.span,
        })
    });
    let show = declaration
        .annotation("show")
        .map(|show| transfer(resolver, show));
    let texture = TextureBinding {
        class,
        dimension,
        size: size(resolver, declaration)?,
        image: image.transpose()?,
        mips: declaration.annotation("mips").is_some(),
        show: show.transpose()?,
        canvas: declaration.annotation("canvas").is_some(),
    };
    if let Some(canvas) = declaration.annotation("canvas") {
        let write_only = matches!(
            class,
            TextureClass::Storage {
                access: StorageTextureAccess::WriteOnly,
                ..
            }
        );
        if !write_only || class.kind() != SampleKind::Float || dimension != TextureViewDimension::D2
        {
            return Err(canvas.span.fault(
                Code::BadAnnotation,
                "@canvas needs a type like texture_storage_2d<rgba8unorm, write>.",
            ));
        }
        if texture.show.is_some_and(|show| show != Transfer::AsStored) {
            return Err(canvas.span.fault(
                Code::BadAnnotation,
                "@canvas has no render pass to do @show(linear) or a range in. Encode in the shader.",
            ));
        }
    }
    Ok(texture)
}

fn transfer(resolver: &Resolver, show: &Annotation) -> Result<Transfer, Fault> {
    match &show.arguments[..] {
        [] => Ok(Transfer::AsStored),
        [space] => one_of(space, &[("linear", Transfer::LinearToSrgb)]),
        [black, white, ..] => {
            let range = [
                resolver.number(black)? as f32,
                resolver.number(white)? as f32,
            ];
            match (range[1] - range[0]).is_normal() {
                true => Ok(Transfer::Range(range)),
                false => Err(show.span.fault(
                    Code::BadAnnotation,
                    "@show takes the two different f32s that show as black and as white.",
                )),
            }
        }
    }
}

fn size(resolver: &Resolver, declaration: &Declaration) -> Result<Size, Fault> {
    if let Some(size) = declaration.annotation("size") {
        let extent = |index| {
            size.arguments
                .get(index)
                .map(|extent| resolver.integer(extent, 1))
                .transpose()
        };
        return Ok(Size::Fixed {
            width: resolver.integer(&size.arguments[0], 1)?,
            height: extent(1)?,
            depth: extent(2)?,
        });
    }
    let Some(annotation) = declaration.annotation("scale") else {
        return Ok(Size::Default);
    };
    match resolver.number(&annotation.arguments[0])? {
        scale if scale > 0.0 => Ok(Size::Scaled(scale)),
        scale => Err(annotation.span.fault(
            Code::BadAnnotation,
            format!("@scale is {}. Make it more than 0.", Shown(scale)),
        )),
    }
}
