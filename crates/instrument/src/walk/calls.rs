//! Rewrites calls: of the shader's own functions, of barriers, and of built-in functions.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Layout;
use texelpad_wgsl::syntax::{DeclarationId, Expression, ExpressionKind};

use super::{
    AtomicCall, AtomicOperation, Callee, Gap, Location, Memory, Purpose, TexelAccess, TexelCall,
    Walk,
};
use crate::types::{Ty, concrete};

impl Walk<'_, '_> {
    pub(super) fn call_statement(&mut self, call: &Expression) -> String {
        let ExpressionKind::Call {
            callee, arguments, ..
        } = &call.kind
        else {
            return call.text.into();
        };
        let function = self.shader.module().function(callee);
        let barrier = (Memory::ALL.into_iter()).find(|memory| memory.barrier() == callee.text);
        match (function, barrier, &arguments[..]) {
            (Some(_), _, [condition]) if self.shader.is_assertion(callee.text) => {
                self.listener.assertion(&self.scope, call, condition)
            }
            (None, Some(memory), _) => self.listener.barrier(memory),
            _ => self.call_expression(call),
        }
    }

    pub(super) fn call_expression(&mut self, call: &Expression) -> String {
        let ExpressionKind::Call {
            callee,
            template,
            arguments,
        } = &call.kind
        else {
            return call.text.into();
        };
        let (shader, name) = (self.shader, callee.text);
        match shader.module().function(callee) {
            Some(_) if shader.is_of_guard(name) => return call.text.into(),
            Some((function, _)) => return self.user_call(function, arguments, call.span),
            None => {}
        }
        let is_builtin = shader.module().global(callee).is_none();
        if is_builtin && let Some(text) = self.special_call(call.span, name, arguments) {
            return text;
        }
        if shader.types.at(call.span).is_none() {
            self.gap(call.span, self.gap_of_untyped_call(name, arguments));
        }
        let texts = self.values(arguments);
        if is_builtin && let Some(text) = self.listener.builtin(&self.scope, call, &texts) {
            return text;
        }
        let template: Vec<_> = template.iter().map(|argument| argument.text).collect();
        match template[..] {
            [] => format!("{name}({})", texts.join(", ")),
            _ => format!("{name}<{}>({})", template.join(", "), texts.join(", ")),
        }
    }

    /// Rewrites a call of `select`, or of a built-in function that accesses memory. Returns `None`
    /// for any other function, and where the types of the arguments are not known.
    fn special_call(&mut self, span: Span, name: &str, arguments: &[Expression]) -> Option<String> {
        match (name, arguments) {
            ("textureLoad" | "textureStore", [texture, rest @ ..]) => {
                self.texel(span, name == "textureLoad", texture, rest)
            }
            ("select", [values @ .., condition]) if self.shader.types.at(span).is_some() => {
                Some(self.select(values, condition))
            }
            ("workgroupUniformLoad", [pointer]) => self.uniform_load(span, pointer),
            (_, [pointer, operands @ ..]) => self.atomic(span, name, pointer, operands),
            (_, []) => None,
        }
    }

    /// Classifies a call of a built-in function whose result type is not known: either only its
    /// value goes unchecked, or it may also hide a store or a barrier.
    fn gap_of_untyped_call(&self, name: &str, arguments: &[Expression]) -> Gap {
        let types = &self.shader.types;
        let is_data = |argument: &Expression| {
            types
                .at(argument.span)
                .is_none_or(|typed| matches!(typed.ty, Ty::Data(_)))
        };
        // A function that is given no pointer and no texture can write to nothing.
        if arguments.iter().all(is_data) && !name.contains("Barrier") {
            Gap::Untyped
        } else {
            Gap::Unknown
        }
    }

    /// Rewrites a call of one of the shader's functions to call an instrumented copy of it. A
    /// pointer into a variable whose offsets are tracked is followed by its offset, as one more
    /// argument.
    fn user_call(
        &mut self,
        function: DeclarationId,
        arguments: &[Expression],
        span: Span,
    ) -> String {
        let shader = self.shader;
        let (mut texts, mut roots) = (Vec::new(), Vec::new());
        for argument in arguments {
            let (text, reference) = self.value_and_reference(argument);
            let (root, location) = reference.map_or((None, None), |it| (it.root, it.location));
            roots.push(root);
            texts.push(text);
            texts.extend(location.map(Location::wgsl));
        }
        let is_authors = shader.is_authors(shader.module().declarations[function].name_span);
        let name = self.name_of(Callee {
            function,
            roots,
            blamed_call: (!is_authors).then(|| self.scope.blamed_call.unwrap_or(span)),
        });
        format!("{name}({})", texts.join(", "))
    }

    fn select(&mut self, values: &[Expression], condition: &Expression) -> String {
        let was_in_select = std::mem::replace(&mut self.scope.is_in_select, true);
        let values = self.values(values).join(", ");
        self.scope.is_in_select = was_in_select;
        format!("select({values}, {})", self.value(condition))
    }

    /// Rewrites a call of an atomic function. Returns `None` if `name` is not that of one.
    fn atomic(
        &mut self,
        span: Span,
        name: &str,
        pointer: &Expression,
        operands: &[Expression],
    ) -> Option<String> {
        let operation = AtomicOperation::of_function(name)?;
        let scalar = self.shader.types.data_at(pointer.span)?.scalar()?;
        let call = AtomicCall {
            span,
            name,
            operation,
            pointer,
            target: self.view(pointer, Purpose::Address),
            ty: Layout::numeric(scalar, 1, 1),
            operands: self.values(operands),
        };
        Some(self.listener.atomic(&self.scope, call))
    }

    fn uniform_load(&mut self, span: Span, pointer: &Expression) -> Option<String> {
        let ty = self.shader.types.data_at(span)?;
        let call = format!("workgroupUniformLoad({})", self.value(pointer));
        Some(self.listener.uniform_load(&self.scope, span, ty, call))
    }

    fn texel(
        &mut self,
        span: Span,
        is_load: bool,
        texture: &Expression,
        rest: &[Expression],
    ) -> Option<String> {
        let shader = self.shader;
        let view = self.view(texture, Purpose::Address);
        let root = view.root()?;
        let (binding, resource) = shader.binding(root)?;
        let Ty::Texture { texel, .. } = &shader.types.at(texture.span)?.ty else {
            return None;
        };
        let typed = |argument: &Expression| shader.types.data_at(argument.span).map(concrete);
        let mut arguments: Vec<_> = rest.iter().map(typed).collect::<Option<_>>()?;
        let value = arguments.last_mut()?;
        if !is_load {
            *value = texel.clone();
        }
        let call = TexelCall {
            binding: shader.module().declarations[root].name.into(),
            resource,
            descriptor: shader.resource(resource).descriptor()?,
            arguments,
            is_stand_in: shader.resource(resource).is_stand_in,
            has_layer: binding.has_layers,
            texel: is_load.then(|| texel.clone()),
        };
        let access = TexelAccess {
            span,
            texture: view,
            call,
            arguments: self.values(rest),
        };
        Some(self.listener.texel(&self.scope, access))
    }
}
