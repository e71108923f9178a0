//! Generates the Rust project: a library with the struct `Kernel`, and a program that runs it.

mod features;
mod frame;
mod program;
mod setup;
mod types;
mod values;

use texelpad_plan::ResourceId;
use texelpad_shader::Auto;
use texelpad_wgsl::diagnostic::Fault;
use types::Struct;

use super::kernel::Kernel;
use super::snippets::short_size;
use super::text::{helpers_for, indented, lines};

const HELPERS: &str = include_str!("../templates/rust/gpu.rs");
const INDENT: &str = "    ";

pub fn files(kernel: &Kernel) -> Result<Vec<(String, String)>, Fault> {
    let structs = types::structs(kernel);
    let types = indented(&types::declarations(&structs), INDENT);
    let library = indented(&library(kernel, &structs)?, INDENT);
    let main = indented(&program::main(kernel), INDENT);
    let helpers = helpers_for(&format!("{library}{main}"), "gpu::", HELPERS);
    let gpu = format!("//! Short ways to say what wgpu wants spelt out.\n\n{helpers}");
    let manifest = program::manifest(kernel, &[&*library, &types, &main, &gpu].concat());
    let files = [
        ("Cargo.toml", manifest),
        ("src/main.rs", main),
        ("src/lib.rs", library),
        ("src/types.rs", types),
        ("src/gpu.rs", gpu),
    ];
    let files = files.into_iter().filter(|(_, text)| !text.is_empty());
    Ok(files.map(|(path, text)| (path.into(), text)).collect())
}

/// A field of the `Kernel` struct in the exported Rust.
struct Field {
    /// The field's doc comment. Only a field that has one is made public.
    about: Option<String>,
    name: String,
    ty: String,
    /// Whether the field is initialised to 0, and not from the local variable of the same name.
    is_counter: bool,
}

fn library(kernel: &Kernel, structs: &[Struct]) -> Result<String, Fault> {
    let (fields, setup) = (fields(kernel, structs), setup::statements(kernel, structs));
    let declaration = |Field {
                           about, name, ty, ..
                       }: &Field| match about {
        Some(about) => format!("/// {about}\npub {name}: {ty},"),
        None => format!("{name}: {ty},"),
    };
    let initializer = |field: &Field| match field.is_counter {
        true if field.ty == "f64" => format!("{}: 0.0,", field.name),
        true => format!("{}: 0,", field.name),
        false => format!("{},", field.name),
    };
    let names = fields.iter().map(|field| field.name.as_str());
    let samplers = kernel.samplers.iter().map(|(name, ..)| name.as_str());
    Ok(format!(
        "//! Runs `{file}` on wgpu.

        {allowances}

        pub mod gpu;
        {types}

        {imports}

        pub const RESOLUTION: [u32; 2] = {resolution:?};
        /// The device needs these.
        pub const FEATURES: wgpu::Features = {features};
        {constants}

        pub struct Kernel {{
        {declarations}
        }}

        impl Kernel {{
        pub fn new(device: &wgpu::Device{queue}) -> Self {{
        {setup}

        Self {{
        {initializers}
        }}
        }}

        {frame}
        }}",
        file = kernel.shader_file(),
        allowances = allowances(
            kernel,
            structs,
            names.chain(samplers).map(Into::into).collect()
        ),
        types = if structs.is_empty() {
            ""
        } else {
            "pub mod types;"
        },
        resolution = kernel.plan.resolution,
        features = features::expression(kernel.plan)?,
        constants = setup::constants(kernel),
        declarations = lines(fields.iter().map(declaration)),
        queue = if kernel.inputs.is_empty() {
            ""
        } else {
            ", queue: &wgpu::Queue"
        },
        imports = setup::imports(&setup),
        initializers = lines(fields.iter().map(initializer)),
        frame = frame::method(kernel),
    ))
}

