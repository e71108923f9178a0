//! Refuses to export a shader that runs in texelpad, but needs something that an exported project
//! cannot do.

use texelpad_plan::{Resource, is_resampled_by_compute};
use texelpad_texture::SampleKind;
use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use wgpu::BindingType;

use super::{ExportRequest, Language};

/// Makes the error which says that `what` cannot be exported, and why.
pub fn refusal(span: Span, what: &str, why: &str) -> Fault {
    span.fault(
        Code::NotExportable,
        format!("{what} cannot be exported: {why}"),
    )
}

pub fn check(
    ExportRequest { program, plan, .. }: ExportRequest,
    language: Language,
) -> Result<(), Fault> {
    if plan.passes.iter().all(|pass| pass.repeat == 0) {
        let why = "none of its entries runs.";
        return Err(refusal(Span::default(), "The shader", why));
    }
    if language == Language::Rust && plan.picture.is_none() && plan.output.is_none() {
        let why = "it writes no texture and no buffer, so a program would have nothing to save.";
        return Err(refusal(Span::default(), "The shader", why));
    }
    let refuse = |it: &Resource, why| Err(refusal(it.span(program), &it.name, why));
    for resource in plan.resources.iter().filter(|it| it.has_mips()) {
        let is_drawn = |it| !is_resampled_by_compute(it);
        let texture = resource.descriptor().filter(|it| is_drawn(*it));
        if texture.is_none_or(|it| it.format.kind() != SampleKind::Float) {
            let why = "a project builds mips only in a 2D float texture that can be drawn to. \
                Remove @mips, or use rgba16float.";
            return refuse(resource, why);
        }
    }
    if let Some(picture) = plan.picture.map(|(id, _)| &plan.resources[id])
        && let Some(texture) = picture.descriptor()
        && (texture.sample_count > 1 || !texture.format.wgpu().has_color_aspect())
    {
        let why = "a project shows no depth or multisampled texture. Move @show to another.";
        return refuse(picture, why);
    }
    let entries = plan.passes.iter().flat_map(|pass| &pass.groups).flatten();
    let mut external = entries.filter(|entry| entry.layout == BindingType::ExternalTexture);
    match external.find_map(|entry| entry.target.resource()) {
        Some(id) if language == Language::Rust => refuse(
            &plan.resources[id],
            "native wgpu binds no texture as a texture_external. Use texture_2d<f32>.",
        ),
        _ => Ok(()),
    }
}
