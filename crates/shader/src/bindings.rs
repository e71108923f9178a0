//! Reads a shader's resource variables (buffers, textures and samplers) and their annotations.

use texelpad_texture::SampleKind;
use texelpad_wgsl::diagnostic::{Blame, Code, Fault, Span};
use texelpad_wgsl::eval::{Resolver, Scalar};
use texelpad_wgsl::syntax::{Annotation, Declaration, Module, check_placement, one_of};
use wgpu::{AddressMode, FilterMode};

use super::contents;
use super::program::*;
use super::textures::{texture, texture_type};

/// The most bindings that one shader may declare.
pub const MAX_BINDINGS: usize = 1024;

pub fn read(resolver: &Resolver) -> Result<Vec<Binding>, Fault> {
    if let Some((_, excess)) = resolver.module.bindings().nth(MAX_BINDINGS) {
        return Err(excess.name_span.fault(
            Code::Limit,
            format!(
                "{} is past the limit of {MAX_BINDINGS} bindings a shader.",
                excess.name
            ),
        ));
    }
    let mut bindings = Vec::new();
    for (id, declaration) in resolver.module.bindings() {
        check_conflicts(declaration)?;
        let kind = kind(resolver, declaration)?;
        let scalar = match &kind {
            BindingKind::Buffer(buffer) => buffer.ty.scalar(),
            BindingKind::Texture(texture) => Some(match texture.class.kind() {
                SampleKind::Uint => Scalar::U32,
                SampleKind::Sint => Scalar::I32,
                SampleKind::Float | SampleKind::Depth => Scalar::F32,
            }),
            _ => None,
        };
        bindings.push(Binding {
            name: declaration.name.into(),
            span: declaration.name_span,
            declaration: id,
            group: resolver.attribute(declaration, "group", 0)?.unwrap_or(0),
            binding: resolver.attribute(declaration, "binding", 0)?.unwrap_or(0),
            kind,
            from: None,
            data: contents::data(declaration)?,
            fill: contents::fill(resolver, declaration, scalar)?,
            given: Vec::new(),
        });
    }
    // Each `var<immediate>` is turned into a uniform. No entry point may use two of them, so they
    // can all share one unused binding number.
    let free = free_binding_number(&bindings, 0);
    for (index, (_, declaration)) in resolver.module.bindings().enumerate() {
        bindings[index].from = alias(declaration, &bindings, BindingId(index))?;
        let leader = count_of(resolver, declaration, &bindings)?;
        if let BindingKind::Buffer(buffer) = &mut bindings[index].kind {
            buffer.count_of = leader;
        }
        if declaration.is_immediate() {
            bindings[index].binding = free;
        }
    }
    follow_aliases(&mut bindings)?;
    check_one_picture(&bindings)?;
    Ok(bindings)
}

fn check_conflicts(declaration: &Declaration) -> Result<(), Fault> {
    const CONFLICTS: [(&str, &[&str]); 4] = [
        ("size", &["scale"]),
        ("from", &["size", "scale", "image", "data"]),
        ("canvas", &["size", "scale", "image", "from", "mips"]),
        ("fill", &["image", "data", "from", "canvas"]),
    ];
    for (one, others) in CONFLICTS {
        let other = others
            .iter()
            .find_map(|other| declaration.annotation(other));
        if let (Some(_), Some(other)) = (declaration.annotation(one), other) {
            return Err(conflict(declaration, one, other));
        }
    }
    Ok(())
}

pub fn conflict(declaration: &Declaration, one: &str, other: &Annotation) -> Fault {
    let message = format!(
        "{} has both @{one} and @{}. Keep one.",
        declaration.name, other.name
    );
    other.span.fault(Code::BadAnnotation, message)
}

