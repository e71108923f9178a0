//! What each binding can be given. The front end reads a file to fit that.

use texelpad_js as js;
use texelpad_js::shape;
use texelpad_shader::{BindingId, BindingKind, Program, TextureBinding, TextureClass};
use texelpad_texture::capabilities::{Capabilities, FLOAT32_FILTERABLE};
use texelpad_wgsl::eval::{Layout, Shape};
use texelpad_wgsl::source::{Files, Source};
use wasm_bindgen::JsValue;
use wgpu::FilterMode;

/// Structs that each hold another twice make a type whose tree is far longer than its text.
const MOST_MEMBERS: u32 = 4096;

pub fn slots(program: &Program, source: &Source, device: &Capabilities) -> JsValue {
    let files = source.files();
    let slot = |(id, binding): (BindingId, &texelpad_shader::Binding)| {
        let owner = program.owner(id);
        let takes = match &program.bindings[owner].kind {
            BindingKind::Texture(texture) => {
                let needs_filterable = texture.class == TextureClass::External
                    || is_filtered(program, owner) && !device.has(FLOAT32_FILTERABLE);
                texture_slot(texture, needs_filterable)
            }
            BindingKind::Buffer(buffer) => buffer_slot(&buffer.ty, buffer.count, 4, files),
            BindingKind::Uniform(ty) => buffer_slot(ty, None, 16, files),
            _ => JsValue::UNDEFINED,
        };
        let image = binding.texture().and_then(|it| it.image.as_ref());
        let file = image
            .map(|image| (&image.url, image.span))
            .or(binding.data.as_ref().map(|file| (&file.url, file.span)));
        let (path, position) = source.position(file.map_or(binding.span, |(_, span)| span));
        shape!(Slot {
            "name": "string" = &binding.name,
            /// The binding that declares its resource.
            "owner": "string" = &program.bindings[owner].name,
            /// What that resource takes.
            "takes": "TextureSlot | BufferSlot | undefined" = takes,
            /// Of a storage buffer marked `@from`, which may see the bytes as another type.
            "ownType": "TypeInfo | undefined" = binding.from.and(binding.buffer_type()).map(|ty| type_info(ty, files, &mut { MOST_MEMBERS })),
            /// From `@image` or `@data`. The place is that annotation's, or else the name's.
            "url": "string | undefined" = file.map(|(url, _)| url),
            /// Whether a blank image may stand in for it.
            "isOptional": "boolean" = image.is_some_and(|image| image.is_optional),
            "file": "string | undefined" = path,
            "line": "number" = position.line,
            "column": "number" = position.column,
            "length": "number" = position.length,
        })
    };
    js::array(BindingId::enumerate(&program.bindings).map(slot))
}

fn is_filtered(program: &Program, owner: BindingId) -> bool {
    let mut sampled = program.entries.iter().flat_map(|entry| &entry.sampled);
    sampled.any(|&(texture, sampler)| {
        program.owner(texture) == owner
            && matches!(program.bindings[sampler].kind,
                BindingKind::Sampler(sampler) if sampler.filter != Some(FilterMode::Nearest))
    })
}

fn texture_slot(texture: &TextureBinding, needs_filterable: bool) -> JsValue {
    let format = match texture.class {
        TextureClass::Storage { format, .. } => Some(format.name()),
        _ => None,
    };
    shape!(TextureSlot {
        /// As `wgpu::TextureViewDimension` numbers them.
        "dimension": "number" = texture.dimension as u32,
        /// As `SampleKind` numbers them.
        "kind": "number" = texture.class.kind() as u32,
        /// Of a storage texture.
        "format": "string | undefined" = format,
        "isSrgb": "boolean" = texture.image.as_ref().is_some_and(|image| image.srgb),
        /// Whether 32-bit floats would not do on this device.
        "needsFilterable": "boolean" = needs_filterable,
    })
}

fn buffer_slot(ty: &Layout, count: Option<u32>, rounding: u32, files: &Files) -> JsValue {
    shape!(BufferSlot {
        "type": "TypeInfo" = type_info(ty, files, &mut { MOST_MEMBERS }),
        /// From `@count`.
        "count": "number | undefined" = count,
        /// The buffer's size is a multiple of this.
        "rounding": "number" = rounding,
    })
}

/// Once `budget` members have been described, each struct is given with none.
fn type_info(ty: &Layout, files: &Files, budget: &mut u32) -> JsValue {
    let shape = match &ty.shape {
        &Shape::Numeric {
            scalar,
            columns,
            rows,
        } => shape!(NumericInfo {
            "scalar": "string" = scalar.name(),
            "columns": "number" = columns as u32,
            "rows": "number" = rows as u32,
        }),
        Shape::Array { element, count } => shape!(ArrayInfo {
            "element": "TypeInfo" = type_info(element, files, budget),
            "count": "number | undefined" = count.map(|count| count as f64),
            "stride": "number" = element.stride() as f64,
        }),
        Shape::Struct { members, .. } => {
            *budget = budget.saturating_sub(members.len() as u32);
            let described = if *budget > 0 { &members[..] } else { &[] };
            let members = described.iter().map(|member| {
                shape!(MemberInfo {
                    "name": "string" = &member.name,
                    "offset": "number" = member.offset as f64,
                    "type": "TypeInfo" = type_info(&member.ty, files, budget),
                })
            });
            shape!(StructInfo { "members": "MemberInfo[]" = js::array(members) })
        }
    };
    shape!(TypeInfo {
        "name": "string" = files.as_written(&ty.to_string()),
        /// A runtime-sized array counts as having one element.
        "size": "number" = ty.size as f64,
        "align": "number" = ty.align as f64,
        "shape": "NumericInfo | ArrayInfo | StructInfo" = shape,
    })
}
