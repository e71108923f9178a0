//! Generates the WGSL of the engine's helper shaders, which [`present`], [`resample`] and
//! [`inspect`] a texture.
//!
//! Each shader reads one texture, and has a variant for each kind of format and each dimension. The
//! module needs no GPU, so the tests can validate every variant with naga.

#[cfg(test)]
mod tests;

use texelpad_shader::Transfer;
use texelpad_texture::{Descriptor, Format, SampleKind};

use crate::is_resampled_by_compute;

/// How the [`present`] shader writes transparency.
#[derive(Clone, Copy, PartialEq)]
pub enum Alpha {
    Opaque,
    /// Colours are multiplied by alpha, as a canvas expects.
    Premultiplied,
    /// Colours are not multiplied by alpha, as `ImageData` expects.
    Straight,
}

/// Which of the inspector's shaders to run on a texture: one draws a zoomed view, one totals the
/// values, and one copies texels out as 32-bit numbers.
#[derive(Clone, Copy)]
pub enum Inspection {
    View,
    Statistics,
    Unpack,
}

/// Returns the WGSL of a shader that draws `source` as a picture of this size.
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
        // This flag makes the shader encode colours as sRGB. Loading from an sRGB texture decodes
        // them, so they must be encoded again to be shown as stored.
        transfer == Transfer::LinearToSrgb || format.is_srgb(),
        alpha != Alpha::Opaque,
        alpha == Alpha::Premultiplied,
        include_str!("../../../../shaders/present.wgsl"),
    )
}

/// Returns the WGSL of a shader that resizes and converts `source` into `target`. It is a compute
/// shader if `target` cannot be rendered to.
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
        include_str!("../../../../shaders/resample.wgsl")
    );
    if !is_resampled_by_compute(target) {
        return code;
    }
    let (dimension, axes) = spelling(target);
    format!(
        "{code}@group(0) @binding(2) var destination: texture_storage_{dimension}<{format}, write>;
         fn store(at: vec3u, value: Value) {{ textureStore(destination, at.{axes}, value); }}\n{}",
        include_str!("../../../../shaders/resample_store.wgsl")
    )
}

/// Returns the WGSL of one of the inspector's shaders, for a texture like `source`.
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
        include_str!("../../../../shaders/inspect.wgsl"),
        match inspection {
            Inspection::View => include_str!("../../../../shaders/view.wgsl"),
            Inspection::Statistics => include_str!("../../../../shaders/statistics.wgsl"),
            Inspection::Unpack => include_str!("../../../../shaders/unpack.wgsl"),
        }
    )
}

/// Returns the WGSL of a shader that draws one texel of `source`. Reading a compressed texture in a
/// draw makes SwiftShader decompress it.
pub fn first_texel(source: &Descriptor) -> String {
    prelude(source) + "@fragment fn draw() -> @location(0) vec4f { return texel(vec3u()); }"
}

/// Returns the WGSL that starts each of texelpad's own shaders for showing, resizing or inspecting
/// a texture: that texture at binding 0, and functions that read it.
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
        include_str!("../../../../shaders/texel.wgsl")
    )
}

/// Returns a texture's dimension as WGSL's type names spell it, and the swizzle of its coordinates,
/// such as `("2d", "xy")`.
fn spelling(texture: &Descriptor) -> (&'static str, &'static str) {
    [("1d", "x"), ("2d", "xy"), ("3d", "xyz")][texture.dimension as usize]
}

/// Returns the factor by which texels are scaled when they are converted between formats. An
/// image's 0 to 1 becomes 0 to 255 in an integer texture, or 0 to 127 where 255 would not fit.
fn gain(source: Format, target: Format) -> u32 {
    match target.kind() {
        _ if source.kind().is_integer() => 1,
        SampleKind::Sint => target.white().map_or(255, u32::from),
        SampleKind::Uint => 255,
        _ => 1,
    }
}