fn kind(resolver: &Resolver, declaration: &Declaration) -> Result<BindingKind, Fault> {
    match declaration.address_space() {
        "uniform" | "immediate" => return Ok(BindingKind::Uniform(resolver.type_of(declaration)?)),
        "storage" => return buffer(resolver, declaration).map(BindingKind::Buffer),
        _ => {}
    }
    let (name, arguments) = resolver.unalias_type_of(declaration)?;
    if matches!(name, "sampler" | "sampler_comparison") {
        return sampler(resolver, declaration, name != "sampler").map(BindingKind::Sampler);
    }
    Ok(match texture_type(resolver, name, arguments)? {
        Some((class, dimension)) => {
            BindingKind::Texture(texture(resolver, declaration, class, dimension)?)
        }
        None => BindingKind::Unsupported(name.into()),
    })
}

fn buffer(resolver: &Resolver, declaration: &Declaration) -> Result<Buffer, Fault> {
    check_placement(declaration, "a buffer")?;
    let ty = resolver.type_of(declaration)?;
    let count = match declaration.annotation("count") {
        Some(count) if !ty.is_runtime_sized() => {
            return Err(count.span.fault(
                Code::BadAnnotation,
                format!("@count needs a runtime-sized array, and {ty} has a fixed size."),
            ));
        }
        count => count
            .filter(|count| counted_binding(resolver, count).is_none())
            .map(|count| resolver.integer(&count.arguments[0], 1))
            .transpose()?,
    };
    let writable = declaration
        .template
        .get(1)
        .is_some_and(|access| access.bare().text != "read");
    Ok(Buffer {
        ty,
        writable,
        count,
        count_of: None,
    })
}

/// Returns the binding that `@count(name)` refers to, or `None` if the argument is a number or a
/// constant instead.
fn counted_binding<'m>(resolver: &Resolver<'m>, count: &Annotation) -> Option<&'m Declaration<'m>> {
    let (_, named) = resolver.module.find(count.arguments[0].text)?;
    named.is_binding().then_some(named)
}

fn count_of(
    resolver: &Resolver,
    declaration: &Declaration,
    bindings: &[Binding],
) -> Result<Option<BindingId>, Fault> {
    let named_by =
        |declaration: &Declaration| counted_binding(resolver, declaration.annotation("count")?);
    let Some(named) = named_by(declaration) else {
        return Ok(None);
    };
    let leader = binding_named(bindings, named.name)?;
    if bindings[leader].buffer_type().is_none() || named_by(named).is_some() {
        return Err(declaration.name_span.fault(
            Code::BadAnnotation,
            format!(
                "@count needs a storage buffer with a length of its own, and {} is none.",
                named.name
            ),
        ));
    }
    Ok(Some(leader))
}

fn sampler(
    resolver: &Resolver,
    declaration: &Declaration,
    comparison: bool,
) -> Result<Sampler, Fault> {
    const FILTERS: [(&str, FilterMode); 2] = [
        ("nearest", FilterMode::Nearest),
        ("linear", FilterMode::Linear),
    ];
    const WRAPS: [(&str, AddressMode); 3] = [
        ("clamp", AddressMode::ClampToEdge),
        ("repeat", AddressMode::Repeat),
        ("mirror", AddressMode::MirrorRepeat),
    ];

    check_placement(declaration, "a sampler")?;
    let mut filter = declaration
        .annotation("filter")
        .map(|filter| one_of(&filter.arguments[0], &FILTERS))
        .transpose()?;
    let wrap = declaration
        .annotation("wrap")
        .map(|wrap| one_of(&wrap.arguments[0], &WRAPS))
        .transpose()?
        .unwrap_or_default();
    let mut anisotropy = 1;
    if let Some(annotation) = declaration.annotation("anisotropy") {
        anisotropy = resolver.integer(&annotation.arguments[0], 1)?;
        if anisotropy > 16 {
            return Err(annotation.span.fault(
                Code::BadAnnotation,
                format!("@anisotropy is {anisotropy}. Use 1 to 16."),
            ));
        }
        if anisotropy > 1 && filter.replace(FilterMode::Linear) == Some(FilterMode::Nearest) {
            return Err(annotation.span.fault(
                Code::BadAnnotation,
                "@anisotropy needs linear filtering. Remove @filter(nearest).",
            ));
        }
    }
    Ok(Sampler {
        comparison,
        filter,
        wrap,
        anisotropy: anisotropy as u16,
        blends_mips: true,
    })
}

