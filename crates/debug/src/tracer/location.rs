//! A texel, or a scalar of a buffer, as the user names it.

use texelpad_instrument::trace::{Target, Value, offset_of, path, scalar_at};
use texelpad_plan::{ResourceId, ResourceKind};
use texelpad_shader::BindingId;
use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::eval::{Scalar, Type};

use super::Tracer;

pub struct Location {
    pub target: Target,
    /// The texture, or the part of the buffer: `bodies[3].mass`.
    pub name: String,
    /// In a buffer, its type and its first byte.
    pub(super) scalar: Option<(Scalar, u64)>,
}

impl Location {
    /// What a store of this type gave it, from the words that were recorded.
    pub fn value(&self, stored: &Type, words: &[u32]) -> Value {
        match (self.scalar, words) {
            (Some((scalar, _)), &[word, ..]) => Value::of_word(scalar, word),
            _ => Value::read(stored, &mut words.iter().copied()),
        }
    }
}

impl Tracer {
    fn resource_named(&self, name: &str) -> Result<(BindingId, ResourceId), Fault> {
        let program = &self.replica.program;
        let binding = program.owner(program.binding_named(name)?);
        let resource = self.replica.plan.resource_of(program, binding);
        let unused =
            || Code::WrongResource.fault(format!("{name} has no texture or buffer behind it."));
        Ok((binding, resource.ok_or_else(unused)?))
    }

    pub fn texel(&self, name: &str, at: [u32; 3]) -> Result<Location, Fault> {
        let (_, resource) = self.resource_named(name)?;
        let is_buffer = || {
            Code::WrongResource.fault(format!(
                "{name} is a buffer. Give it as buffer, with an offset."
            ))
        };
        let size = self.replica.plan.resources[resource]
            .descriptor()
            .ok_or_else(is_buffer)?
            .size;
        if (0..3).any(|axis| at[axis] >= size[axis]) {
            let ([x, y, z], [width, height, depth]) = (at, size);
            return Err(Code::BadArgument.fault(format!(
                "{name} has no texel ({x}, {y}, {z}): it is {width}×{height}×{depth}."
            )));
        }
        Ok(Location {
            target: Target { resource, at },
            name: name.into(),
            scalar: None,
        })
    }

    pub fn scalar(&self, name: &str, offset: u64) -> Result<Location, Fault> {
        let (binding, resource) = self.resource_named(name)?;
        let ty = self.replica.program.bindings[binding].buffer_type();
        let (Some(ty), &ResourceKind::Buffer { bytes, .. }) =
            (ty, &self.replica.plan.resources[resource].kind)
        else {
            return Err(Code::WrongResource.fault(format!("{name} is not a storage buffer.")));
        };
        let refusal = |why: String| {
            Code::BadArgument.fault(format!("{name} has no scalar at byte {offset}: {why}."))
        };
        if offset >= bytes {
            return Err(refusal(format!("it is {bytes} bytes long")));
        }
        let (number, scalar) =
            scalar_at(ty, offset).ok_or_else(|| refusal("that is padding".into()))?;
        Ok(Location {
            target: Target {
                resource,
                at: [number as u32, 0, 0],
            },
            name: format!("{name}{}", path(ty, number)),
            scalar: Some((scalar, offset_of(ty, number))),
        })
    }
}
