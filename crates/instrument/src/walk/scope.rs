//! What is known about the function being instrumented: what its names refer to, and where to
//! report its faults.

use std::collections::HashMap;

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::source::FileSpan;
use texelpad_wgsl::syntax::{DeclarationId, LocalId, Name};

use super::{Location, RuntimeArray};
use crate::TypedShader;

/// Says which variable or texture, or which part of a variable, a name or a pointer refers to.
#[derive(Clone, Default)]
pub struct Reference {
    /// The variable, if it is declared at module scope.
    pub root: Option<DeclarationId>,
    /// Where the variable is declared, if it is a local of the function being instrumented.
    pub local_declaration: Option<FileSpan>,
    /// The name that messages give the variable.
    pub name: String,
    /// The offset of the referenced part within the variable, if offsets in it are tracked.
    pub location: Option<Location>,
    /// WGSL that names the referenced memory from any function, such as `rows[…].lock`. It is set
    /// if offsets in the variable are tracked, unless it was reached through a pointer parameter.
    pub path: Option<String>,
}

/// What is known about the function being instrumented, at the point that the rewriting has
/// reached.
pub struct Scope<'s, 'a> {
    pub shader: &'s TypedShader<'a>,
    /// If the user did not write this function, as with a compute.toys helper, the user's call that
    /// leads to it. Its faults are reported there.
    pub blamed_call: Option<Span>,
    /// The function's return type, if it has one that is known.
    pub result: Option<Type>,
    /// Whether the walk is in one of the two values of a `select`, which evaluates both.
    pub is_in_select: bool,
    /// For each parameter, what it refers to, if that is at module scope.
    pub parameters: Vec<Option<Reference>>,
    pub(super) locals: HashMap<LocalId, Reference>,
}

impl<'s, 'a> Scope<'s, 'a> {
    pub(super) fn new(shader: &'s TypedShader<'a>) -> Self {
        Self {
            shader,
            blamed_call: None,
            result: None,
            is_in_select: false,
            parameters: Vec::new(),
            locals: HashMap::new(),
        }
    }

    /// Returns the place in the user's files at which to report the code at this span.
    pub fn place(&self, span: Span) -> FileSpan {
        self.shader.source.origin(self.blamed_call.unwrap_or(span))
    }

    /// Returns what a parameter or a local declaration refers to, if that is known.
    pub fn local(&self, id: LocalId) -> Option<&Reference> {
        match self.shader.module().locals[id].position {
            Some(position) => self.parameters.get(position)?.as_ref(),
            None => self.locals.get(&id),
        }
    }

    /// Returns the module-scope declaration that a name stands for, or points into.
    pub fn root_of(&self, name: &Name) -> Option<DeclarationId> {
        match name.local {
            Some(local) => self.local(local)?.root,
            None => Some(self.shader.module().find(name.text)?.0),
        }
    }

    /// Returns the runtime-sized array that a buffer ends with, if it has one.
    pub fn runtime_array(&self, buffer: DeclarationId) -> Option<RuntimeArray> {
        let (binding, resource) = self.shader.binding(buffer)?;
        RuntimeArray::of(binding.buffer_type()?, resource)
    }

    /// Returns the length of a buffer's runtime-sized array, as `arrayLength` would give it.
    pub fn runtime_length(&self, buffer: DeclarationId) -> Option<u64> {
        let array = self.runtime_array(buffer)?;
        array.length_in(self.shader.resource(array.resource))
    }
}
