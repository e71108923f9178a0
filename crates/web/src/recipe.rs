//! Reads a pad's recipe: all that it was given, and its size and input. The debugger and the exporter
//! make their own copy of the pad from it.

use texelpad_js::field::Field;
use texelpad_pad::{PadRequest, Settings, Write};
use texelpad_shader::input::UserInput;
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use wasm_bindgen::JsCast;

use super::request::{bytes, scene_request};
use super::textures;

pub fn numbers(field: &Field) -> Result<Vec<f64>, Fault> {
    field.items()?.iter().map(Field::number).collect()
}

pub fn from_another_release() -> Fault {
    Code::Other.fault("The debugger is from another release than the engine.")
}

pub fn pad_request(request: &Field) -> Result<PadRequest, Error> {
    let mut scene = scene_request(request)?;
    // The data for bindings is marked as given earlier, so that it is no error if an edit to the
    // shader has since removed its binding.
    scene.setup.uploads = std::mem::take(&mut scene.new_uploads);
    Ok(PadRequest {
        scene,
        settings: Settings {
            width: Some(request.get("width").u32()?),
            height: Some(request.get("height").u32()?),
            ..Default::default()
        },
        writes: request
            .get("writes")
            .items()?
            .iter()
            .map(write)
            .collect::<Result<_, _>>()?,
        input: UserInput::from_numbers(&numbers(&request.get("input"))?)
            .ok_or_else(from_another_release)?,
    })
}

fn write(field: &Field) -> Result<Write, Fault> {
    let destination = field.get("destination");
    Ok(Write {
        texture: destination.get("texture").text()?,
        region: textures::region(&destination, &field.get("size"))?,
        bytes: bytes(field.get("data").value.unchecked_ref())?,
        layout: textures::layout(field.get("layout").value)?,
    })
}
