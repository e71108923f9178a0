//! Tells which of a module's variables could have a data race, and how large they are.

use texelpad_wgsl::eval::Layout;
use texelpad_wgsl::syntax::{DeclarationId, Keyword};

use crate::probe::Variable;
use crate::walk::{Memory, Scope};

/// Describes a module-scope declaration, if it is memory that more than one invocation can write.
pub fn shared(scope: &Scope, id: DeclarationId, name: String) -> Option<Variable> {
    let shader = scope.shader;
    let declaration = &shader.module().declarations[id];
    let (memory, locations, ty, resource);
    if declaration.keyword == Keyword::Var && declaration.address_space() == "workgroup" {
        let held = shader.resolver.type_of(declaration).ok()?;
        (memory, locations, ty, resource) = (Memory::Workgroup, held.scalars, Some(held), None);
    } else {
        let (binding, backing) = shader.binding(id).filter(|(it, _)| it.is_writable())?;
        (ty, resource) = (binding.buffer_type().cloned(), Some(backing));
        (memory, locations) = match (&ty, shader.resource(backing).descriptor()) {
            (Some(ty), _) => (Memory::Storage, scalars_held(scope, id, ty)),
            (None, texture) => (
                Memory::Texture,
                texture?.size.map(u64::from).iter().product(),
            ),
        };
    }
    Some(Variable {
        name,
        memory,
        locations,
        ty,
        resource,
    })
}

/// Returns how many scalars a buffer of type `ty` holds, with all of its runtime-sized array.
fn scalars_held(scope: &Scope, buffer: DeclarationId, ty: &Layout) -> u64 {
    match (ty.last_array(), scope.runtime_length(buffer)) {
        (Some((_, element, None)), Some(length)) => {
            ty.scalars - element.scalars + element.scalars * length
        }
        _ => ty.scalars,
    }
}
