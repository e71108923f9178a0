//! Plain data that describes a texture or a buffer to allocate.

use texelpad_shader::fill::Fill;
use texelpad_shader::{BindingId, Program};
use texelpad_texture::{Descriptor, SampleKind};
use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::id;
use wgpu::TextureUsages;

id! {
    /// An index into [`Plan::resources`](crate::Plan::resources).
    ResourceId
}

/// One of the two textures or buffers of a double-buffered resource. Any other resource has only
/// half A.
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

/// A texture or a buffer that a plan needs.
#[derive(Clone, Debug)]
pub struct Resource {
    /// The binding that declares the resource, or `None` for one that the engine added. Other
    /// bindings may read it through `@from`.
    pub binding: Option<BindingId>,
    pub name: String,
    pub kind: ResourceKind,
    /// Whether the resource is double-buffered, because one entry point binds it both to read and
    /// to write.
    pub doubled: bool,
    /// The initial contents that a `@fill` annotation asks for, unless the user has supplied data.
    pub fill: Option<Fill>,
    /// The WGSL type of a buffer that has a `fill`, since the bytes to write depend on it.
    pub filled_type: Option<Type>,
}

impl Resource {
    /// Describes a zero-filled resource that no binding of the user's shader declares.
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

    /// Returns where the resource is declared in the source, or an empty span if the engine added
    /// it.
    pub fn span(&self, program: &Program) -> Span {
        self.binding
            .map_or_else(Span::default, |binding| program.bindings[binding].span)
    }

    pub fn is_canvas(&self) -> bool {
        matches!(self.kind, ResourceKind::Canvas(_))
    }

    /// Whether the texture's lower mip levels are generated from its top one.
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

    /// Returns the resource's size in bytes, counting only one half if it is double-buffered.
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

/// The kind of GPU object that a [`Resource`] is, with its size.
#[derive(Clone, Debug, PartialEq)]
pub enum ResourceKind {
    Texture(TexturePlan),
    Canvas(Descriptor),
    Buffer {
        bytes: u64,
        elements: u64,
    },
    /// A uniform buffer. If it holds the `iteration` of a `@repeat`, it has one copy for each
    /// iteration, chosen by dynamic offset.
    Uniform {
        bytes: u64,
        copies: u32,
    },
}

/// Returns the distance in bytes between the copies of a uniform within one buffer. Every device
/// accepts dynamic offsets in steps of 256.
pub fn uniform_stride(bytes: u64) -> u64 {
    bytes.next_multiple_of(256)
}

/// How a texture is created and first filled.
#[derive(Clone, Debug, PartialEq)]
pub struct TexturePlan {
    pub descriptor: Descriptor,
    /// The usage flags that the user's `writeTexture` calls are validated against. The real texture
    /// may have more flags, which texelpad adds for its own use.
    pub declared_usage: TextureUsages,
    pub content: Content,
    /// Whether the lower mip levels are rebuilt from the top one.
    pub mips: bool,
}

/// What a texture holds before the first frame.
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Zero,
    /// The test card: a generated pattern for a sampled texture that was given no image.
    Card(SampleKind),
    /// The texels that the user supplied. If `staging` is set, they are first uploaded to such a
    /// texture, and converted or resized from there.
    Input {
        staging: Option<Descriptor>,
    },
}
