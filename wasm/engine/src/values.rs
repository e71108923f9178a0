//! Answers the front end's questions about numbers and memory layouts, which need no pad.

use texelpad_js::field::Field;
use texelpad_js::types::type_from_js;
use texelpad_js::{Exception, array, shape};
use texelpad_plan::inspect::{self, Part};
use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::eval::{Scalar, Shape};
use texelpad_wgsl::number;
use wasm_bindgen::prelude::*;

/// Returns the fewest digits that read back as this finite `f32`.
#[wasm_bindgen(js_name = shortestF32)]
pub fn shortest_f32(value: f64) -> String {
    number::shortest(value, 1e-6..1e21)
}

/// Returns the number that the bits of an `f16` stand for.
#[wasm_bindgen(js_name = f16Value)]
pub fn f16_value(bits: u16) -> f64 {
    Encoding::of_scalar(Scalar::F16).stored(&bits.to_le_bytes())
}

/// Says why raw data of this many bytes does not fit a buffer, or returns nothing if it fits.
#[wasm_bindgen]
pub fn misfit(
    #[wasm_bindgen(unchecked_param_type = "BufferSlot")] slot: JsValue,
    bytes: f64,
) -> Result<Option<String>, Exception> {
    let slot = Field::new("slot", slot);
    Ok(inspect::misfit(
        &type_from_js(&slot.get("type"))?,
        slot.get("count").optional(Field::u64)?,
        slot.get("rounding").u64()?,
        bytes as u64,
    ))
}

/// Lists the parts of a buffer of this type and size. Its outermost arrays are listed from index `first`.
#[wasm_bindgen(js_name = partsOf, unchecked_return_type = "PartInfo[]")]
pub fn parts_of(
    #[wasm_bindgen(unchecked_param_type = "TypeInfo")] ty: JsValue,
    bytes: f64,
    first: u32,
) -> Result<JsValue, Exception> {
    let ty = type_from_js(&Field::new("type", ty))?;
    let parts = inspect::parts(&ty, ty.elements_in(bytes as u64).max(1), first.into());
    Ok(array(parts.iter().map(part)))
}

fn part(part: &Part) -> JsValue {
    let ty = part.ty.as_deref();
    let stride = ty.and_then(|ty| match &ty.shape {
        Shape::Array { element, .. } => Some(element.stride() as f64),
        _ => None,
    });
    let (scalar, length) = ty.and_then(|ty| ty.as_vector()).unzip();
    shape!(PartInfo {
        /// A member's name, or an index such as `[2]`. Padding and the whole buffer have an empty name.
        "name": "string" = &part.name,
        /// The name of the part's type. Padding has no type.
        "type": "string | undefined" = ty.map(|ty| ty.to_string()),
        "offset": "number" = part.offset as f64,
        "size": "number" = part.size as f64,
        "align": "number | undefined" = ty.map(|ty| ty.align as f64),
        /// The distance between elements in bytes, if the part is an array.
        "stride": "number | undefined" = stride,
        /// How many structs, arrays and matrices the part is inside.
        "depth": "number" = part.depth,
        /// The type of the part's numbers, if the part is a scalar or a vector.
        "scalar": "string | undefined" = scalar.map(Scalar::name),
        /// Where each number of a scalar or a vector is, in bytes from the start of the part.
        "offsets": "number[]" = array((0..length.unwrap_or(0)).map(|index| index as u32 * scalar.map_or(0, Scalar::size) as u32)),
    })
}
