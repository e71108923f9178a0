//! Evaluates constant expressions.

use super::builtins;
use super::resolve::{Resolver, numeric_type};
use super::types::{Layout, Scalar};
use super::value::Value;
use crate::diagnostic::{Blame, Code, Fault, Span};
use crate::number::{self, Shown};
use crate::syntax::{Accessor, AccessorKind, Expression, ExpressionKind};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Arithmetic {
    #[default]
    Wgsl,
    Calculator,
    /// Evaluates a preprocessor formula in which `^` is a power, as `Calculator` does, but dividing
    /// integers keeps the fraction. This applies inside a rounding call such as `ceil(7 / 2)`.
    Real,
}

impl Resolver<'_> {
    pub fn evaluate(&self, expression: &Expression) -> Result<Value, Fault> {
        let &Expression {
            span,
            text,
            ref kind,
        } = expression;
        let work_out = || match kind {
            ExpressionKind::Number => literal(text)
                .ok_or_else(|| span.fault(Code::Syntax, format!("{text} is not a number."))),
            &ExpressionKind::Bool(value) => Ok(Value::scalar(Scalar::Bool, value.into())),
            ExpressionKind::Name(name, _) => self.constant(name, span),
            ExpressionKind::Call {
                callee,
                template,
                arguments,
            } => self.call(callee.text, template, arguments, span),
            ExpressionKind::Parenthesized(inside) => self.evaluate(inside),
            ExpressionKind::Unary(operator @ ("-" | "!" | "~"), operand) => {
                builtins::unary(operator, self.evaluate(operand)?).at(span)
            }
            ExpressionKind::Binary(first, rest) => self.binary(first, rest),
            ExpressionKind::Access(base, accessors) => self.access(base, accessors),
            ExpressionKind::Text | ExpressionKind::Unary(..) => Err(span.fault(
                Code::Syntax,
                format!("Expected a number, and found {text}."),
            )),
            ExpressionKind::Opaque(opaque) => Err(opaque.fault.clone()),
        };
        // A chain such as `a + b + c` or `a.b[c]` does not count toward the nesting limit itself.
        // Its operands after the first are counted as they are evaluated.
        let is_chain = matches!(
            kind,
            ExpressionKind::Binary(..) | ExpressionKind::Access(..)
        );
        let value = if is_chain {
            work_out()
        } else {
            self.nested(span, work_out)
        }?;
        self.spend(value.ty.scalars, span)?;
        Ok(value)
    }

    pub fn number(&self, expression: &Expression) -> Result<f64, Fault> {
        let value = self.evaluate(expression)?;
        match *value.numbers {
            [number] => Ok(number),
            _ => Err(expression.span.fault(
                Code::BadConstant,
                format!("Expected one number, and found a {}.", value.ty),
            )),
        }
    }

    pub fn integer(&self, expression: &Expression, least: u32) -> Result<u32, Fault> {
        let number = self.number(expression)?;
        if Scalar::U32.check(number).is_err() || number < least.into() {
            let message = format!(
                "Expected a whole number from {least} to {}, and found {}.",
                u32::MAX,
                Shown(number)
            );
            return Err(expression.span.fault(Code::BadConstant, message));
        }
        Ok(number as u32)
    }

    fn binary(&self, first: &Expression, rest: &[(&str, Expression)]) -> Result<Value, Fault> {
        let mut left = self.evaluate(first)?;
        for &(operator, ref operand) in rest {
            if matches!((operator, &*left.numbers), ("&&", [0.0]) | ("||", [1.0])) {
                // `&&` and `||` short-circuit, so an error such as a division by zero on the right
                // is not reported.
                continue;
            }
            if operator == "/" && self.arithmetic.get() == Arithmetic::Real {
                left = Value::vector(Scalar::AbstractFloat, &left.numbers);
            }
            let operands = [left, self.nested(operand.span, || self.evaluate(operand))?];
            let result = if operator == "**" {
                builtins::power(operands)
            } else {
                builtins::binary(operator, &operands)
            };
            left = result.at(first.span.to(operand.span))?;
        }
        Ok(left)
    }

    fn access(&self, base: &Expression, accessors: &[Accessor]) -> Result<Value, Fault> {
        let mut value = self.evaluate(base)?;
        for Accessor { span, kind } in accessors {
            self.spend(value.ty.scalars, *span)?;
            let part = match kind {
                AccessorKind::Member(name) => value.member(name),
                AccessorKind::Index(index) => {
                    value.index(self.nested(*span, || self.integer(index, 0))?.into())
                }
            };
            value = part.at(*span)?;
        }
        Ok(value)
    }

    fn call(
        &self,
        name: &str,
        template: &[Expression],
        arguments: &[Expression],
        span: Span,
    ) -> Result<Value, Fault> {
        let outer = self.arithmetic.get();
        if outer == Arithmetic::Calculator && matches!(name, "ceil" | "floor" | "round") {
            self.arithmetic.set(Arithmetic::Real);
        }
        let arguments: Vec<Value> = arguments
            .iter()
            .map(|argument| self.evaluate(argument))
            .collect::<Result<_, _>>()?;
        self.arithmetic.set(outer);
        let kind = Value::common_kind(&arguments);
        let inferred = match (name, &*arguments) {
            ("array", [first, ..]) => {
                let element = arguments
                    .iter()
                    .find(|argument| argument.kind() == kind)
                    .unwrap_or(first);
                Some(Layout::array(
                    element.ty.clone(),
                    Some(arguments.len() as u64),
                ))
            }
            _ => numeric_type(name).map(|(columns, rows, _)| Layout::numeric(kind, columns, rows)),
        };
        let result = match (
            self.named_type(name, template, span)?.or(inferred),
            template,
            &*arguments,
        ) {
            (Some(ty), ..) => Value::construct(ty, &arguments),
            (None, [to], [operand]) if name == "bitcast" => {
                builtins::bitcast(self.ty(to)?.scalar().unwrap_or(kind), operand.clone())
            }
            _ if self.module.find(name).is_some() => {
                Err(Code::BadConstant.fault(format!("{name} is not a constant function.")))
            }
            _ => builtins::call(name, &arguments),
        };
        result.at(span)
    }
}

fn literal(text: &str) -> Option<Value> {
    let text = text.to_ascii_lowercase();
    let hex = text.starts_with("0x");
    let is_float = text.contains('.') || text.contains(if hex { 'p' } else { 'e' });
    let suffix = text
        .bytes()
        .last()
        .filter(|&letter| letter != b'f' || !hex || text.contains('p'));
    let (digits, scalar) = match suffix.and_then(Scalar::of_suffix) {
        Some(scalar) => (&text[..text.len() - 1], scalar),
        None => (
            &text[..],
            if is_float {
                Scalar::AbstractFloat
            } else {
                Scalar::AbstractInt
            },
        ),
    };
    let number = if hex {
        hexadecimal(digits.get(2..)?)?
    } else {
        number::parse(digits)?
    };
    f64::is_finite(number).then(|| Value::scalar(scalar, number))
}

fn hexadecimal(digits: &str) -> Option<f64> {
    let (mantissa, exponent) = digits.split_once('p').unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut digits = whole.chars().chain(fraction.chars());
    let number = digits.try_fold(0.0, |number, digit| {
        Some(number * 16.0 + f64::from(digit.to_digit(16)?))
    })?;
    Some(number * number::pow(2.0, number::parse(exponent)? - 4.0 * fraction.len() as f64))
}
