//! Writes a shader's plan as a stand-alone project: JavaScript on plain WebGPU, or Rust on wgpu.
//!
//! The crate stands after `texelpad-plan`: where `texelpad-gpu` runs a [`Plan`], this prints the
//! code that would run it, and calls no GPU. Start from [`export`], which takes an
//! [`ExportRequest`] (the shader, its plan and its initial data) and a [`Language`], and gives the
//! files of a [`Project`]. Make the plan with [`portable_plan`].
//!
//! Inside, a `Kernel` describes all that the two languages share, and the modules `js` and `rust`
//! only print it.

mod inputs;
mod js;
mod kernel;
mod names;
mod picture;
mod refusals;
mod requirements;
mod rust;
mod snippets;
mod steps;
#[cfg(test)]
mod tests;
mod text;
mod uniforms;

pub use inputs::Contents;
use kernel::Kernel;
pub use refusals::refusal;
use texelpad_plan::{self as plan, Context, Plan, Requirement};
use texelpad_shader::Program;
use texelpad_shader::values::Values;
use texelpad_texture::Format;
use texelpad_texture::capabilities::{Capabilities, FLOAT32_FILTERABLE};
use texelpad_wgsl::diagnostic::Fault;

/// The language of an exported project.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    JavaScript,
    Rust,
}

/// The shader to export, with its plan, and its values and data as they are before the first frame.
#[derive(Clone, Copy)]
pub struct ExportRequest<'a> {
    /// The path of the shader's main file, after which the project is named. It may be empty.
    pub path: &'a str,
    /// The shader's final WGSL, as the browser compiles it.
    pub wgsl: &'a str,
    pub program: &'a Program,
    pub plan: &'a Plan,
    pub values: &'a Values,
    pub contents: &'a [Contents],
}

/// The contents of one file of an exported project.
#[derive(Clone, Debug)]
pub enum File {
    Text(String),
    Bytes(Vec<u8>),
}

/// The files of an exported project, each with its relative path. The shader is the first.
pub type Project = Vec<(String, File)>;

/// Plans a shader for export, so that it runs on other devices too. The plan does not use this
/// browser's preferred canvas format, nor filterable float32 textures unless the shader needs them.
pub fn portable_plan(program: &Program, context: &Context) -> Result<Plan, Fault> {
    let context = Context {
        canvas_format: Format::of(wgpu::TextureFormat::Rgba8Unorm),
        ..*context
    };
    let as_in_pad = plan::plan(program, &context)?;
    let filtering = Requirement::Feature(FLOAT32_FILTERABLE.into());
    if as_in_pad.needs.iter().any(|it| it.requirement == filtering) {
        return Ok(as_in_pad);
    }
    let mut features = context.device.features().to_vec();
    features.retain(|feature| feature != FLOAT32_FILTERABLE);
    let device = &Capabilities::new(features, context.device.limits().to_vec());
    plan::plan(program, &Context { device, ..context })
}

/// Generates the files of a project that runs the shader, or says why it cannot be exported.
pub fn export(request: ExportRequest, language: Language) -> Result<Project, Fault> {
    refusals::check(request, language)?;
    let kernel = Kernel::new(request, language)?;
    let mut texts = vec![(kernel.shader_file(), request.wgsl.to_owned())];
    texts.extend(match language {
        Language::JavaScript => js::files(&kernel),
        Language::Rust => rust::files(&kernel)?,
    });
    texts.extend(picture::shaders(&kernel));

    let texts = texts
        .into_iter()
        .map(|(path, text)| (path, File::Text(text)));
    let inputs = kernel.inputs.into_iter();
    Ok(texts
        .chain(inputs.map(|input| (input.path, File::Bytes(input.bytes))))
        .collect())
}
