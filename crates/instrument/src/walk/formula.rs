//! Builds up an expression such as `a * b + c` in pieces, so that the checker can test it as a
//! whole and not operator by operator.

use std::rc::Rc;

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::syntax::{Expression, ExpressionKind};

use super::Walk;

/// An expression of operators, whose operands can be swapped for the parameters of a function.
#[derive(Default)]
pub struct Formula {
    pub span: Span,
    pieces: Vec<Piece>,
    /// How many operands the formula has, not counting literals.
    pub operands: usize,
    /// Whether the expression is flagged to be instrumented as a whole. The checker sets this if
    /// one of its operators can overflow.
    pub is_marked: bool,
    /// The value of each component, if the expression is a constant.
    pub constant: Option<Rc<[f64]>>,
}

enum Piece {
    /// An operator, a parenthesis or a literal.
    Text(String),
    /// The rewritten WGSL of an operand that is not a literal, and its span.
    Operand(String, Span),
}

impl Formula {
    /// Returns a formula that is one operand, with no operators.
    pub fn operand(text: String, span: Span) -> Self {
        Self {
            span,
            pieces: vec![Piece::Operand(text, span)],
            operands: 1,
            ..Default::default()
        }
    }

    pub fn joined(mut self, operator: &str, right: Self) -> Self {
        self.pieces.push(Piece::Text(format!(" {operator} ")));
        self.pieces.extend(right.pieces);
        Self {
            span: self.span.to(right.span),
            pieces: self.pieces,
            operands: self.operands + right.operands,
            is_marked: self.is_marked || right.is_marked,
            constant: None,
        }
    }

    pub fn wgsl(&self) -> String {
        self.with_operands(|text, _| text.into())
    }

    /// Returns the formula's WGSL, with each operand replaced by what `operand` makes of it.
    pub fn with_operands(&self, mut operand: impl FnMut(&str, Span) -> String) -> String {
        let print = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Operand(text, span) => operand(text, *span),
        };
        self.pieces.iter().map(print).collect()
    }

    fn between(mut self, before: &str, after: &str, span: Span) -> Self {
        self.pieces.insert(0, Piece::Text(before.into()));
        self.pieces.push(Piece::Text(after.into()));
        Self { span, ..self }
    }
}

impl Walk<'_, '_> {
    pub(super) fn formula(&mut self, expression: &Expression) -> Formula {
        let Expression { span, text, .. } = *expression;
        match &expression.kind {
            _ if self.shader.types.is_constant(span) => {
                let mut constant = Formula::operand(text.into(), span);
                if is_literal(expression) {
                    (constant.pieces, constant.operands) = (vec![Piece::Text(text.into())], 0);
                }
                constant.constant = self.shader.constant(expression);
                constant
            }
            ExpressionKind::Parenthesized(inside) => {
                self.formula(inside.bare()).between("(", ")", span)
            }
            ExpressionKind::Unary("-", operand) => self.formula(operand).between("- ", "", span),
            ExpressionKind::Binary(first, rest) => {
                let mut left = self.formula(first);
                for (operator, operand) in rest {
                    let right = self.formula(operand);
                    left = self.listener.operator(&self.scope, left, operator, right);
                }
                left
            }
            _ => Formula::operand(self.value(expression), span),
        }
    }
}

fn is_literal(expression: &Expression) -> bool {
    match &expression.kind {
        ExpressionKind::Unary("-", operand) => is_literal(operand),
        kind => matches!(kind, ExpressionKind::Number),
    }
}
