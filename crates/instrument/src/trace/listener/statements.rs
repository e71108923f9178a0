//! For the tracer: surrounds each statement with the sites that tell what it did.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::syntax::{
    Block, Declaration, Expression, ExpressionKind, Keyword, LocalId, Loop, Node, Statement,
    StatementKind,
};

use super::Rewriter;
use crate::trace::{Aim, Kind, Observed, Print, Site};
use crate::types::{Ty, Typed, concrete};

impl<'a> Rewriter<'_, 'a> {
    /// What the guard or a dialect added has no steps.
    pub(super) fn is_traced(&self, span: Span) -> bool {
        self.recorder.is_some()
            && self.function.blamed.is_none()
            && !self.shader.source.opening(span).is_empty()
    }

    pub(super) fn site(&self, kind: Kind, span: Span, name: &str) -> Site {
        let name = self.shader.names.as_written(name);
        Site::new(
            kind,
            self.place(span),
            self.shader.source.files().as_written(&name),
        )
    }

    pub(super) fn record(&mut self, site: Site, value: Option<Observed>) -> String {
        let recorder = self.recorder.as_mut();
        recorder.map_or(String::new(), |it| {
            it.record(site, value.into_iter().collect(), "")
        })
    }

    fn mark(&mut self, kind: Kind, span: Span) -> String {
        self.record(self.site(kind, span, ""), None)
    }

    /// What goes at the top of a function's body, and at its end.
    pub(super) fn entering_and_leaving(&mut self, function: &'a Declaration<'a>) -> [String; 2] {
        if !self.is_traced(function.name_span) {
            return Default::default();
        }
        let mut entering = self.record(
            self.site(Kind::Call, function.name_span, function.name),
            None,
        );
        for (position, parameter) in function.members.iter().enumerate() {
            let mut site = self.site(Kind::Parameter, parameter.name_span, parameter.name);
            let reference = self.function.parameters[position].clone();
            let typed = self.shader.types.at(parameter.name_span);
            if let Some(Typed {
                ty: Ty::Texture { .. },
                ..
            }) = typed
            {
                site.texture = reference.as_ref().map(|it| it.name.clone());
            }
            entering += &self.record(
                site,
                self.observed(parameter.name, typed, reference.as_ref()),
            );
        }
        let leaving = function
            .ty
            .is_none()
            .then(|| self.mark(Kind::CallEnd, function.name_span));
        [entering, leaving.unwrap_or_default()]
    }

    /// The text that takes the statement's place, which may be several statements.
    pub(super) fn traced(&mut self, statement: &'a Statement<'a>) -> String {
        let span = statement.span;
        let starts_a_line = self
            .recorder
            .as_ref()
            .is_some_and(|it| it.starts_a_line(span));
        let count = if starts_a_line {
            self.mark(Kind::Line, span)
        } else {
            String::new()
        };
        if let Some(print) = Print::at(self.shader.source, statement) {
            return count + &self.print(print, statement);
        }
        let uses = self.uses(statement);
        match &statement.kind {
            // A `continue` would skip whatever stood before it.
            StatementKind::Continuing(block) => self.with_block(span, block, count),
            StatementKind::Assign {
                target,
                operator,
                value,
            } => {
                let assignment = self.traced_assignment(target, operator, value.as_ref());
                format!("{count}{assignment}{uses}")
            }
            _ => count + &uses + &self.with_own_sites(statement),
        }
    }

    fn with_own_sites(&mut self, statement: &'a Statement<'a>) -> String {
        let span = statement.span;
        match &statement.kind {
            &StatementKind::Declare(local) => {
                self.with_expressions_traced(statement) + ";" + &self.declared(local, span)
            }
            StatementKind::Return(value) => self.returned(value.as_ref(), span),
            StatementKind::Loop(repeated) => {
                let [before, after] = [Kind::Loop, Kind::LoopEnd].map(|kind| self.mark(kind, span));
                before + &self.turns(repeated, span) + &after
            }
            StatementKind::If { clauses, otherwise } => self.captured(span, |this| {
                for (condition, body) in clauses {
                    this.condition(condition);
                    this.block(body);
                }
                otherwise.iter().for_each(|body| this.block(body));
            }),
            // A constant selector may be abstract, and take its type from the cases.
            StatementKind::Switch { selector, cases }
                if !self.shader.types.is_constant(selector.span) =>
            {
                self.captured(span, |this| {
                    this.condition(selector);
                    cases.iter().for_each(|(_, body)| this.block(body));
                })
            }
            StatementKind::Break(Some(condition)) => {
                self.captured(span, |this| this.condition(condition))
            }
            StatementKind::Block(_) | StatementKind::ConstAssert(_) => {
                self.with_expressions_traced(statement)
            }
            _ => {
                let known = self.recorder.as_ref().map_or(0, |it| it.sites.len());
                let text = self.with_expressions_traced(statement);
                let mut added = self.recorder.iter().flat_map(|it| &it.sites[known..]);
                match added.any(|site| site.kind == Kind::Store && site.place == self.place(span)) {
                    true => text,
                    false => self.mark(Kind::Statement, span) + &text,
                }
            }
        }
    }

    fn with_expressions_traced(&mut self, statement: &'a Statement<'a>) -> String {
        self.captured(statement.span, |this| this.statement(statement))
    }

    /// The text of `span`, which ends in `block`, with `first` at the top of that.
    fn with_block(&mut self, span: Span, block: &'a Block<'a>, first: String) -> String {
        self.captured(span, |this| {
            this.replace(Span::before(block.span.start + 1), first);
            this.block(block);
        })
    }

    fn declared(&mut self, id: LocalId, span: Span) -> String {
        let local = &self.shader.module().locals[id];
        if local.keyword == Keyword::Const {
            return String::new();
        }
        self.record(
            self.site(Kind::Declaration, span, local.name),
            self.local(id),
        )
    }

    fn local(&self, id: LocalId) -> Option<Observed> {
        let name = self.shader.module().locals[id].name;
        self.observed(
            name,
            self.shader.types.of_local(id),
            self.function.locals.get(&id),
        )
    }

    fn returned(&mut self, value: Option<&Expression>, span: Span) -> String {
        let site = self.site(Kind::Return, span, "return");
        let text = value.map(|value| self.value(value)).unwrap_or_default();
        match self.function.result.clone().filter(|_| value.is_some()) {
            Some(ty) => format!("return {}", self.passing(site, text, &ty)),
            // Its value may call a function, whose steps come first.
            None if value.is_some() => format!(
                "{{ let $result = {text}; {} return $result; }}",
                self.record(site, None)
            ),
            None => self.record(site, None) + "return",
        }
    }

    fn condition(&mut self, condition: &Expression) {
        let mut text = self.value(condition);
        if let Some(ty) = self.shader.types.data_at(condition.span) {
            text = self.passing(self.site(Kind::Condition, condition.span, ""), text, ty);
        }
        self.replace(condition.span, format!(" {text}"));
    }

    /// A `for` becomes the `loop` that WGSL defines it as, since its header has no room for sites.
    fn turns(&mut self, repeated: &'a Loop<'a>, span: Span) -> String {
        let Loop {
            header,
            initializer,
            condition,
            update,
            body,
        } = repeated;
        let first = initializer
            .as_ref()
            .map(|it| self.traced(it))
            .unwrap_or_default();
        let test = condition
            .as_ref()
            .map(|it| format!("if !({}) {{ break; }}", self.value(it)));
        let counter = match initializer {
            Some(Statement {
                kind: StatementKind::Declare(local),
                ..
            }) => Some(*local),
            _ => None,
        };
        let name = counter.map_or("", |local| self.shader.module().locals[local].name);
        let turn = self.record(
            self.site(Kind::Turn, span, name),
            counter.and_then(|it| self.local(it)),
        );
        if initializer.is_none() && condition.is_none() && update.is_none() {
            return self.with_block(span, body, turn);
        }
        let attributes = Span::new(span.start, header.start).of(self.shader.source.wgsl());
        let body = self.with_block(Span::new(header.end, span.end), body, turn);
        let next = update
            .as_ref()
            .map(|it| self.traced(it))
            .unwrap_or_default();
        let test = test.unwrap_or_default();
        format!("{attributes} {{ {first}; loop {{ {test} {body} continuing {{ {next}; }} }} }}")
    }

    /// An annotation's values are evaluated only to be printed.
    fn print(&mut self, print: Print, block: &Statement) -> String {
        let is_wanted = self
            .recorder
            .as_ref()
            .is_some_and(|it| *it.aim == Aim::Prints);
        if !is_wanted && !print.is_code() {
            return String::new();
        }
        let (mut text, mut values) = (self.mark(Kind::Statement, block.span), Vec::new());
        for (position, value) in Print::values(block).enumerate() {
            let (name, (given, reference)) = (format!("$value{position}"), self.bound(value));
            let observed =
                self.observed(&name, self.shader.types.at(value.span), reference.as_ref());
            text += &match observed {
                Some(_) => format!("let {name} = {given};"),
                None => format!("_ = {given};"),
            };
            values.push(observed);
        }
        let site = Site::new(
            Kind::Print,
            self.shader.source.opening(block.span),
            String::new(),
        );
        match (values.into_iter().collect(), &mut self.recorder) {
            (Some(values), Some(recorder)) => text += &recorder.record(site, values, ""),
            _ if is_wanted => self.leave_untyped(block.span),
            _ => {}
        }
        format!("{{ {text} }}")
    }

    /// A site for each name that the statement itself uses, short of those in its blocks.
    fn uses(&mut self, statement: &'a Statement<'a>) -> String {
        let (module, mut text) = (self.shader.module(), String::new());
        if !(self.recorder.as_ref()).is_some_and(|it| matches!(it.aim, Aim::Watch(_))) {
            return text;
        }
        let own = match &statement.kind {
            StatementKind::Loop(repeated) => repeated.initializer.as_ref(),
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
            // What a `for` declares is not in scope before it.
            if !matches!(own, Some(Statement { kind: StatementKind::Declare(own), .. }) if Some(*own) == name.local)
            {
                let reference = self.named(&name);
                let value = self.observed(
                    name.text,
                    self.shader.types.at(expression.span),
                    reference.as_ref(),
                );
                text += &self.record(self.site(Kind::Use, expression.span, name.text), value);
            }
        }
        text
    }

    /// What a name stands for, or points to. `None` if that is no data, or of no known type.
    pub(super) fn observed(
        &self,
        name: &str,
        typed: Option<&Typed>,
        reference: Option<&super::Reference>,
    ) -> Option<Observed> {
        let length = || self.runtime_length(reference?.root?);
        match &typed?.ty {
            Ty::Data(ty) => Some(Observed::new(name, &concrete(ty)).with_length(length())),
            Ty::Pointer(ty) => Some(Observed::new(&format!("*{name}"), ty).with_length(length())),
            Ty::Texture { .. } | Ty::Sampler => None,
        }
    }
}
