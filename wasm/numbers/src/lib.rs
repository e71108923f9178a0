//! What `www/data/` calls to turn a file of numbers into a buffer's bytes, and back. The command
//! reads its references here too.

#![cfg(target_arch = "wasm32")]

use std::ops::Range;
use std::rc::Rc;

use js_sys::{Float64Array, Uint8Array};
use texelpad_files::data_file::npy::{File, Npy};
use texelpad_files::data_file::{Data, Target, export};
use texelpad_js::field::Field;
use texelpad_js::{self as js, Refusal, shape};
use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::eval::{Layout, Member, Scalar, Shape, Type};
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

/// `slot` is the engine's `BufferSlot`. The bytes are a view of the file's, if those will do.
#[wasm_bindgen(js_name = readNpy, unchecked_return_type = "Laid")]
pub fn read_npy(file: Uint8Array, slot: JsValue) -> Result<JsValue, Refusal> {
    let target = target(slot)?;
    let in_js = JsFile(&file);
    let data = Data::npy(&in_js, &target)?;
    Ok(match data.as_stored {
        Some(start) => laid(
            file.subarray(start as u32, start as u32 + data.bytes() as u32),
            &[],
        ),
        None => lay_out(data)?,
    })
}

/// As `readNpy`.
#[wasm_bindgen(js_name = readCsv, unchecked_return_type = "Laid")]
pub fn read_csv(text: &str, slot: JsValue) -> Result<JsValue, Refusal> {
    Ok(lay_out(Data::csv(text, &target(slot)?)?)?)
}

/// As `readNpy`.
#[wasm_bindgen(js_name = readJson, unchecked_return_type = "Laid")]
pub fn read_json(text: &str, slot: JsValue) -> Result<JsValue, Refusal> {
    Ok(lay_out(Data::json(text, &target(slot)?)?)?)
}

/// `elements` is the length of the runtime-sized array, if there is one.
#[wasm_bindgen(js_name = writeNpy)]
pub fn write_npy(bytes: &[u8], elements: u32, slot: JsValue) -> Result<Vec<u8>, Refusal> {
    Ok(export::npy(&target(slot)?, elements.into(), bytes))
}

/// As `writeNpy`.
#[wasm_bindgen(js_name = writeCsv)]
pub fn write_csv(bytes: &[u8], elements: u32, slot: JsValue) -> Result<Vec<u8>, Refusal> {
    Ok(export::csv(&target(slot)?, elements.into(), bytes).into())
}

/// Every number of a `.npy` file, in C order.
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
        /// A structured array has one more axis, for the numbers of each element.
        "shape": "number[]" = js::array(npy.shape().into_iter().map(|it| it as f64)),
        /// Such as `<f4`. A structured array has none.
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
    Ok(laid(bytes.subarray(0, data.bytes() as u32), &data.doubts))
}

fn laid(bytes: Uint8Array, doubts: &[String]) -> JsValue {
    shape!(Laid {
        "bytes": "Uint8Array<ArrayBuffer>" = bytes,
        /// What may have been read otherwise than it was meant.
        "doubts": "string[]" = js::array(doubts),
    })
}

fn target(slot: JsValue) -> Result<Target, Fault> {
    let slot = Field::new("slot", slot);
    Ok(Target {
        ty: ty(&slot.get("type"))?,
        count: slot.get("count").optional(Field::u64)?,
    })
}

/// From the engine's `TypeInfo`.
fn ty(info: &Field) -> Result<Type, Fault> {
    let shape = info.get("shape");
    if let Some(element) = shape.get("element").optional(ty)? {
        return Ok(Layout::array(
            element,
            shape.get("count").optional(Field::u64)?,
        ));
    }
    let Some(described) = shape.get("members").optional(Field::items)? else {
        let scalars =
            [Scalar::F32, Scalar::F16, Scalar::I32, Scalar::U32].map(|it| (it.name(), it));
        let [columns, rows] = [shape.get("columns").u32()?, shape.get("rows").u32()?];
        return Ok(Layout::numeric(
            shape.get("scalar").one_of(&scalars)?,
            columns as usize,
            rows as usize,
        ));
    };
    let member = |member: &Field| {
        Ok(Member {
            name: member.get("name").text()?,
            offset: member.get("offset").u64()?,
            ty: ty(&member.get("type"))?,
        })
    };
    let members: Vec<_> = described.iter().map(member).collect::<Result<_, Fault>>()?;
    if members.is_empty() {
        return Err(Code::Limit
            .fault("The type has 4,096 members or more, which is the limit. Use raw bytes."));
    }
    Ok(Rc::new(Layout {
        size: info.get("size").u64()?,
        align: info.get("align").u64()?,
        scalars: members
            .iter()
            .fold(0, |all, it| it.ty.scalars.saturating_add(all)),
        depth: 1 + members.iter().map(|it| it.ty.depth).max().unwrap_or(0),
        is_atomic: false,
        shape: Shape::Struct {
            name: info.get("name").text()?,
            members,
        },
    }))
}
