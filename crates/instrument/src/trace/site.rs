//! Describes the tracer's sites. A site is a place at which an instrumented shader records
//! something.

use crate::ResourceId;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::id;
use texelpad_wgsl::source::FileSpan;

use super::Line;

id! {
    /// The index of a site among those of one instrumented entry point.
    SiteId
}

/// The question that the tracer instruments an entry point to answer.
#[derive(Clone, PartialEq)]
pub enum Aim {
    /// Record every store to one texel or scalar, and which invocation makes it.
    Stores,
    /// Record every store to one texel or scalar, and each time that one chosen invocation reads
    /// it.
    StoresAndReads,
    /// Record all that one invocation does.
    Steps,
    /// Count how often each line runs.
    Counts,
    /// Record one named value, for every invocation.
    Watch(Watched),
    Prints,
}

#[derive(Clone, PartialEq)]
pub struct Watched {
    pub line: Line,
    /// The watched name, without spaces. It may go on into a part of the value: `ray.origin`,
    /// `m[0]`.
    pub name: String,
    /// Whether the line only uses the name, and does not declare it or assign to it.
    pub is_only_used: bool,
}

/// The kind of event that the tracer records at a site (an instrumented place in the shader).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Call,
    Parameter,
    /// A `let` or a `var` is declared.
    Declaration,
    Assignment,
    Return,
    /// A function has run to its closing brace.
    CallEnd,
    /// An `if`, a `switch` or a `break if` has evaluated what it decides by.
    Condition,
    /// A statement runs that has no value to show, such as a call or a `break`.
    Statement,
    Loop,
    /// A loop starts an iteration. The site's value is the variable that a `for` declares.
    Iteration,
    LoopEnd,
    /// A value is read from a binding.
    Read,
    /// A binding is written by `textureStore`, by an atomic function, or through a swizzle.
    Store,
    /// The first statement of a line runs.
    Line,
    /// A statement uses a name, whose value is recorded.
    Use,
    Print,
}

impl Kind {
    /// Says whether events of this kind count as steps: the named values that the debugger lists
    /// when it is asked to trace an invocation.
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
    /// The name of the site's variable or function, as the user wrote it.
    pub name: String,
    /// The types of the values that are recorded. Only a print has several.
    pub types: Vec<Type>,
    /// Whether the values are too large to record whole, so that their arrays are cut short.
    pub is_cut: bool,
    /// The name of the texture that was passed, if the site is a texture parameter.
    pub texture: Option<String>,
    pub touch: Option<Touch>,
}

/// A texture or a storage buffer that a site reads or writes.
#[derive(Clone)]
pub struct Touch {
    pub resource: ResourceId,
    /// The type of the whole binding, if it is a buffer. A texture has none.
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

    /// Returns how many words of a record say where the access was: three for a texel's
    /// coordinates, or one for a buffer's scalar. They come before the values.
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
