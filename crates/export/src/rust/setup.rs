//! Generates the body of the exported Rust's `Kernel::new`, which creates resources, pipelines and
//! bind groups.

use texelpad_plan::{BindGroupEntry, COUNTS_BYTES, ResourceId, ResourceKind, Sampler, Target};
use texelpad_shader::BindingId;
use texelpad_texture::Descriptor;
use wgpu::{
    AddressMode, BindingType, BufferBindingType, FilterMode, TextureAspect, TextureDimension,
    TextureFormat, TextureUsages,
};

use super::types::Struct;
use super::values;
use crate::inputs::Input;
use crate::kernel::{Group, Kernel, Pipeline};
use crate::snippets::ABOUT_CONSTANTS;
use crate::text::{column, lines, quoted};

/// wgpu's enums, each with the shorter name under which the exported Rust imports it.
const ALIASES: [(&str, &str); 4] = [
    ("BindingResource", "Bound"),
    ("StorageTextureAccess", "Access"),
    ("TextureSampleType", "SampleType"),
    ("TextureViewDimension", "Dimension"),
];

pub fn imports(statements: &str) -> String {
    let is_used = |(_, alias): &&(_, _)| {
        let used = |before| statements.contains(&format!("{before}{alias}::"));
        used(' ') || used('(')
    };
    let used = ALIASES.iter().filter(is_used);
    lines(used.map(|(name, alias)| format!("use wgpu::{name} as {alias};")))
}

pub fn constants(kernel: &Kernel) -> String {
    let constant = |(key, value, comment)| format!("({key}, {value:?}),{comment}");
    match lines(kernel.constants().map(constant)) {
        none if none.is_empty() => none,
        all => format!("/// {ABOUT_CONSTANTS}\nconst CONSTANTS: &[(&str, f64)] = &[\n{all}\n];"),
    }
}

pub fn statements(kernel: &Kernel, structs: &[Struct]) -> String {
    let shader = quoted(&format!("../{}", kernel.shader_file()));
    let mut blocks = vec![format!(
        "let module = device.create_shader_module(wgpu::include_wgsl!({shader}));"
    )];
    let uniforms = kernel.uniforms.iter();
    blocks.extend(uniforms.map(|uniform| values::statement(structs, uniform)));
    let resources = ResourceId::enumerate(&kernel.plan.resources);
    blocks.extend(resources.map(|(id, _)| resource(kernel, id)));
    blocks.extend(kernel.samplers.iter().map(|it| sampler(&it.0, &it.2)));
    if kernel.has_indirect() {
        blocks.push(format!(
            "// No dispatch may take its counts from a buffer that it can write, so they are copied here.
            let indirect_counts = {};",
            buffer("\"counts\"", COUNTS_BYTES, "INDIRECT")
        ));
    }
    blocks.extend(kernel.pipelines.iter().map(|it| pipeline(kernel, it)));
    blocks.join("\n\n")
}

fn resource(kernel: &Kernel, id: ResourceId) -> String {
    let (planned, variable) = (&kernel.plan.resources[id], &kernel.variables[id]);
    let (name, label) = (&variable.name, quoted(&planned.name));
    let made = match (kernel.texture(id), &planned.kind) {
        (Some(descriptor), _) => texture(&label, &descriptor),
        (_, ResourceKind::Uniform { .. }) => buffer(&label, planned.bytes(), "UNIFORM"),
        _ => buffer(&label, planned.bytes(), "STORAGE"),
    };
    let mut code = vec![match planned.doubled {
        true => format!("let {name} = [0, 1].map(|_| {{\n{made}\n}});"),
        false => format!("let {name} = {made};"),
    }];
    let inputs = kernel.inputs.iter().filter(|input| input.resource == id);
    code.extend(inputs.map(|input| upload(kernel, input)));
    if let Some(mips) = &variable.mips {
        code.push(match planned.doubled {
            true => format!(
                "let {mips} = {name}.each_ref().map(|half| gpu::MipBuilder::new(device, half));"
            ),
            false => format!("let {mips} = gpu::MipBuilder::new(device, &{name});"),
        });
    }
    lines(code)
}

