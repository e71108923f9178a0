//! Rewrites expressions. Operands stay in their order and short circuits stay as they are, so
//! everything is evaluated when it would have been.

use texelpad_wgsl::syntax::{Expression, ExpressionKind};

use super::{Gap, Purpose, Reference, Walk};
use crate::types::Ty;

impl Walk<'_, '_> {
    /// Returns the rewritten WGSL of an expression that is evaluated for its value.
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
                    self.listener.load(&self.scope, view, ty)
                }
                Some(_) => self.view(expression, Purpose::Address).text,
                None => {
                    self.gap(span, Gap::Untyped);
                    self.view(expression, Purpose::Load).text
                }
            },
            ExpressionKind::Parenthesized(inside) => format!("({})", self.value(inside.bare())),
            ExpressionKind::Unary(operator, operand) => {
                format!("{operator} {}", self.value(operand))
            }
            ExpressionKind::Binary(..) => {
                let formula = self.formula(expression);
                self.listener.formula(&self.scope, formula)
            }
            ExpressionKind::Call { .. } => self.call_expression(expression),
            ExpressionKind::Opaque(_) => {
                self.gap(span, Gap::Unknown);
                text.into()
            }
            ExpressionKind::Number | ExpressionKind::Bool(_) | ExpressionKind::Text => text.into(),
        }
    }

    /// Returns the rewritten WGSL of an initializer or an argument and, if that is a pointer or a
    /// texture, what it refers to.
    pub(super) fn value_and_reference(
        &mut self,
        expression: &Expression,
    ) -> (String, Option<Reference>) {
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
}
