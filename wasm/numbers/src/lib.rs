//! The wasm that `www/data/` calls to turn a file of numbers into a buffer's bytes, and back. The
//! command-line tool also uses it, to read the files that it compares results with.

#![cfg(target_arch = "wasm32")]

use std::ops::Range;

use js_sys::{Float64Array, Uint8Array};
use texelpad_files::data_file::npy::{File, Npy};
use texelpad_files::data_file::{Data, Target, export};
use texelpad_js::field::Field;
use texelpad_js::types::type_from_js;
use texelpad_js::{self as js, Refusal, shape};
use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::eval::{Layout, Shape};
use texelpad_wgsl::number;
use wasm_bindgen::prelude::*;

/// A file whose bytes stay in JavaScript, so that only the parts asked for enter wasm memory.
struct JsFile<'a>(&'a Uint8Array);

impl File for JsFile<'_> {
    fn length(&self) -> usize {
        self.0.length() as usize
    }

    fn read(&self, range: Range<usize>) -> Vec<u8> {
        self.0
            .subarray(range.start as u32, range.end as u32)
            .to_vec()
    }
}

/// Converts a `.npy` file to a buffer's bytes. `slot` describes the buffer's WGSL type and length.
/// If the file needs no conversion, the result is a view of its bytes.
#[wasm_bindgen(js_name = readNpy, unchecked_return_type = "BufferData")]
pub fn read_npy(file: Uint8Array, slot: JsValue) -> Result<JsValue, Refusal> {
    let target = target(slot)?;
    let in_js = JsFile(&file);
    let data = Data::npy(&in_js, &target)?;
    Ok(match data.as_stored {
        Some(start) => buffer_data(
            file.subarray(start as u32, start as u32 + data.bytes() as u32),
            &[],
        ),
        None => lay_out(data)?,
    })
}

/// Converts a CSV file to a buffer's bytes. `slot` describes the buffer's WGSL type and length.
#[wasm_bindgen(js_name = readCsv, unchecked_return_type = "BufferData")]
pub fn read_csv(text: &str, slot: JsValue) -> Result<JsValue, Refusal> {
    Ok(lay_out(Data::csv(text, &target(slot)?)?)?)
}

/// Converts a JSON file to a buffer's bytes. `slot` describes the buffer's WGSL type and length.
#[wasm_bindgen(js_name = readJson, unchecked_return_type = "BufferData")]
pub fn read_json(text: &str, slot: JsValue) -> Result<JsValue, Refusal> {
    Ok(lay_out(Data::json(text, &target(slot)?)?)?)
}

/// Writes a buffer's bytes as a `.npy` file. `slot` describes the buffer's WGSL type and length.
#[wasm_bindgen(js_name = writeNpy)]
pub fn write_npy(bytes: &[u8], slot: JsValue) -> Result<Vec<u8>, Refusal> {
    let target = target(slot)?;
    Ok(export::npy(&target, target.elements_in(bytes), bytes))
}

/// Writes a buffer's bytes as a CSV file. `slot` describes the buffer's WGSL type and length.
#[wasm_bindgen(js_name = writeCsv)]
pub fn write_csv(bytes: &[u8], slot: JsValue) -> Result<Vec<u8>, Refusal> {
    let target = target(slot)?;
    Ok(export::csv(&target, target.elements_in(bytes), bytes).into())
}

/// Returns the fewest digits that read back as this finite `f32`.
#[wasm_bindgen(js_name = shortestF32)]
pub fn shortest_f32(value: f64) -> String {
    number::shortest_f32(value)
}

/// Names the field that a number of a `.npy` file is in, as in `velocity[1]`. `index` counts all
/// the file's numbers. The name is empty unless the file has a structured array.
#[wasm_bindgen(js_name = fieldInNpy)]
pub fn field_in_npy(file: Uint8Array, index: u32) -> Result<String, Refusal> {
    Ok(Npy::open(&JsFile(&file))?.field_path(index.into()))
}

/// Reads every number of a `.npy` file, in C (row-major) order.
#[wasm_bindgen(js_name = numbersInNpy, unchecked_return_type = "NpyNumbers")]
pub fn numbers_in_npy(file: Uint8Array) -> Result<JsValue, Refusal> {
    const AT_ONCE: u64 = 1 << 16;
    let in_js = JsFile(&file);
    let mut npy = Npy::open(&in_js)?;
    let count: u64 = npy.shape().iter().product();
    let values = Float64Array::new_with_length(count as u32);
    for start in (0..count).step_by(AT_ONCE as usize) {
        let end = count.min(start + AT_ONCE);
        let piece: Vec<_> = (start..end).map(|index| npy.get(index).value()).collect();
        values.subarray(start as u32, end as u32).copy_from(&piece);
    }
    Ok(shape!(NpyNumbers {
        /// The array's shape. A structured array has one more axis, for the numbers of each
        /// element.
        "shape": "number[]" = js::array(npy.shape().into_iter().map(|it| it as f64)),
        /// NumPy's name for the type of the numbers, such as `<f4`. A structured array has none.
        "dtype": "string | undefined" = npy.plain().map(|plain| plain.dtype()),
        "values": "Float64Array" = values,
    }))
}

fn lay_out(mut data: Data) -> Result<JsValue, Fault> {
    let bytes = Uint8Array::new_with_length(data.bytes().next_multiple_of(4) as u32);
    data.lay_out(&mut |offset, piece| {
        let start = offset as u32;
        bytes
            .subarray(start, start + piece.len() as u32)
            .copy_from(piece);
    })?;
    Ok(buffer_data(
        bytes.subarray(0, data.bytes() as u32),
        &data.warnings,
    ))
}

fn buffer_data(bytes: Uint8Array, warnings: &[String]) -> JsValue {
    shape!(BufferData {
        "bytes": "Uint8Array<ArrayBuffer>" = bytes,
        /// Warnings about what may have been read otherwise than the user meant.
        "warnings": "string[]" = js::array(warnings),
    })
}

/// Reads a buffer's type and length from `slot`, the JavaScript `BufferSlot` object in which the
/// engine describes a buffer binding.
fn target(slot: JsValue) -> Result<Target, Fault> {
    let slot = Field::new("slot", slot);
    let ty = type_from_js(&slot.get("type"))?;
    if lacks_members(&ty) {
        return Err(Code::Limit
            .fault("The type has 4,096 members or more, which is the limit. Use raw bytes."));
    }
    let count = slot.get("count").optional(Field::u64)?;
    Ok(Target { ty, count })
}

/// Whether a struct in this type has no members. The engine omits them when it describes a very
/// large type to JavaScript, and such a description cannot be used to lay out data.
fn lacks_members(ty: &Layout) -> bool {
    match &ty.shape {
        Shape::Numeric { .. } => false,
        Shape::Array { element, .. } => lacks_members(element),
        Shape::Struct { members, .. } => {
            members.is_empty() || members.iter().any(|member| lacks_members(&member.ty))
        }
    }
}
