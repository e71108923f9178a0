//! Reads a shader's compute entry points, their annotations, and which bindings each uses.

use texelpad_wgsl::diagnostic::{Blame, Code, Fault};
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::flow::{ALL_PARTS, Access, CallGraph, Usage};
use texelpad_wgsl::syntax::{Annotation, Declaration, DeclarationId, Expression, check_placement};
use wgpu::TextureViewDimension;

use super::program::*;

/// The most uniforms holding the output resolution that are recognised in bounds checks such as
/// `id.x < size.x`. A store guarded by a further one cannot be proved to fill its texture, so the
/// texture is assumed to keep some of the previous frame's contents.
const MAX_RESOLUTIONS: usize = 16;

pub fn read(
    resolver: &Resolver,
    bindings: &[Binding],
    params: &[Param],
) -> Result<Vec<Entry>, Fault> {
    let holds_resolution = |param: &&Param| {
        param.control == Control::Auto(Auto::Resolution) && param.scalar.is_32_bit()
    };
    let resolutions = params
        .iter()
        .filter(holds_resolution)
        .map(|param| (param.path.as_str(), param.rows));
    let mut graph = CallGraph::new(resolver, resolutions.take(MAX_RESOLUTIONS).collect());
    let mut entries = Vec::new();
    for (id, declaration) in resolver.module.compute_entries() {
        let mut entry = entry(resolver, declaration, bindings)?;
        add_usage(&mut entry, resolver, graph.usage(id)?, bindings);
        entries.push(entry);
    }
    if entries.is_empty() {
        return Err(Code::NoEntry
            .fault("The shader has no @compute entry point, so there is nothing to run."));
    }
    Ok(entries)
}

fn entry(
    resolver: &Resolver,
    declaration: &Declaration,
    bindings: &[Binding],
) -> Result<Entry, Fault> {
    check_placement(declaration, "a compute entry")?;
    Ok(Entry {
        name: declaration.name.into(),
        span: declaration.name_span,
        workgroup_size: triple(
            resolver,
            declaration.attribute("workgroup_size").unwrap_or_default(),
            1,
        )?,
        workgroup_bytes: 0,
        uses: Vec::new(),
        stores: Vec::new(),
        overwrites: Vec::new(),
        sampled: Vec::new(),
        passed: Vec::new(),
        once: declaration.annotation("once").is_some(),
        repeat: declaration
            .annotation("repeat")
            .map_or(Ok(1), |repeat| resolver.integer(&repeat.arguments[0], 0))?,
        dispatch_size: dispatch_size(resolver, declaration, bindings)?,
    })
}

fn triple(resolver: &Resolver, arguments: &[Expression], least: u32) -> Result<[u32; 3], Fault> {
    let mut numbers = [1; 3];
    for (number, argument) in numbers.iter_mut().zip(arguments) {
        *number = resolver.integer(argument, least)?;
    }
    Ok(numbers)
}

fn dispatch_size(
    resolver: &Resolver,
    declaration: &Declaration,
    bindings: &[Binding],
) -> Result<DispatchSize, Fault> {
    let mut chosen = ["over", "dispatch", "indirect"]
        .into_iter()
        .filter_map(|name| declaration.annotation(name));
    let Some(Annotation {
        name: kind,
        arguments,
        ..
    }) = chosen.next()
    else {
        return Ok(DispatchSize::FirstWritten);
    };
    if let Some(other) = chosen.next() {
        return Err(super::bindings::conflict(declaration, kind, other));
    } else if *kind == "dispatch" {
        return Ok(DispatchSize::Workgroups(triple(resolver, arguments, 0)?));
    }
    let (
        Expression {
            text: name, span, ..
        },
        numbers,
    ) = (&arguments[0], &arguments[1..]);
    let binding = binding_named(bindings, name).at(*span)?;
    let refuse = |message: String| Err(span.fault(Code::BadAnnotation, message));
    match (*kind, &bindings[binding].kind) {
        ("over", BindingKind::Texture(_) | BindingKind::Buffer(_)) => Ok(DispatchSize::Over {
            binding,
            tile: triple(resolver, numbers, 1)?,
        }),
        ("over", _) => refuse(format!(
            "@over covers a texture or a storage buffer, and {name} is neither."
        )),
        (_, BindingKind::Buffer(_)) => Ok(DispatchSize::Indirect {
            binding,
            offset: numbers
                .first()
                .map_or(Ok(0), |offset| resolver.integer(offset, 0))?,
        }),
        _ => refuse(format!(
            "@indirect reads a storage buffer, and {name} is none."
        )),
    }
}

fn add_usage(entry: &mut Entry, resolver: &Resolver, usage: Usage, bindings: &[Binding]) {
    let id = |variable| binding_declared_by(bindings, variable);
    let mut accesses: Vec<(DeclarationId, Access)> = Vec::new();
    for (variable, mut access) in usage.accesses {
        match id(variable).filter(|&binding| access.writes != 0 && bindings[binding].is_writable())
        {
            Some(binding) => entry.stores.push(binding),
            None => access.writes = 0,
        }
        match accesses.binary_search_by_key(&variable, |&(known, _)| known) {
            Ok(place) => accesses[place].1 = accesses[place].1 | access,
            Err(place) => accesses.insert(place, (variable, access)),
        }
    }
    for (variable, access) in accesses {
        let declaration = &resolver.module.declarations[variable];
        if let Some(binding) = id(variable) {
            entry.uses.push(Use {
                binding,
                access: if has_parts(bindings, binding) {
                    access
                } else {
                    access.widened()
                },
            });
        } else if declaration.address_space() == "workgroup" {
            // A type whose size cannot be worked out counts as 0 bytes. The browser still enforces
            // the workgroup memory limit.
            let size = resolver.type_of(declaration).map_or(0, |ty| ty.size);
            entry.workgroup_bytes = entry
                .workgroup_bytes
                .saturating_add(size.div_ceil(16).saturating_mul(16));
        }
    }
    for (variable, overwrite) in usage.overwrites {
        // A binding annotated `@from(other)` shares `other`'s resource, and its type may cover only
        // part of it. So a store through it never counts as replacing the whole resource.
        let counts = |&binding: &BindingId| {
            bindings[binding].from.is_none()
                && (overwrite.parts == ALL_PARTS || has_parts(bindings, binding))
        };
        entry.overwrites.extend(
            id(variable)
                .filter(counts)
                .map(|binding| (binding, overwrite)),
        );
    }
    entry.sampled = usage
        .sampled
        .into_iter()
        .filter_map(|(texture, sampler)| id(texture).zip(id(sampler)))
        .collect();
    entry.passed = usage
        .passed
        .into_iter()
        .filter_map(|(variable, ty)| Some((id(variable)?, ty)))
        .collect();
}

/// Whether accesses to a binding can be tracked by layer or member, rather than as a whole. They
/// cannot if a `@from(other)` annotation makes two bindings share a buffer, since their types may
/// differ.
fn has_parts(bindings: &[Binding], id: BindingId) -> bool {
    let is_joined = || {
        bindings[id].from.is_some()
            || bindings
                .iter()
                .flat_map(|other| other.from)
                .any(|from| from.binding == id)
    };
    bindings[id].texture().map_or_else(
        || !is_joined(),
        |texture| texture.dimension == TextureViewDimension::D2Array,
    )
}
