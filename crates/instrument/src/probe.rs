//! Describes the checker's probes. A probe is a generated WGSL function that an instrumented shader
//! calls at one place, to look at what happens there.

use texelpad_wgsl::diagnostic::Code;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::id;
use texelpad_wgsl::source::FileSpan;

pub use crate::walk::{
    Index, Location, MOST_LOCATIONS, Memory, Purpose, TexelCall, parameter_names,
};
use crate::{DispatchId, ResourceId, Workload};

id! {
    /// The index of a probe among those of its entry point.
    ProbeId
}

id! {
    /// The index of a variable among those of an entry point that could have a data race.
    VariableId
}

#[derive(Clone)]
pub struct Probe {
    pub place: FileSpan,
    /// The code that the probe looks at, as the user wrote it.
    pub text: String,
    /// The name of the variable or texture that the probe is about, if there is one.
    pub resource: Option<String>,
    /// The kind of fault that the probe looks for, besides races. It is `None` if there is none to
    /// find, or if an `@allow` turns the check off.
    pub check: Option<Check>,
    /// Whether the probe is in one of the two values of a `select`, which evaluates both.
    pub is_in_select: bool,
    /// The read or write that this probe reports to the race detector, if any.
    pub access: Option<Access>,
    pub function: Function,
}

impl Probe {
    /// Returns the probe with the lengths and the textures of a dispatch. As it was made, it has
    /// those of the first dispatch of that pipeline.
    pub fn as_in(&self, workload: &Workload, id: DispatchId) -> Self {
        let mut probe = self.clone();
        match &mut probe.function {
            Function::Index(index) => {
                let length = index.runtime.and_then(|array| {
                    array.length_in(&workload.resources[workload.counterpart(id, array.resource)])
                });
                index.length = length.unwrap_or(index.length);
            }
            Function::Texel(call) => {
                call.resource = workload.counterpart(id, call.resource);
                if let Some(descriptor) = workload.resources[call.resource].descriptor() {
                    call.descriptor = descriptor;
                }
            }
            _ => {}
        }
        probe
    }
}

/// A kind of fault that shows at a single place in the shader, unlike a race, which takes two
/// accesses.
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

/// What a probe's function takes and returns. Its result depends on its arguments alone. Otherwise
/// the result would not be uniform, and a barrier that depends on it would stop compiling.
#[derive(Clone)]
pub enum Function {
    /// The generated function checks an index's bounds and returns the index. It also saves the
    /// selected element's offset in its variable, for the race detector.
    Index(Index),
    /// The generated function saves the offset that a pointer parameter points to within its
    /// variable, for the race detector.
    Pointer,
    /// The generated function returns a loaded or stored value of this type unchanged, and tells
    /// the race detector of the access.
    Pass(Type),
    /// The probe does an operation on floats, and returns the result.
    Math(Math),
    /// The generated function takes both sides of an assignment such as `+=`, checks the operation
    /// for a NaN or an infinity, and returns the right side.
    Update(Math),
    /// The probe does the `textureLoad` or the `textureStore` itself.
    Texel(TexelCall),
    /// The probe returns what `workgroupUniformLoad` gave, and counts that call as a barrier.
    UniformLoad(Type),
    /// The probe takes an `@assert`'s condition, or both sides of it if it is a comparison.
    Assert(Option<Comparison>),
}

#[derive(Clone)]
pub struct Comparison {
    pub operator: String,
    /// The type that both sides of the comparison have.
    pub ty: Type,
}

/// An operation on floats that could give a NaN or an infinity.
#[derive(Clone)]
pub struct Math {
    /// The operator, or the function's name. It is empty for a whole expression of operators, such
    /// as `a * b + c`, that is checked only for overflow.
    pub name: String,
    /// The operation in WGSL, with its operands named `$a0`, `$a1` and so on.
    pub formula: String,
    pub operands: Vec<Type>,
    /// For each operand, whether it is a constant, which the browser has already found to be
    /// finite.
    pub constants: Vec<bool>,
    pub result: Type,
}

/// A variable or a texture that more than one invocation can write.
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub memory: Memory,
    /// How many texels or scalars the variable has. In workgroup memory, that is for one workgroup.
    pub locations: u64,
    /// The type that the variable holds. A texture has none.
    pub ty: Option<Type>,
    /// The buffer or texture behind the variable. Workgroup memory has none.
    pub resource: Option<ResourceId>,
}

/// A read or a write of a variable that is watched for races.
#[derive(Clone, Copy)]
pub struct Access {
    pub variable: VariableId,
    pub kind: AccessKind,
    /// The offset of the first accessed scalar in the variable. It is unused for a texture, where
    /// the coordinates say which texel is accessed.
    pub location: Location,
    pub scalars: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AccessKind {
    Read,
    Write,
    /// A write to one component may write the whole vector: see "Component Reference from Vector
    /// Memory View" in the WGSL specification.
    ComponentWrite,
    /// The access reads and then writes, as `+=` does.
    Update,
    AtomicStore,
    AtomicUpdate,
}

impl AccessKind {
    pub const CONFLICT: u32 = 0b11;

    /// Returns the two bits that the race detector stores for this kind of access. Two accesses
    /// conflict if the bitwise OR of their bits is [`Self::CONFLICT`].
    pub fn flags(self) -> u32 {
        match self {
            Self::Read => 0b00,
            Self::AtomicStore => 0b01,
            Self::AtomicUpdate => 0b10,
            Self::Write | Self::ComponentWrite | Self::Update => Self::CONFLICT,
        }
    }
}
