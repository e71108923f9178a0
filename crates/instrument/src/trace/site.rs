//! A site is a place at which a rewritten shader records something.

use crate::ResourceId;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::id;
use texelpad_wgsl::source::FileSpan;

use super::Line;

id! {
    /// One of a recording's sites.
    SiteId
}

/// The question that an entry is rewritten to answer.
#[derive(Clone, PartialEq)]
pub enum Aim {
    /// Who stores to one texel or scalar.
    Stores,
    /// The same, and when one invocation reads it.
    StoresAndReads,
    /// All that one invocation does.
    Steps,
    /// How often each line runs.
    Counts,
    /// One value, for every invocation.
    Watch(Watched),
    Prints,
}

#[derive(Clone, PartialEq)]
pub struct Watched {
    pub line: Line,
    /// Without spaces. It may go on into a part of the value: `ray.origin`, `m[0]`.
    pub name: String,
    /// Whether the line only uses the name, and gives it no value.
    pub is_only_used: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Call,
    Parameter,
    /// A `let` or a `var`.
    Declaration,
    Assignment,
    Return,
    /// A function has run to its closing brace.
    CallEnd,
    /// What an `if`, a `switch` or a `break if` decides by.
    Condition,
    /// One that has no value.
    Statement,
    Loop,
    /// With the variable that a `for` declares.
    Turn,
    LoopEnd,
    /// Of a binding.
    Read,
    /// By `textureStore` or an atomic function.
    Store,
    /// The first statement of a line.
    Line,
    /// A name that a statement uses.
    Use,
    Print,
}

impl Kind {
    /// Whether `trace` lists it.
    pub fn is_step(self) -> bool {
        matches!(
            self,
            Self::Parameter | Self::Declaration | Self::Assignment | Self::Return
        )
    }
}

pub struct Site {
    pub kind: Kind,
    pub place: FileSpan,
    /// As it was written.
    pub name: String,
    /// Of the values that are recorded. Only a print has several.
    pub types: Vec<Type>,
    /// Whether long arrays have lost their ends.
    pub is_cut: bool,
    /// What a parameter that is a texture stands for.
    pub texture: Option<String>,
    pub touch: Option<Touch>,
}

/// A texture or a storage buffer that a site reads or writes.
#[derive(Clone)]
pub struct Touch {
    pub resource: ResourceId,
    /// Of the whole binding. `None` for a texture.
    pub buffer: Option<Type>,
    /// Whether the binding can be written, so that a read sees the stores of its own dispatch.
    pub is_writable: bool,
}

impl Site {
    pub fn new(kind: Kind, place: FileSpan, name: String) -> Self {
        Self {
            kind,
            place,
            name,
            types: Vec::new(),
            is_cut: false,
            texture: None,
            touch: None,
        }
    }

    /// Of a texel's coordinates, or of a buffer's scalar. They come before the values.
    pub fn location_words(&self) -> usize {
        match &self.touch {
            Some(Touch { buffer: None, .. }) => 3,
            Some(_) => 1,
            None => 0,
        }
    }

    pub fn value_words(&self) -> usize {
        self.types.iter().map(|ty| ty.scalars as usize).sum()
    }

    pub fn words(&self) -> usize {
        self.location_words() + self.value_words()
    }
}
