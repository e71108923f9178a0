//! Adds the tracer's recording code to assignments, to loads from bindings, and to loads and stores
//! of texels.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::{Layout, Type};
use texelpad_wgsl::syntax::DeclarationId;

use super::{TraceListener, is_traced, named_site, site_named_by_text};
use crate::trace::emitter::Observed;
use crate::trace::{Kind, Site, Touch};
use crate::walk::{
    Assignment, Gap, Listener, Scope, TexelAccess, View, parameter_list, parameter_names,
};

impl TraceListener<'_> {
    /// Returns the buffer or texture behind a binding, if the tracer's current question needs to
    /// know which of its scalars or texels each access touches.
    pub(super) fn followed_resource(&self, scope: &Scope, root: DeclarationId) -> Option<Touch> {
        let (binding, resource) = scope.shader.binding(root)?;
        let is_writable = binding.is_writable();
        let is_ever_written = scope.shader.workload.is_written(resource);
        (self.emitter.follows(is_writable, is_ever_written)).then(|| Touch {
            resource,
            buffer: binding.buffer_type().cloned(),
            is_writable,
        })
    }

    /// Notes in `site` which buffer the expression `view` accesses, and returns WGSL for its offset
    /// there, counted in scalars. The result is empty if offsets in that buffer are not tracked. A
    /// swizzle has the offset of its whole vector.
    pub(super) fn locate(&self, scope: &Scope, site: &mut Site, view: &View) -> String {
        let location = view.swizzled().map(|it| it.location).or(view.location());
        let Some((location, root)) = location.zip(view.root()) else {
            return String::new();
        };
        site.touch = self.followed_resource(scope, root);
        location.wgsl()
    }

    /// Wraps `value`, the WGSL of a load from `view`, in a call that records it. Only loads from
    /// bindings are recorded.
    pub(super) fn traced_load(
        &mut self,
        scope: &Scope,
        view: &View,
        span: Span,
        ty: &Type,
        value: String,
    ) -> String {
        if !is_in_binding(scope, view) || !is_traced(scope, span) {
            return value;
        }
        let mut site = site_named_by_text(scope, Kind::Read, span);
        // The components of a swizzle need not lie side by side, so its value is recorded without
        // an offset in the buffer.
        let location = match view.swizzled() {
            Some(_) => String::new(),
            None => self.locate(scope, &mut site, view),
        };
        self.emitter.passing(site, value, ty, &location)
    }

    /// Returns an assignment with the code that records its value, as one or more statements that
    /// end in semicolons.
    pub(super) fn traced_assignment(&mut self, scope: &Scope, assignment: Assignment) -> String {
        let target = &assignment.target;
        let mut site = site_named_by_text(scope, Kind::Assignment, target.span);
        let Some(ty) = scope.shader.types.data_at(target.span) else {
            self.gap(scope, target.span, Gap::Untyped);
            return format!("{}; {}", assignment.wgsl(), self.record(site, None));
        };
        // The value is recorded before it is stored. Reading it back afterwards could give what
        // another invocation has stored to the same buffer.
        if target.location().is_some() && target.swizzled().is_none() {
            let stored = match assignment.operation {
                "" => assignment.right,
                operation => format!("{} {operation} ({})", target.again, assignment.right),
            };
            let location = self.locate(scope, &mut site, target);
            let stored = self.emitter.passing(site, stored, ty, &location);
            return format!("{} = {stored};", target.text);
        }
        let mut text = assignment.wgsl() + ";";
        // A store to a swizzle is a store to its whole vector.
        if let Some(vector) = target.swizzled()
            && let Some(scalar) = ty.scalar()
        {
            let whole = Layout::numeric(scalar, 1, vector.length as usize);
            let mut store = Site::new(Kind::Store, site.place, site.name.clone());
            let location = self.locate(scope, &mut store, target);
            let value = Observed::new(&vector.again, &whole);
            text += &self.emitter.record(store, vec![value], &location);
        }
        text + &self.record(site, Some(Observed::new(&target.again, ty)))
    }

    /// Declares a function that does a texel's load or store and records it, and returns its name.
    /// Returns `None` if the tracer's current question does not need this access.
    pub(super) fn texel_function(&mut self, scope: &Scope, access: &TexelAccess) -> Option<String> {
        let TexelAccess { call, texture, .. } = access;
        let names = parameter_names(call.arguments.len());
        let (kind, value, ty) = match &call.texel {
            Some(texel) => (Kind::Read, "$texel", texel),
            None => (Kind::Store, names.last()?.as_str(), call.arguments.last()?),
        };
        let site = Site {
            touch: self.followed_resource(scope, texture.root()?),
            ..named_site(scope, kind, access.span, &texture.text)
        };
        let record = (self.emitter).record(site, vec![Observed::new(value, ty)], "$at");
        if record.is_empty() {
            return None;
        }
        let mut at = call.coordinates();
        if call.has_level() {
            // A shader stores only to mip level 0, so a load from another level sees none of its
            // stores.
            at = format!("select({at}, vec3($NOWHERE), {} != 0)", names.last()?);
        }
        let action = format!(
            "{}({}, {})",
            call.function(),
            call.binding,
            names.join(", ")
        );
        let parameters = parameter_list(&call.arguments);
        let function = match kind {
            Kind::Read => format!(
                "({parameters}) -> {ty} {{ let $at = {at}; let $texel = {action}; {record} return \
                 $texel; }}"
            ),
            _ => format!("({parameters}) {{ let $at = {at}; {record} {action}; }}"),
        };
        Some(self.emitter.declare(&function))
    }
}

pub(super) fn is_in_binding(scope: &Scope, view: &View) -> bool {
    (view.root()).is_some_and(|root| scope.shader.binding(root).is_some())
}
