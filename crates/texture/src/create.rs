//! Validates a texture descriptor by the rules of WebGPU's `GPUDevice.createTexture`.

use wgpu::{StorageTextureAccess, TextureDimension, TextureUsages};

use super::descriptor::AXES;
use super::violation::Violations;
use super::{Descriptor, Format, Support, Violation};
use crate::capabilities::{Capabilities, UNALIGNED_COMPRESSION};

const KNOWN_USAGES: u32 = 0x3f;

rules!(CreateRule {
    "format-feature" FormatFeature { format: Format, support: Support } =>
        "{format} cannot be used {support}. Use a format that needs no feature, such as rgba8unorm.",
    "usage-empty" UsageEmpty {} =>
        "usage is 0, and needs at least one flag. Add one, such as GPUTextureUsage.TEXTURE_BINDING.",
    "usage-unknown" UsageUnknown { unknown: u32 } =>
        "usage has the bits {unknown:#x}, and GPUTextureUsage defines only those in 0x3f. Remove them.",
    "size-zero" SizeZero { axis: &'static str } =>
        "The {axis} is 0. Make it at least 1.",
    "size-limit" SizeLimit { axis: &'static str, value: u32, name: &'static str, limit: u64 } =>
        "The {axis} is {value}, and {name} is {limit}. Make it smaller, or use a device with a higher limit.",
    "size-1d" Size1d { axis: &'static str, value: u32 } =>
        "The {axis} is {value}, and in a 1D texture it must be 1. Use dimension \"2d\" for more.",
    "size-blocks" SizeBlocks { axis: &'static str, value: u32, format: Format, block: u32, next: u64 } =>
        "The {axis} is {value}, and {format} needs a multiple of its block size, {block}. Pad it to {next}.",
    "format-1d" Format1d { format: Format } =>
        "{format} cannot be 1D: no compressed, depth or stencil format can. Use dimension \"2d\".",
    "format-3d" Format3d { format: Format, support: Support } =>
        "{format} cannot be 3D {support}. Use a 2D array.",
    "mip-count" MipCount { count: u32, most: u32 } =>
        "mipLevelCount is {count}, and this size and dimension allow 1 to {most}. Choose a count in that range.",
    "sample-count" SampleCount { count: u32 } =>
        "sampleCount is {count}. Use 1 or 4.",
    "multisample-dimension" MultisampleDimension {} =>
        "A multisampled texture must be 2D. Use dimension \"2d\", or sampleCount 1.",
    "multisample-mips" MultisampleMips { count: u32 } =>
        "mipLevelCount is {count}, and a multisampled texture has 1. Resolve it into a texture that has mips.",
    "multisample-layers" MultisampleLayers { count: u32 } =>
        "depthOrArrayLayers is {count}, and a multisampled texture has 1. Make a texture for each layer.",
    "multisample-storage" MultisampleStorage {} =>
        "A multisampled texture cannot have STORAGE_BINDING. Remove that usage, or use sampleCount 1.",
    "multisample-render" MultisampleRender {} =>
        "A multisampled texture must have RENDER_ATTACHMENT. Add that usage, or use sampleCount 1.",
    "multisample-format" MultisampleFormat { format: Format, support: Support } =>
        "{format} cannot be multisampled {support}. Use sampleCount 1, or a format such as rgba16float.",
    "render-format" RenderFormat { format: Format, support: Support } =>
        "{format} cannot have RENDER_ATTACHMENT {support}. Remove that usage, or use a format such as rgba16float.",
    "render-dimension" RenderDimension {} =>
        "A 1D texture cannot have RENDER_ATTACHMENT. Remove that usage, or use a 2D texture of height 1.",
    "storage-format" StorageFormat { format: Format, support: Support, way_out: &'static str } =>
        "{format} cannot have STORAGE_BINDING {support}. {way_out}",
    "transient-usage" TransientUsage { usage: u32 } =>
        "usage is {usage:#x}, and TRANSIENT_ATTACHMENT goes with RENDER_ATTACHMENT alone. Use 0x30.",
    "transient-shape" TransientShape {} =>
        "A transient attachment is 2D, with 1 layer, 1 mip level and no viewFormats. Make it so, or drop the flag.",
    "view-format" ViewFormat { format: Format, view: Format } =>
        "viewFormats has {view}, and a view of {format} may differ from it only by \"-srgb\". Remove it.",
});

/// Returns every rule that `createTexture(descriptor)` breaks on this device. The list is empty if
/// the call would succeed.
pub fn check_texture(descriptor: &Descriptor, device: &Capabilities) -> Vec<Violation> {
    let mut rules = Violations::default();
    let format = descriptor.format;
    rules.require(
        format.exists().is_met_by(device),
        CreateRule::FormatFeature {
            format,
            support: format.exists(),
        },
    );
    check_size(descriptor, device, &mut rules);
    check_dimension(descriptor, device, &mut rules);
    check_samples(descriptor, device, &mut rules);
    check_usage(descriptor, device, &mut rules);
    for &view in &descriptor.view_formats {
        rules.require(
            view.without_srgb() == format.without_srgb(),
            CreateRule::ViewFormat { format, view },
        );
    }
    rules.0
}

fn check_size(descriptor: &Descriptor, device: &Capabilities, rules: &mut Violations) {
    for ((axis, value), bound) in AXES
        .into_iter()
        .zip(descriptor.size)
        .zip(descriptor.size_limits())
    {
        rules.require(value > 0, CreateRule::SizeZero { axis });
        match bound {
            Some(bound) => {
                let limit = device.limit(bound);
                rules.require(
                    u64::from(value) <= limit,
                    CreateRule::SizeLimit {
                        axis,
                        value,
                        name: bound.name,
                        limit,
                    },
                );
            }
            None => rules.require(value <= 1, CreateRule::Size1d { axis, value }),
        }
    }
    let format = descriptor.format;
    if !device.has(UNALIGNED_COMPRESSION) {
        for ((axis, value), block) in AXES.into_iter().zip(descriptor.size).zip(format.block()) {
            let next = u64::from(value).next_multiple_of(block.into());
            rules.require(
                next == u64::from(value),
                CreateRule::SizeBlocks {
                    axis,
                    value,
                    format,
                    block,
                    next,
                },
            );
        }
    }
    let (count, most) = (descriptor.mip_level_count, descriptor.full_mip_count());
    rules.require(
        (1..=most).contains(&count),
        CreateRule::MipCount { count, most },
    );
}

fn check_dimension(descriptor: &Descriptor, device: &Capabilities, rules: &mut Violations) {
    let (format, support) = (descriptor.format, descriptor.format.volume());
    match descriptor.dimension {
        // A format can be 1D exactly when it can be 3D with no optional feature.
        TextureDimension::D1 => {
            rules.require(support == Support::Always, CreateRule::Format1d { format })
        }
        TextureDimension::D2 => {}
        TextureDimension::D3 => rules.require(
            support.is_met_by(device),
            CreateRule::Format3d { format, support },
        ),
    }
}

fn check_samples(descriptor: &Descriptor, device: &Capabilities, rules: &mut Violations) {
    let &Descriptor {
        format,
        usage,
        sample_count,
        mip_level_count,
        size: [.., layers],
        ..
    } = descriptor;
    rules.require(
        matches!(sample_count, 1 | 4),
        CreateRule::SampleCount {
            count: sample_count,
        },
    );
    if sample_count > 1 {
        let support = format.multisample();
        rules.require(
            descriptor.dimension == TextureDimension::D2,
            CreateRule::MultisampleDimension {},
        );
        rules.require(
            mip_level_count <= 1,
            CreateRule::MultisampleMips {
                count: mip_level_count,
            },
        );
        rules.require(layers <= 1, CreateRule::MultisampleLayers { count: layers });
        rules.require(
            !usage.contains(TextureUsages::STORAGE_BINDING),
            CreateRule::MultisampleStorage {},
        );
        rules.require(
            usage.contains(TextureUsages::RENDER_ATTACHMENT),
            CreateRule::MultisampleRender {},
        );
        rules.require(
            support.is_met_by(device),
            CreateRule::MultisampleFormat { format, support },
        );
    }
}

fn check_usage(descriptor: &Descriptor, device: &Capabilities, rules: &mut Violations) {
    let &Descriptor {
        format,
        usage,
        dimension,
        ..
    } = descriptor;
    let unknown = usage.bits() & !KNOWN_USAGES;
    rules.require(!usage.is_empty(), CreateRule::UsageEmpty {});
    rules.require(unknown == 0, CreateRule::UsageUnknown { unknown });
    if usage.contains(TextureUsages::RENDER_ATTACHMENT) {
        rules.require(
            format.render().is_met_by(device),
            CreateRule::RenderFormat {
                format,
                support: format.render(),
            },
        );
        rules.require(
            dimension != TextureDimension::D1,
            CreateRule::RenderDimension {},
        );
    }
    if usage.contains(TextureUsages::STORAGE_BINDING) {
        let support = format.storage(StorageTextureAccess::WriteOnly);
        let way_out = if format.is_srgb() {
            "Use rgba8unorm, and encode to sRGB once: in the shader, or for display with @show(linear)."
        } else {
            "Use a core storage format: rgba8unorm, rgba16float, r32float or one of their kin."
        };
        rules.require(
            support.is_met_by(device),
            CreateRule::StorageFormat {
                format,
                support,
                way_out,
            },
        );
    }
    if usage.contains(TextureUsages::TRANSIENT_ATTACHMENT) {
        let alone = usage == TextureUsages::TRANSIENT_ATTACHMENT | TextureUsages::RENDER_ATTACHMENT;
        let flat = dimension == TextureDimension::D2
            && descriptor.size[2] == 1
            && descriptor.mip_level_count == 1;
        rules.require(
            alone,
            CreateRule::TransientUsage {
                usage: usage.bits(),
            },
        );
        rules.require(
            flat && descriptor.view_formats.is_empty(),
            CreateRule::TransientShape {},
        );
    }
}
