//! Evaluates constant expressions straight from their tokens. A chain of operators is a loop, so
//! only nesting takes stack.

use super::builtins;
use super::cursor::Cursor;
use super::lexer::Kind;
use super::resolve::{Resolver, numeric_type};
use super::types::{Layout, Scalar};
use super::value::Value;
use crate::diagnostic::{Blame, Code, Fault, Span};
use crate::number::{self, Shown};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Arithmetic {
    #[default]
    Wgsl,
    /// `^` is a power.
    Calculator,
    /// The same, inside a call such as `ceil(7 / 2)`, where no quotient is rounded.
    Real,
}

impl Resolver<'_> {
    pub fn evaluate(&self, mut cursor: Cursor) -> Result<Value, Fault> {
        let value = self.binary(&mut cursor, 0)?;
        if cursor.is_empty() { Ok(value) } else { Err(cursor.expected("an operator or a comma")) }
    }

    pub fn number(&self, cursor: Cursor) -> Result<f64, Fault> {
        let value = self.evaluate(cursor)?;
        match *value.numbers {
            [number] => Ok(number),
            _ => Err(cursor.span().fault(Code::BadConstant, format!("Expected one number, and found a {}.", value.ty))),
        }
    }

    pub fn integer(&self, cursor: Cursor, least: u32) -> Result<u32, Fault> {
        let number = self.number(cursor)?;
        if Scalar::U32.check(number).is_err() || number < least.into() {
            let message = format!("Expected a whole number from {least} to {}, and found {}.", u32::MAX, Shown(number));
            return Err(cursor.span().fault(Code::BadConstant, message));
        }
        Ok(number as u32)
    }

    fn binary(&self, cursor: &mut Cursor, loosest: u8) -> Result<Value, Fault> {
        let start = cursor.here();
        let mut left = self.unary(cursor)?;
        while let Some(binding) = precedence(cursor.peek()).filter(|&binding| binding >= loosest) {
            let operator = cursor.advance();
            if matches!((operator, &*left.numbers), ("&&", [0.0]) | ("||", [1.0])) {
                // The right side is not evaluated, so it may divide by zero.
                cursor.until(&["&&", "||"]);
                continue;
            }
            let right = self.nested(start, || self.binary(cursor, binding + 1))?;
            if operator == "/" && self.arithmetic.get() == Arithmetic::Real {
                left = Value::vector(Scalar::AbstractFloat, &left.numbers);
            }
            left = builtins::binary(operator, &[left, right]).at(start.to(cursor.previous()))?;
        }
        Ok(left)
    }

    fn unary(&self, cursor: &mut Cursor) -> Result<Value, Fault> {
        let start = cursor.here();
        self.nested(start, || {
            if matches!(cursor.peek(), "-" | "!" | "~") {
                let operator = cursor.advance();
                return builtins::unary(operator, self.unary(cursor)?).at(start);
            }
            let mut value = self.primary(cursor)?;
            loop {
                self.spend(value.ty.scalars, start)?;
                let part = if let Some(index) = cursor.group("[") {
                    value.index(self.integer(index, 0)?.into())
                } else if cursor.eat(".") {
                    value.member(cursor.word()?)
                } else if self.arithmetic.get() != Arithmetic::Wgsl && cursor.eat("^") {
                    builtins::power([value, self.unary(cursor)?])
                } else {
                    return Ok(value);
                };
                value = part.at(start.to(cursor.previous()))?;
            }
        })
    }

    fn primary(&self, cursor: &mut Cursor) -> Result<Value, Fault> {
        let start = cursor.here();
        if let Some(inside) = cursor.group("(") {
            return self.evaluate(inside);
        }
        match (cursor.kind(), cursor.peek()) {
            (Some(Kind::Number), text) => {
                cursor.advance();
                literal(text).ok_or_else(|| start.fault(Code::BadConstant, format!("{text} is not a number.")))
            }
            (_, "true" | "false") => Ok(Value::scalar(Scalar::Bool, f64::from(cursor.advance() == "true"))),
            (Some(Kind::Word), name) => {
                cursor.advance();
                let template = cursor.group("<").unwrap_or_default().arguments();
                match cursor.group("(") {
                    Some(arguments) => self.call(name, &template, arguments, start.to(cursor.previous())),
                    None => self.constant(name, start),
                }
            }
            _ => Err(cursor.expected("a number")),
        }
    }

    fn call(&self, name: &str, template: &[Cursor], arguments: Cursor, span: Span) -> Result<Value, Fault> {
        let outer = self.arithmetic.get();
        if outer == Arithmetic::Calculator && matches!(name, "ceil" | "floor" | "round") {
            self.arithmetic.set(Arithmetic::Real);
        }
        let arguments: Vec<Value> =
            arguments.list().into_iter().map(|argument| self.evaluate(argument)).collect::<Result<_, _>>()?;
        self.arithmetic.set(outer);
        let kind = Value::common_kind(&arguments);
        let inferred = match (name, &*arguments) {
            ("array", [first, ..]) => {
                let element = arguments.iter().find(|argument| argument.kind() == kind).unwrap_or(first);
                Some(Layout::array(element.ty.clone(), Some(arguments.len() as u64)))
            }
            _ => numeric_type(name).map(|(columns, rows, _)| Layout::numeric(kind, columns, rows)),
        };
        let result = match (self.named_type(name, template, span)?.or(inferred), template, &*arguments) {
            (Some(ty), ..) => Value::construct(ty, &arguments),
            (None, &[to], [operand]) if name == "bitcast" => {
                builtins::bitcast(self.ty(to)?.scalar().unwrap_or(kind), operand.clone())
            }
            _ => builtins::call(name, &arguments),
        };
        result.at(span)
    }
}

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 0,
        "&&" => 1,
        "|" | "^" | "&" => 2,
        "==" | "!=" | "<" | "<=" | ">" | ">=" => 3,
        "<<" | ">>" => 4,
        "+" | "-" => 5,
        "*" | "/" | "%" => 6,
        _ => return None,
    })
}

pub fn literal(text: &str) -> Option<Value> {
    let text = text.to_ascii_lowercase();
    let hex = text.starts_with("0x");
    let is_float = text.contains('.') || text.contains(if hex { 'p' } else { 'e' });
    let suffix = text.bytes().last().filter(|&letter| letter != b'f' || !hex || text.contains('p'));
    let (digits, scalar) = match suffix.and_then(Scalar::of_suffix) {
        Some(scalar) => (&text[..text.len() - 1], scalar),
        None => (&text[..], if is_float { Scalar::AbstractFloat } else { Scalar::AbstractInt }),
    };
    let number = if hex { hexadecimal(digits.get(2..)?)? } else { number::parse(digits)? };
    f64::is_finite(number).then(|| Value::scalar(scalar, number))
}

fn hexadecimal(digits: &str) -> Option<f64> {
    let (mantissa, exponent) = digits.split_once('p').unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut digits = whole.chars().chain(fraction.chars());
    let number = digits.try_fold(0.0, |number, digit| Some(number * 16.0 + f64::from(digit.to_digit(16)?)))?;
    Some(number * number::pow(2.0, number::parse(exponent)? - 4.0 * fraction.len() as f64))
}
