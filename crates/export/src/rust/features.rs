//! Translates WebGPU's optional features into native wgpu's feature flags, for the exported Rust.

use texelpad_plan::Plan;
use texelpad_texture::capabilities::{TIER1, TIER2, UNALIGNED_COMPRESSION};
use texelpad_wgsl::diagnostic::Fault;

use crate::refusals::refusal;
use crate::requirements;

/// The WebGPU features whose `wgpu::Features` constant is just the name in capitals, with
/// underscores.
const SPELT_ALIKE: [&str; 10] = [
    "bgra8unorm-storage",
    "depth32float-stencil8",
    "float32-filterable",
    "rg11b10ufloat-renderable",
    "shader-f16",
    "texture-compression-astc",
    "texture-compression-astc-sliced-3d",
    "texture-compression-bc",
    "texture-compression-bc-sliced-3d",
    "texture-compression-etc2",
];

/// Generates a constant `wgpu::Features` expression of all that the plan needs, or fails if native
/// wgpu lacks one of them.
pub fn expression(plan: &Plan) -> Result<String, Fault> {
    let mut flags = Vec::new();
    for (name, need) in requirements::features(plan) {
        flags.push(match name {
            TIER1 | TIER2 => "TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES".into(),
            _ if SPELT_ALIKE.contains(&name) => name.replace('-', "_").to_uppercase(),
            _ => {
                let way_out = match name {
                    UNALIGNED_COMPRESSION => "Use a size of whole blocks",
                    _ => "Do without it",
                };
                let why = format!(
                    "native wgpu 31 does not take \"{name}\". {way_out}, or export JavaScript."
                );
                return Err(refusal(need.span, &need.reason, &why));
            }
        });
    }
    let formats = plan.resources.iter().filter_map(|it| it.descriptor());
    if formats
        .map(|texture| texture.format.wgpu().required_features())
        .any(|needed| needed.contains(wgpu::Features::TEXTURE_FORMAT_16BIT_NORM))
    {
        flags.push("TEXTURE_FORMAT_16BIT_NORM".into());
    }
    flags.dedup();
    let flags = flags.iter().map(|flag| format!("wgpu::Features::{flag}"));
    let all = flags.reduce(|all, flag| format!("{all}.union({flag})"));
    Ok(all.unwrap_or_else(|| "wgpu::Features::empty()".into()))
}
