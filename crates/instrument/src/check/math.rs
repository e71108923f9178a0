//! Puts a probe in the place of each operation that can turn finite floats into something else.
//! Integers need none: WGSL defines their overflow, and their division by zero.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::{Scalar, Type};
use texelpad_wgsl::syntax::Expression;

use super::Rewriter;
use crate::probe::{Check, Function, Math, parameter_names};
use crate::types::{binary, with_scalar};

const FALLIBLE: [&str; 31] = [
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan2",
    "atanh",
    "cosh",
    "cross",
    "degrees",
    "determinant",
    "distance",
    "dot",
    "exp",
    "exp2",
    "fma",
    "inverseSqrt",
    "ldexp",
    "length",
    "log",
    "log2",
    "mix",
    "normalize",
    "pack2x16float",
    "pow",
    "quantizeToF16",
    "reflect",
    "refract",
    "sinh",
    "smoothstep",
    "sqrt",
    "tanh",
];

/// What an operator on finite floats can come to.
#[derive(Clone, Copy, PartialEq)]
pub enum Risk {
    None,
    Overflow,
    DivisionByZero,
}

impl Risk {
    /// `x * 0.5` and `x + 1` have none. `constants` has the numbers of each side that is one.
    pub fn of(math: &Math, constants: [Option<&[f64]>; 2]) -> Self {
        let is_always = |side: usize, holds: &dyn Fn(f64) -> bool| {
            constants[side].is_some_and(|numbers| numbers.iter().all(|number| holds(number.abs())))
        };
        let is_either = |holds: &dyn Fn(f64) -> bool| is_always(0, holds) || is_always(1, holds);
        // Less than half the step between the two greatest floats.
        let negligible = if math.result.scalar() == Some(Scalar::F16) {
            16.0
        } else {
            1e31
        };
        let has_matrix = math.operands.iter().any(|ty| ty.as_vector().is_none());
        match math.name.as_str() {
            "+" | "-" if is_either(&|size| size < negligible) => Self::None,
            "*" if !has_matrix && is_either(&|size| size <= 1.0) => Self::None,
            "/" | "%" if is_always(1, &|size| size >= 1.0) => Self::None,
            "/" | "%" if !is_always(1, &|size| size > 0.0) => Self::DivisionByZero,
            _ => Self::Overflow,
        }
    }
}

impl Rewriter<'_, '_> {
    /// The right side of an assignment such as `+=`. `texts` are those of both sides.
    pub(super) fn update(
        &mut self,
        operator: &str,
        [target, value]: [&Expression; 2],
        texts: [String; 2],
        span: Span,
    ) -> String {
        let constant = self.shader.constant(value);
        let math = self.operation(operator, [target.span, value.span]);
        match (
            math.filter(|math| Risk::of(math, [None, constant.as_deref()]) != Risk::None),
            texts,
        ) {
            (Some(math), texts) => {
                let probe = self.checking(Check::Math, span, None, Function::Update(math));
                self.call(probe, &texts)
            }
            (None, [_, right]) => right,
        }
    }

    /// `None` unless it works out a float as the shader runs.
    pub(super) fn operation(&self, operator: &str, operands: [Span; 2]) -> Option<Math> {
        let [left, right] = operands.map(|span| self.shader.types.data_at(span));
        let math = self.math(operator, &operands, binary(operator, left?, right?)?)?;
        math.result.scalar()?.is_float().then(|| Math {
            formula: format!("$a0 {operator} $a1"),
            ..math
        })
    }

    /// A probe for a call of a built-in function or a conversion, if it needs one.
    pub(super) fn fallible_call(
        &self,
        call: &Expression,
        name: &str,
        arguments: &[Expression],
    ) -> Option<Math> {
        let result = self.shader.types.data_at(call.span)?;
        let spans: Vec<_> = arguments.iter().map(|argument| argument.span).collect();
        let math = self.math(name, &spans, result.clone())?;
        let first = math.operands.first()?.scalar()?;
        if FALLIBLE.contains(&name) {
            return first.is_float().then_some(math);
        }
        let narrows =
            result.scalar() == Some(Scalar::F16) && arguments.len() == 1 && first.is_32_bit();
        (narrows && name != "bitcast")
            .then(|| self.math(&result.to_string(), &spans, result.clone()))?
    }

    /// As a call of the function of this name. `None` if it is a constant, or this is no check.
    pub(super) fn math(&self, name: &str, operands: &[Span], result: Type) -> Option<Math> {
        let types = &self.shader.types;
        let constants: Vec<_> = operands
            .iter()
            .map(|&span| types.is_constant(span))
            .collect();
        if !self.is_check() || !constants.contains(&false) {
            return None;
        }
        let converted = |(position, &span)| {
            let ty = types.data_at(span)?;
            Some(match ty.scalar()? {
                Scalar::AbstractInt if (name, position) == ("ldexp", 1) => {
                    with_scalar(ty, Scalar::I32)
                }
                Scalar::AbstractInt | Scalar::AbstractFloat => with_scalar(ty, result.scalar()?),
                _ => ty.clone(),
            })
        };
        Some(Math {
            name: name.into(),
            formula: format!("{name}({})", parameter_names(operands.len()).join(", ")),
            operands: operands
                .iter()
                .enumerate()
                .map(converted)
                .collect::<Option<_>>()?,
            constants,
            result,
        })
    }
}
