//! Tells which of a module's variables could have a data race, and how large they are.

use texelpad_wgsl::eval::Type;
use texelpad_wgsl::syntax::{DeclarationId, Keyword};

use crate::probe::Variable;
use crate::walk::{Memory, RuntimeArray, Scope};
use crate::{ResourceId, Workload};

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
        memory = ty.as_ref().map_or(Memory::Texture, |_| Memory::Storage);
        locations = locations_in(shader.workload, backing, ty.as_ref())?;
    }
    Some(Variable {
        name,
        memory,
        locations,
        ty,
        resource,
    })
}

/// Returns how many texels a texture has, or how many scalars a buffer of type `ty` holds with all
/// of its runtime-sized array.
pub fn locations_in(workload: &Workload, id: ResourceId, ty: Option<&Type>) -> Option<u64> {
    let resource = &workload.resources[id];
    let Some(ty) = ty else {
        return Some(resource.descriptor()?.size.map(u64::from).iter().product());
    };
    let length = RuntimeArray::of(ty, id).and_then(|array| array.length_in(resource));
    Some(match (ty.last_array(), length) {
        (Some((_, element, _)), Some(length)) => {
            ty.scalars - element.scalars + element.scalars * length
        }
        _ => ty.scalars,
    })
}
