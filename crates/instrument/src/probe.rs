//! A probe is a function that a rewritten shader calls at one place, to look at what happens there.

use texelpad_wgsl::diagnostic::Code;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::id;
use texelpad_wgsl::source::FileSpan;

use crate::ResourceId;
pub use crate::walk::{
    Index, Location, MOST_LOCATIONS, Memory, Purpose, TexelCall, parameter_names,
};

id! {
    /// One of an entry's probes.
    ProbeId
}

id! {
    /// One of an entry's shared variables.
    VariableId
}

pub struct Probe {
    pub place: FileSpan,
    /// What is there, as it was written.
    pub text: String,
    /// The variable or texture that it is about, if it is about one.
    pub resource: Option<String>,
    /// What it finds, races apart. `None` if there is nothing to find, or the shader allows it.
    pub check: Option<Check>,
    /// Whether it is in one of the values of a `select`, which works out both.
    pub is_in_select: bool,
    pub access: Option<Access>,
    pub function: Function,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Check {
    Bounds,
    Math,
    Clamping,
    Assertion,
}

impl Check {
    pub fn code(self) -> Code {
        match self {
            Self::Bounds => Code::OutOfBounds,
            Self::Math => Code::UndefinedMath,
            Self::Clamping => Code::Clamped,
            Self::Assertion => Code::Assert,
        }
    }
}

/// What a probe takes and gives. Whatever it gives depends on its arguments alone, or else it would
/// not be uniform, and a barrier that it decides on would stop compiling.
pub enum Function {
    /// Gives its index back, and keeps it for what follows.
    Index(Index),
    /// Keeps the location that a pointer parameter points to.
    Pointer,
    /// Gives back a value on its way to or from memory.
    Pass(Type),
    /// Does the operation.
    Math(Math),
    /// Takes both sides of an assignment such as `+=`, and gives back the right one.
    Update(Math),
    /// Does the load or the store.
    Texel(TexelCall),
    /// Gives back what `workgroupUniformLoad` gave, and counts its barrier.
    UniformLoad(Type),
    /// Takes a condition, or both sides of one that is a comparison.
    Assert(Option<Comparison>),
}

pub struct Comparison {
    pub operator: String,
    /// Of both sides.
    pub ty: Type,
}

pub struct Math {
    /// Of an operator or a function. It is empty for a formula that can only overflow.
    pub name: String,
    /// In WGSL, in terms of [`parameter_names`].
    pub formula: String,
    pub operands: Vec<Type>,
    /// For each operand, whether the browser has already found it to be finite.
    pub constants: Vec<bool>,
    pub result: Type,
}

/// Memory that more than one invocation can write.
pub struct Variable {
    pub name: String,
    pub memory: Memory,
    /// How many texels or scalars it has. In workgroup memory, those of one workgroup.
    pub locations: u64,
    /// `None` for a texture.
    pub ty: Option<Type>,
    /// `None` in workgroup memory.
    pub resource: Option<ResourceId>,
}

#[derive(Clone, Copy)]
pub struct Access {
    pub variable: VariableId,
    pub kind: AccessKind,
    /// Of the first scalar. A texel's is worked out from its coordinates.
    pub location: Location,
    pub scalars: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AccessKind {
    Read,
    Write,
    /// It may write the whole vector: "Component Reference from Vector Memory View" in WGSL.
    ComponentWrite,
    /// As `+=` does.
    Update,
    AtomicStore,
    AtomicUpdate,
}

impl AccessKind {
    pub const CONFLICT: u32 = 0b11;

    /// Two accesses conflict if their flags together make [`Self::CONFLICT`].
    pub fn flags(self) -> u32 {
        match self {
            Self::Read => 0b00,
            Self::AtomicStore => 0b01,
            Self::AtomicUpdate => 0b10,
            Self::Write | Self::ComponentWrite | Self::Update => Self::CONFLICT,
        }
    }
}
