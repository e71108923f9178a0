//! A texel, or a scalar of a buffer, that the user asks about.

use texelpad_instrument::trace::{Target, Value, offset_of, path, scalar_at};
use texelpad_instrument::{ResourceId, Workload};
use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::eval::{Scalar, Type};

pub struct Location {
    pub target: Target,
    /// The name of the texture, or the path to the scalar, such as `bodies[3].mass`.
    pub name: String,
    /// For a buffer, the scalar's type and its byte offset from the start of the whole buffer.
    pub(super) scalar: Option<(Scalar, u64)>,
}

impl Location {
    /// Locates a texel of a resource that the user calls `name`, or says why there is none.
    pub fn of_texel(
        workload: &Workload,
        name: &str,
        resource: ResourceId,
        at: [u32; 3],
    ) -> Result<Self, Fault> {
        let is_buffer = || {
            Code::WrongResource.fault(format!(
                "{name} is a buffer. Give it as buffer, with an offset."
            ))
        };
        let texture = workload.resources[resource].descriptor();
        let size = texture.ok_or_else(is_buffer)?.size;
        if (0..3).any(|axis| at[axis] >= size[axis]) {
            let ([x, y, z], [width, height, depth]) = (at, size);
            return Err(Code::BadArgument.fault(format!(
                "{name} has no texel ({x}, {y}, {z}): it is {width}×{height}×{depth}."
            )));
        }
        Ok(Self {
            target: Target { resource, at },
            name: name.into(),
            scalar: None,
        })
    }

    /// Locates the scalar at `offset` bytes into a resource that the user calls `name`, or says why
    /// there is none. `ty` is the type that the resource holds, if it is a storage buffer.
    pub fn of_scalar(
        workload: &Workload,
        name: &str,
        resource: ResourceId,
        ty: Option<&Type>,
        offset: u64,
    ) -> Result<Self, Fault> {
        let (Some(ty), Some(bound)) = (ty, workload.resources[resource].bytes()) else {
            return Err(Code::WrongResource.fault(format!("{name} is not a storage buffer.")));
        };
        let refusal = |why: String| {
            Code::BadArgument.fault(format!("{name} has no scalar at byte {offset}: {why}."))
        };
        let length = bound.end - bound.start;
        if offset >= length {
            return Err(refusal(format!("it is {length} bytes long")));
        }
        let (number, scalar) =
            scalar_at(ty, offset).ok_or_else(|| refusal("that is padding".into()))?;
        Ok(Self {
            target: Target {
                resource,
                at: [number as u32, 0, 0],
            },
            name: format!("{name}{}", path(ty, number)),
            scalar: Some((scalar, bound.start + offset_of(ty, number))),
        })
    }

    /// Decodes the value that a store put in this texel or scalar, from the raw words that the
    /// tracer logged for it. `stored` is the type of the value that was stored.
    pub fn value(&self, stored: &Type, words: &[u32]) -> Value {
        match (self.scalar, words) {
            (Some((scalar, _)), &[word, ..]) => Value::of_word(scalar, word),
            _ => Value::read(stored, &mut words.iter().copied()),
        }
    }
}
