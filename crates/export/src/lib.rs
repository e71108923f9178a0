//! Prints a plan as a project that needs nothing of texelpad: JavaScript on plain WebGPU, or Rust
//! on wgpu. `Kernel` has all that the two share, and each language only spells it.

mod inputs;
mod js;
mod kernel;
mod names;
mod phrases;
mod picture;
mod refusals;
mod requirements;
mod rust;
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    JavaScript,
    Rust,
}

/// A pad, as it is before its first frame.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// Of the main file. It may be empty.
    pub path: &'a str,
    /// As the browser compiles it.
    pub wgsl: &'a str,
    pub program: &'a Program,
    pub plan: &'a Plan,
    pub values: &'a Values,
    pub contents: &'a [Contents],
}

#[derive(Clone, Debug)]
pub enum File {
    Text(String),
    Bytes(Vec<u8>),
}

/// Each file with its path. The shader comes first.
pub type Project = Vec<(String, File)>;

/// The pad's plan, less what it takes from this machine without needing it: the canvas's format,
/// and the layouts that let a float32 texture be filtered.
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

pub fn export(subject: Subject, language: Language) -> Result<Project, Fault> {
    refusals::check(subject, language)?;
    let kernel = Kernel::new(subject, language)?;
    let mut texts = vec![(kernel.shader_file(), subject.wgsl.to_owned())];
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
