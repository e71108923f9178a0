//! Works out types, memory layouts and constant values from the syntax tree, each on demand. Start
//! from [`Resolver`].

mod builtins;
mod expression;
mod named;
mod resolve;
mod types;
mod value;

pub use resolve::{Resolver, numeric_type};
pub use types::{Field, Layout, Member, Scalar, Shape, Type};
pub use value::convert;

use crate::diagnostic::Fault;
use crate::syntax::{Module, parse_formula};

/// Evaluates a stand-alone formula as a calculator would: `^` and `**` both mean "to the power of".
pub fn calculate(formula: &str) -> Result<f64, Fault> {
    let text = formula.replace("**", "^");
    let (formula, module) = (parse_formula(&text)?, Module::default());
    let resolver = Resolver::new(&module);
    resolver.arithmetic.set(expression::Arithmetic::Calculator);
    resolver.number(&formula)
}
