//! Rewrites calls: of the shader's own functions, of barriers, and of what touches memory.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Scalar;
use texelpad_wgsl::syntax::{DeclarationId, Expression, ExpressionKind};

use super::{Callee, Rewriter};
use crate::probe::{
    Access, AccessKind, Check, Comparison, Function, Location, Memory, Probe, Purpose, TexelCall,
};
use crate::types::{Ty, binary, concrete, with_scalar};

impl Rewriter<'_, '_> {
    pub(super) fn call_statement(&mut self, call: &Expression) -> String {
        let ExpressionKind::Call {
            callee, arguments, ..
        } = &call.kind
        else {
            return call.text.into();
        };
        let barrier = Memory::ALL
            .into_iter()
            .find(|memory| self.is_check() && memory.barrier() == callee.text);
        match (
            self.shader.module().function(callee),
            barrier,
            &arguments[..],
        ) {
            (Some(_), _, [condition]) if self.shader.is_assertion(callee.text) => {
                self.assertion(condition, call.span)
            }
            (None, Some(memory), _) => {
                self.made.barriers[memory as usize] = true;
                format!("${}()", memory.barrier())
            }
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
            Some((function, _)) => return self.own_function(function, arguments, call.span),
            None => {}
        }
        let is_declared = shader.module().global(callee).is_some();
        let rewritten = match (name, &arguments[..]) {
            _ if is_declared => None,
            ("textureLoad" | "textureStore", [texture, rest @ ..]) => {
                self.texel(call, name, texture, rest)
            }
            _ if !self.is_check() => self.traced_atomic(call, name, arguments),
            ("select", [values @ .., condition]) if shader.types.at(call.span).is_some() => {
                Some(self.select(values, condition))
            }
            ("workgroupUniformLoad", [pointer]) => self.uniform_load(call, pointer),
            (_, [pointer, before @ .., last]) if name.starts_with("atomic") => {
                self.atomic(call, name, pointer, before, last)
            }
            _ => self.fallible_call(call, name, arguments).map(|math| {
                let arguments = self.values(arguments);
                let probe = self.checking(Check::Math, call.span, None, Function::Math(math));
                self.call(probe, &arguments)
            }),
        };
        rewritten.unwrap_or_else(|| {
            if shader.types.at(call.span).is_none() && !self.is_known_action(name) {
                self.leave_call(call.span, name, arguments);
            }
            let template: Vec<_> = template.iter().map(|argument| argument.text).collect();
            let template = if template.is_empty() {
                String::new()
            } else {
                format!("<{}>", template.join(", "))
            };
            format!("{name}{template}({})", self.values(arguments).join(", "))
        })
    }

    /// Whether it is a built-in function with no result, which the tracer has let pass.
    fn is_known_action(&self, name: &str) -> bool {
        !self.is_check() && Memory::ALL.iter().any(|memory| memory.barrier() == name)
    }

    /// For a built-in function whose result has no type.
    fn leave_call(&mut self, span: Span, name: &str, arguments: &[Expression]) {
        let types = &self.shader.types;
        let is_data = |argument: &Expression| {
            types
                .at(argument.span)
                .is_none_or(|typed| matches!(typed.ty, Ty::Data(_)))
        };
        // With nothing but numbers to go on, it can have no effect.
        if arguments.iter().all(is_data) && !name.contains("Barrier") {
            self.leave_untyped(span);
        } else {
            self.leave_unknown(span);
        }
    }

    /// A pointer into shared memory is followed by its location, as one more argument.
    fn own_function(
        &mut self,
        function: DeclarationId,
        arguments: &[Expression],
        span: Span,
    ) -> String {
        let shader = self.shader;
        let (mut texts, mut roots) = (Vec::new(), Vec::new());
        for argument in arguments {
            let (text, reference) = self.bound(argument);
            let (root, location) = reference.map_or((None, None), |it| (it.root, it.location));
            roots.push(root);
            texts.push(text);
            texts.extend(location.map(Location::wgsl));
        }
        let is_authors = shader.is_authors(shader.module().declarations[function].name_span);
        let name = self.name_of(Callee {
            function,
            roots,
            blamed: (!is_authors).then(|| self.function.blamed.unwrap_or(span)),
        });
        format!("{name}({})", texts.join(", "))
    }

