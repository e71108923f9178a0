//! The variables of the module that references start from, and which of them could race.

use texelpad_wgsl::diagnostic::Code;
use texelpad_wgsl::eval::Layout;
use texelpad_wgsl::syntax::{DeclarationId, Keyword};

use super::Rewriter;
use super::reference::Reference;
use crate::probe::{Location, Memory, Variable, VariableId};

impl Rewriter<'_, '_> {
    /// The whole of something that the module declares.
    pub(super) fn root(&mut self, id: DeclarationId) -> Reference {
        if let Some(known) = self.roots.get(&id) {
            return known.clone();
        }
        let (name, allowed) = self.shader.name_and_allowances(id);
        let mut reference = Reference {
            root: Some(id),
            name,
            allowed,
            ..Default::default()
        };
        if !self.is_check() {
            if self.touch(id).is_some_and(|touch| touch.buffer.is_some()) {
                reference.location = Some(Location::default());
                reference.path = Some(self.shader.module().declarations[id].name.into());
            }
        } else if !reference.allowed.contains(&Code::Race)
            && let Some(variable) = self.shared_variable(id, &reference.name)
        {
            reference.variable = Some(VariableId(self.made.variables.len()));
            reference.location = variable.ty.is_some().then(Location::default);
            self.made.variables.push(variable);
        }
        self.roots.insert(id, reference.clone());
        reference
    }

    fn shared_variable(&self, id: DeclarationId, name: &str) -> Option<Variable> {
        let shader = self.shader;
        let declaration = &shader.module().declarations[id];
        let (memory, locations, ty, resource);
        if declaration.keyword == Keyword::Var && declaration.address_space() == "workgroup" {
            let held = shader.resolver.type_of(declaration).ok()?;
            (memory, locations, ty, resource) = (Memory::Workgroup, held.scalars, Some(held), None);
        } else {
            let (binding, backing) = shader.binding(id).filter(|(it, _)| it.is_writable())?;
            (ty, resource) = (binding.buffer_type().cloned(), Some(backing));
            (memory, locations) = match (&ty, shader.resource(backing).descriptor()) {
                (Some(ty), _) => (Memory::Storage, self.scalars_held(id, ty)),
                (None, texture) => (
                    Memory::Texture,
                    texture?.size.map(u64::from).iter().product(),
                ),
            };
        }
        Some(Variable {
            name: name.into(),
            memory,
            locations,
            ty,
            resource,
        })
    }

    fn scalars_held(&self, buffer: DeclarationId, ty: &Layout) -> u64 {
        match (ty.last_array(), self.runtime_length(buffer)) {
            (Some((_, element, None)), Some(length)) => {
                ty.scalars - element.scalars + element.scalars * length
            }
            _ => ty.scalars,
        }
    }

    /// What `arrayLength` gives.
    pub(super) fn runtime_length(&self, buffer: DeclarationId) -> Option<u64> {
        let (binding, resource) = self.shader.binding(buffer)?;
        let (offset, element, _) = binding.buffer_type()?.last_array()?;
        let bound = self.shader.resource(resource).bytes()?;
        (bound.end.checked_sub(bound.start + offset)?).checked_div(element.stride())
    }
}
