//! Decides what the tracer records, as `walk` traverses a shader. It describes each place that
//! could be recorded as a [`Site`], and hands that to a [`SiteEmitter`], which keeps those that the
//! current question needs.

mod accesses;
mod atomics;
mod statements;

use std::collections::HashSet;

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::syntax::{Declaration, DeclarationId, LocalId, Statement};

use super::emitter::{Observed, SiteEmitter};
use super::{Aim, Kind, Outline, Site};
use crate::Unchecked;
use crate::types::{Ty, Typed, concrete};
use crate::walk::{
    Argument, Around, Assignment, AtomicCall, Gap, Listener, Locator, LocatorId, Reference, Scope,
    TexelAccess, View, builtin_copy,
};

pub struct TraceListener<'r> {
    pub emitter: SiteEmitter<'r>,
    /// The code that is not understood, so that its values and its stores may be missing.
    pub gaps: Vec<Unchecked>,
    /// Whether tracing one invocation takes the whole dispatch, not just its own workgroup. That is
    /// so if the dispatch is indirect, or the shader uses atomics in a buffer, `workgroup_index` or
    /// `global_invocation_index`.
    pub needs_all_workgroups: bool,
    /// The spans of the statements that are the first on their lines.
    first_statements: HashSet<Span>,
    locators: Vec<Locator>,
}

impl<'r> TraceListener<'r> {
    pub fn new(aim: &'r Aim, outline: &'r Outline, first_statements: HashSet<Span>) -> Self {
        Self {
            emitter: SiteEmitter::new(aim, outline),
            gaps: Vec::new(),
            needs_all_workgroups: false,
            first_statements,
            locators: Vec::new(),
        }
    }

    /// Returns the WGSL that declares the locators: the generated functions that the rewritten code
    /// calls to record where an index or a pointer leads.
    pub fn locators_wgsl(&self) -> String {
        let locators = LocatorId::enumerate(&self.locators);
        locators.map(|(id, locator)| locator.wgsl(id)).collect()
    }

    /// Returns the statements that record a site that accesses no resource, with its value if any.
    fn record(&mut self, site: Site, value: Option<Observed>) -> String {
        self.emitter.record(site, value.into_iter().collect(), "")
    }
}

