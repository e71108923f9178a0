//! Replaces each operation that can turn finite floats into a NaN or an infinity with a call of a
//! generated function that checks it. Integers need no check: WGSL defines their overflow, and
//! their division by zero.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::{Scalar, Type};
use texelpad_wgsl::syntax::{Expression, ExpressionKind};

use super::CheckListener;
use crate::probe::{Check, Function, Math};
use crate::types::{Types, binary, with_scalar};
use crate::walk::{Assignment, Formula, Scope, parameter_names};

/// The most operands that one probe may take, since a WGSL function has at most 255 parameters.
const MOST_OPERANDS: usize = 250;

/// The built-in functions that can turn finite floats into a NaN or an infinity.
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

/// How an operator can fail when its operands are finite floats.
#[derive(Clone, Copy, PartialEq)]
enum Risk {
    None,
    Overflow,
    DivisionByZero,
}

impl Risk {
    /// Judges an operator by its constant operands: `x * 0.5` and `x + 1` cannot overflow.
    /// `constants` has the numbers of each side that is a constant.
    fn of(math: &Math, constants: [Option<&[f64]>; 2]) -> Self {
        let is_always = |side: usize, holds: &dyn Fn(f64) -> bool| {
            constants[side].is_some_and(|numbers| numbers.iter().all(|number| holds(number.abs())))
        };
        let is_either = |holds: &dyn Fn(f64) -> bool| is_always(0, holds) || is_always(1, holds);
        // Adding less than half the step between the two greatest floats cannot overflow.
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

impl CheckListener {
    /// Joins two operands with a binary operator. One that can divide by zero gets its own probe (a
    /// generated checking function). One that can only overflow flags the expression, so that
    /// [`Self::probed_formula`] checks it as a whole.
    pub(super) fn probed_operator(
        &mut self,
        scope: &Scope,
        left: Formula,
        operator: &str,
        right: Formula,
    ) -> Formula {
        let span = left.span.to(right.span);
        let Some(math) = float_operation(scope.shader.types, operator, [left.span, right.span])
        else {
            let [left, right] = [left, right].map(|side| self.probed_formula(scope, side));
            return Formula::operand(format!("{left} {operator} {right}"), span);
        };
        let risk = Risk::of(&math, [left.constant.as_deref(), right.constant.as_deref()]);
        if risk == Risk::DivisionByZero {
            let sides = [left, right].map(|side| self.probed_formula(scope, side));
            let call = self.call_math(scope, span, Function::Math(math), &sides);
            return Formula::operand(call, span);
        }
        let is_too_long = left.operands + right.operands > MOST_OPERANDS;
        let [left, right] = [left, right].map(|side| match side.span {
            span if is_too_long => Formula::operand(self.probed_formula(scope, side), span),
            _ => side,
        });
        let mut formula = left.joined(operator, right);
        formula.is_marked |= risk == Risk::Overflow;
        formula
    }

    /// Gives a whole formula of sums and products one probe, since an overflow anywhere in it shows
    /// in its result. A probe for each operator would take many times as long to compile.
    pub(super) fn probed_formula(&mut self, scope: &Scope, formula: Formula) -> String {
        let types = scope.shader.types;
        let Some(result) = types.data_at(formula.span).filter(|_| formula.is_marked) else {
            return formula.wgsl();
        };
        let (mut arguments, mut spans) = (Vec::new(), Vec::new());
        let with_parameters = formula.with_operands(|text, span| {
            arguments.push(text.to_owned());
            spans.push(span);
            format!("$a{}", spans.len() - 1)
        });
        let Some(math) = function_call(types, "", &spans, result.clone()) else {
            return formula.wgsl();
        };
        let function = Function::Math(Math {
            formula: with_parameters,
            ..math
        });
        self.call_math(scope, formula.span, function, &arguments)
    }

    /// Returns a call of a probe to take the place of a call of a built-in function or of a
    /// conversion, if that can fail. `texts` is the WGSL of its arguments.
    pub(super) fn probed_builtin(
        &mut self,
        scope: &Scope,
        call: &Expression,
        texts: &[String],
    ) -> Option<String> {
        let math = fallible_call(scope.shader.types, call)?;
        Some(self.call_math(scope, call.span, Function::Math(math), texts))
    }

    /// Returns a new right side for an assignment such as `*=`: a call that checks the operation
    /// for a NaN or an infinity. Returns `None` if the operation cannot give either.
    pub(super) fn probed_update(
        &mut self,
        scope: &Scope,
        assignment: &Assignment,
    ) -> Option<String> {
        let (shader, target) = (scope.shader, &assignment.target);
        let value = (assignment.value).filter(|_| !assignment.operation.is_empty())?;
        let math = float_operation(
            shader.types,
            assignment.operation,
            [target.span, value.span],
        )?;
        if Risk::of(&math, [None, shader.constant(value).as_deref()]) == Risk::None {
            return None;
        }
        let sides = [target.again.clone(), assignment.right.clone()];
        Some(self.call_math(scope, assignment.span, Function::Update(math), &sides))
    }

    fn call_math(
        &mut self,
        scope: &Scope,
        span: Span,
        function: Function,
        arguments: &[String],
    ) -> String {
        let probe = self.checking_probe(scope, Check::Math, span, None, function);
        self.call(probe, arguments)
    }
}

/// Describes a binary operation, if it works out a float as the shader runs.
fn float_operation(types: &Types, operator: &str, operands: [Span; 2]) -> Option<Math> {
    let [left, right] = operands.map(|span| types.data_at(span));
    let math = function_call(types, operator, &operands, binary(operator, left?, right?)?)?;
    math.result.scalar()?.is_float().then(|| Math {
        formula: format!("$a0 {operator} $a1"),
        ..math
    })
}

/// Describes a call of a built-in function or a conversion, if its result may not be finite.
fn fallible_call(types: &Types, call: &Expression) -> Option<Math> {
    let ExpressionKind::Call {
        callee, arguments, ..
    } = &call.kind
    else {
        return None;
    };
    let (name, result) = (callee.text, types.data_at(call.span)?);
    let spans: Vec<_> = arguments.iter().map(|argument| argument.span).collect();
    let math = function_call(types, name, &spans, result.clone())?;
    let first = math.operands.first()?.scalar()?;
    if FALLIBLE.contains(&name) {
        return first.is_float().then_some(math);
    }
    let narrows = result.scalar() == Some(Scalar::F16) && arguments.len() == 1 && first.is_32_bit();
    (narrows && name != "bitcast")
        .then(|| function_call(types, &result.to_string(), &spans, result.clone()))?
}

/// Describes a call of the function `name` on these operands. Returns `None` if all of them are
/// constants, which the browser has checked already, or if the type of one is not known.
fn function_call(types: &Types, name: &str, operands: &[Span], result: Type) -> Option<Math> {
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
            Scalar::AbstractInt if (name, position) == ("ldexp", 1) => with_scalar(ty, Scalar::I32),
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
