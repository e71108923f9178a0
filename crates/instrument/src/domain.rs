//! Lists the arguments for which WGSL gives an operation no finite result.

use texelpad_wgsl::eval::Scalar;

use super::probe::Math;

/// The arguments that lie outside an operation's domain, and what to tell the user about them.
pub struct Exclusion {
    /// A WGSL test that is true for each component outside the domain. `A` and `B` stand for the
    /// operands, and `T` for the type of the last of them.
    pub test: &'static str,
    /// What the operation does wrong, in words that follow its text: "`a / b` divides by zero".
    pub what: &'static str,
    pub advice: &'static str,
}

/// Returns the arguments that an operator or a built-in function must not get. A probe tests those
/// and not just the result, since a GPU may well give a finite result that means nothing.
pub fn exclusion(name: &str) -> Option<Exclusion> {
    let guard_divisor = "Test the divisor first, or keep it from 0 with max().";
    let (test, what, advice) = match name {
        "/" => ("B == T()", "divides by zero", guard_divisor),
        "%" => ("B == T()", "takes a remainder by zero", guard_divisor),
        "sqrt" => (
            "A < T()",
            "takes the root of a negative number",
            "Use sqrt(max(x, 0)).",
        ),
        "inverseSqrt" | "log" | "log2" => (
            "A <= T()",
            "gets an argument that is not above zero",
            "Keep it positive, as with max(x, 1e-20).",
        ),
        "acos" | "asin" => (
            "abs(A) > T(1)",
            "gets an argument outside -1 to 1",
            "Rounding is enough to cause this, so use clamp(x, -1, 1).",
        ),
        "acosh" => (
            "A < T(1)",
            "gets an argument below 1",
            "Use acosh(max(x, 1)).",
        ),
        "atanh" => (
            "abs(A) >= T(1)",
            "gets an argument that is not between -1 and 1",
            "Clamp it to less than that.",
        ),
        "pow" => (
            "(A < T()) | ((A == T()) & (B <= T()))",
            "gets a negative base, or zero with an exponent that is not positive",
            "A whole exponent does not help. Use max() or abs() on the base, or x * x for a \
             square.",
        ),
        "atan2" => (
            "(A == T()) & (B == T())",
            "asks for the angle of (0, 0)",
            "Some GPUs give 0 and some a NaN. Test for the origin, or move off it by half a texel.",
        ),
        "smoothstep" => (
            "A == B",
            "gets two equal edges",
            "Keep them apart, or use step().",
        ),
        "normalize" => (
            "dot(A, A) == 0",
            "gets a vector of zero length",
            "Test its length first.",
        ),
        // WGSL lets a GPU work out `tanh` by dividing `sinh` by `cosh`, both of which can overflow.
        "tanh" => (
            "abs(A) > T(89.42)",
            "gets an argument so large that it may overflow on the way",
            "Clamp it to between -10 and 10, which changes nothing else.",
        ),
        _ => return None,
    };
    Some(Exclusion { test, what, advice })
}

/// Returns the first operand's greatest safe value, for operations whose overflow a GPU may hide by
/// giving its greatest float. The `bool` says whether a negative operand of that size overflows
/// too.
pub fn greatest_argument(math: &Math) -> Option<(f32, bool)> {
    let is_single = math.result.scalar() == Some(Scalar::F32);
    match math.name.as_str() {
        "exp" if is_single => Some((88.73, false)),
        "exp2" if is_single => Some((128.0, false)),
        "cosh" | "sinh" if is_single => Some((89.42, true)),
        "normalize" if is_single => Some((1.85e19, true)),
        name if name.contains("16") => Some((65504.0, true)),
        _ => None,
    }
}

/// Says whether each component of the result comes from that component of the operands alone.
pub fn is_componentwise(math: &Math) -> bool {
    const MIXING: [&str; 8] = [
        "cross",
        "distance",
        "dot",
        "length",
        "normalize",
        "pack2x16float",
        "reflect",
        "refract",
    ];
    !MIXING.contains(&math.name.as_str()) && math.operands.iter().all(|ty| ty.as_vector().is_some())
}
