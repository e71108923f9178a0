//! Passes a WGSL type to JavaScript as a `TypeInfo`, and reads one back, in the same wasm or another.

use std::rc::Rc;

use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::eval::{Layout, Member, Shape, Type, numeric_type};
use texelpad_wgsl::source::Files;
use wasm_bindgen::JsValue;

use crate::field::Field;
use crate::{array, shape};

/// Describes a type, with the names that the user wrote in `files`. From the 4,096th member on, each
/// struct is described with no members: structs that each hold another twice make a type whose tree
/// is far longer than its text.
pub fn type_to_js(ty: &Layout, files: &Files) -> JsValue {
    describe(ty, files, &mut 4096)
}

/// Describes a type. `budget` is how many more members may be described.
fn describe(ty: &Layout, files: &Files, budget: &mut u32) -> JsValue {
    let shape = match &ty.shape {
        &Shape::Numeric {
            scalar,
            columns,
            rows,
        } => shape!(NumericInfo {
            "scalar": "string" = scalar.name(),
            "columns": "number" = columns as u32,
            "rows": "number" = rows as u32,
        }),
        Shape::Array { element, count } => shape!(ArrayInfo {
            "element": "TypeInfo" = describe(element, files, budget),
            "count": "number | undefined" = count.map(|count| count as f64),
            "stride": "number" = element.stride() as f64,
        }),
        Shape::Struct { members, .. } => {
            *budget = budget.saturating_sub(members.len() as u32);
            let described = if *budget > 0 { &members[..] } else { &[] };
            let members = described.iter().map(|member| {
                shape!(MemberInfo {
                    "name": "string" = &member.name,
                    "offset": "number" = member.offset as f64,
                    "type": "TypeInfo" = describe(&member.ty, files, budget),
                })
            });
            shape!(StructInfo { "members": "MemberInfo[]" = array(members) })
        }
    };
    shape!(TypeInfo {
        "name": "string" = files.as_written(&ty.to_string()),
        /// The size in bytes, in which a runtime-sized array counts as having one element.
        "size": "number" = ty.size as f64,
        "align": "number" = ty.align as f64,
        "shape": "NumericInfo | ArrayInfo | StructInfo" = shape,
    })
}

/// Reads back a type that [`type_to_js`] described. An atomic comes back as its integer.
pub fn type_from_js(info: &Field) -> Result<Type, Fault> {
    let shape = info.get("shape");
    let (scalar, element) = (shape.get("scalar"), shape.get("element"));
    if let Some(name) = scalar.value.as_string() {
        let scalar = numeric_type(&name)
            .and_then(|(.., scalar)| scalar)
            .ok_or_else(|| scalar.wrong("a scalar type"))?;
        let (columns, rows) = (shape.get("columns").u32()?, shape.get("rows").u32()?);
        return Ok(Layout::numeric(scalar, columns as usize, rows as usize));
    }
    if !element.value.is_undefined() {
        let count = shape.get("count").value.as_f64().map(|count| count as u64);
        return Ok(Layout::array(type_from_js(&element)?, count));
    }
    let (mut members, mut scalars, mut depth) = (Vec::new(), 0u64, 0);
    for member in &shape.get("members").items()? {
        let ty = type_from_js(&member.get("type"))?;
        scalars = scalars.saturating_add(ty.scalars);
        depth = depth.max(ty.depth);
        members.push(Member {
            name: member.get("name").text()?,
            offset: member.get("offset").u64()?,
            ty,
        });
    }
    Ok(Rc::new(Layout {
        size: info.get("size").u64()?,
        align: info.get("align").u64()?,
        scalars,
        depth: depth + 1,
        is_atomic: false,
        shape: Shape::Struct {
            name: info.get("name").text()?,
            members,
        },
    }))
}
