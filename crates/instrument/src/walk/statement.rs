//! Finds the expressions and assignments of a function's body, and replaces each where it stands.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::syntax::{Block, Expression, Keyword, LocalId, Node, Statement, StatementKind};

use super::view::Usage;
use super::{Assignment, Gap, Purpose, Reference, Walk};

impl<'a> Walk<'_, 'a> {
    pub(super) fn block(&mut self, block: &'a Block<'a>) {
        self.visit(Node::Block(block));
    }

    fn visit(&mut self, node: Node<'a, 'a>) {
        match node {
            Node::Expression(expression) => {
                let text = self.value(expression);
                self.replace(expression.span, text);
            }
            Node::Statement(statement)
                if self.listener.wants_statement(&self.scope, statement.span) =>
            {
                let text = self.step(statement);
                self.replace(statement.span, text);
            }
            Node::Statement(statement) => self.statement(statement),
            Node::Block(_) => self.visit_children(node),
        }
    }

    fn visit_children(&mut self, node: Node<'a, 'a>) {
        for child in node.children(self.shader.module()) {
            self.visit(child);
        }
    }

    /// Rewrites the expressions, assignments and blocks within a statement, but adds no
    /// instrumentation around the statement itself.
    pub(super) fn statement(&mut self, statement: &'a Statement<'a>) {
        match &statement.kind {
            &StatementKind::Declare(local) => self.declare(local, statement.span),
            StatementKind::Assign {
                target,
                operator,
                value,
            } => {
                let text = self.assignment(target, operator, value.as_ref(), statement.span);
                self.replace(statement.span, text);
            }
            StatementKind::Call(call) => {
                let text = self.call_statement(call);
                self.replace(call.span, text);
            }
            StatementKind::Switch { selector, cases } => {
                self.visit(Node::Expression(selector));
                cases.iter().for_each(|(_, body)| self.block(body));
            }
            StatementKind::ConstAssert(_) => {}
            StatementKind::Opaque(..) => {
                self.gap(statement.span, Gap::Unknown);
                self.visit_children(Node::Statement(statement));
            }
            _ => self.visit_children(Node::Statement(statement)),
        }
    }

    /// Rewrites the initializer of a `let` or a `var`, and notes what the new name refers to.
    fn declare(&mut self, id: LocalId, span: Span) {
        let local = &self.shader.module().locals[id];
        let mut reference = None;
        if let Some(initializer) = local
            .initializer
            .as_ref()
            .filter(|_| local.keyword != Keyword::Const)
        {
            let text;
            (text, reference) = self.value_and_reference(initializer);
            self.replace(initializer.span, text);
        }
        let reference = reference.unwrap_or_else(|| Reference {
            local_declaration: Some(self.scope.place(span)),
            ..Default::default()
        });
        self.scope.locals.insert(id, reference);
    }

    /// Rewrites an assignment, whose target is evaluated once and before its right side, as in
    /// WGSL.
    fn assignment(
        &mut self,
        target: &Expression,
        operator: &str,
        value: Option<&Expression>,
        span: Span,
    ) -> String {
        if let ("_", Some(value)) = (target.text, value) {
            return format!("_ = {}", self.value(value));
        }
        // The operation of both `+=` and `++` is `+`.
        let operation = operator.strip_suffix('=').unwrap_or(&operator[1..]);
        let is_compound = !operation.is_empty();
        let usage = Usage {
            purpose: match is_compound {
                true => Purpose::Update,
                false => Purpose::Store,
            },
            is_named_again: self.listener.names_target_again(
                &self.scope,
                span,
                target.span,
                is_compound,
            ),
        };
        let assignment = Assignment {
            span,
            target: self.view_for(target, usage),
            operation,
            value,
            right: value.map_or("1".into(), |value| self.value(value)),
        };
        self.listener.assignment(&self.scope, assignment)
    }
}