fn buffer(label: &str, bytes: u64, usage: &str) -> String {
    format!("gpu::create_buffer(device, {label}, {bytes}, wgpu::BufferUsages::{usage})")
}

fn texture(label: &str, texture: &Descriptor) -> String {
    let own = texture.usage & (TextureUsages::STORAGE_BINDING | TextureUsages::RENDER_ATTACHMENT);
    let flags = own
        .iter_names()
        .map(|it| format!("wgpu::TextureUsages::{}", it.0));
    let usage = flags.reduce(|all, flag| format!("{all} | {flag}"));
    let described = format!(
        "gpu::describe_texture(\n{label},\n{},\n{:?},\n{},\n)",
        format_of(texture.format.wgpu()),
        texture.size,
        usage.as_deref().unwrap_or("wgpu::TextureUsages::empty()")
    );
    let mut fields = String::new();
    if texture.dimension != TextureDimension::D2 {
        fields += &format!(
            "dimension: wgpu::TextureDimension::{:?},\n",
            texture.dimension
        );
    }
    for (key, count) in [
        ("mip_level_count", texture.mip_level_count),
        ("sample_count", texture.sample_count),
    ] {
        fields.extend((count > 1).then(|| format!("{key}: {count},\n")));
    }
    match fields.is_empty() {
        true => format!("device.create_texture(&{described})"),
        false => {
            format!("device.create_texture(&wgpu::TextureDescriptor {{\n{fields}..{described}\n}})")
        }
    }
}

fn format_of(format: TextureFormat) -> String {
    format!("wgpu::TextureFormat::{format:?}")
        .replace("block: ", "block: wgpu::AstcBlock::")
        .replace("channel: ", "channel: wgpu::AstcChannel::")
}

fn upload(kernel: &Kernel, input: &Input) -> String {
    let (target, level) = (kernel.first_half(input.resource), input.level);
    let file = format!("include_bytes!({})", quoted(&format!("../{}", input.path)));
    match kernel.plan.resources[input.resource].descriptor() {
        None => format!("queue.write_buffer(&{target}, 0, {file});"),
        Some(_) if input.is_png => format!(
            "let texels = gpu::decode_png({file});\ngpu::write_level(queue, &{target}, 0, &texels);"
        ),
        Some(_) => format!("gpu::write_level(queue, &{target}, {level}, {file});"),
    }
}

fn sampler(name: &str, sampler: &Sampler) -> String {
    let mut fields = Vec::new();
    if sampler.wrap != AddressMode::ClampToEdge {
        let mode = |axis| {
            format!(
                "address_mode_{axis}: wgpu::AddressMode::{:?},",
                sampler.wrap
            )
        };
        fields.extend(["u", "v", "w"].map(mode));
    }
    if sampler.filter == FilterMode::Linear {
        fields.extend(["mag", "min"].map(|it| format!("{it}_filter: wgpu::FilterMode::Linear,")));
        let blending = "mipmap_filter: wgpu::MipmapFilterMode::Linear,";
        fields.extend(sampler.blends_mips.then(|| blending.into()));
    }
    if sampler.comparison {
        fields.push("compare: Some(wgpu::CompareFunction::LessEqual),".into());
    }
    if sampler.anisotropy > 1 {
        fields.push(format!("anisotropy_clamp: {},", sampler.anisotropy));
    }
    fields.push("..Default::default()".into());
    let fields = lines(fields);
    format!("let {name} = device.create_sampler(&wgpu::SamplerDescriptor {{\n{fields}\n}});")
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
    let layouts = groups.iter().map(|group| {
        let entries = group.entries.iter().map(|&(entry, binding)| {
            let (number, layout) = (entry.binding, layout(entry.layout));
            format!(
                "({number}, {layout}), // {}\n",
                kernel.binding_name(binding)
            )
        });
        match entries.collect::<String>() {
            none if none.is_empty() => "&[]".into(),
            entries => format!("&[\n{entries}]"),
        }
    });
    let layouts = match &layouts.collect::<Vec<String>>()[..] {
        [only] => format!("&[{only}]"),
        several => column("&[", several, "]"),
    };
    let constants = match constants.is_empty() {
        true => "&[]",
        false => "CONSTANTS",
    };
    let mut code = vec![format!(
        "let layouts: &[&[_]] = {layouts};
        let {name} = gpu::create_pipeline(device, &module, {entry}, {constants}, layouts);"
    )];
    for (index, it) in groups.iter().enumerate() {
        code.push(format!(
            "let layout = {name}.get_bind_group_layout({index});"
        ));
        code.push(group(kernel, it));
    }
    lines(code)
}