    fn select(&mut self, values: &[Expression], condition: &Expression) -> String {
        let was_in_select = std::mem::replace(&mut self.function.is_in_select, true);
        let values = self.values(values).join(", ");
        self.function.is_in_select = was_in_select;
        format!("select({values}, {})", self.value(condition))
    }

    /// Every atomic function but `atomicLoad`, which races with nothing.
    fn atomic(
        &mut self,
        call: &Expression,
        name: &str,
        pointer: &Expression,
        before: &[Expression],
        last: &Expression,
    ) -> Option<String> {
        let ty = self.shader.types.data_at(pointer.span)?;
        let kind = match name {
            "atomicStore" => AccessKind::AtomicStore,
            _ => self
                .shader
                .types
                .at(call.span)
                .and(Some(AccessKind::AtomicUpdate))?,
        };
        let view = self.view(pointer, Purpose::Address);
        let mut texts = vec![view.text.clone()];
        texts.extend(self.values(before));
        let last = self.value(last);
        texts.push(self.access(&view, kind, call.span, ty, last));
        Some(format!("{name}({})", texts.join(", ")))
    }

    /// It has a barrier on either side of its load, so that races with nothing.
    fn uniform_load(&mut self, call: &Expression, pointer: &Expression) -> Option<String> {
        let ty = self.shader.types.data_at(call.span)?;
        self.made.barriers[Memory::Workgroup as usize] = true;
        let load = format!("workgroupUniformLoad({})", self.value(pointer));
        Some(self.call(
            self.probe(call.span, Function::UniformLoad(ty.clone())),
            &[load],
        ))
    }

    fn texel(
        &mut self,
        call: &Expression,
        name: &str,
        texture: &Expression,
        rest: &[Expression],
    ) -> Option<String> {
        let (shader, is_load) = (self.shader, name == "textureLoad");
        let view = self.view(texture, Purpose::Address);
        let root = view.reference.as_ref()?.root?;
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
        let described = TexelCall {
            binding: shader.module().declarations[root].name.into(),
            resource,
            descriptor: shader.resource(resource).descriptor()?,
            arguments,
            is_stand_in: shader.resource(resource).is_stand_in,
            has_layer: binding.has_layers,
            texel: is_load.then(|| texel.clone()),
        };
        if !self.is_check() {
            let function = self.traced_texel(call.span, &view, &described);
            let arguments = self.values(rest).join(", ");
            return Some(match function {
                Some(function) => format!("{function}({arguments})"),
                None => format!("{name}({}, {arguments})", view.text),
            });
        }
        let (check, kind) = if is_load {
            (Check::Bounds, AccessKind::Read)
        } else {
            (Check::Clamping, AccessKind::Write)
        };
        let probe = Probe {
            access: self.watched(&view, call.span).map(|variable| Access {
                variable,
                kind,
                location: Location::default(),
                scalars: 1,
            }),
            ..self.checking(
                check,
                call.span,
                view.reference.as_ref(),
                Function::Texel(described),
            )
        };
        let arguments = self.values(rest);
        Some(self.call(probe, &arguments))
    }

    /// The condition gets no probes: it is no part of the shader, so what it reads is no race.
    fn assertion(&mut self, condition: &Expression, span: Span) -> String {
        let (comparison, arguments) = match self.comparison(condition) {
            Some((comparison, sides)) => (Some(comparison), sides.into()),
            None => (None, vec![condition.text.into()]),
        };
        let probe = self.checking(Check::Assertion, span, None, Function::Assert(comparison));
        self.call(probe, &arguments)
    }

    /// The operator, the type and the two sides, so that a finding can show their values.
    fn comparison(&self, condition: &Expression) -> Option<(Comparison, [String; 2])> {
        let ExpressionKind::Binary(first, rest) = &condition.bare().kind else {
            return None;
        };
        let ((operator, right), before) = rest.split_last()?;
        let left = first.span.to(before
            .last()
            .map_or(first.span, |(_, operand)| operand.span));
        let types = &self.shader.types;
        let (left_type, right_type) = (types.data_at(left)?, types.data_at(right.span)?);
        let scalar = binary("+", left_type, right_type)?.scalar()?;
        let sides = [left.of(self.shader.source.wgsl()).into(), right.text.into()];
        let comparison = Comparison {
            operator: (*operator).into(),
            ty: with_scalar(left_type, scalar.concrete()),
        };
        // A constant may be abstract, and compare otherwise as an argument.
        (scalar != Scalar::Bool && !types.is_constant(condition.span))
            .then_some((comparison, sides))
    }
}
