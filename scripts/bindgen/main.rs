//! Does what the `wasm-bindgen` command does, for the few flags that texelpad's build passes.

use std::error::Error;
use std::path::PathBuf;

use wasm_bindgen_cli_support::Bindgen;

const USAGE: &str = "Usage: texelpad-bindgen WASM --out-dir FOLDER [--out-name NAME] \
    [--target web|no-modules] [--omit-default-module-path] [--remove-name-section]";

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let mut bindgen = Bindgen::new();
    bindgen
        .input_path(arguments.next().ok_or(USAGE)?)
        .typescript(true)
        .omit_default_module_path(false);
    let mut folder = None;
    while let Some(flag) = arguments.next() {
        let mut value = || arguments.next().ok_or(USAGE);
        match flag.as_str() {
            "--out-dir" => folder = Some(PathBuf::from(value()?)),
            "--out-name" => _ = bindgen.out_name(&value()?),
            "--target" => match value()?.as_str() {
                "web" => _ = bindgen.web(true)?,
                "no-modules" => _ = bindgen.no_modules(true)?,
                _ => return Err(USAGE.into()),
            },
            "--omit-default-module-path" => _ = bindgen.omit_default_module_path(true),
            "--remove-name-section" => _ = bindgen.remove_name_section(true),
            _ => return Err(USAGE.into()),
        }
    }
    Ok(bindgen.generate(folder.ok_or(USAGE)?)?)
}
