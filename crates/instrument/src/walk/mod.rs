//! The one walk over a shader's code. It copies an entry point and all that it calls, works out
//! which memory each access touches, and offers every access, operation and statement to a
//! [`Listener`], which answers with the WGSL to put there. The shader's own functions stay as they
//! are.
//!
//! The checker listens in `check`, and the tracer in `trace::listener`.
//!
//! In all generated WGSL, `$` stands for a prefix that the shader does not use.

mod access;
mod calls;
mod entry;
mod expression;
mod formula;
mod listener;
mod locator;
mod scope;
mod statement;
mod steps;
#[cfg(test)]
mod tests;
mod view;

use std::collections::HashMap;

pub use access::{
    Assignment, AtomicCall, AtomicOperation, Memory, Purpose, TexelAccess, TexelCall,
};
pub use entry::builtin_copy;
pub use formula::Formula;
pub use listener::{Argument, Around, Gap, Listener};
pub use locator::{
    Index, Location, Locator, LocatorId, MOST_LOCATIONS, RuntimeArray, pointer_locator,
};
pub use scope::{Reference, Scope};
use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::source::Edit;
use texelpad_wgsl::syntax::{Declaration, DeclarationId};
pub use view::View;

use crate::TypedShader;

/// The most bytes of instrumented WGSL for one entry point. A function gets an instrumented copy
/// for each combination of pointers and textures that it is given, and those can multiply.
const MOST_BYTES: usize = 4 << 20;

/// Returns the WGSL of instrumented copies of an entry point and of all that it calls, or why they
/// cannot be made. It includes a new entry point, `$entry`, which calls `$begin`, the copy of the
/// shader's entry point, and then `$end`.
///
/// The caller must append WGSL that declares `$begin(workgroup_id, local_invocation_index)`,
/// `$end()`, the function of each [`Locator`] that `listener` was given, and `$NOWHERE`, the offset
/// that stands for an element out of bounds.
pub fn walk(
    shader: &TypedShader,
    entry: DeclarationId,
    listener: &mut dyn Listener,
) -> Result<String, &'static str> {
    let mut walk = Walk {
        shader,
        listener,
        callees: Vec::new(),
        numbers: HashMap::new(),
        roots: HashMap::new(),
        scope: Scope::new(shader),
        edits: Vec::new(),
    };
    walk.copy_entry(entry)
}

/// Identifies one instrumented copy of a function. A function gets a separate copy for each
/// combination of these fields.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Callee {
    function: DeclarationId,
    /// For each parameter, the module-scope variable that its pointer or texture comes from.
    roots: Vec<Option<DeclarationId>>,
    /// If the user did not write this function, as with a compute.toys helper, the user's call that
    /// leads to it. Its faults are reported there.
    blamed_call: Option<Span>,
}

struct Walk<'s, 'a> {
    shader: &'s TypedShader<'a>,
    listener: &'s mut dyn Listener,
    /// The instrumented function copies that the rewritten code calls so far. The index here is the
    /// number in a copy's generated name.
    callees: Vec<Callee>,
    numbers: HashMap<Callee, usize>,
    /// A reference to the whole of each module-scope declaration that has been named so far.
    roots: HashMap<DeclarationId, Reference>,
    scope: Scope<'s, 'a>,
    /// The replacements made so far in the function or statement being rewritten, in source order.
    edits: Vec<Edit>,
}

