//! [`Program`]: everything that is needed to plan a shader's resources and dispatches, as plain
//! data.

use texelpad_texture::{Format, SampleKind};
use texelpad_wgsl::diagnostic::{Code, Fault, Span, nearest, suggest};
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::flow::{Access, Overwrite};
use texelpad_wgsl::id;
use texelpad_wgsl::source::Edit;
use texelpad_wgsl::syntax::DeclarationId;
use wgpu::{AddressMode, FilterMode, StorageTextureAccess, TextureViewDimension};

use super::ExtensionUse;
pub use super::param::*;
use crate::fill::Fill;

id! {
    /// An index into [`Program::bindings`].
    BindingId
}

id! {
    /// An index into [`Program::entries`]. It also indexes the compute passes that `texelpad-plan`
    /// lays out, since there is one for each entry point.
    EntryId
}

/// The interface of a shader: its bindings, compute entry points and parameters, with their
/// annotations applied.
#[derive(Debug)]
pub struct Program {
    pub bindings: Vec<Binding>,
    pub entries: Vec<Entry>,
    pub params: Vec<Param>,
    /// The extensions that `enable` directives name.
    pub enables: Vec<(String, Span)>,
    /// The places that need a WGSL language extension which some browser lacks.
    pub extensions: Vec<ExtensionUse>,
    /// The location of the directive that enables wgpu's `debugPrintf`, if the shader has one. The
    /// directive is removed before the browser sees the text.
    pub debug_printf: Option<Span>,
    pub patches: Vec<(Span, Patch)>,
    pub warnings: Vec<Fault>,
}

impl Program {
    pub fn binding_named(&self, name: &str) -> Result<BindingId, Fault> {
        binding_named(&self.bindings, name)
    }

    /// Returns the binding that owns the resource behind `binding`: the one that its `@from(name)`
    /// annotation names, or else itself.
    pub fn owner(&self, binding: BindingId) -> BindingId {
        self.bindings[binding]
            .from
            .map_or(binding, |alias| alias.binding)
    }

    pub fn binding_declared_by(&self, declaration: DeclarationId) -> Option<BindingId> {
        binding_declared_by(&self.bindings, declaration)
    }

    /// Returns the lowest unused binding number in group 0 that is at least `least`.
    pub fn free_binding_number(&self, least: u32) -> u32 {
        free_binding_number(&self.bindings, least)
    }

    /// Returns the edits that apply this program's [`Patch`]es, turning its WGSL into the text that
    /// the browser compiles.
    pub fn edits(&self, canvas_format: Format) -> Vec<Edit> {
        let edit = |&(span, patch): &(Span, Patch)| {
            let text = match patch {
                Patch::CanvasType => format!("texture_storage_2d<{canvas_format}, write>"),
                Patch::Uniform { group, binding } => {
                    format!("@group({group}) @binding({binding}) var<uniform> ")
                }
            };
            Edit { span, text }
        };
        self.patches.iter().map(edit).collect()
    }
}

pub(super) fn binding_declared_by(
    bindings: &[Binding],
    declaration: DeclarationId,
) -> Option<BindingId> {
    bindings
        .binary_search_by_key(&declaration, |binding| binding.declaration)
        .ok()
        .map(BindingId)
}

pub(super) fn free_binding_number(bindings: &[Binding], least: u32) -> u32 {
    let is_taken = |number| {
        bindings
            .iter()
            .any(|binding| (binding.group, binding.binding) == (0, number))
    };
    (least..).find(|&number| !is_taken(number)).unwrap_or(0)
}

pub(super) fn binding_named(bindings: &[Binding], name: &str) -> Result<BindingId, Fault> {
    BindingId::find(bindings, |binding| binding.name == name).ok_or_else(|| {
        let names: Vec<_> = bindings
            .iter()
            .map(|binding| binding.name.as_str())
            .collect();
        let message = format!(
            "The shader has no binding named \"{name}\". {}",
            suggest(name, names.iter().copied())
        );
        Code::UnknownName
            .fault(message)
            .with_correction(name, nearest(name, &names))
    })
}

