//! Surrounds functions and statements with the code that records what they did, for the tracer.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::syntax::{
    Declaration, ExpressionKind, Keyword, LocalId, Node, Statement, StatementKind,
};

use super::{TraceListener, named_site, observed};
use crate::trace::{Aim, Kind, Print, Site};
use crate::types::Ty;
use crate::walk::{Argument, Around, Gap, Listener, Scope};

impl TraceListener<'_> {
    /// Returns the statements that record only that execution reached this place, with no name and
    /// no value.
    pub(super) fn mark(&mut self, scope: &Scope, kind: Kind, span: Span) -> String {
        self.record(named_site(scope, kind, span, ""), None)
    }

    /// Returns the statements that record a site with the name and the value of a `let` or a `var`.
    pub(super) fn record_local(
        &mut self,
        scope: &Scope,
        kind: Kind,
        span: Span,
        id: LocalId,
    ) -> String {
        let name = scope.shader.module().locals[id].name;
        let root = scope.local(id).and_then(|it| it.root);
        let value = observed(scope, name, scope.shader.types.of_local(id), root);
        self.record(named_site(scope, kind, span, name), value)
    }

    /// Records that a function was called, with its parameters, and that it reached its end.
    pub(super) fn function_sites(&mut self, scope: &Scope, function: &Declaration) -> Around {
        let call = named_site(scope, Kind::Call, function.name_span, function.name);
        let mut before = self.record(call, None);
        for (parameter, reference) in function.members.iter().zip(&scope.parameters) {
            let mut site = named_site(scope, Kind::Parameter, parameter.name_span, parameter.name);
            let typed = scope.shader.types.at(parameter.name_span);
            if typed.is_some_and(|typed| matches!(typed.ty, Ty::Texture { .. })) {
                site.texture = reference.as_ref().map(|it| it.name.clone());
            }
            let root = reference.as_ref().and_then(|it| it.root);
            before += &self.record(site, observed(scope, parameter.name, typed, root));
        }
        let after = match function.ty {
            Some(_) => String::new(),
            None => self.mark(scope, Kind::CallEnd, function.name_span),
        };
        Around { before, after }
    }

    /// Records that a statement's line runs, the names that it uses, and the two ends of a loop.
    pub(super) fn sites_around(&mut self, scope: &Scope, statement: &Statement) -> Around {
        let (span, mut around) = (statement.span, Around::default());
        if self.first_statements.contains(&span) {
            around.before = self.mark(scope, Kind::Line, span);
        }
        if Print::at(scope.shader.source, statement).is_some_and(Print::is_code) {
            around.before += &self.mark(scope, Kind::Statement, span);
        }
        let uses = self.uses(scope, statement);
        match statement.kind {
            StatementKind::Assign { .. } => around.after = uses,
            StatementKind::Loop(_) => {
                around.before += &(uses + &self.mark(scope, Kind::Loop, span));
                around.after = self.mark(scope, Kind::LoopEnd, span);
            }
            _ => around.before += &uses,
        }
        around
    }

    /// Adds recording code to a statement's `text`: after a declaration, to record its value, and
    /// before a statement that would otherwise leave no record, such as a `break`.
    pub(super) fn with_own_site(
        &mut self,
        scope: &Scope,
        statement: &Statement,
        text: String,
    ) -> String {
        let (shader, span) = (scope.shader, statement.span);
        let needs_mark = match &statement.kind {
            &StatementKind::Declare(local) => {
                return match shader.module().locals[local].keyword {
                    Keyword::Const => text + ";",
                    _ => text + ";" + &self.record_local(scope, Kind::Declaration, span, local),
                };
            }
            // A call of `textureStore` or of an atomic function may already be recorded as a store,
            // and then needs no second record.
            StatementKind::Call(_) => (self.emitter.sites.last())
                .is_none_or(|site| site.kind != Kind::Store || site.place != scope.place(span)),
            // A `switch` is normally recorded through its selector's value. A constant selector is
            // not recorded, so the statement needs a record of its own.
            StatementKind::Switch { selector, .. } => shader.types.is_constant(selector.span),
            StatementKind::Break(None)
            | StatementKind::Continue
            | StatementKind::Discard
            | StatementKind::Opaque(..) => true,
            _ => false,
        };
        match needs_mark {
            true => self.mark(scope, Kind::Statement, span) + &text,
            false => text,
        }
    }

    /// Returns statements that evaluate the values of a print, and record them if prints are
    /// wanted.
    pub(super) fn traced_print(
        &mut self,
        scope: &Scope,
        span: Span,
        given: Vec<Argument>,
    ) -> String {
        let (mut text, mut values) = (String::new(), Vec::new());
        for (position, argument) in given.into_iter().enumerate() {
            let name = format!("$value{position}");
            let typed = scope.shader.types.at(argument.span);
            let value = observed(scope, &name, typed, argument.root);
            text += &match value {
                Some(_) => format!("let {name} = {};", argument.text),
                None => format!("_ = {};", argument.text),
            };
            values.push(value);
        }
        let place = scope.shader.source.opening(span);
        let site = Site::new(Kind::Print, place, String::new());
        match values.into_iter().collect() {
            Some(values) => text += &self.emitter.record(site, values, ""),
            None if self.wants_prints() => self.gap(scope, span, Gap::Untyped),
            None => {}
        }
        text
    }

    /// Records each name that a statement itself uses, leaving out those in its blocks.
    fn uses(&mut self, scope: &Scope, statement: &Statement) -> String {
        let (module, mut text) = (scope.shader.module(), String::new());
        if !matches!(self.emitter.aim, Aim::Watch(_)) {
            return text;
        }
        let initializer = match &statement.kind {
            StatementKind::Loop(repeated) => repeated.initializer.as_ref().map(|it| &it.kind),
            _ => None,
        };
        let mut nodes = Node::Statement(statement).children(module);
        while let Some(node) = nodes.pop() {
            let Node::Expression(expression) = node else {
                continue;
            };
            nodes.extend(node.children(module));
            let ExpressionKind::Name(name, _) = expression.kind else {
                continue;
            };
            // The variable that a `for` declares is not in scope before the loop.
            if matches!(initializer, Some(&StatementKind::Declare(own)) if Some(own) == name.local)
            {
                continue;
            }
            let typed = scope.shader.types.at(expression.span);
            let value = observed(scope, name.text, typed, scope.root_of(&name));
            text += &self.record(
                named_site(scope, Kind::Use, expression.span, name.text),
                value,
            );
        }
        text
    }
}
