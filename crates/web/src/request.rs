//! Reads what a pad is given: a source, parameters, images and bytes.

use std::rc::Rc;

use js_sys::Uint8Array;
use texelpad_gpu::Upload;
use texelpad_js as js;
use texelpad_js::field::Field;
use texelpad_js::source::source_from_js;
use texelpad_pad::{Guarding, SceneRequest, Setup};
use texelpad_plan::Input;
use texelpad_shader::dialect::{Dialect, Linked, Wgsl};
use texelpad_shader::values::{ParamInput, UncheckedParam};
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use texelpad_wgsl::source;
use wasm_bindgen::{JsCast, JsValue};

use super::textures;
use super::toy::ToyDialect;

/// The most bytes of data that a pad takes at once. They pass through wasm memory, and running out of
/// that would end every pad.
const MAX_DATA_BYTES: u32 = 1 << 30;

pub fn scene_request(request: &Field) -> Result<SceneRequest, Error> {
    let mut scene_request = SceneRequest {
        setup: setup(request)?,
        ..Default::default()
    };
    scene_request.early_values = params(&request.get("earlyParams"))?;
    for (name, given) in params(&request.get("params"))? {
        scene_request.new_values.push((name, given?));
    }
    scene_request.forgotten = request
        .get("forgotten")
        .items()?
        .iter()
        .map(Field::text)
        .collect::<Result<_, _>>()?;
    for pair in request.get("uploads").items()? {
        scene_request
            .new_uploads
            .push((pair.get("0").text()?, upload(&pair.get("1"))?));
    }
    Ok(scene_request)
}

pub fn params(pairs: &Field) -> Result<Vec<UncheckedParam>, Fault> {
    let read = |pair: &Field| {
        let name = pair.get("0").text()?;
        Ok((name.clone(), given(&Field::new(&name, pair.get("1").value))))
    };
    pairs
        .optional(Field::items)?
        .unwrap_or_default()
        .iter()
        .map(read)
        .collect()
}

pub fn setup(request: &Field) -> Result<Setup, Error> {
    let text = Field::new("source", request.get("source").value);
    // The length is checked before the text is copied in. UTF-8 takes at least a byte for each code unit.
    source::check_length(text.value.dyn_ref().map_or(0, js_sys::JsString::length) as usize)?;
    let text = text.text()?.into();
    Ok(Setup {
        dialect: dialect(&text, &request.value),
        text,
        guarding: guarding(&request.get("guard"))?,
        uploads: Vec::new(),
    })
}

fn dialect(text: &Rc<str>, request: &JsValue) -> Rc<dyn Dialect> {
    let (toy, linked) = (js::get(request, "toy"), js::get(request, "linked"));
    if toy.is_truthy() {
        Rc::new(ToyDialect(toy))
    } else if linked.is_truthy() {
        Rc::new(Linked(source_from_js(text, &linked)))
    } else {
        Rc::new(Wgsl)
    }
}

fn guarding(field: &Field) -> Result<Guarding, Fault> {
    match field.value.is_truthy() {
        true if field.value.is_string() => field.one_of(&[("watch", Guarding::Watch)]),
        true => Ok(Guarding::TryFirst),
        false => Ok(Guarding::Off),
    }
}

/// Reads a parameter's value: a string, or numbers and booleans in arrays nested up to four deep.
pub fn given(field: &Field) -> Result<ParamInput, Fault> {
    const DEEPEST: usize = 4;
    if let Some(text) = field.value.as_string() {
        return Ok(ParamInput::Text(text));
    }
    let mut items = vec![field.value.clone()];
    for _ in 0..DEEPEST {
        items = items
            .into_iter()
            .flat_map(|item| {
                if js::is_iterable(&item) {
                    js::items(&item)
                } else {
                    vec![item]
                }
            })
            .collect();
    }
    let numbers = items
        .iter()
        .map(|item| item.as_f64().or(item.as_bool().map(f64::from)));
    numbers
        .collect::<Option<_>>()
        .map(ParamInput::Numbers)
        .ok_or_else(|| field.wrong("a number, a boolean or an array of them"))
}

pub fn bytes(data: &Uint8Array) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    let length = js::get(data, "length").as_f64().unwrap_or(0.0);
    if length > MAX_DATA_BYTES.into() || bytes.try_reserve_exact(length as usize).is_err() {
        return Err(Code::Limit.fault(format!(
            "The data is {} bytes long, which is more than 1 GiB or than there is memory for.",
            length as u64
        )));
    }
    bytes.resize(length as usize, 0);
    data.copy_to(&mut bytes);
    Ok(bytes)
}

/// Reads an image, a texture or bytes for a binding, from an `Upload` of `www/engine/recipe.ts`.
pub fn upload(field: &Field) -> Result<Rc<Upload>, Fault> {
    let descriptor = field
        .get("descriptor")
        .optional(|field| textures::descriptor(field.value.clone()))?;
    let levels = js::items(&field.get("levels").value);
    Ok(Rc::new(
        match (descriptor, field.get("bytes").value.dyn_into()) {
            (_, Ok(bytes)) => Upload::Bytes(bytes),
            (Some(descriptor), _) if levels.is_empty() => Upload::Created(descriptor),
            (Some(descriptor), _) => {
                let input = match &*field.get("sort").text()? {
                    "image" => Input::Image(descriptor),
                    "array" => Input::Array(descriptor),
                    _ => Input::File(descriptor),
                };
                Upload::File { input, levels }
            }
            _ => Upload::Image {
                source: field.get("source").value,
                size: [field.get("width").u32()?, field.get("height").u32()?],
            },
        },
    ))
}