fn fields(kernel: &Kernel, structs: &[Struct]) -> Vec<Field> {
    let mut fields = Vec::new();
    let mut add = |about: Option<String>, name: &str, ty: String, is_counter| {
        fields.push(Field {
            about,
            name: name.into(),
            ty,
            is_counter,
        });
    };
    let pairs = |ty: &str, depth| (0..depth).fold(ty.to_owned(), |ty, _| format!("[{ty}; 2]"));
    for uniform in &kernel.uniforms {
        let about = "A change takes effect with the next frame.".into();
        let ty = types::spelling(structs, uniform.ty, "types::");
        add(Some(about), &uniform.name, ty, false);
    }
    for (id, resource) in ResourceId::enumerate(&kernel.plan.resources) {
        let (ty, about) = match resource.descriptor() {
            Some(texture) => {
                let size: Vec<_> = short_size(texture).iter().map(u32::to_string).collect();
                let about = format!("{} texels of `{}`.", size.join("×"), texture.format);
                ("wgpu::Texture", about)
            }
            None => ("wgpu::Buffer", format!("Holds {}.", kernel.buffer_type(id))),
        };
        let ty = pairs(ty, usize::from(resource.doubled));
        let about = kernel.why_doubled(id).unwrap_or(about);
        add(Some(about), &kernel.variables[id].name, ty, false);
    }
    for front in &kernel.fronts {
        add(
            Some("The index of the newer half.".into()),
            front,
            "usize".into(),
            true,
        );
    }
    for (variable, resource) in kernel.variables.iter().zip(&kernel.plan.resources) {
        if let Some(mips) = &variable.mips {
            let ty = pairs("gpu::MipBuilder", usize::from(resource.doubled));
            add(None, mips, ty, false);
        }
    }
    if kernel.has_indirect() {
        add(None, "indirect_counts", "wgpu::Buffer".into(), false);
    }
    for pipeline in &kernel.pipelines {
        add(None, &pipeline.name, "wgpu::ComputePipeline".into(), false);
        for group in &pipeline.groups {
            let ty = pairs("wgpu::BindGroup", group.fronts.len());
            add(None, &group.name, ty, false);
        }
    }
    if kernel.counts_frames() {
        add(None, "frame_count", "u32".into(), true);
    }
    if kernel.follows(Auto::Delta) {
        add(None, "last_time", "f64".into(), true);
    }
    fields
}

/// Generates an `#![allow]` for the lints that the exported Rust would trip, since it keeps the
/// shader's own names and numbers.
fn allowances(kernel: &Kernel, structs: &[Struct], mut variables: Vec<String>) -> String {
    variables.extend(structs.iter().flat_map(|it| types::spell(it.members)));
    let is_snake_case =
        |name: &str| !name.contains(char::is_uppercase) && !name.trim_matches('_').contains("__");
    let is_camel_case = |name: &str| !name.starts_with(char::is_lowercase) && !name.contains('_');
    let is_placeholder = |name: &str| name.chars().all(|it| it == '_' || it.is_ascii_digit());
    let type_names = || structs.iter().map(|it| it.name.as_str());
    let variables = || variables.iter().map(String::as_str);
    let lints = [
        (!variables().all(is_snake_case), "non_snake_case"),
        (!type_names().all(is_camel_case), "non_camel_case_types"),
        (
            !variables().chain(type_names()).all(str::is_ascii),
            "confusable_idents, mixed_script_confusables, uncommon_codepoints",
        ),
        (
            variables().any(is_placeholder),
            "clippy::just_underscores_and_digits",
        ),
        (values::has_near_constant(kernel), "clippy::approx_constant"),
    ];
    let needed: Vec<_> = lints.iter().filter(|it| it.0).map(|it| it.1).collect();
    match needed.join(", ") {
        none if none.is_empty() => none,
        lints => format!("// The names and the values are the shader's own.\n#![allow({lints})]"),
    }
}