/// A change that is made to the user's WGSL before the browser compiles it.
#[derive(Clone, Copy, Debug)]
pub enum Patch {
    /// Rewrites the type of a storage texture annotated `// @canvas`, which stands for the page's
    /// canvas, to use that canvas's format.
    CanvasType,
    /// Rewrites a `var<immediate>` as a uniform at this group and binding, since wgpu cannot set
    /// immediates on the web.
    Uniform { group: u32, binding: u32 },
}

/// A resource variable of the shader (a buffer, a texture or a sampler), with what its annotations
/// say.
#[derive(Debug)]
pub struct Binding {
    pub name: String,
    /// The span of the variable's name in its declaration.
    pub span: Span,
    pub declaration: DeclarationId,
    pub group: u32,
    pub binding: u32,
    pub kind: BindingKind,
    pub from: Option<Alias>,
    /// The file that a `@data("url")` annotation names as the buffer's initial contents.
    pub data: Option<File>,
    pub fill: Option<Fill>,
    /// The bytes that the user supplied for a uniform, from which its parameters take their initial
    /// values. It is empty if none were supplied.
    pub given: Vec<u8>,
}

/// A data file that an annotation names, with the span of that annotation.
#[derive(Debug)]
pub struct File {
    pub url: String,
    pub span: Span,
}

impl Binding {
    pub fn is_writable(&self) -> bool {
        match self.kind {
            BindingKind::Buffer(Buffer { writable, .. }) => writable,
            BindingKind::Texture(TextureBinding {
                class: TextureClass::Storage { access, .. },
                ..
            }) => access != StorageTextureAccess::ReadOnly,
            _ => false,
        }
    }

    pub fn is_canvas(&self) -> bool {
        self.texture().is_some_and(|texture| texture.canvas)
    }

    /// Whether a `@show` or `@canvas` annotation marks this binding as the texture to display.
    pub fn is_picture(&self) -> bool {
        self.texture()
            .is_some_and(|texture| texture.canvas || texture.show.is_some())
    }

    pub fn buffer_type(&self) -> Option<&Type> {
        if let BindingKind::Buffer(buffer) = &self.kind {
            Some(&buffer.ty)
        } else {
            None
        }
    }

    pub fn texture(&self) -> Option<&TextureBinding> {
        match &self.kind {
            BindingKind::Texture(texture) => Some(texture),
            _ => None,
        }
    }
}

/// A `@from(name)` annotation, which makes a binding read the current contents of another binding's
/// resource.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Alias {
    pub binding: BindingId,
    /// Whether the annotation is `@from(name, copy)`. This binding then reads a copy of `name`'s
    /// resource, so texels that the shader does not write persist. Otherwise two resources swap
    /// roles (ping-pong).
    pub copies: bool,
}

/// The kind of resource that a binding declares, with the details of that kind.
#[derive(Debug)]
pub enum BindingKind {
    Uniform(Type),
    Buffer(Buffer),
    Texture(TextureBinding),
    Sampler(Sampler),
    /// A type from outside the WebGPU standard, with its name. Declaring it is no error until an
    /// entry point uses the binding.
    Unsupported(String),
}

/// The type, the access and the length of a storage buffer binding.
#[derive(Debug)]
pub struct Buffer {
    pub ty: Type,
    pub writable: bool,
    /// The length of the buffer's runtime-sized array, if a `@count(n)` annotation gives it.
    pub count: Option<u32>,
    /// The buffer that a `@count(name)` annotation names, whose element count this buffer takes.
    pub count_of: Option<BindingId>,
}

/// The type of a texture binding, and what its annotations say of its size, its contents and its
/// display.
#[derive(Debug)]
pub struct TextureBinding {
    pub class: TextureClass,
    pub dimension: TextureViewDimension,
    pub size: Size,
    pub image: Option<Image>,
    pub mips: bool,
    pub show: Option<Transfer>,
    pub canvas: bool,
}

