//! Adds a probe (a generated checking function) to each memory access that could race, and to each
//! load or store of a texel.

use texelpad_wgsl::diagnostic::{Code, Span};
use texelpad_wgsl::eval::{Scalar, Type};

use super::{CheckListener, plain_probe};
use crate::probe::{Access, AccessKind, Check, Function, Probe, VariableId};
use crate::types::{Types, with_scalar};
use crate::walk::{
    Assignment, AtomicCall, AtomicOperation, Gap, Listener, Location, Scope, TexelAccess, View,
};

impl CheckListener {
    /// Wraps `value`, of type `ty`, in a call that tells the race detector of an access to the
    /// memory that `view` names. Returns `value` as it is if that memory is not checked for races.
    pub(super) fn probed_access(
        &mut self,
        scope: &Scope,
        view: &View,
        kind: AccessKind,
        span: Span,
        ty: &Type,
        value: String,
    ) -> String {
        let Some(access) = self.access_to(scope, view, kind, span) else {
            return value;
        };
        let probe = Probe {
            access: Some(access),
            ..plain_probe(scope, span, Function::Pass(ty.clone()))
        };
        self.call(probe, &[value])
    }

    /// Returns an assignment with its math and race checks added. The checks wrap the right side,
    /// so that they run after any barrier that the right side contains.
    pub(super) fn probed_assignment(
        &mut self,
        scope: &Scope,
        mut assignment: Assignment,
    ) -> String {
        if let Some(probed) = self.probed_update(scope, &assignment) {
            assignment.right = probed;
        }
        if let Some(ty) = type_of_right_side(scope.shader.types, &assignment) {
            let kind = match assignment.operation {
                "" => AccessKind::Write,
                _ => AccessKind::Update,
            };
            let (target, right) = (&assignment.target, assignment.right);
            assignment.right = self.probed_access(scope, target, kind, target.span, &ty, right);
        }
        assignment.wgsl()
    }

    /// Returns an atomic call whose last operand is wrapped in a call that tells the race detector
    /// of the access. `atomicLoad` is left alone, since it races with nothing.
    pub(super) fn probed_atomic(&mut self, scope: &Scope, mut call: AtomicCall) -> String {
        let kind = match call.operation {
            AtomicOperation::Load => return call.wgsl(),
            AtomicOperation::Store => AccessKind::AtomicStore,
            _ if scope.shader.types.at(call.span).is_some() => AccessKind::AtomicUpdate,
            _ => {
                self.gap(scope, call.span, Gap::Unknown);
                return call.wgsl();
            }
        };
        if let Some(last) = call.operands.pop() {
            let probed = self.probed_access(scope, &call.target, kind, call.span, &call.ty, last);
            call.operands.push(probed);
        }
        call.wgsl()
    }

    /// Replaces a `textureLoad` or a `textureStore` with a call of a generated function that makes
    /// the same access and checks it.
    pub(super) fn probed_texel(&mut self, scope: &Scope, texel: TexelAccess) -> String {
        let (check, kind) = match texel.call.texel {
            Some(_) => (Check::Bounds, AccessKind::Read),
            None => (Check::Clamping, AccessKind::Write),
        };
        let watched = self.watched_variable(scope, &texel.texture, texel.span);
        let (about, function) = (texel.texture.reference, Function::Texel(texel.call));
        let probe = Probe {
            access: watched.map(|variable| Access {
                variable,
                kind,
                location: Location::default(),
                scalars: 1,
            }),
            ..self.checking_probe(scope, check, texel.span, about.as_ref(), function)
        };
        self.call(probe, &texel.arguments)
    }

    /// Returns the scalars that an access touches as far as races go, if they are watched. A
    /// swizzle reads its whole vector, and a write to a component may write all of it.
    fn access_to(
        &self,
        scope: &Scope,
        view: &View,
        kind: AccessKind,
        span: Span,
    ) -> Option<Access> {
        let location = view.location()?;
        let scalars = scope.shader.types.data_at(view.span)?.scalars;
        let (kind, location, scalars) = match (kind, &view.vector) {
            (AccessKind::Read, Some(vector)) if vector.is_swizzled => {
                (kind, vector.location, vector.length)
            }
            (AccessKind::Read, _) | (_, None) => (kind, location, scalars),
            (_, Some(vector)) => (AccessKind::ComponentWrite, vector.location, vector.length),
        };
        Some(Access {
            variable: self.watched_variable(scope, view, span)?,
            kind,
            location,
            scalars,
        })
    }

    /// Returns the variable that `view` names a part of, if that variable is checked for races and
    /// no `@allow` on the line of `span` turns the check off.
    fn watched_variable(&self, scope: &Scope, view: &View, span: Span) -> Option<VariableId> {
        let variable = *self.variables.get(&view.root()?)?;
        let allowed = scope.shader.allowances.on(scope.place(span));
        (!allowed.contains(&Code::Race)).then_some(variable)
    }
}

/// Returns the concrete type that an assignment converts its right side to.
fn type_of_right_side(types: &Types, assignment: &Assignment) -> Option<Type> {
    let left = types.data_at(assignment.target.span);
    match (assignment.operation, assignment.value) {
        ("", _) | (_, None) => left.cloned(),
        ("<<" | ">>", Some(value)) => Some(with_scalar(types.data_at(value.span)?, Scalar::U32)),
        (_, Some(value)) => Some(with_scalar(types.data_at(value.span)?, left?.scalar()?)),
    }
}
