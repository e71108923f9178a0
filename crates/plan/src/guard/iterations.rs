//! Bounds the number of iterations of a `for` loop, where its header settles that.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::{Resolver, Scalar, convert};
use texelpad_wgsl::syntax::{
    Expression, ExpressionKind, LocalId, Loop, Module, Statement, StatementKind,
};

/// Returns the most iterations that a loop can run, or `None` unless they are sure to be within the
/// budget (the iterations allowed to one invocation before it is stopped as endless).
///
/// The counter is stepped as the GPU would step it, which needs no rules for directions, strides or
/// floats that stop growing.
pub fn most_iterations(resolver: &Resolver, repeated: &Loop, steps_left: &mut u64) -> Option<u64> {
    let (counter, span) = own_counter(resolver.module, repeated)?;
    let start = resolver.first_value(counter, span).ok()?;
    let (scalar, _) = start
        .ty
        .as_vector()
        .filter(|&(scalar, length)| scalar.is_32_bit() && length == 1)?;
    let number = |expression| {
        resolver
            .number(expression)
            .ok()
            .map(|number| convert(number, scalar))
    };
    let (operator, stride) = update(repeated.update.as_ref()?, counter)?;
    let stride = stride.map_or(Some(1.0), number)?;
    let (comparison, limit) = exit_test(repeated.condition.as_ref()?, counter)?;
    let limit = number(limit)?;

    let mut value = start.numbers[0];
    for count in 0..=u64::from(super::BUDGET) {
        *steps_left = steps_left.checked_sub(1)?;
        let goes_on = match comparison {
            "<" => value < limit,
            "<=" => value <= limit,
            ">" => value > limit,
            ">=" => value >= limit,
            _ => value != limit || scalar.is_float(),
        };
        if !goes_on {
            return Some(count);
        }
        value = stepped(value, operator, stride, scalar).filter(|&next| next != value)?;
    }
    None
}

/// Returns the counter of a `for` loop, with the span of its declaration: a variable that the loop
/// declares, and that only the loop's update changes.
pub fn own_counter(module: &Module, repeated: &Loop) -> Option<(LocalId, Span)> {
    let (initializer, update) = (repeated.initializer.as_ref()?, repeated.update.as_ref()?);
    let (&StatementKind::Declare(counter), StatementKind::Assign { target, .. }) =
        (&initializer.kind, &update.kind)
    else {
        return None;
    };
    (target.as_local() == Some(counter) && module.locals[counter].mutations == 1)
        .then_some((counter, initializer.span))
}

/// Splits a loop's update, such as `i++`, `i += 2` or `i = i / 2`, into its operator and its
/// operand.
fn update<'e, 'a>(
    update: &'e Statement<'a>,
    counter: LocalId,
) -> Option<(&'a str, Option<&'e Expression<'a>>)> {
    let StatementKind::Assign {
        operator, value, ..
    } = &update.kind
    else {
        return None;
    };
    match (*operator, value.as_ref().map(|value| &value.bare().kind)) {
        ("=", Some(ExpressionKind::Binary(first, rest)))
            if first.as_local() == Some(counter) && rest.len() == 1 =>
        {
            Some((rest[0].0, Some(&rest[0].1)))
        }
        (operator, _) => Some((&operator[..operator.len() - 1], value.as_ref())),
    }
}

/// Finds a comparison of the counter that must hold for the loop to go on, and returns its operator
/// and limit: `<` and `8` for `i < 8 && !is_done`.
fn exit_test<'e, 'a>(
    condition: &'e Expression<'a>,
    counter: LocalId,
) -> Option<(&'a str, &'e Expression<'a>)> {
    let ExpressionKind::Binary(first, rest) = &condition.bare().kind else {
        return None;
    };
    let ((operator, second), others) = rest.split_first()?;
    if others.iter().any(|&(operator, _)| operator != "&&") {
        return None;
    }
    let leading = match *operator {
        "<" | "<=" | ">" | ">=" | "!=" if first.as_local() == Some(counter) => {
            Some((*operator, second))
        }
        "&&" => exit_test(first, counter).or_else(|| exit_test(second, counter)),
        _ => None,
    };
    leading.or_else(|| {
        others
            .iter()
            .find_map(|(_, other)| exit_test(other, counter))
    })
}

/// Applies one update to a loop counter's value. Returns `None` if the result would overflow, or
/// the operator is not handled.
fn stepped(value: f64, operator: &str, stride: f64, scalar: Scalar) -> Option<f64> {
    let power = || 1u32.checked_shl(stride as u32).map(f64::from);
    let exact = match operator {
        "+" => value + stride,
        "-" => value - stride,
        "*" => value * stride,
        "/" => value / stride,
        "<<" => value * power()?,
        ">>" => (value / power()?).floor(),
        _ => return None,
    };
    let next = convert(exact, scalar);
    (next.is_finite() && (scalar.is_float() || next == exact.trunc())).then_some(next)
}