impl Listener for TraceListener<'_> {
    fn gap(&mut self, scope: &Scope, span: Span, _: Gap) {
        let place = scope.place(span);
        let reason = format!(
            "texelpad does not understand `{}`, so its value and its stores may be missing.",
            scope.shader.quote(place)
        );
        self.gaps.push(Unchecked { place, reason });
    }

    fn follows(&mut self, scope: &Scope, root: DeclarationId) -> bool {
        let followed = self.followed_resource(scope, root);
        followed.is_some_and(|resource| resource.buffer.is_some())
    }

    fn locator(&mut self, _: &Scope, _: Span, _: Option<&Reference>, new: Locator) -> LocatorId {
        self.locators.push(new);
        LocatorId(self.locators.len() - 1)
    }

    fn names_target_again(&self, scope: &Scope, statement: Span, target: Span, _: bool) -> bool {
        let site = || site_named_by_text(scope, Kind::Assignment, target);
        is_traced(scope, statement) && self.emitter.may_want(&site())
    }

    fn load(&mut self, scope: &Scope, view: View, ty: &Type) -> String {
        self.traced_load(scope, &view, view.span, ty, view.text.clone())
    }

    fn assignment(&mut self, scope: &Scope, assignment: Assignment) -> String {
        match is_traced(scope, assignment.span) {
            true => self.traced_assignment(scope, assignment),
            false => assignment.wgsl(),
        }
    }

    fn atomic(&mut self, scope: &Scope, call: AtomicCall) -> String {
        self.traced_atomic(scope, call)
    }

    fn texel(&mut self, scope: &Scope, access: TexelAccess) -> String {
        match self.texel_function(scope, &access) {
            Some(function) => format!("{function}({})", access.arguments.join(", ")),
            None => access.wgsl(),
        }
    }

    /// Shifts the built-in ids, so that a dispatch of one workgroup can stand in for any workgroup.
    fn entry(&mut self, scope: &Scope, entry: &Declaration) -> String {
        if scope.shader.dispatch.is_indirect {
            // An indirect dispatch takes its counts from a buffer, so the tracer cannot shrink it.
            self.needs_all_workgroups = true;
            return String::new();
        }
        let copy = |builtin| builtin_copy(scope.shader, entry, builtin);
        self.needs_all_workgroups |=
            copy("workgroup_index").is_some() || copy("global_invocation_index").is_some();
        let changes = [
            ("workgroup_id", "+= $query.first_workgroup"),
            (
                "global_invocation_id",
                "+= $query.first_workgroup * $query.workgroup_size",
            ),
            ("num_workgroups", "= $query.workgroups"),
        ];
        let changed = |(builtin, change)| Some(format!("{} {change};", copy(builtin)?));
        changes.into_iter().filter_map(changed).collect()
    }

    fn function(&mut self, scope: &Scope, function: &Declaration) -> Around {
        match is_traced(scope, function.name_span) {
            true => self.function_sites(scope, function),
            false => Around::default(),
        }
    }

    fn wants_statement(&self, scope: &Scope, span: Span) -> bool {
        is_traced(scope, span)
    }

    fn enter_statement(&mut self, scope: &Scope, statement: &Statement) -> Around {
        self.sites_around(scope, statement)
    }

    fn leave_statement(&mut self, scope: &Scope, statement: &Statement, text: String) -> String {
        self.with_own_site(scope, statement, text)
    }

    fn phony_assignment(
        &mut self,
        scope: &Scope,
        target: Span,
        value: Span,
        text: String,
    ) -> String {
        let site = site_named_by_text(scope, Kind::Assignment, target);
        let typed = (scope.shader.types.at(value)).filter(|it| matches!(it.ty, Ty::Data(_)));
        match observed(scope, "$value", typed, None) {
            None => format!("_ = {text}; {}", self.record(site, None)),
            value => format!("{{ let $value = {text}; {} }}", self.record(site, value)),
        }
    }

    fn returned(&mut self, scope: &Scope, span: Span, value: Option<String>) -> String {
        let site = named_site(scope, Kind::Return, span, "return");
        match (value, &scope.result) {
            (Some(value), Some(ty)) => {
                format!("return {}", self.emitter.passing(site, value, ty, ""))
            }
            // The value is evaluated before the `return` is recorded, since it may call a function
            // whose records must come earlier in the trace.
            (Some(value), None) => {
                let record = self.record(site, None);
                format!("{{ let $result = {value}; {record} return $result; }}")
            }
            (None, _) => self.record(site, None) + "return",
        }
    }

    fn condition(&mut self, scope: &Scope, span: Span, text: String) -> String {
        let site = named_site(scope, Kind::Condition, span, "");
        match scope.shader.types.data_at(span) {
            Some(ty) => self.emitter.passing(site, text, ty, ""),
            None => text,
        }
    }

    fn iteration(&mut self, scope: &Scope, span: Span, counter: Option<LocalId>) -> String {
        match counter {
            Some(local) => self.record_local(scope, Kind::Iteration, span, local),
            None => self.mark(scope, Kind::Iteration, span),
        }
    }

    fn wants_prints(&self) -> bool {
        *self.emitter.aim == Aim::Prints
    }

    fn print(&mut self, scope: &Scope, span: Span, values: Vec<Argument>) -> String {
        self.traced_print(scope, span, values)
    }
}

/// Says whether the user wrote this code. Code that texelpad added, to stop endless loops or to
/// support a dialect such as compute.toys, is left out of a trace.
fn is_traced(scope: &Scope, span: Span) -> bool {
    scope.blamed_call.is_none() && !scope.shader.source.opening(span).is_empty()
}

/// Returns a site that is named after an identifier, spelled as the user wrote it.
fn named_site(scope: &Scope, kind: Kind, span: Span, identifier: &str) -> Site {
    let name = scope.shader.names.as_written(identifier);
    let name = scope.shader.source.files().as_written(&name);
    Site::new(kind, scope.place(span), name)
}

/// Returns a site whose name is the user's text at its span, on one line.
fn site_named_by_text(scope: &Scope, kind: Kind, span: Span) -> Site {
    let place = scope.place(span);
    let text = scope.shader.source.files().text_at(place);
    let words: Vec<_> = text.split_whitespace().collect();
    Site::new(kind, place, words.join(" "))
}

/// Returns the value that a name stands for or points to, unless that is a texture, a sampler or
/// of no known type. `root` is the module-scope variable that the value is in.
fn observed(
    scope: &Scope,
    name: &str,
    typed: Option<&Typed>,
    root: Option<DeclarationId>,
) -> Option<Observed> {
    let value = match &typed?.ty {
        Ty::Data(ty) => Observed::new(name, &concrete(ty)),
        Ty::Pointer(ty) => Observed::new(&format!("*{name}"), ty),
        Ty::Texture { .. } | Ty::Sampler => return None,
    };
    Some(value.with_length(root.and_then(|root| scope.runtime_length(root))))
}
