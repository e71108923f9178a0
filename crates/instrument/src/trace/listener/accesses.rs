//! For the tracer: the sites of assignments, and of all that reads or writes a binding.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::{Layout, Type};
use texelpad_wgsl::syntax::{DeclarationId, Expression, ExpressionKind};

use super::Rewriter;
use super::reference::View;
use crate::emit::coordinates;
use crate::probe::{Purpose, TexelCall, parameter_list, parameter_names};
use crate::trace::{Kind, Observed, Recorder, Site, Touch};
use crate::types::Ty;

impl Rewriter<'_, '_> {
    pub(super) fn passing(&mut self, site: Site, value: String, ty: &Type) -> String {
        self.passing_at(site, value, ty, None)
    }

    /// The site touches the view, if that is in a buffer that is followed.
    fn passing_at(&mut self, site: Site, value: String, ty: &Type, view: Option<&View>) -> String {
        let (site, location) = self.located(site, view);
        match &mut self.recorder {
            Some(recorder) => recorder.passing(site, value, ty, &location),
            None => value,
        }
    }

    fn record_at(&mut self, site: Site, value: Observed, view: &View) -> String {
        let (site, location) = self.located(site, Some(view));
        let recorder = self.recorder.as_mut();
        recorder.map_or(String::new(), |it| it.record(site, vec![value], &location))
    }

    fn located(&self, site: Site, view: Option<&View>) -> (Site, String) {
        let Some((location, root)) = view.and_then(|view| view.location().zip(view.root())) else {
            return (site, String::new());
        };
        (
            Site {
                touch: self.touch(root),
                ..site
            },
            location.wgsl(),
        )
    }

    /// `None` unless it is a binding whose touches the recorder follows.
    pub(super) fn touch(&self, root: DeclarationId) -> Option<Touch> {
        let (binding, resource) = self.shader.binding(root)?;
        let is_writable = binding.is_writable();
        let is_followed = (self.recorder.as_ref()?)
            .follows(is_writable, self.shader.workload.is_written(resource));
        is_followed.then(|| Touch {
            resource,
            buffer: binding.buffer_type().cloned(),
            is_writable,
        })
    }

    fn site_named_as_written(&self, kind: Kind, span: Span) -> Site {
        let place = self.place(span);
        let words: Vec<_> = self
            .shader
            .source
            .files()
            .text_at(place)
            .split_whitespace()
            .collect();
        Site::new(kind, place, words.join(" "))
    }

    /// A value on its way out of a view. Only that of a binding has a site.
    pub(super) fn traced_read(
        &mut self,
        view: &View,
        span: Span,
        ty: &Type,
        value: String,
    ) -> String {
        let is_binding = view
            .root()
            .is_some_and(|root| self.shader.binding(root).is_some());
        if !is_binding || !self.is_traced(span) {
            return value;
        }
        let site = self.site_named_as_written(Kind::Read, span);
        self.passing_at(
            site,
            value,
            ty,
            Some(view).filter(|view| view.swizzled().is_none()),
        )
    }

    /// One or more statements, each with its semicolon.
    pub(super) fn traced_assignment(
        &mut self,
        target: &Expression,
        operator: &str,
        value: Option<&Expression>,
    ) -> String {
        let site = self.site_named_as_written(Kind::Assignment, target.span);
        if let ("_", Some(value)) = (target.text, value) {
            return self.discarded(site, value);
        }
        let is_wanted = self.recorder.as_ref().is_some_and(|it| it.may_want(&site));
        let view = self.view(
            target,
            if is_wanted {
                Purpose::Update
            } else {
                Purpose::Store
            },
        );
        let right = value.map_or("1".into(), |value| self.value(value));
        let operation = super::statement::operation_of(operator);
        let Some(ty) = self.shader.types.data_at(target.span) else {
            self.leave_untyped(target.span);
            return format!(
                "{} {operation}= {right}; {}",
                view.text,
                self.record(site, None)
            );
        };
        // Another invocation may store there too, so what this one stores is not read back.
        if view.location().is_some() && view.swizzled().is_none() {
            let stored = match operation {
                "" => right,
                _ => format!("{} {operation} ({right})", view.again),
            };
            return format!(
                "{} = {};",
                view.text,
                self.passing_at(site, stored, ty, Some(&view))
            );
        }
        let mut text = format!("{} {operation}= {right};", view.text);
        // A store to a swizzle is one to its whole vector.
        if let Some((vector, length)) = view.swizzled()
            && let Some(scalar) = ty.scalar()
        {
            let whole = Observed::new(&vector.again, &Layout::numeric(scalar, 1, length));
            text += &self.record_at(
                Site::new(Kind::Store, site.place, site.name.clone()),
                whole,
                &vector,
            );
        }
        text + &self.record(site, Some(Observed::new(&view.again, ty)))
    }

    fn discarded(&mut self, site: Site, value: &Expression) -> String {
        let (typed, text) = (self.shader.types.at(value.span), self.value(value));
        match self.observed(
            "$value",
            typed.filter(|it| matches!(it.ty, Ty::Data(_))),
            None,
        ) {
            None => format!("_ = {text}; {}", self.record(site, None)),
            observed => format!("{{ let $value = {text}; {} }}", self.record(site, observed)),
        }
    }

