//! Gives a whole formula of sums and products one probe, since an overflow anywhere in it shows in
//! its result. A probe for each operator would take many times as long to compile.

use std::rc::Rc;

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::syntax::{Expression, ExpressionKind};

use super::Rewriter;
use super::math::Risk;
use crate::probe::{Check, Function, Math};

/// A function may have 255 parameters.
const MOST_OPERANDS: usize = 250;

#[derive(Default)]
struct Formula {
    span: Span,
    pieces: Vec<Piece>,
    operands: usize,
    can_overflow: bool,
    /// Its numbers, if it is a constant.
    constant: Option<Rc<[f64]>>,
}

enum Piece {
    /// An operator, a parenthesis or a literal.
    Text(String),
    /// What the probe takes as an argument. It has its own probes already.
    Operand(String, Span),
}

impl Formula {
    fn operand(text: String, span: Span) -> Self {
        Self {
            span,
            pieces: vec![Piece::Operand(text, span)],
            operands: 1,
            ..Default::default()
        }
    }

    fn between(mut self, before: &str, after: &str, span: Span) -> Self {
        self.pieces.insert(0, Piece::Text(before.into()));
        self.pieces.push(Piece::Text(after.into()));
        Self { span, ..self }
    }

    fn joined(mut self, operator: &str, right: Self, can_overflow: bool) -> Self {
        self.pieces.push(Piece::Text(format!(" {operator} ")));
        self.pieces.extend(right.pieces);
        Self {
            span: self.span.to(right.span),
            pieces: self.pieces,
            operands: self.operands + right.operands,
            can_overflow: can_overflow || self.can_overflow || right.can_overflow,
            constant: None,
        }
    }

    fn printed(&self, mut operand: impl FnMut(&str, Span) -> String) -> String {
        let print = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Operand(text, span) => operand(text, *span),
        };
        self.pieces.iter().map(print).collect()
    }
}

impl Rewriter<'_, '_> {
    pub(super) fn operators(&mut self, expression: &Expression) -> String {
        let formula = self.formula(expression);
        self.finish(formula)
    }

    fn formula(&mut self, expression: &Expression) -> Formula {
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
                    left = self.step(left, operator, right);
                }
                left
            }
            _ => Formula::operand(self.value(expression), span),
        }
    }

    fn step(&mut self, left: Formula, operator: &str, right: Formula) -> Formula {
        let span = left.span.to(right.span);
        let Some(math) = self.operation(operator, [left.span, right.span]) else {
            return Formula::operand(
                format!("{} {operator} {}", self.finish(left), self.finish(right)),
                span,
            );
        };
        let risk = Risk::of(&math, [left.constant.as_deref(), right.constant.as_deref()]);
        if risk == Risk::DivisionByZero {
            let arguments = [self.finish(left), self.finish(right)];
            let probe = self.checking(Check::Math, span, None, Function::Math(math));
            return Formula::operand(self.call(probe, &arguments), span);
        }
        let is_too_long = left.operands + right.operands > MOST_OPERANDS;
        let [left, right] = [left, right].map(|side| match side.span {
            span if is_too_long => Formula::operand(self.finish(side), span),
            _ => side,
        });
        left.joined(operator, right, risk == Risk::Overflow)
    }

    fn finish(&mut self, formula: Formula) -> String {
        let (mut arguments, mut spans) = (Vec::new(), Vec::new());
        let with_parameters = formula.printed(|text, span| {
            arguments.push(text.to_owned());
            spans.push(span);
            format!("$a{}", spans.len() - 1)
        });
        let result = self
            .shader
            .types
            .data_at(formula.span)
            .filter(|_| formula.can_overflow);
        let Some(math) = result.and_then(|result| self.math("", &spans, result.clone())) else {
            return formula.printed(|text, _| text.into());
        };
        let function = Function::Math(Math {
            formula: with_parameters,
            ..math
        });
        self.call(
            self.checking(Check::Math, formula.span, None, function),
            &arguments,
        )
    }
}

fn is_literal(expression: &Expression) -> bool {
    match &expression.kind {
        ExpressionKind::Unary("-", operand) => is_literal(operand),
        kind => matches!(kind, ExpressionKind::Number),
    }
}
