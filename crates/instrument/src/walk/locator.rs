//! Works out, as the shader runs, which scalar of a variable an access starts at.
//!
//! A locator is a generated function that a runtime index passes through. It keeps the location of
//! the selected element in a private variable, so that no index has to be evaluated twice.

use texelpad_wgsl::eval::Type;
use texelpad_wgsl::id;

use super::Purpose;

/// The most locations that can be told apart. The top bits of a location are left free to mean that
/// an index was out of bounds, as `$NOWHERE` does.
pub const MOST_LOCATIONS: u64 = 1 << 30;

id! {
    /// The number that a listener gave a locator. The locator's function is named `$probe{number}`.
    LocatorId
}

/// The position of a scalar in a variable, counted in scalars and without padding.
#[derive(Clone, Copy, Default)]
pub struct Location {
    /// The locator whose last location the offset counts from, or `None` for the variable's start.
    pub base: Option<LocatorId>,
    pub offset: u64,
}

pub enum Locator {
    /// The locator takes an index and returns it, keeping where the selected element is.
    Index(Index),
    /// The locator keeps the location that a caller passed along with a pointer parameter.
    Pointer,
}

/// An index into an array, a vector or a matrix, whose value is known only as the shader runs.
pub struct Index {
    pub ty: Type,
    pub length: u64,
    /// Where the array, vector or matrix starts, if the listener follows its variable.
    pub within: Option<Location>,
    /// How many scalars one element has.
    pub stride: u64,
    pub purpose: Purpose,
    /// Whether the index itself is kept too, so that the element can be named a second time.
    pub is_kept: bool,
    /// The array, vector or matrix, as the user wrote it.
    pub indexed: String,
}

impl LocatorId {
    pub(super) fn call(self, argument: &str) -> String {
        format!("$probe{}({argument})", self.0)
    }

    /// Returns the name of the private variable that holds the locator's last location.
    pub(super) fn location(self) -> String {
        format!("$location{}", self.0)
    }

    /// Returns the name of the private variable that holds the locator's last index.
    pub(super) fn kept_index(self) -> String {
        format!("$index{}", self.0)
    }
}

impl Location {
    /// Returns the location as a WGSL expression of type `u32`.
    pub fn wgsl(self) -> String {
        // Only a variable that is too large to be followed has offsets that do not fit.
        let offset = self.offset.min(MOST_LOCATIONS);
        match self.base {
            Some(locator) => format!("{} + {offset}u", locator.location()),
            None => format!("{offset}u"),
        }
    }
}

impl Locator {
    /// Returns the WGSL that declares the locator's function and its private variables.
    pub fn wgsl(&self, id: LocatorId) -> String {
        match self {
            Self::Index(index) => index.locator(id, ""),
            Self::Pointer => pointer_locator(id),
        }
    }
}

impl Index {
    /// Returns the WGSL that declares this index's locator, with `statements` added to its body.
    /// Those can use the index, `$a0`, and `$inside`, which says whether it is in bounds.
    pub fn locator(&self, id: LocatorId, statements: &str) -> String {
        let (ty, length) = (&self.ty, self.length.min(u32::MAX.into()));
        let mut declarations = String::new();
        let mut body = format!("let $inside = u32($a0) < {length}u;");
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

/// Returns the WGSL that declares the locator of a pointer parameter.
pub fn pointer_locator(id: LocatorId) -> String {
    let (location, signature) = (id.location(), id.call("to: u32"));
    format!("var<private> {location}: u32; fn {signature} {{ {location} = to; }}\n")
}
