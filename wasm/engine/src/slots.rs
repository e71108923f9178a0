//! Describes the textures or data that each binding accepts, as a JavaScript `Slot` object. The
//! front end decodes the user's file to fit that description.

use texelpad_js as js;
use texelpad_js::shape;
use texelpad_js::types::type_to_js;
use texelpad_shader::{BindingId, BindingKind, Program, TextureBinding, TextureClass};
use texelpad_texture::capabilities::{Capabilities, FLOAT32_FILTERABLE};
use texelpad_wgsl::eval::Layout;
use texelpad_wgsl::source::{Files, Source};
use wasm_bindgen::JsValue;
use wgpu::FilterMode;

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
            /// The name of the binding that declares the resource. It differs from `name` for a
            /// binding marked `@from`, which reads another binding's texture or buffer.
            "owner": "string" = &program.bindings[owner].name,
            /// The kind of texture or the type of data that the resource takes.
            "takes": "TextureSlot | BufferSlot | undefined" = takes,
            /// The binding's own type, if it is a buffer marked `@from`. Such a binding reads
            /// another binding's buffer, and may see its bytes as a different type.
            "ownType": "TypeInfo | undefined" = binding.from.and(binding.buffer_type()).map(|ty| type_to_js(ty, files)),
            /// The URL in the binding's `@image` or `@data` annotation. This object's `line` and
            /// `column` point to that annotation, or to the binding's name if it has none.
            "url": "string | undefined" = file.map(|(url, _)| url),
            /// Whether a blank image may stand in for one that cannot be fetched.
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
        /// The view dimension, as `wgpu::TextureViewDimension` numbers it.
        "dimension": "number" = texture.dimension as u32,
        /// The kind of value that the shader reads, as `SampleKind` numbers it.
        "kind": "number" = texture.class.kind() as u32,
        /// The format that the binding declares, if it is a storage texture.
        "format": "string | undefined" = format,
        "isSrgb": "boolean" = texture.image.as_ref().is_some_and(|image| image.srgb),
        /// Whether the texture must be filterable, which rules out 32-bit floats on this device.
        "needsFilterable": "boolean" = needs_filterable,
    })
}

fn buffer_slot(ty: &Layout, count: Option<u32>, rounding: u32, files: &Files) -> JsValue {
    shape!(BufferSlot {
        "type": "TypeInfo" = type_to_js(ty, files),
        /// The length that `@count` gives the runtime-sized array.
        "count": "number | undefined" = count,
        /// The buffer's size in bytes is rounded up to a multiple of this number.
        "rounding": "number" = rounding,
    })
}
