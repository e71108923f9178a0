//! A probe is a function that a rewritten shader calls at one place, to look at what happens there.

use crate::ResourceId;
use texelpad_texture::Descriptor;
use texelpad_wgsl::diagnostic::Code;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::id;
use texelpad_wgsl::source::FileSpan;

/// Of all the variables that one entry has watched. The top bits of a location are left to mean that
/// an index was out of bounds.
pub const MOST_LOCATIONS: u64 = 1 << 30;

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

pub struct Index {
    pub ty: Type,
    pub length: u64,
    /// Where the array, vector or matrix is, if it is in a shared variable.
    pub within: Option<Location>,
    /// The scalars of one element.
    pub stride: u64,
    pub purpose: Purpose,
    /// The array, vector or matrix, as it was written.
    pub indexed: String,
}

/// What is done with a place in memory.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Load,
    Store,
    /// As by `+=`. The place is then named a second time, with the indices that were kept.
    Update,
    Address,
}

/// `$a0`, `$a1` and so on.
pub fn parameter_names(count: usize) -> Vec<String> {
    (0..count).map(|position| format!("$a{position}")).collect()
}

/// `$a0: f32, $a1: u32` and so on.
pub fn parameter_list(types: &[Type]) -> String {
    let declare = |(position, ty)| format!("$a{position}: {ty}");
    let declared: Vec<_> = types.iter().enumerate().map(declare).collect();
    declared.join(", ")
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

pub struct TexelCall {
    /// The name of the binding, in the text that is compiled.
    pub binding: String,
    pub resource: ResourceId,
    pub descriptor: Descriptor,
    /// Those after the texture. They start with the coordinates.
    pub arguments: Vec<Type>,
    pub has_layer: bool,
    /// Whether it is an input that was given no image, and no size but the pad's.
    pub is_stand_in: bool,
    /// What a load gives. `None` for a store.
    pub texel: Option<Type>,
}

impl TexelCall {
    /// The end of each argument's range: the coordinates one by one, the layer, then the mip level
    /// or the sample. A coordinate's is that of level 0.
    pub fn limits(&self) -> Vec<u32> {
        let Descriptor {
            size,
            mip_level_count,
            sample_count,
            ..
        } = self.descriptor;
        let mut limits = size[..self.axes()].to_vec();
        limits.extend(self.has_layer.then_some(size[2]));
        limits.extend(
            self.has_level()
                .then_some(mip_level_count.max(sample_count)),
        );
        limits
    }

    pub fn axes(&self) -> usize {
        (self.arguments[0].scalars as usize).min(3)
    }

    pub fn has_level(&self) -> bool {
        self.texel.is_some() && self.arguments.len() > 1 + usize::from(self.has_layer)
    }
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

/// Each has a barrier of its own, which orders nothing in the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Memory {
    Workgroup,
    Storage,
    Texture,
}

impl Memory {
    pub const ALL: [Self; 3] = [Self::Workgroup, Self::Storage, Self::Texture];

    pub fn barrier(self) -> &'static str {
        ["workgroupBarrier", "storageBarrier", "textureBarrier"][self as usize]
    }
}

/// A scalar of a variable, counted without padding: so far past where an index probe last pointed.
#[derive(Clone, Copy, Default)]
pub struct Location {
    pub after: Option<ProbeId>,
    pub offset: u64,
}

impl Location {
    /// Only a variable that is too large to be watched has offsets that do not fit.
    pub fn wgsl(self) -> String {
        let offset = self.offset.min(MOST_LOCATIONS);
        match self.after {
            Some(probe) => format!("$location{} + {offset}u", probe.0),
            None => format!("{offset}u"),
        }
    }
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
