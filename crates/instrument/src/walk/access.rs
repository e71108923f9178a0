//! Describes the memory accesses that the checker and the tracer can instrument: assignments,
//! atomic calls, and texel loads and stores. A plain load needs only a [`View`].

use texelpad_texture::Descriptor;
use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::syntax::Expression;

use super::View;
use crate::ResourceId;

/// What the shader does with the memory that an expression names.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Load,
    Store,
    /// The shader loads and then stores, as `+=` does.
    Update,
    /// The shader takes a pointer to the memory, or hands on a texture.
    Address,
}

/// A kind of memory that invocations share. Each kind has its own barrier, which orders no other.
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

/// An assignment statement. `i++` counts as `i += 1`, so that every assignment has a right side.
pub struct Assignment<'e> {
    pub span: Span,
    pub target: View,
    /// The operator of a compound assignment, such as the `+` of `+=`. It is empty for a plain `=`.
    pub operation: &'e str,
    /// The right side as it was parsed. `++` and `--` have none.
    pub value: Option<&'e Expression<'e>>,
    /// The rewritten WGSL of the right side.
    pub right: String,
}

impl Assignment<'_> {
    pub fn wgsl(&self) -> String {
        format!("{} {}= {}", self.target.text, self.operation, self.right)
    }
}

/// A call of one of WGSL's atomic functions.
pub struct AtomicCall<'e> {
    pub span: Span,
    pub name: &'e str,
    pub operation: AtomicOperation,
    /// The first argument as it was parsed.
    pub pointer: &'e Expression<'e>,
    /// The atomic that the first argument points to.
    pub target: View,
    /// The integer type that the atomic holds.
    pub ty: Type,
    /// The rewritten WGSL of the arguments after the pointer.
    pub operands: Vec<String>,
}

impl AtomicCall<'_> {
    pub fn wgsl(&self) -> String {
        call_with(self.name, &self.target, &self.operands)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum AtomicOperation {
    Load,
    Store,
    Exchange,
    CompareExchange,
    Add,
    Sub,
    Max,
    Min,
    And,
    Or,
    Xor,
}

impl AtomicOperation {
    pub(super) fn of_function(name: &str) -> Option<Self> {
        Some(match name {
            "atomicLoad" => Self::Load,
            "atomicStore" => Self::Store,
            "atomicExchange" => Self::Exchange,
            "atomicCompareExchangeWeak" => Self::CompareExchange,
            "atomicAdd" => Self::Add,
            "atomicSub" => Self::Sub,
            "atomicMax" => Self::Max,
            "atomicMin" => Self::Min,
            "atomicAnd" => Self::And,
            "atomicOr" => Self::Or,
            "atomicXor" => Self::Xor,
            _ => return None,
        })
    }
}

/// A call of `textureLoad` or `textureStore`, with its rewritten arguments.
pub struct TexelAccess {
    pub span: Span,
    pub texture: View,
    pub call: TexelCall,
    /// The rewritten WGSL of the arguments after the texture.
    pub arguments: Vec<String>,
}

impl TexelAccess {
    pub fn wgsl(&self) -> String {
        call_with(self.call.function(), &self.texture, &self.arguments)
    }
}

/// The texture and the argument types of a `textureLoad` or a `textureStore`. They are enough to
/// write a function that makes the same call.
#[derive(Clone)]
pub struct TexelCall {
    /// The name of the texture's variable in the compiled WGSL, which may differ from the user's.
    pub binding: String,
    pub resource: ResourceId,
    pub descriptor: Descriptor,
    /// The types of the arguments after the texture. The coordinates come first.
    pub arguments: Vec<Type>,
    pub has_layer: bool,
    /// Whether the user gave this input texture neither an image nor a size, so that texelpad made
    /// one up at the pad's size.
    pub is_stand_in: bool,
    /// The type that a load returns. A store has none.
    pub texel: Option<Type>,
}

impl TexelCall {
    pub fn function(&self) -> &'static str {
        match self.texel {
            Some(_) => "textureLoad",
            None => "textureStore",
        }
    }

    /// Returns the end of each argument's range: the coordinates one by one, the layer, then the
    /// mip level or the sample. The limit of a coordinate is that of mip level 0.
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

    /// Returns how many coordinates the call has, not counting a layer.
    pub fn axes(&self) -> usize {
        (self.arguments[0].scalars as usize).min(3)
    }

    /// Says whether the last argument is a mip level or a sample index.
    pub fn has_level(&self) -> bool {
        self.texel.is_some() && self.arguments.len() > 1 + usize::from(self.has_layer)
    }

    /// Returns WGSL for the texel's coordinates, as a `vec3<u32>` that has any layer in z. It is
    /// for a function that takes the call's arguments as `$a0`, `$a1` and so on.
    pub fn coordinates(&self) -> String {
        let at = match (self.axes(), self.has_layer) {
            (1, _) => "u32($a0), 0u, 0u",
            (2, true) => "vec2<u32>($a0), u32($a1)",
            (2, false) => "vec2<u32>($a0), 0u",
            _ => "$a0",
        };
        format!("vec3<u32>({at})")
    }
}

fn call_with(function: &str, first: &View, rest: &[String]) -> String {
    let rest: String = rest.iter().map(|text| format!(", {text}")).collect();
    format!("{function}({}{rest})", first.text)
}
