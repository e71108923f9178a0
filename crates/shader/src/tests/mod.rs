mod annotations;
mod constants;
mod defaults;
mod extensions;
mod layouts;
mod overrides;
mod uses;

use texelpad_testing::MAIN;
use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::syntax::parse;

use super::Program;

pub fn read(wgsl: &str, overrides: &[(String, f64)]) -> Result<Program, Fault> {
    super::read(&parse(wgsl)?, overrides)
}

/// Reads a program made of these declarations and an empty entry point.
fn program(declarations: &str) -> Program {
    read(&format!("{declarations}{MAIN}"), &[]).unwrap()
}

/// Reads declarations that must be refused, and returns the source text that the error points at
/// and its message.
fn refusal(declarations: &str) -> (String, String) {
    let wgsl = format!("{declarations}{MAIN}");
    let fault = read(&wgsl, &[]).unwrap_err();
    (fault.span.of(&wgsl).into(), fault.message)
}
