mod annotations;
mod constants;
mod defaults;
mod layouts;
mod robustness;
mod uses;

use proptest::test_runner::{Config, RngSeed};

use super::{Program, read};

const MAIN: &str = "\n@compute @workgroup_size(1) fn main() {}";

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Reads declarations, with an empty entry after them.
fn program(declarations: &str) -> Program {
    read(&format!("{declarations}{MAIN}"), &[], None).unwrap()
}

/// The text that is blamed, and the message.
fn refusal(declarations: &str) -> (String, String) {
    let wgsl = format!("{declarations}{MAIN}");
    let fault = read(&wgsl, &[], None).unwrap_err();
    (fault.span.of(&wgsl).into(), fault.message)
}

fn naga_module(wgsl: &str) -> naga::Module {
    naga::front::wgsl::parse_str(wgsl).unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)))
}