/// Whether a texture binding is a storage, a sampled or an external texture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TextureClass {
    Storage {
        format: Format,
        access: StorageTextureAccess,
    },
    Sampled {
        kind: SampleKind,
        multisampled: bool,
    },
    External,
}

impl TextureClass {
    pub fn kind(self) -> SampleKind {
        match self {
            Self::Storage { format, .. } => format.kind(),
            Self::Sampled { kind, .. } => kind,
            Self::External => SampleKind::Float,
        }
    }
}

/// The size that a texture's annotations ask for: none, a fixed `@size`, or a `@scale` of the
/// resolution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Default,
    Fixed {
        width: u32,
        height: Option<u32>,
        depth: Option<u32>,
    },
    Scaled(f64),
}

/// The image file that a texture starts with, as an `@image("url")` annotation names it.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub url: String,
    pub srgb: bool,
    /// Whether a blank image may be used instead if the file cannot be loaded.
    pub is_optional: bool,
    pub span: Span,
}

/// How a texture's stored values are mapped to colours on screen, as its `@show` annotation says.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Transfer {
    #[default]
    AsStored,
    LinearToSrgb,
    /// A linear mapping in which the first value is displayed as black and the second as white.
    Range([f32; 2]),
}

impl Transfer {
    /// Returns the texel values that are displayed as black and as white. They are 0 and `full`,
    /// unless the texture's `@show` annotation gives a range.
    pub fn range(self, full: f32) -> [f32; 2] {
        match self {
            Self::Range(range) => range,
            _ => [0.0, full],
        }
    }
}

/// The settings of a sampler binding, from its type and its annotations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub comparison: bool,
    /// The filter that a `@filter` annotation asks for. `None` means linear where the textures
    /// allow it.
    pub filter: Option<FilterMode>,
    pub wrap: AddressMode,
    pub anisotropy: u16,
    /// Whether linear filtering also blends between mip levels.
    pub blends_mips: bool,
}

/// A compute entry point: the bindings that it uses, and how often and how widely it is dispatched.
#[derive(Debug)]
pub struct Entry {
    pub name: String,
    /// The span of the entry point's name in its declaration.
    pub span: Span,
    pub workgroup_size: [u32; 3],
    pub workgroup_bytes: u64,
    /// Every binding that the entry point statically uses, with the parts that it may read and
    /// write.
    pub uses: Vec<Use>,
    /// The binding written by each of the entry point's stores, in the order of the code.
    pub stores: Vec<BindingId>,
    /// The stores that every in-bounds invocation is sure to make at its own coordinate, as in
    /// `out[id.x] = …`, each with its binding. Whether one fills the whole resource depends on the
    /// dispatch and resource sizes.
    pub overwrites: Vec<(BindingId, Overwrite)>,
    /// The (texture, sampler) pairs that the entry point may sample with.
    pub sampled: Vec<(BindingId, BindingId)>,
    /// The textures and samplers that the entry point passes to functions, each with the span of
    /// the receiving parameter's type.
    pub passed: Vec<(BindingId, Span)>,
    pub once: bool,
    pub repeat: u32,
    pub dispatch_size: DispatchSize,
}

/// A binding that an entry point uses, with the parts of it that may be read and written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Use {
    pub binding: BindingId,
    pub access: Access,
}

/// How an entry point's workgroup counts are chosen. With no annotation they cover the first
/// texture that it writes, or else the resolution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DispatchSize {
    FirstWritten,
    /// Dispatches enough workgroups to cover the resource of `binding`, as an `@over` annotation
    /// asks. `tile` is how many texels or elements one invocation handles on each axis.
    Over {
        binding: BindingId,
        tile: [u32; 3],
    },
    Workgroups([u32; 3]),
    /// An indirect dispatch, whose three `u32` workgroup counts are in the buffer `binding` at byte
    /// `offset`.
    Indirect {
        binding: BindingId,
        offset: u32,
    },
}