fn alias(
    declaration: &Declaration,
    bindings: &[Binding],
    reader: BindingId,
) -> Result<Option<Alias>, Fault> {
    let (Some(from), false) = (
        declaration.annotation("from"),
        matches!(bindings[reader].kind, BindingKind::Uniform(_)),
    ) else {
        return Ok(None);
    };
    let target = &from.arguments[0];
    let binding = binding_named(bindings, target.text).at(target.span)?;
    let (name, other) = (declaration.name, &bindings[binding].name);
    let refuse = |why: String| Err(from.span.fault(Code::BadAnnotation, why));
    match (&bindings[reader].kind, &bindings[binding].kind) {
        _ if reader == binding => {
            return refuse(format!(
                "{name} cannot be @from itself. Name the binding that is written."
            ));
        }
        (_, BindingKind::Texture(TextureBinding { canvas: true, .. })) => {
            return refuse(format!(
                "{other} is the canvas, which cannot be read. Remove @canvas from it."
            ));
        }
        (BindingKind::Texture(_), BindingKind::Texture(_))
        | (BindingKind::Buffer(_), BindingKind::Buffer(_)) => {}
        _ => {
            return refuse(format!(
                "@from joins two textures or two storage buffers, and {name} and {other} are not."
            ));
        }
    }
    let copies = from
        .arguments
        .get(1)
        .map(|mode| one_of(mode, &[("copy", ())]))
        .transpose()?
        .is_some();
    Ok(Some(Alias { binding, copies }))
}

/// Resolves chains of `@from(name)` annotations, so that each points straight at the binding that
/// owns the resource. Fails on a cycle.
fn follow_aliases(bindings: &mut [Binding]) -> Result<(), Fault> {
    for index in 0..bindings.len() {
        let chain =
            std::iter::successors(bindings[index].from, |alias| bindings[alias.binding].from);
        let chain = chain.take(bindings.len());
        let copies = chain.clone().any(|alias| alias.copies);
        let Some(last) = chain.last() else { continue };
        if bindings[last.binding].from.is_some() {
            let Binding { name, span, .. } = &bindings[index];
            return Err(span.fault(
                Code::BadAnnotation,
                format!("The @from of {name} leads round in a circle. One binding must have none."),
            ));
        }
        bindings[index].from = Some(Alias {
            binding: last.binding,
            copies,
        });
    }
    Ok(())
}

fn check_one_picture(bindings: &[Binding]) -> Result<(), Fault> {
    let mut pictures = bindings.iter().filter(|binding| binding.is_picture());
    match (pictures.next(), pictures.next()) {
        (Some(first), Some(second)) => Err(second.span.fault(
            Code::BadAnnotation,
            format!(
                "Both {} and {} are marked as the picture. Keep @show or @canvas on one.",
                first.name, second.name
            ),
        )),
        _ => Ok(()),
    }
}

pub fn patches(module: &Module, bindings: &[Binding], entries: &[Entry]) -> Vec<(Span, Patch)> {
    let mut patches = Vec::new();
    for ((_, declaration), binding) in module.bindings().zip(bindings) {
        if binding.is_canvas() {
            patches.extend(
                declaration
                    .ty
                    .as_ref()
                    .map(|ty| (ty.span, Patch::CanvasType)),
            );
        } else if declaration.is_immediate() {
            patches.push((
                declaration.keyword_span,
                Patch::Uniform {
                    group: binding.group,
                    binding: binding.binding,
                },
            ));
        }
    }
    let passed = entries.iter().flat_map(|entry| &entry.passed);
    patches.extend(
        passed
            .filter(|&&(binding, _)| bindings[binding].is_canvas())
            .map(|&(_, ty)| (ty, Patch::CanvasType)),
    );
    patches
}