    /// The name of a function that does the load or the store, unless that has no site.
    pub(super) fn traced_texel(
        &mut self,
        span: Span,
        view: &View,
        call: &TexelCall,
    ) -> Option<String> {
        let names = parameter_names(call.arguments.len());
        let (kind, verb, value, ty) = match &call.texel {
            Some(texel) => (Kind::Read, "textureLoad", "$texel", texel),
            None => (
                Kind::Store,
                "textureStore",
                names.last()?.as_str(),
                call.arguments.last()?,
            ),
        };
        let site = Site {
            touch: self.touch(view.root()?),
            ..self.site(kind, span, &view.text)
        };
        let recorder = self.recorder.as_mut()?;
        let record = recorder.record(site, vec![Observed::new(value, ty)], "$at");
        if record.is_empty() {
            return None;
        }
        let mut at = coordinates(call);
        if call.has_level() {
            // A frame stores only to the top level.
            at = format!("select({at}, vec3($NOWHERE), {} != 0)", names.last()?);
        }
        let action = format!("{verb}({}, {})", call.binding, names.join(", "));
        let parameters = parameter_list(&call.arguments);
        Some(recorder.declare(&match kind {
            Kind::Read => format!("({parameters}) -> {ty} {{ let $at = {at}; let $texel = {action}; {record} return $texel; }}"),
            _ => format!("({parameters}) {{ let $at = {at}; {record} {action}; }}"),
        }))
    }

    /// A site has what the atomic holds afterwards. `None` unless the function is known.
    pub(super) fn traced_atomic(
        &mut self,
        call: &Expression,
        name: &str,
        arguments: &[Expression],
    ) -> Option<String> {
        let (pointer, operands) = arguments.split_first()?;
        let ty = &Layout::numeric(self.shader.types.data_at(pointer.span)?.scalar()?, 1, 1);
        let operation = name.strip_prefix("atomic")?;
        let outcome = outcome_of(operation)?;
        let view = self.view(pointer, Purpose::Address);
        let (target, operands) = (&view.text, self.values(operands).join(", "));
        let plain = format!("{name}({target}, {operands})");
        if view
            .root()
            .and_then(|root| self.shader.binding(root))
            .is_none()
        {
            return Some(plain);
        }
        self.recorder.as_mut()?.needs_all_workgroups = true;
        let named = match &pointer.bare().kind {
            ExpressionKind::Unary("&", atomic) => atomic.span,
            _ => pointer.span,
        };
        if operation == "Load" {
            return Some(self.traced_read(&view, named, ty, plain));
        }
        let site = Site {
            place: self.place(call.span),
            ..self.site_named_as_written(Kind::Store, named)
        };
        if operation == "Store" {
            return Some(format!(
                "{name}({target}, {})",
                self.passing_at(site, operands, ty, Some(&view))
            ));
        }
        let record = self.record_at(site, Observed::new("$new", ty), &view);
        let Some(recorder) = self.recorder.as_mut().filter(|_| !record.is_empty()) else {
            return Some(plain);
        };
        if operation == "CompareExchangeWeak" {
            return Some(exchange(recorder, &view, ty, &operands, &record));
        }
        let kept = recorder.declare_variable(ty);
        let keep = recorder.declare(&format!(
            "($a0: {ty}) -> {ty} {{ {kept} = $a0; return $a0; }}"
        ));
        let function = recorder.declare(&format!(
            "($old: {ty}) -> {ty} {{ let $given = {kept}; let $new = {outcome}; {record} return $old; }}"
        ));
        Some(format!("{function}({name}({target}, {keep}({operands})))"))
    }
}

/// A call that does an `atomicCompareExchangeWeak`, and runs `record` if that succeeds. The built-in's
/// result has no name that a function could take it by, so a function has to do the exchange too.
fn exchange(
    recorder: &mut Recorder,
    view: &View,
    ty: &Type,
    operands: &str,
    record: &str,
) -> String {
    // Firefox lets no function take a pointer into a buffer, so it gets one only where the shader's
    // own do. Otherwise a load stands in for the pointer, for its indices to be worked out.
    let (given, given_type, pointer) = match view.path() {
        Some(path) => (
            format!("atomicLoad({})", view.text),
            ty.to_string(),
            format!("&{path}"),
        ),
        None => (
            view.text.clone(),
            format!("ptr<storage, atomic<{ty}>, read_write>"),
            "$to".into(),
        ),
    };
    let result = recorder.declare_struct(&format!("old_value: {ty}, exchanged: bool"));
    let function = recorder.declare(&format!(
        "($to: {given_type}, $expected: {ty}, $new: {ty}) -> {result} {{
           let $was = atomicCompareExchangeWeak({pointer}, $expected, $new);
           if $was.exchanged {{ {record} }}
           return {result}($was.old_value, $was.exchanged);
         }}"
    ));
    format!("{function}({given}, {operands})")
}

/// What an atomic holds after the function whose name ends so.
fn outcome_of(operation: &str) -> Option<&'static str> {
    Some(match operation {
        "Load" => "$old",
        "Store" | "Exchange" | "CompareExchangeWeak" => "$given",
        "Add" => "$old + $given",
        "Sub" => "$old - $given",
        "Max" => "max($old, $given)",
        "Min" => "min($old, $given)",
        "And" => "$old & $given",
        "Or" => "$old | $given",
        "Xor" => "$old ^ $given",
        _ => return None,
    })
}