fn layout(layout: BindingType) -> String {
    match layout {
        BindingType::Buffer {
            ty,
            has_dynamic_offset,
            ..
        } => match ty {
            BufferBindingType::Uniform if has_dynamic_offset => "gpu::dynamic_uniform()",
            BufferBindingType::Uniform => "gpu::uniform()",
            BufferBindingType::Storage { read_only: true } => "gpu::read_only_buffer()",
            BufferBindingType::Storage { read_only: false } => "gpu::storage_buffer()",
        }
        .into(),
        BindingType::Sampler(ty) => {
            format!("wgpu::BindingType::Sampler(wgpu::SamplerBindingType::{ty:?})")
        }
        BindingType::Texture {
            sample_type,
            multisampled: true,
            ..
        } => format!("gpu::multisampled_texture(SampleType::{sample_type:?})"),
        BindingType::Texture {
            sample_type,
            view_dimension,
            ..
        } => format!(
            "gpu::sampled_texture(Dimension::{view_dimension:?}, SampleType::{sample_type:?})"
        ),
        BindingType::StorageTexture {
            access,
            format,
            view_dimension,
        } => format!(
            "gpu::storage_texture(Dimension::{view_dimension:?}, {}, Access::{access:?})",
            format_of(format)
        ),
        other => format!("wgpu::BindingType::{other:?}"),
    }
}

fn group(kernel: &Kernel, group: &Group) -> String {
    let entry = |&(entry, binding): &(&BindGroupEntry, _)| {
        format!("({}, {})", entry.binding, bound(kernel, entry, binding))
    };
    let entries: Vec<_> = group.entries.iter().map(entry).collect();
    let made = format!(
        "gpu::create_group(device, &layout, {})",
        column("&[", &entries, "]")
    );
    let for_each_way = |inner, &front| {
        format!(
            "[0, 1].map(|{}: usize| {{\n{inner}\n}})",
            kernel.fronts[front]
        )
    };
    let made = group.fronts.iter().rev().fold(made, for_each_way);
    format!("let {} = {made};", group.name)
}

fn bound(kernel: &Kernel, entry: &BindGroupEntry, binding: BindingId) -> String {
    let Some(id) = kernel.plan.resource_of(kernel.program, binding) else {
        return format!("Bound::Sampler(&{})", kernel.sampler_of(entry, binding));
    };
    let half = kernel.half(id, entry.side, "");
    if let Target::Buffer { .. } = entry.target {
        return match kernel.copied_uniform(id) {
            Some(uniform) => format!("gpu::window(&{half}, {})", uniform.size()),
            None => format!("{half}.as_entire_binding()"),
        };
    }
    let (view, mut fields) = (kernel.view_options(entry), String::new());
    fields.extend((view.dimension).map(|it| format!("dimension: Some(Dimension::{it:?}),\n")));
    if view.aspect != TextureAspect::All {
        fields += &format!("aspect: wgpu::TextureAspect::{:?},\n", view.aspect);
    }
    fields.extend(view.is_top_level.then_some("mip_level_count: Some(1),\n"));
    match fields.is_empty() {
        true => format!("Bound::TextureView(&gpu::view(&{half}))"),
        false => format!(
            "Bound::TextureView(&{half}.create_view(&wgpu::TextureViewDescriptor {{
            {fields}..Default::default()
            }}))"
        ),
    }
}
