//! The text of the engine's own shaders. Each reads one texture, and has a variant for each kind of
//! format and each dimension. It needs no GPU, so that the tests can put every variant through naga.

#[cfg(test)]
mod tests;

use texelpad_shader::Transfer;
use texelpad_texture::{Descriptor, Format, SampleKind};
use texelpad_wgsl::include_wgsl;

use crate::is_resampled_by_compute;

#[derive(Clone, Copy, PartialEq)]
pub enum Alpha {
    Opaque,
    /// As a canvas wants it.
    Premultiplied,
    /// As `ImageData` wants it.
    Straight,
}

/// What the inspector wants of a texture.
#[derive(Clone, Copy)]
pub enum Inspection {
    View,
    Statistics,
    Unpack,
}

/// Draws `source` as a picture of this size.
pub fn present(
    source: &Descriptor,
    transfer: Transfer,
    alpha: Alpha,
    [width, height]: [u32; 2],
) -> String {
    let format = source.format;
    format!(
        "{}const SHRINKS = {}; const OPAQUE = {}; const CHANNELS = {};
         const ENCODES = {}; const TRANSPARENT = {}; const PREMULTIPLIES = {};\n{}",
        prelude(source),
        source.size[0] > width || source.size[1] > height,
        format.white().unwrap_or(1),
        format.channels(),
        // Loading from an sRGB texture decodes it, so showing it as stored takes one encoding too.
        transfer == Transfer::LinearToSrgb || format.is_srgb(),
        alpha != Alpha::Opaque,
        alpha == Alpha::Premultiplied,
        include_wgsl!("../../../../shaders/present.wgsl"),
    )
}

/// Draws `source` into `target`, or stores it there if that cannot be drawn to.
pub fn resample(source: &Descriptor, target: &Descriptor) -> String {
    let format = target.format;
    let code = format!(
        "{}alias Value = vec4<{}>; const GAIN = {}; const BIAS = {};\n{}",
        prelude(source),
        format.kind().wgsl_scalar(),
        gain(source.format, format),
        if format.kind().is_integer() {
            "0.5"
        } else {
            "0.0"
        },
        include_wgsl!("../../../../shaders/resample.wgsl")
    );
    if !is_resampled_by_compute(target) {
        return code;
    }
    let (dimension, axes) = spelling(target);
    format!(
        "{code}@group(0) @binding(2) var destination: texture_storage_{dimension}<{format}, write>;
         fn store(at: vec3u, value: Value) {{ textureStore(destination, at.{axes}, value); }}\n{}",
        include_wgsl!("../../../../shaders/resample_store.wgsl")
    )
}

pub fn inspect(source: &Descriptor, inspection: Inspection) -> String {
    let format = source.format;
    format!(
        "{}alias Loaded = vec4<{}>; const CHANNELS = {}; const FLOATS = {}; const SIGNED = {}; const SRGB = {};\n{}{}",
        prelude(source),
        format.kind().wgsl_scalar(),
        format.channels(),
        !format.kind().is_integer(),
        format.kind() != SampleKind::Uint,
        format.is_srgb(),
        include_wgsl!("../../../../shaders/inspect.wgsl"),
        match inspection {
            Inspection::View => include_wgsl!("../../../../shaders/view.wgsl"),
            Inspection::Statistics => include_wgsl!("../../../../shaders/statistics.wgsl"),
            Inspection::Unpack => include_wgsl!("../../../../shaders/unpack.wgsl"),
        }
    )
}

/// Draws one texel, for the sake of having read the texture in a draw.
pub fn first_texel(source: &Descriptor) -> String {
    prelude(source) + "@fragment fn draw() -> @location(0) vec4f { return texel(vec3u()); }"
}

/// Binds the texture at 0, and gives the ways to read it.
fn prelude(source: &Descriptor) -> String {
    let (dimension, axes) = spelling(source);
    let padding = ["", ", 1", ", 1, 1"][3 - axes.len()];
    let scalar = source.format.kind().wgsl_scalar();
    let family = if source.sample_count > 1 {
        "texture_multisampled"
    } else {
        "texture"
    };
    format!(
        "@group(0) @binding(0) var source: {family}_{dimension}<{scalar}>;
         fn source_size() -> vec3u {{ return vec3u(textureDimensions(source){padding}); }}
         fn fetch(at: vec3u) -> vec4<{scalar}> {{ return textureLoad(source, at.{axes}, 0); }}\n{}",
        include_wgsl!("../../../../shaders/texel.wgsl")
    )
}

/// How WGSL spells its dimension, and the components that a coordinate in it has.
fn spelling(texture: &Descriptor) -> (&'static str, &'static str) {
    [("1d", "x"), ("2d", "xy"), ("3d", "xyz")][texture.dimension as usize]
}

/// An image goes into an integer texture as its bytes, or as half of them where they would not fit.
fn gain(source: Format, target: Format) -> u32 {
    match target.kind() {
        _ if source.kind().is_integer() => 1,
        SampleKind::Sint => target.white().map_or(255, u32::from),
        SampleKind::Uint => 255,
        _ => 1,
    }
}