impl Walk<'_, '_> {
    fn copy_entry(&mut self, id: DeclarationId) -> Result<String, &'static str> {
        let declaration = &self.shader.module().declarations[id];
        let body = self.name_of(Callee {
            function: id,
            roots: vec![None; declaration.members.len()],
            blamed_call: None,
        });
        let mut functions = self.wrapper(declaration, &body);
        // The called functions are taken from a queue. Recursion could overflow the stack, since
        // calls can nest as deep as the source is long.
        let mut number = 0;
        while let Some(callee) = self.callees.get(number).cloned() {
            functions += &self.copy(&callee);
            if functions.len() > MOST_BYTES {
                return Err(
                    "its functions, copied for each pointer and texture that they are given, come \
                     to more than 4 MiB",
                );
            }
            number += 1;
        }
        Ok(functions)
    }

    /// Returns the name of a function's instrumented copy, and queues the copy to be made if it is
    /// new.
    fn name_of(&mut self, callee: Callee) -> String {
        let number = self.numbers.entry(callee).or_insert_with_key(|callee| {
            self.callees.push(callee.clone());
            self.callees.len() - 1
        });
        format!("$function{number}")
    }

    fn copy(&mut self, callee: &Callee) -> String {
        let shader = self.shader;
        let declaration = &shader.module().declarations[callee.function];
        let Some(body) = &declaration.body else {
            return String::new();
        };
        self.scope = Scope {
            blamed_call: callee.blamed_call,
            result: (declaration.ty.as_ref()).and_then(|ty| shader.resolver.ty(ty).ok()),
            ..Scope::new(shader)
        };
        let (parameters, prologue) = self.declare_parameters(declaration, &callee.roots);
        let Around { before, after } = self.listener.function(&self.scope, declaration);
        let body = self.captured(body.span, |this| {
            this.replace(Span::before(body.span.start + 1), prologue + &before);
            this.block(body);
            this.replace(Span::before(body.span.end - 1), after);
        });
        let returned = declaration.ty.as_ref().map(|ty| format!("-> {}", ty.text));
        format!(
            "{} fn {}({parameters}) {} {body}\n",
            entry::diagnostic_filters(shader, declaration),
            self.name_of(callee.clone()),
            returned.unwrap_or_default(),
        )
    }

    /// Brings a function's parameters into scope. Returns the parameter list of its instrumented
    /// copy, in which each pointer into a tracked variable is followed by its offset there, and the
    /// statements that save those offsets.
    fn declare_parameters(
        &mut self,
        function: &Declaration,
        roots: &[Option<DeclarationId>],
    ) -> (String, String) {
        let (mut parameters, mut prologue) = (Vec::new(), String::new());
        for (position, (parameter, root)) in function.members.iter().zip(roots).enumerate() {
            let ty = parameter.ty.as_ref().map_or("", |ty| ty.text);
            parameters.push(format!("{}: {ty}", parameter.name));
            let mut reference = root.map(|root| Reference {
                path: None,
                ..self.root(root)
            });
            if let Some(location) = reference.as_mut().and_then(|it| it.location.as_mut()) {
                let locator =
                    (self.listener).locator(&self.scope, parameter.span, None, Locator::Pointer);
                location.base = Some(locator);
                parameters.push(format!("$pointee{position}: u32"));
                prologue += &format!("{};", locator.call(&format!("$pointee{position}")));
            }
            self.scope.parameters.push(reference);
        }
        (parameters.join(", "), prologue)
    }

    fn replace(&mut self, span: Span, text: String) {
        self.edits.push(Edit { span, text });
    }

    /// Runs `edit`, and returns the source text of `span` with the replacements that it made. Those
    /// replacements do not join the list for the surrounding text.
    fn captured(&mut self, span: Span, edit: impl FnOnce(&mut Self)) -> String {
        let outer = std::mem::take(&mut self.edits);
        edit(self);
        let wgsl = self.shader.source.wgsl();
        let (mut text, mut done) = (String::new(), span.start);
        for edit in std::mem::replace(&mut self.edits, outer) {
            text += Span::new(done, edit.span.start).of(wgsl);
            text += &edit.text;
            done = edit.span.end;
        }
        text + Span::new(done, span.end).of(wgsl)
    }

    fn gap(&mut self, span: Span, gap: Gap) {
        self.listener.gap(&self.scope, span, gap);
    }
}

/// Returns the names that generated functions give their parameters: `$a0`, `$a1` and so on.
pub fn parameter_names(count: usize) -> Vec<String> {
    (0..count).map(|position| format!("$a{position}")).collect()
}

/// Returns the parameter list of a generated function: `$a0: f32, $a1: u32` and so on.
pub fn parameter_list(types: &[Type]) -> String {
    let declare = |(position, ty)| format!("$a{position}: {ty}");
    let declared: Vec<_> = types.iter().enumerate().map(declare).collect();
    declared.join(", ")
}
