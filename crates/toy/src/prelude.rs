//! Declares the names that compute.toys gives every shader, such as `screen` and `time`. Only the
//! names that a shader mentions are declared.

use std::collections::HashSet;

use texelpad_shader::MAX_BINDINGS;
use texelpad_shader::dialect::toy::Slider;
use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::eval::{Resolver, Scalar};
use texelpad_wgsl::source::is_line_break;
use texelpad_wgsl::syntax::{Module, is_word_char};

use crate::Toy;
use crate::expand::words;

pub const MOST_SLIDERS: usize = 256;
/// The binding number of a compute.toys shader's first `#storage` buffer, counted from the first
/// built-in binding. The lower numbers are kept for built-ins such as `screen` and `time`.
pub const FIRST_STORAGE_BINDING: u32 = 32;

/// Tells whether a name is a type alias such as `bool2` or `float2x2`. compute.toys made those
/// built-in after shaders had begun to declare them, so it drops a shader's own declaration.
pub fn is_late_alias(name: &str) -> bool {
    matches!(
        name.as_bytes(),
        [b'b', b'o', b'o', b'l', b'2'..=b'4']
            | [b'f', b'l', b'o', b'a', b't', b'2'..=b'4', b'x', b'2'..=b'4']
    )
}

/// Returns WGSL that declares the compute.toys built-ins (such as `time`) that the shader's
/// `tokens` mention and its `module` does not declare. `buffers` is the number of `#storage`
/// directives.
pub fn declarations(
    module: &Module,
    tokens: &[&str],
    toy: &Toy,
    sliders: &[Slider],
    buffers: u32,
) -> Result<String, Fault> {
    let mut wanted = HashSet::from(["screen", "_first_binding"]);
    wanted.extend(tokens);
    let all = format!(
        "{}{}{}const _first_binding = {};",
        include_str!("../../../shaders/toy.wgsl"),
        items_for_settings(
            toy,
            sliders,
            wanted.contains("zoom") || wanted.contains("Mouse"),
            buffers > 0
        )?,
        aliases(),
        first_binding(module, FIRST_STORAGE_BINDING + buffers),
    );
    // `all` is the WGSL of every compute.toys built-in, with a blank line between declarations. Its
    // first piece is the header comment of `shaders/toy.wgsl`, and is skipped.
    let mut items: Vec<&str> = all.split("\n\n").skip(1).collect();
    let mut kept = String::new();
    // Pick out the built-in declarations whose names the shader mentions but does not declare. One
    // may mention others, so this repeats until none is missing.
    while let Some(index) = items
        .iter()
        .position(|item| wanted.contains(name_of(item)) && module.find(name_of(item)).is_none())
    {
        let item = items.swap_remove(index);
        wanted.extend(words(item));
        kept = kept + "\n" + item;
    }
    Ok(kept)
}

/// Finds the first of `count` free binding numbers in a row, for compute.toys' built-in resources,
/// since a shader may declare bindings of its own. Buffers from `#storage` directives do not count
/// as taken: their numbers use the WGSL constant `_first_binding`, which is made from this result.
fn first_binding(module: &Module, count: u32) -> u32 {
    let resolver = Resolver::new(module);
    let number =
        |declaration, attribute| resolver.attribute(declaration, attribute, 0).ok().flatten();
    let in_first_group = module
        .bindings()
        .filter(|(_, declaration)| number(declaration, "group") == Some(0));
    let taken: Vec<u32> = in_first_group
        .filter_map(|(_, declaration)| number(declaration, "binding"))
        .take(MAX_BINDINGS)
        .collect();
    let mut first = 0u32;
    while let Some(last) = taken
        .iter()
        .filter(|&&taken| (first..first.saturating_add(count)).contains(&taken))
        .max()
    {
        first = last + 1;
    }
    first
}

fn name_of(item: &str) -> &str {
    let mut words = words(item);
    words.find(|word| matches!(*word, "var" | "fn" | "struct" | "alias" | "const"));
    words
        .find(|word| !matches!(*word, "uniform" | "storage" | "read_write"))
        .unwrap_or_default()
}

/// Returns WGSL for the compute.toys built-ins that depend on the shader or its settings, such as
/// the struct of its sliders. The fixed ones are in `shaders/toy.wgsl`.
fn items_for_settings(
    toy: &Toy,
    sliders: &[Slider],
    zooms: bool,
    has_storage: bool,
) -> Result<String, Fault> {
    let mut members = String::new();
    for Slider { name, value, .. } in sliders {
        if name.is_empty() || !name.chars().all(is_word_char) {
            return Err(Code::BadValue.fault(format!(
                "The uniform \"{name}\" needs a name that WGSL allows."
            )));
        }
        Scalar::F32
            .check(*value)
            .map_err(|fault| fault.between(&format!("For the uniform {name}, "), "."))?;
        members += &format!("{name}: f32,");
    }
    let custom = if sliders.is_empty() {
        "_unused: f32, // @auto(iteration)\n"
    } else {
        &members
    };
    // A shader with the uniform `mouse.zoom` captures the mouse wheel, which then no longer scrolls
    // the page. So that member is declared only if the shader uses it.
    let zoom = if zooms { "zoom: f32," } else { "" };
    let (format, sample) = match toy.float32 {
        true => ("rgba32float", "_blend_by_hand(layer, uv, i32(lod))"),
        false => (
            "rgba16float",
            "textureSampleLevel(pass_in, bilinear, fract(uv), layer, lod)",
        ),
    };
    let mut text = format!(
        "\nstruct Custom {{ {custom} }}\n\n\
         struct Mouse {{ pos: vec2i, {zoom} click: i32, start: vec2i, delta: vec2i }}\n\n\
         @group(0) @binding(_first_binding + 20) var pass_out: texture_storage_2d_array<{format}, write>;\n\n\
         fn passSampleLevelBilinearRepeat(layer: i32, uv: vec2f, lod: f32) -> vec4f {{ return {sample}; }}\n\n"
    );
    for (index, url) in toy.channels.iter().enumerate() {
        let url: String = url
            .chars()
            .map(|c| if c == '"' || is_line_break(c) { ' ' } else { c })
            .collect();
        text += &format!(
            "@group(0) @binding(_first_binding + {}) var channel{index}: texture_2d<f32>; // @image(\"{url}\", srgb) @mips\n\n",
            21 + index
        );
    }
    if !has_storage {
        text += "@group(0) @binding(_first_binding + 23) var<storage, read_write> atomic_storage: array<atomic<i32>>;\n\n\
                 @group(0) @binding(_first_binding + 24) var<storage, read_write> float_storage: array<vec4f>;\n\n";
    }
    Ok(text)
}

fn aliases() -> String {
    let mut text = String::new();
    for (name, scalar) in [
        ("int", "i32"),
        ("uint", "u32"),
        ("float", "f32"),
        ("bool", "bool"),
    ] {
        if name != scalar {
            text += &format!("alias {name} = {scalar};\n\n");
        }
        for n in 2..=4 {
            text += &format!("alias {name}{n} = vec{n}<{scalar}>;\n\n");
            for rows in (2..=4).filter(|_| name == "float") {
                text += &format!("alias float{n}x{rows} = mat{n}x{rows}<f32>;\n\n");
            }
        }
    }
    text
}
