//! Puts a probe in the place of each operation that can turn finite floats into something else.
//! Integers need none: WGSL defines their overflow, and their division by zero.

use super::Rewriter;
use crate::debug::probe::{Check, Function, Math, ProbeId};
use crate::debug::types::{binary, with_scalar};
use crate::diagnostic::Span;
use crate::eval::{Scalar, Type};
use crate::syntax::Expression;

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

/// Of the probes of one chain of operators.
const MOST_NESTED: usize = 4;
/// WGSL's limit.
const MOST_PARAMETERS: usize = 255;

/// An operator of a chain that has a probe.
struct Step {
    probe: ProbeId,
    types: Vec<Type>,
    result: Type,
    right: String,
}

/// One side of an operator. The left side of a chain's later steps is no expression of its own.
#[derive(Clone, Copy)]
struct Operand<'e, 'a> {
    span: Span,
    expression: Option<&'e Expression<'a>>,
}

impl<'e, 'a> Operand<'e, 'a> {
    fn of(expression: &'e Expression<'a>) -> Self {
        Self {
            span: expression.span,
            expression: Some(expression),
        }
    }
}

impl Rewriter<'_, '_> {
    pub(super) fn chain(&mut self, first: &Expression, rest: &[(&str, Expression)]) -> String {
        let is_long = rest.len() > MOST_NESTED;
        let (mut left, mut text, mut steps) = (Operand::of(first), self.value(first), Vec::new());
        for (operator, operand) in rest {
            let (span, operands) = (first.span.to(operand.span), [left, Operand::of(operand)]);
            let math = self
                .operation(operator, operands)
                .filter(|math| is_long || !self.stays_finite(math, operands));
            if math.is_none() || steps.len() == MOST_PARAMETERS - 1 {
                text = self.through_steps(text, std::mem::take(&mut steps));
            }
            match math {
                Some(math) => {
                    let (types, result) = (math.operands.clone(), math.result.clone());
                    let right = self.value(operand.bare());
                    let probe =
                        self.add(self.checking(Check::Math, span, None, Function::Math(math)));
                    steps.push(Step {
                        probe,
                        types,
                        result,
                        right,
                    });
                }
                None => text = format!("{text} {operator} {}", self.value(operand)),
            }
            left = Operand {
                span,
                expression: None,
            };
        }
        self.through_steps(text, steps)
    }

    /// Compilers limit how deep calls nest, so many steps get a function that takes all their operands.
    fn through_steps(&mut self, first: String, steps: Vec<Step>) -> String {
        let (Some(head), Some(last)) = (
            steps.first(),
            steps.get(MOST_NESTED..).and_then(<[_]>::last),
        ) else {
            let nest =
                |left, Step { probe, right, .. }| format!("$probe{}({left}, {right})", probe.0);
            return steps.into_iter().fold(first, nest);
        };
        let (mut parameters, mut body, mut arguments) =
            (format!("$left0: {}", head.types[0]), String::new(), first);
        for (
            before,
            Step {
                probe,
                types,
                right,
                ..
            },
        ) in steps.iter().enumerate()
        {
            parameters += &format!(", $a{before}: {}", types[1]);
            body += &format!(
                "let $left{} = $probe{}($left{before}, $a{before});",
                before + 1,
                probe.0
            );
            arguments += &format!(", {right}");
        }
        let name = format!("$chain{}", head.probe.0);
        self.made.functions += &format!(
            "fn {name}({parameters}) -> {} {{ {body} return $left{}; }}\n",
            last.result,
            steps.len()
        );
        format!("{name}({arguments})")
    }

    /// The right side of an assignment such as `+=`. `texts` are those of both sides.
    pub(super) fn update(
        &mut self,
        operator: &str,
        sides: [&Expression; 2],
        texts: [String; 2],
        span: Span,
    ) -> String {
        let operands = sides.map(Operand::of);
        let math = self.operation(operator, operands);
        match (
            math.filter(|math| !self.stays_finite(math, operands)),
            texts,
        ) {
            (Some(math), texts) => {
                let probe = self.checking(Check::Math, span, None, Function::Update(math));
                self.call(probe, &texts)
            }
            (None, [_, right]) => right,
        }
    }

    fn operation(&self, operator: &str, operands: [Operand; 2]) -> Option<Math> {
        let types = &self.subject.types;
        let [left, right] = operands.map(|operand| types.data_at(operand.span));
        let result = binary(operator, left?, right?)?;
        let math = self.math(operator, &operands.map(|operand| operand.span), result)?;
        math.result.scalar()?.is_float().then_some(Math {
            is_operator: true,
            ..math
        })
    }

    /// `x * 0.5` and `x + 1` cannot overflow. Leaving them out spares the compiler many probes.
    fn stays_finite(&self, math: &Math, [left, right]: [Operand; 2]) -> bool {
        let is_always = |operand: Operand, holds: &dyn Fn(f64) -> bool| {
            let numbers = operand.expression.and_then(|it| self.subject.constant(it));
            numbers.is_some_and(|numbers| numbers.iter().all(|number| holds(number.abs())))
        };
        let is_either = |holds| is_always(left, holds) || is_always(right, holds);
        // Less than half the step between the two greatest floats.
        let negligible = if math.result.scalar() == Some(Scalar::F16) {
            16.0
        } else {
            1e31
        };
        let has_matrix = math.operands.iter().any(|ty| ty.as_vector().is_none());
        match math.name.as_str() {
            "+" | "-" => is_either(&|size| size < negligible),
            "*" => !has_matrix && is_either(&|size| size <= 1.0),
            _ => is_always(right, &|size| size >= 1.0),
        }
    }

    /// A probe for a call of a built-in function or a conversion, if it needs one.
    pub(super) fn fallible_call(
        &self,
        call: &Expression,
        name: &str,
        arguments: &[Expression],
    ) -> Option<Math> {
        let result = self.subject.types.data_at(call.span)?;
        let spans: Vec<_> = arguments.iter().map(|argument| argument.span).collect();
        let math = self.math(name, &spans, result.clone())?;
        let first = math.operands.first()?.scalar()?;
        if FALLIBLE.contains(&name) {
            return first.is_float().then_some(math);
        }
        let narrows =
            result.scalar() == Some(Scalar::F16) && arguments.len() == 1 && first.is_32_bit();
        (narrows && name != "bitcast").then(|| Math {
            name: result.to_string(),
            ..math
        })
    }

    /// `None` if it is a constant.
    fn math(&self, name: &str, operands: &[Span], result: Type) -> Option<Math> {
        let types = &self.subject.types;
        let constants: Vec<_> = operands
            .iter()
            .map(|&span| types.is_constant(span))
            .collect();
        if !constants.contains(&false) {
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
            is_operator: false,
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
