//! Helpers that the tests of several crates share. Nothing here is shipped.

#![cfg(not(target_arch = "wasm32"))]

use std::fs;
use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};
use texelpad_plan::{Context, EngineResource};
use texelpad_shader::Program;
use texelpad_texture::Format;
use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::syntax::parse;

/// An empty entry point, to put after the declarations that a test is about.
pub const MAIN: &str = "\n@compute @workgroup_size(1) fn main() {}";

/// Returns the settings for a property test that tries the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Finds a file by its path from the top of the repository. Cargo runs a test in its crate's folder.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

/// Yields the path and the text of each shader in a folder of the repository.
pub fn shaders_in(folder: &str) -> impl Iterator<Item = (String, String)> + use<> {
    let entries = fs::read_dir(in_repository(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_file()).map(|path| {
        (
            path.display().to_string(),
            fs::read_to_string(path).unwrap(),
        )
    })
}

/// Parses a shader and reads its program, with these values for its overrides.
pub fn read(wgsl: &str, overrides: &[(String, f64)]) -> Result<Program, Fault> {
    texelpad_shader::read(&parse(wgsl)?, overrides)
}

/// Returns what the planner needs in order to plan a shader at 33×17, with no inputs and no
/// constants.
pub fn context<'a>(
    device: &'a Capabilities,
    engine_resources: &'a [EngineResource],
) -> Context<'a> {
    Context {
        device,
        canvas_format: Format::named("bgra8unorm").unwrap(),
        resolution: [33, 17],
        inputs: &[],
        constants: &[],
        engine_resources,
    }
}

/// Parses a shader with naga, which the tests use as an independent oracle.
pub fn naga_module(wgsl: &str) -> naga::Module {
    naga::front::wgsl::parse_str(wgsl)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)))
}

/// Returns what naga's validator says of a shader, with every optional feature turned on.
pub fn validated(wgsl: &str) -> Result<naga::valid::ModuleInfo, String> {
    let all = (
        naga::valid::ValidationFlags::all(),
        naga::valid::Capabilities::all(),
    );
    let verdict = naga::valid::Validator::new(all.0, all.1).validate(&naga_module(wgsl));
    verdict.map_err(|error| error.emit_to_string(wgsl))
}

/// Fails the test, with naga's message and the shader's text, unless naga accepts the shader.
pub fn assert_valid(wgsl: &str) {
    if let Err(error) = validated(wgsl) {
        panic!("{error}\n{wgsl}");
    }
}
