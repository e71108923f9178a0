//! A texture or a buffer, as plain data.

use texelpad_shader::fill::Fill;
use texelpad_shader::{BindingId, Program};
use texelpad_texture::{Descriptor, SampleKind};
use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::id;
use wgpu::TextureUsages;

id! {
    /// One of `Plan::resources`.
    ResourceId
}

/// One of the two textures or buffers of a doubled resource. Any other has only A.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Half {
    A,
    B,
}

impl Half {
    pub fn other(self) -> Self {
        if self == Self::A { Self::B } else { Self::A }
    }
}

#[derive(Clone, Debug)]
pub struct Resource {
    /// The binding that declares it. Others may read it through `@from`. `None` if it is the
    /// engine's own.
    pub binding: Option<BindingId>,
    pub name: String,
    pub kind: ResourceKind,
    /// Whether there are two of it, because one entry both reads and writes it.
    pub doubled: bool,
    /// What `@fill` makes it start with, unless it has been given something.
    pub fill: Option<Fill>,
    /// Of a buffer that has a fill, whose bytes depend on it.
    pub filled_type: Option<Type>,
}

impl Resource {
    /// One of the engine's own, which starts as zeros.
    pub fn own(name: &str, kind: ResourceKind) -> Self {
        Self {
            binding: None,
            name: name.into(),
            kind,
            doubled: false,
            fill: None,
            filled_type: None,
        }
    }

    /// Where it is declared.
    pub fn span(&self, program: &Program) -> Span {
        self.binding
            .map_or_else(Span::default, |binding| program.bindings[binding].span)
    }

    pub fn is_canvas(&self) -> bool {
        matches!(self.kind, ResourceKind::Canvas(_))
    }

    /// Whether its lower mip levels are built from its top one.
    pub fn has_mips(&self) -> bool {
        matches!(
            self.kind,
            ResourceKind::Texture(TexturePlan { mips: true, .. })
        )
    }

    pub fn descriptor(&self) -> Option<&Descriptor> {
        match &self.kind {
            ResourceKind::Texture(TexturePlan { descriptor, .. })
            | ResourceKind::Canvas(descriptor) => Some(descriptor),
            _ => None,
        }
    }

    /// Of one half.
    pub fn bytes(&self) -> u64 {
        match &self.kind {
            ResourceKind::Texture(texture) => texture.descriptor.memory_bytes(),
            ResourceKind::Canvas(_) => 0,
            ResourceKind::Buffer { bytes, .. } => *bytes,
            ResourceKind::Uniform { bytes, copies } => {
                bytes + uniform_stride(*bytes) * u64::from(copies - 1)
            }
        }
    }

    pub fn memory_bytes(&self) -> u64 {
        self.bytes().saturating_mul(1 + u64::from(self.doubled))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum ResourceKind {
    Texture(TexturePlan),
    Canvas(Descriptor),
    Buffer {
        bytes: u64,
        elements: u64,
    },
    /// A uniform that holds `iteration` has a copy for each repeat, chosen by dynamic offset.
    Uniform {
        bytes: u64,
        copies: u32,
    },
}

/// The distance between a uniform's copies. Every device accepts offsets in steps of 256.
pub fn uniform_stride(bytes: u64) -> u64 {
    bytes.next_multiple_of(256)
}

#[derive(Clone, Debug, PartialEq)]
pub struct TexturePlan {
    pub descriptor: Descriptor,
    /// The usage that the user's writes are checked against. The texture itself may have more.
    pub declared_usage: TextureUsages,
    pub content: Content,
    /// Whether the lower mip levels are rebuilt from the top one.
    pub mips: bool,
}

/// What a texture holds before the first frame.
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Zero,
    Card(SampleKind),
    /// The input's texels. With `staging`, they go there first, to be converted or resized.
    Input {
        staging: Option<Descriptor>,
    },
}
