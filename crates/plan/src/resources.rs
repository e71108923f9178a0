//! Decides which resources exist, and how large the buffers are.

use texelpad_shader::{
    Auto, Binding, BindingId, BindingKind, Buffer, Control, DispatchSize, Program,
};
use texelpad_texture::capabilities::Limit;
use texelpad_texture::{Descriptor, Format};
use texelpad_wgsl::diagnostic::{Code, Fault};

use super::needs::Needs;
use super::{Context, Input, Resource, ResourceId, ResourceKind, textures};

const MAX_MEMORY_BYTES: u64 = 1 << 30;

pub fn find(resources: &[Resource], program: &Program, binding: BindingId) -> Option<ResourceId> {
    ResourceId::find(resources, |resource| {
        resource.binding == Some(program.owner(binding))
    })
}

pub fn plan(
    program: &Program,
    context: &Context,
    canvas_format: Format,
    needs: &mut Needs,
) -> Result<Vec<Resource>, Fault> {
    let live = live_bindings(program, context);
    let mut resources = Vec::new();
    for (id, binding) in BindingId::enumerate(&program.bindings)
        .filter(|&(id, binding)| live[id] && binding.from.is_none())
    {
        let &Binding { ref name, span, .. } = binding;
        let family: Vec<&Binding> = BindingId::enumerate(&program.bindings)
            .filter(|&(other, _)| live[other] && program.owner(other) == id)
            .map(|(_, other)| other)
            .collect();
        let [width, height] = context.resolution;
        let input = context.input_of(program, id);
        let kind = match &binding.kind {
            BindingKind::Sampler(_) => continue,
            BindingKind::Unsupported(ty) => {
                return Err(span.fault(
                    Code::Unsupported,
                    format!("{name} is a {ty}, which is not in the WebGPU standard, and texelpad cannot bind it."),
                ));
            }
            BindingKind::Texture(texture) if texture.canvas => {
                ResourceKind::Canvas(Descriptor::new(canvas_format, [width, height, 1]))
            }
            BindingKind::Texture(texture) => ResourceKind::Texture(textures::plan(
                binding,
                texture,
                &family,
                input,
                context.resolution,
                needs,
            )?),
            BindingKind::Buffer(buffer) => {
                let count = runtime_length(program, context, buffer.count_of.unwrap_or(id));
                storage_buffer(binding, buffer, count, &family, input, needs)?
            }
            BindingKind::Uniform(ty) => {
                needs.limit(
                    Limit::UNIFORM_SIZE,
                    ty.size,
                    span,
                    &format!("The size of {name} in bytes"),
                )?;
                ResourceKind::Uniform {
                    bytes: ty.size.next_multiple_of(16),
                    copies: uniform_copies(program, id),
                }
            }
        };
        let fill = binding.fill.clone().filter(|_| input.is_none());
        resources.push(Resource {
            binding: Some(id),
            filled_type: fill.as_ref().and(binding.buffer_type().cloned()),
            fill,
            ..Resource::own(name, kind)
        });
    }
    Ok(resources)
}

/// Marks the bindings that are used, given data or shown. The others get no resource, so they cost
/// nothing and cannot cause an error.
fn live_bindings(program: &Program, context: &Context) -> Vec<bool> {
    let used = program
        .entries
        .iter()
        .flat_map(|entry| &entry.uses)
        .map(|used| used.binding);
    let covered = program
        .entries
        .iter()
        .filter_map(|entry| match entry.dispatch_size {
            DispatchSize::Over { binding, .. } | DispatchSize::Indirect { binding, .. } => {
                Some(binding)
            }
            _ => None,
        });
    let given = context.inputs.iter().map(|&(binding, _)| binding);
    let mut live = vec![false; program.bindings.len()];
    for binding in used
        .chain(covered)
        .chain(given)
        .chain(BindingId::find(&program.bindings, Binding::is_picture))
    {
        live[binding] = true;
        live[program.owner(binding)] = true;
    }
    live
}

/// Returns the length of the array that a buffer ends in: the declared length or `@count`, or else
/// as many elements as the user's data holds, or else one element for each pixel.
fn runtime_length(program: &Program, context: &Context, binding: BindingId) -> u64 {
    let owner = program.owner(binding);
    let BindingKind::Buffer(Buffer { ty, count, .. }) = &program.bindings[owner].kind else {
        return 1;
    };
    let Some((.., length)) = ty.last_array() else {
        return 1;
    };
    let [width, height] = context.resolution.map(u64::from);
    let default = match context.input_of(program, owner) {
        Some(&Input::Bytes(bytes)) => ty.elements_in(bytes),
        _ => width * height,
    };
    length.or(count.map(u64::from)).unwrap_or(default.max(1))
}

fn storage_buffer(
    &Binding { ref name, span, .. }: &Binding,
    buffer: &Buffer,
    count: u64,
    family: &[&Binding],
    input: Option<&Input>,
    needs: &mut Needs,
) -> Result<ResourceKind, Fault> {
    let bytes = buffer.ty.size_with(count);
    if let Some(&Input::Bytes(given)) = input
        && given.next_multiple_of(4) != bytes.next_multiple_of(4)
    {
        let message = format!("{name} takes {bytes} bytes, and its data has {given}.");
        return Err(span.fault(Code::BadData, message));
    }
    for limit in [Limit::STORAGE_SIZE, Limit::BUFFER_SIZE] {
        needs
            .limit(limit, bytes, span, &format!("The size of {name} in bytes"))
            .map_err(|mut fault| {
                if buffer.ty.is_runtime_sized() && input.is_none() {
                    fault.message += " Give it fewer elements with @count(n).";
                }
                fault
            })?;
    }
    for reader in family {
        if let BindingKind::Buffer(Buffer { ty, .. }) = &reader.kind
            && ty.size > bytes
        {
            return Err(reader.span.fault(
                Code::WrongResource,
                format!(
                    "{} takes {} bytes, and {name} has only {bytes}.",
                    reader.name, ty.size
                ),
            ));
        }
    }
    let elements = buffer
        .ty
        .last_array()
        .map_or(1, |(.., length)| length.unwrap_or(count));
    Ok(ResourceKind::Buffer {
        bytes: bytes.next_multiple_of(4),
        elements,
    })
}

fn uniform_copies(program: &Program, uniform: BindingId) -> u32 {
    let holds_iteration = program.params.iter().any(|param| {
        param.control == Control::Auto(Auto::Iteration) && param.offset_in(uniform).is_some()
    });
    let users = program
        .entries
        .iter()
        .filter(|entry| entry.uses.iter().any(|used| used.binding == uniform));
    users
        .filter(|_| holds_iteration)
        .fold(1, |copies, entry| copies.max(entry.repeat))
}

pub fn check_memory(program: &Program, resources: &[Resource]) -> Result<(), Fault> {
    let total = resources.iter().fold(0u64, |total, resource| {
        total.saturating_add(resource.memory_bytes())
    });
    match resources
        .iter()
        .max_by_key(|resource| resource.memory_bytes())
    {
        Some(largest) if total > MAX_MEMORY_BYTES => Err(largest.span(program).fault(
            Code::Limit,
            format!(
                "The textures and buffers take {} MiB of GPU memory, and the limit is 1 GiB \
                 a pad. The largest is {}, with {} MiB.",
                total.div_ceil(1 << 20),
                largest.name,
                largest.memory_bytes().div_ceil(1 << 20),
            ),
        )),
        _ => Ok(()),
    }
}
