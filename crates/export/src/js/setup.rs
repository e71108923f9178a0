//! Generates the statements of the exported JavaScript's `create` function that make resources,
//! pipelines and bind groups.

use texelpad_plan::{BindGroupEntry, COUNTS_BYTES, ResourceId, ResourceKind, Sampler, Target};
use texelpad_shader::BindingId;
use texelpad_texture::{Descriptor, Format};
use wgpu::{
    AddressMode, BindingType, BufferBindingType, FilterMode, SamplerBindingType,
    StorageTextureAccess, TextureAspect, TextureDimension, TextureSampleType, TextureUsages,
    TextureViewDimension,
};

use super::object;
use crate::inputs::Input;
use crate::kernel::{Group, Kernel, Pipeline};
use crate::snippets::{ABOUT_CONSTANTS, short_size};
use crate::text::{column, lines, quoted};

pub fn statements(kernel: &Kernel) -> String {
    let resources = ResourceId::enumerate(&kernel.plan.resources);
    let mut blocks = Vec::new();
    if resources.clone().any(|(_, it)| it.descriptor().is_some()) {
        let flags = ["TEXTURE_BINDING", "COPY_SRC", "COPY_DST"];
        let flags = flags.map(|flag| format!("GPUTextureUsage.{flag}"));
        blocks.push(format!("const commonUsage = {};", flags.join(" | ")));
    }
    blocks.extend(resources.map(|(id, _)| resource(kernel, id)));
    for (name, _, planned) in &kernel.samplers {
        let descriptor = sampler(planned);
        blocks.push(format!(
            "const {name} = device.createSampler({descriptor});"
        ));
    }
    if kernel.has_indirect() {
        blocks.push(format!(
            "// No dispatch may take its counts from a buffer that it can write, so they are copied here.
            const indirectCounts = device.createBuffer({{
            size: {COUNTS_BYTES},
            usage: GPUBufferUsage.INDIRECT | GPUBufferUsage.COPY_DST,
            }});"
        ));
    }
    if kernel.constants().next().is_some() {
        let constant = |(key, value, comment)| format!("{key}: {value},{comment}");
        let constants = lines(kernel.constants().map(constant));
        blocks.push(format!(
            "// {ABOUT_CONSTANTS}\nconst constants = {{\n{constants}\n}};"
        ));
    }
    blocks.extend(kernel.pipelines.iter().map(|it| pipeline(kernel, it)));
    blocks.join("\n\n")
}

fn resource(kernel: &Kernel, id: ResourceId) -> String {
    let (planned, variable) = (&kernel.plan.resources[id], &kernel.variables[id]);
    let (name, label) = (&variable.name, quoted(&planned.name));
    let made = match kernel.texture(id) {
        Some(descriptor) => texture(&label, &descriptor),
        None => {
            let is_uniform = matches!(planned.kind, ResourceKind::Uniform { .. });
            format!(
                "device.createBuffer({{
                label: {label},
                size: {}, // {}
                usage: GPUBufferUsage.{} | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST,
                }})",
                planned.bytes(),
                kernel.buffer_type(id),
                if is_uniform { "UNIFORM" } else { "STORAGE" },
            )
        }
    };
    let mut code = vec![match kernel.why_doubled(id) {
        Some(why) => format!("// {why}\nconst {name} = [0, 1].map(() => {made});"),
        None => format!("const {name} = {made};"),
    }];
    let inputs = kernel.inputs.iter().filter(|input| input.resource == id);
    code.extend(inputs.map(|input| upload(kernel, input)));
    if let Some(mips) = &variable.mips {
        code.push(match planned.doubled {
            true => format!(
                "const {mips} = await Promise.all({name}.map((half) => createMipBuilder(device, half)));"
            ),
            false => format!("const {mips} = await createMipBuilder(device, {name});"),
        });
    }
    lines(code)
}

