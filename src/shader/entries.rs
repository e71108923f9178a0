//! Reads the compute entries, with their annotations.

use wgpu::TextureViewDimension;

use super::Access;
use super::annotation::check_placement;
use super::program::*;
use super::resolve::Resolver;
use super::syntax::{Declaration, Keyword};
use super::uses::{CallGraph, Usage};
use crate::diagnostic::{Blame, Code, Fault};

pub fn read(resolver: &Resolver, bindings: &[Binding]) -> Result<Vec<Entry>, Fault> {
    let declarations = &resolver.module.declarations;
    let graph = CallGraph::new(resolver.module);
    let mut ids = 0..;
    let binding_ids: Vec<_> = declarations.iter().map(|d| if d.is_binding() { ids.next() } else { None }).collect();
    let mut entries = Vec::new();
    for (index, declaration) in declarations.iter().enumerate() {
        if declaration.keyword == Keyword::Fn && declaration.attribute("compute").is_some() {
            let mut entry = entry(resolver, declaration, bindings)?;
            add_usage(&mut entry, resolver, graph.usage(index)?, bindings, &binding_ids)?;
            entries.push(entry);
        }
    }
    if entries.is_empty() {
        return Err(Code::NoEntry.fault("The shader has no @compute entry point, so there is nothing to run."));
    }
    Ok(entries)
}

fn entry(resolver: &Resolver, declaration: &Declaration, bindings: &[Binding]) -> Result<Entry, Fault> {
    check_placement(declaration, "a compute entry")?;
    let triple = |arguments: Vec<_>, least| {
        let mut numbers = [1; 3];
        for (number, argument) in numbers.iter_mut().zip(arguments) {
            *number = resolver.integer(argument, least)?;
        }
        Ok(numbers)
    };
    let dispatch_size = match (declaration.annotation("over"), declaration.annotation("dispatch")) {
        (Some(_), Some(both)) => {
            return Err(both
                .span
                .fault(Code::BadAnnotation, format!("{} has both @over and @dispatch. Keep one.", declaration.name)));
        }
        (Some(over), None) => {
            let (name, span) = (over.first().text(), over.first().span());
            let binding = binding_named(bindings, name).at(span)?;
            if !matches!(bindings[binding].kind, BindingKind::Texture(_) | BindingKind::Buffer(_)) {
                return Err(span.fault(
                    Code::BadAnnotation,
                    format!("@over covers a texture or a storage buffer, and {name} is neither."),
                ));
            }
            DispatchSize::Over { binding, tile: triple(over.arguments().split_off(1), 1)? }
        }
        (None, Some(dispatch)) => DispatchSize::Workgroups(triple(dispatch.arguments(), 0)?),
        (None, None) => DispatchSize::FirstWritten,
    };
    Ok(Entry {
        name: declaration.name.into(),
        span: declaration.name_span,
        workgroup_size: triple(declaration.attribute("workgroup_size").unwrap_or_default().list(), 1)?,
        workgroup_bytes: 0,
        uses: Vec::new(),
        stores: Vec::new(),
        sampled: Vec::new(),
        passed: Vec::new(),
        once: declaration.annotation("once").is_some(),
        repeat: declaration.annotation("repeat").map_or(Ok(1), |repeat| resolver.integer(repeat.first(), 0))?,
        dispatch_size,
    })
}

fn add_usage(
    entry: &mut Entry,
    resolver: &Resolver,
    usage: Usage,
    bindings: &[Binding],
    ids: &[Option<BindingId>],
) -> Result<(), Fault> {
    let mut accesses: Vec<(usize, Access)> = Vec::new();
    for (variable, mut access) in usage.touches {
        if !ids[variable].is_some_and(|binding| bindings[binding].is_writable()) {
            (access.writes, access.fills) = (0, 0);
        }
        match accesses.binary_search_by_key(&variable, |&(known, _)| known) {
            Ok(place) => accesses[place].1 = accesses[place].1 | access,
            Err(place) => accesses.insert(place, (variable, access)),
        }
        entry.stores.extend(ids[variable].filter(|_| access.writes != 0));
    }
    for (variable, access) in accesses {
        let declaration = &resolver.module.declarations[variable];
        if let Some(binding) = ids[variable] {
            entry
                .uses
                .push(Use { binding, access: if has_parts(bindings, binding) { access } else { access.widened() } });
        } else if declaration.address_space() == "workgroup" {
            // This only feeds the portability report. The browser enforces the limit regardless.
            let size = resolver.ty(declaration.ty).map_or(0, |ty| ty.size);
            entry.workgroup_bytes = entry.workgroup_bytes.saturating_add(size.div_ceil(16).saturating_mul(16));
        }
    }
    entry.sampled = usage.sampled.into_iter().filter_map(|(texture, sampler)| ids[texture].zip(ids[sampler])).collect();
    entry.passed = usage.parameters.into_iter().filter_map(|(ty, variable)| Some((ids[variable]?, ty))).collect();
    Ok(())
}

/// Two buffers that `@from` joins may have different types, and so different parts.
fn has_parts(bindings: &[Binding], id: BindingId) -> bool {
    let is_joined =
        || bindings[id].from.is_some() || bindings.iter().flat_map(|other| other.from).any(|from| from.binding == id);
    bindings[id].texture().map_or_else(|| !is_joined(), |texture| texture.dimension == TextureViewDimension::D2Array)
}
