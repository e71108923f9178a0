//! Works out, as the shader runs, which scalar of a variable an access starts at.
//!
//! A locator is a generated function that a runtime index passes through. It keeps the location of
//! the selected element in a private variable, so that no index has to be evaluated twice.

use texelpad_wgsl::eval::{Layout, Type};
use texelpad_wgsl::id;

use super::Purpose;
use crate::{Resource, ResourceId};

/// The most scalars that a variable can have for offsets into it to be tracked. The top bits of an
/// offset are left free to mean that an index was out of bounds.
pub const MOST_LOCATIONS: u64 = 1 << 30;

id! {
    /// The number of a locator: a generated function, named `$probe{number}`, that records where an
    /// index or a pointer leads.
    LocatorId
}

/// The position of a scalar in a variable, counted in scalars and without padding.
#[derive(Clone, Copy, Default)]
pub struct Location {
    /// The runtime part of the position: the generated function whose last saved offset is added to
    /// `offset`. With `None`, `offset` counts from the variable's start.
    pub base: Option<LocatorId>,
    pub offset: u64,
}

pub enum Locator {
    /// A generated function that takes an index and returns it, and saves the selected element's
    /// offset in a private variable.
    Index(Index),
    /// A generated function that saves the offset which a pointer parameter points to. The caller
    /// passes that offset as an extra argument.
    Pointer,
}

/// An index into an array, a vector or a matrix, whose value is known only as the shader runs.
#[derive(Clone)]
pub struct Index {
    pub ty: Type,
    pub length: u64,
    /// What `length` was worked out from, if it depends on what is bound.
    pub runtime: Option<RuntimeArray>,
    /// The offset of the array, vector or matrix in its variable, if offsets in that variable are
    /// tracked.
    pub within: Option<Location>,
    /// How many scalars one element has.
    pub stride: u64,
    pub purpose: Purpose,
    /// Whether the index's value is saved in a private variable, so that added code can refer to
    /// the element again without evaluating the index twice.
    pub is_kept: bool,
    /// The array, vector or matrix, as the user wrote it.
    pub indexed: String,
}

/// The runtime-sized array that a buffer ends with.
#[derive(Clone, Copy, PartialEq)]
pub struct RuntimeArray {
    pub resource: ResourceId,
    offset: u64,
    stride: u64,
}

impl RuntimeArray {
    /// Finds the array in the type of the variable that `resource` is bound to, if it has one.
    pub fn of(ty: &Layout, resource: ResourceId) -> Option<Self> {
        let (offset, element, None) = ty.last_array()? else {
            return None;
        };
        Some(Self {
            resource,
            offset,
            stride: element.stride(),
        })
    }

    /// Returns the array's length with this resource bound, as `arrayLength` would give it.
    pub fn length_in(self, resource: &Resource) -> Option<u64> {
        let bound = resource.bytes()?;
        (bound.end.checked_sub(bound.start + self.offset)?).checked_div(self.stride)
    }
}

impl LocatorId {
    pub(super) fn call(self, argument: &str) -> String {
        format!("$probe{}({argument})", self.0)
    }

    /// Returns the name of the private variable in which this generated function saves the offset
    /// that its index or pointer last led to.
    pub(super) fn location(self) -> String {
        format!("$location{}", self.0)
    }

    /// Returns the name of the private variable in which this generated function saves the last
    /// index that it was given.
    pub(super) fn kept_index(self) -> String {
        format!("$index{}", self.0)
    }
}

impl Location {
    /// Returns the location as a WGSL expression of type `u32`.
    pub fn wgsl(self) -> String {
        // The clamp keeps the offset within a `u32`. It changes only offsets in a variable that is
        // too large for its accesses to be tracked anyway.
        let offset = self.offset.min(MOST_LOCATIONS);
        match self.base {
            Some(locator) => format!("{} + {offset}u", locator.location()),
            None => format!("{offset}u"),
        }
    }
}

impl Locator {
    /// Returns the WGSL that declares the function which records where an index or a pointer leads,
    /// and the private variables that it records in.
    pub fn wgsl(&self, id: LocatorId) -> String {
        match self {
            Self::Index(index) => index.locator(id, None, ""),
            Self::Pointer => pointer_locator(id),
        }
    }
}

impl Index {
    /// Returns the WGSL of the function that this index passes through, which saves where it leads.
    /// `statements` are added to its body. They can use the index, `$a0`, and `$inside`, which says
    /// whether it is in bounds. `length` is WGSL to use in the place of the index's own.
    pub fn locator(&self, id: LocatorId, length: Option<String>, statements: &str) -> String {
        let ty = &self.ty;
        let length = length.unwrap_or_else(|| format!("{}u", self.length.min(u32::MAX.into())));
        let mut declarations = String::new();
        let mut body = format!("let $inside = u32($a0) < {length};");
        if let Some(within) = self.within {
            let (location, start, stride) = (id.location(), within.wgsl(), self.stride as u32);
            declarations += &format!("var<private> {location}: u32;");
            body +=
                &format!("{location} = select($NOWHERE, {start} + u32($a0) * {stride}u, $inside);");
        }
        if self.is_kept {
            declarations += &format!("var<private> {}: {ty};", id.kept_index());
            body += &format!("{} = $a0;", id.kept_index());
        }
        let signature = id.call(&format!("$a0: {ty}"));
        format!("{declarations}fn {signature} -> {ty} {{ {body}{statements} return $a0; }}\n")
    }
}

/// Returns the WGSL of a function that saves the offset which a pointer parameter points to, and of
/// the private variable that holds it.
pub fn pointer_locator(id: LocatorId) -> String {
    let (location, signature) = (id.location(), id.call("to: u32"));
    format!("var<private> {location}: u32; fn {signature} {{ {location} = to; }}\n")
}