fn texture(label: &str, texture: &Descriptor) -> String {
    let mut properties = vec![
        format!("label: {label}"),
        format!("format: \"{}\"", texture.format),
        format!("size: {:?}", short_size(texture)),
    ];
    match texture.dimension {
        TextureDimension::D1 => properties.push("dimension: \"1d\"".into()),
        TextureDimension::D2 => {}
        TextureDimension::D3 => properties.push("dimension: \"3d\"".into()),
    }
    for (key, count) in [
        ("mipLevelCount", texture.mip_level_count),
        ("sampleCount", texture.sample_count),
    ] {
        properties.extend((count > 1).then(|| format!("{key}: {count}")));
    }
    let mut usage = vec!["commonUsage".to_owned()];
    let own = texture.usage & (TextureUsages::STORAGE_BINDING | TextureUsages::RENDER_ATTACHMENT);
    usage.extend((own.iter_names()).map(|(flag, _)| format!("GPUTextureUsage.{flag}")));
    properties.push(format!("usage: {}", usage.join(" | ")));
    format!("device.createTexture({{\n{},\n}})", properties.join(",\n"))
}

fn upload(kernel: &Kernel, input: &Input) -> String {
    let (target, path) = (kernel.first_half(input.resource), quoted(&input.path));
    match kernel.plan.resources[input.resource].descriptor() {
        None => format!("device.queue.writeBuffer({target}, 0, await loadBytes({path}));"),
        Some(_) if input.is_png => format!("await loadImage(device, {target}, {path});"),
        Some(texture) => {
            let size @ [width, height, _] = texture.physical_size(input.level);
            let [block_width, block_height] = texture.format.block();
            let level = match input.level {
                0 => String::new(),
                level => format!(", mipLevel: {level}"),
            };
            format!(
                "device.queue.writeTexture(
                {{ texture: {target}{level} }},
                await loadBytes({path}),
                {{ bytesPerRow: {}, rowsPerImage: {} }},
                {size:?},
                );",
                width / block_width * texture.format.memory_bytes(),
                height / block_height,
            )
        }
    }
}

fn sampler(sampler: &Sampler) -> String {
    let mut properties = Vec::new();
    let mut set = |keys: &[&str], value: &str| {
        properties.extend(keys.iter().map(|key| format!("{key}: \"{value}\"")));
    };
    let axes = &["addressModeU", "addressModeV", "addressModeW"];
    match sampler.wrap {
        AddressMode::Repeat => set(axes, "repeat"),
        AddressMode::MirrorRepeat => set(axes, "mirror-repeat"),
        _ => {}
    }
    if sampler.filter == FilterMode::Linear {
        let filters = ["magFilter", "minFilter", "mipmapFilter"];
        set(&filters[..2 + usize::from(sampler.blends_mips)], "linear");
    }
    if sampler.comparison {
        set(&["compare"], "less-equal");
    }
    if sampler.anisotropy > 1 {
        properties.push(format!("maxAnisotropy: {}", sampler.anisotropy));
    }
    object(&properties)
}

fn pipeline(
    kernel: &Kernel,
    Pipeline {
        pass,
        name,
        groups,
        constants,
    }: &Pipeline,
) -> String {
    let entry = quoted(&kernel.plan.passes[*pass].entry);
    let constants = match constants.len() {
        0 => String::new(),
        used if used == kernel.constants().count() => ", constants".into(),
        // Only the overrides that this entry point uses are passed, since Safari refuses a value
        // for any other.
        _ => {
            let picked = |(key, _): &(String, f64)| format!("{0}: constants[{0}]", quoted(key));
            let picked: Vec<_> = constants.iter().map(picked).collect();
            format!(", constants: {{ {} }}", picked.join(", "))
        }
    };
    let layouts = groups.iter().map(|group| {
        let entries = group.entries.iter().map(|&(entry, binding)| {
            let (number, layout) = (entry.binding, layout(entry.layout));
            let name = kernel.binding_name(binding);
            format!("{{ binding: {number}, {layout} }}, // {name}\n")
        });
        match entries.collect::<String>() {
            none if none.is_empty() => ", []".into(),
            entries => format!(", [\n{entries}]"),
        }
    });
    let mut code = vec![format!(
        "const {name} = await createPipeline(device, {{ module, entryPoint: {entry}{constants} }}{});",
        layouts.collect::<String>()
    )];
    let numbered = groups.iter().enumerate();
    code.extend(numbered.map(|(index, it)| group(kernel, name, index, it)));
    lines(code)
}

