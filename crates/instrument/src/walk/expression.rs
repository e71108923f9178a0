//! Prints an expression with its probes. Operands stay in their order and short circuits stay as
//! they are, so everything is evaluated when it would have been.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::syntax::{Expression, ExpressionKind};

use super::Rewriter;
use super::reference::Reference;
use crate::probe::{AccessKind, Purpose};
use crate::types::Ty;

impl Rewriter<'_, '_> {
    pub(super) fn value(&mut self, expression: &Expression) -> String {
        let Expression { span, text, .. } = *expression;
        let typed = self.shader.types.at(span);
        match &expression.kind {
            _ if typed.is_some_and(|typed| typed.is_constant) => text.into(),
            ExpressionKind::Name(..)
            | ExpressionKind::Access(..)
            | ExpressionKind::Unary("&" | "*", _) => match typed.map(|typed| &typed.ty) {
                Some(Ty::Data(ty)) => {
                    let view = self.view(expression, Purpose::Load);
                    match self.is_check() {
                        true => self.access(&view, AccessKind::Read, span, ty, view.text.clone()),
                        false => self.traced_read(&view, span, ty, view.text.clone()),
                    }
                }
                Some(_) => self.view(expression, Purpose::Address).text,
                None => {
                    self.leave_untyped(span);
                    self.view(expression, Purpose::Load).text
                }
            },
            ExpressionKind::Parenthesized(inside) => format!("({})", self.value(inside.bare())),
            ExpressionKind::Unary(operator, operand) => {
                format!("{operator} {}", self.value(operand))
            }
            ExpressionKind::Binary(..) => self.operators(expression),
            ExpressionKind::Call { .. } => self.call_expression(expression),
            ExpressionKind::Opaque(_) => {
                self.leave_unknown(span);
                text.into()
            }
            ExpressionKind::Number | ExpressionKind::Bool(_) | ExpressionKind::Text => text.into(),
        }
    }

    /// What a `let` or a parameter is given. Only a pointer or a texture has a reference.
    pub(super) fn bound(&mut self, expression: &Expression) -> (String, Option<Reference>) {
        match self.shader.types.at(expression.span).map(|typed| &typed.ty) {
            Some(Ty::Pointer(_) | Ty::Texture { .. }) => {
                let view = self.view(expression, Purpose::Address);
                (view.text, view.reference)
            }
            _ => (self.value(expression), None),
        }
    }

    pub(super) fn values(&mut self, expressions: &[Expression]) -> Vec<String> {
        expressions.iter().map(|it| self.value(it)).collect()
    }

    pub(super) fn leave_untyped(&mut self, span: Span) {
        let text = self.shader.quote(self.place(span));
        let reason = format!("texelpad cannot work out the type of `{text}`, or its length.");
        self.leave_unchecked(span, reason);
    }
}
