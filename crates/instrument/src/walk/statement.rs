//! Finds the expressions and assignments of a function's body, and replaces each.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::{Layout, Scalar};
use texelpad_wgsl::syntax::{Block, Expression, Keyword, LocalId, Node, Statement, StatementKind};

use super::Rewriter;
use super::reference::Reference;
use crate::probe::{AccessKind, Purpose};
use crate::types::with_scalar;

impl<'a> Rewriter<'_, 'a> {
    pub(super) fn block(&mut self, block: &'a Block<'a>) {
        self.visit(Node::Block(block));
    }

    fn visit(&mut self, node: Node<'a, 'a>) {
        match node {
            Node::Expression(expression) => {
                let text = self.value(expression);
                self.replace(expression.span, text);
            }
            Node::Statement(statement) if self.is_traced(statement.span) => {
                let text = self.traced(statement);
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
                self.leave_unknown(statement.span);
                self.visit_children(Node::Statement(statement));
            }
            _ => self.visit_children(Node::Statement(statement)),
        }
    }

    fn declare(&mut self, id: LocalId, span: Span) {
        let local = &self.shader.module().locals[id];
        let mut reference = None;
        if let Some(initializer) = local
            .initializer
            .as_ref()
            .filter(|_| local.keyword != Keyword::Const)
        {
            let text;
            (text, reference) = self.bound(initializer);
            self.replace(initializer.span, text);
        }
        let reference = reference.unwrap_or_else(|| Reference {
            allowed: self.shader.allowances.on(self.place(span)),
            ..Default::default()
        });
        self.function.locals.insert(id, reference);
    }

    /// The target is evaluated once and first, as WGSL has it. The probes go around the right side,
    /// so they run after any barrier in it.
    fn assignment(
        &mut self,
        target: &Expression,
        operator: &str,
        value: Option<&Expression>,
        span: Span,
    ) -> String {
        let (purpose, kind) = match operator {
            "=" => (Purpose::Store, AccessKind::Write),
            _ => (Purpose::Update, AccessKind::Update),
        };
        if let ("_", Some(value)) = (target.text, value) {
            return format!("_ = {}", self.value(value));
        }
        let view = self.view(target, purpose);
        let mut right = value.map_or("1".into(), |value| self.value(value));
        let operation = operation_of(operator);

        let types = &self.shader.types;
        let left_type = types.data_at(target.span);
        let right_type = match (operation, value) {
            ("", _) | (_, None) => left_type.cloned(),
            ("<<" | ">>", Some(value)) => types
                .data_at(value.span)
                .map(|ty| with_scalar(ty, Scalar::U32)),
            (_, Some(value)) => types
                .data_at(value.span)
                .zip(left_type.and_then(|ty| Layout::scalar(ty)))
                .map(|(ty, scalar)| with_scalar(ty, scalar)),
        };
        if let (Some(value), Purpose::Update) = (value, purpose) {
            right = self.update(
                operation,
                [target, value],
                [view.again.clone(), right],
                span,
            );
        }
        if let Some(ty) = right_type {
            right = self.access(&view, kind, target.span, &ty, right);
        }
        format!("{} {operation}= {right}", view.text)
    }
}

/// What comes before the `=`. `i++` counts as `i += 1`, which has a right side.
pub fn operation_of(assignment: &str) -> &str {
    assignment.strip_suffix('=').unwrap_or(&assignment[1..])
}