fn layout(layout: BindingType) -> String {
    let mut properties = Vec::new();
    let mut set = |key: &str, value: &str, default: &str| {
        properties.extend((value != default).then(|| format!("{key}: \"{value}\"")));
    };
    let kind = match layout {
        BindingType::Buffer {
            ty,
            has_dynamic_offset,
            ..
        } => {
            let ty = match ty {
                BufferBindingType::Uniform => "uniform",
                BufferBindingType::Storage { read_only: true } => "read-only-storage",
                BufferBindingType::Storage { read_only: false } => "storage",
            };
            set("type", ty, "");
            properties.extend(has_dynamic_offset.then(|| "hasDynamicOffset: true".into()));
            "buffer"
        }
        BindingType::Sampler(ty) => {
            let ty = match ty {
                SamplerBindingType::Filtering => "filtering",
                SamplerBindingType::NonFiltering => "non-filtering",
                SamplerBindingType::Comparison => "comparison",
            };
            set("type", ty, "");
            "sampler"
        }
        BindingType::Texture {
            sample_type,
            view_dimension,
            multisampled,
        } => {
            let ty = match sample_type {
                TextureSampleType::Float { filterable: true } => "float",
                TextureSampleType::Float { filterable: false } => "unfilterable-float",
                TextureSampleType::Depth => "depth",
                TextureSampleType::Sint => "sint",
                TextureSampleType::Uint => "uint",
            };
            set("sampleType", ty, "");
            set("viewDimension", dimension(view_dimension), "2d");
            properties.extend(multisampled.then(|| "multisampled: true".into()));
            "texture"
        }
        BindingType::StorageTexture {
            access,
            format,
            view_dimension,
        } => {
            let access = match access {
                StorageTextureAccess::WriteOnly => "write-only",
                StorageTextureAccess::ReadOnly => "read-only",
                _ => "read-write",
            };
            set("format", Format::of(format).name(), "");
            set("access", access, "write-only");
            set("viewDimension", dimension(view_dimension), "2d");
            "storageTexture"
        }
        _ => "externalTexture",
    };
    match properties.is_empty() {
        true => format!("{kind}: {{}}"),
        false => format!("{kind}: {{ {} }}", properties.join(", ")),
    }
}

fn dimension(dimension: TextureViewDimension) -> &'static str {
    match dimension {
        TextureViewDimension::D1 => "1d",
        TextureViewDimension::D2 => "2d",
        TextureViewDimension::D2Array => "2d-array",
        TextureViewDimension::Cube => "cube",
        TextureViewDimension::CubeArray => "cube-array",
        TextureViewDimension::D3 => "3d",
    }
}

fn group(kernel: &Kernel, pipeline: &str, index: usize, group: &Group) -> String {
    let entry = |&(entry, binding): &(&BindGroupEntry, _)| {
        let resource = bound(kernel, entry, binding);
        format!("{{ binding: {}, resource: {resource} }}", entry.binding)
    };
    let entries: Vec<_> = group.entries.iter().map(entry).collect();
    let entries = column("[", &entries, "]");
    let made = format!("createGroup(device, {pipeline}, {index}, {entries})");
    let for_each_way = |inner, &front| format!("[0, 1].map(({}) => {inner})", kernel.fronts[front]);
    let made = group.fronts.iter().rev().fold(made, for_each_way);
    format!("const {} = {made};", group.name)
}

fn bound(kernel: &Kernel, entry: &BindGroupEntry, binding: BindingId) -> String {
    let Some(id) = kernel.plan.resource_of(kernel.program, binding) else {
        return kernel.sampler_of(entry, binding).into();
    };
    let half = kernel.half(id, entry.side, "");
    if let Target::Buffer { .. } = entry.target {
        return match kernel.copied_uniform(id) {
            Some(uniform) => format!("{{ buffer: {half}, size: {} }}", uniform.size()),
            None => format!("{{ buffer: {half} }}"),
        };
    }
    let (view, mut properties) = (kernel.view_options(entry), Vec::new());
    properties.extend((view.dimension).map(|it| format!("dimension: \"{}\"", dimension(it))));
    match view.aspect {
        TextureAspect::DepthOnly => properties.push("aspect: \"depth-only\"".into()),
        TextureAspect::StencilOnly => properties.push("aspect: \"stencil-only\"".into()),
        _ => {}
    }
    properties.extend(view.is_top_level.then(|| "mipLevelCount: 1".into()));
    match properties.is_empty() {
        true => format!("{half}.createView()"),
        false => format!("{half}.createView({})", object(&properties)),
    }
}
