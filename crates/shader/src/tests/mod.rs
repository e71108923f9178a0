mod annotations;
mod constants;
mod defaults;
mod extensions;
mod layouts;
mod overrides;
mod uses;

use proptest::test_runner::{Config, RngSeed};

use super::Program;
use crate::diagnostic::Fault;
use crate::syntax::parse;

pub const MAIN: &str = "\n@compute @workgroup_size(1) fn main() {}";

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn read(wgsl: &str, overrides: &[(String, f64)]) -> Result<Program, Fault> {
    super::read(&parse(wgsl)?, overrides)
}

/// Reads declarations, with an empty entry after them.
fn program(declarations: &str) -> Program {
    read(&format!("{declarations}{MAIN}"), &[]).unwrap()
}

/// The text that is blamed, and the message.
fn refusal(declarations: &str) -> (String, String) {
    let wgsl = format!("{declarations}{MAIN}");
    let fault = read(&wgsl, &[]).unwrap_err();
    (fault.span.of(&wgsl).into(), fault.message)
}

pub fn naga_module(wgsl: &str) -> naga::Module {
    naga::front::wgsl::parse_str(wgsl)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)))
}

/// What naga's validator says, with every optional feature.
pub fn validated(wgsl: &str) -> Result<naga::valid::ModuleInfo, String> {
    let all = (
        naga::valid::ValidationFlags::all(),
        naga::valid::Capabilities::all(),
    );
    let verdict = naga::valid::Validator::new(all.0, all.1).validate(&naga_module(wgsl));
    verdict.map_err(|error| error.emit_to_string(wgsl))
}

pub fn assert_valid(wgsl: &str) {
    if let Err(error) = validated(wgsl) {
        panic!("{error}\n{wgsl}");
    }
}
