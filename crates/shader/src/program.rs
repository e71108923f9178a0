//! Everything that the planner needs to know about a shader, as plain data.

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
    /// One of [`Program::bindings`].
    BindingId
}

id! {
    /// One of [`Program::entries`], and the pass that a plan has for it.
    EntryId
}

#[derive(Debug)]
pub struct Program {
    pub bindings: Vec<Binding>,
    pub entries: Vec<Entry>,
    pub params: Vec<Param>,
    /// The extensions that `enable` directives name.
    pub enables: Vec<(String, Span)>,
    /// The language extensions that it needs, and that some browser lacks.
    pub extensions: Vec<ExtensionUse>,
    /// Where it enables wgpu's `debugPrintf`, which the dialect has taken out.
    pub debug_printf: Option<Span>,
    pub patches: Vec<(Span, Patch)>,
    pub warnings: Vec<Fault>,
}

impl Program {
    pub fn binding_named(&self, name: &str) -> Result<BindingId, Fault> {
        binding_named(&self.bindings, name)
    }

    /// The binding whose resource this one reads: itself, unless it is marked `@from`.
    pub fn owner(&self, binding: BindingId) -> BindingId {
        self.bindings[binding]
            .from
            .map_or(binding, |alias| alias.binding)
    }

    pub fn binding_declared_by(&self, declaration: DeclarationId) -> Option<BindingId> {
        binding_declared_by(&self.bindings, declaration)
    }

    /// The lowest binding number in group 0 that nothing has, from `least` on.
    pub fn free_binding_number(&self, least: u32) -> u32 {
        free_binding_number(&self.bindings, least)
    }

    /// What turns the WGSL into the text that the browser compiles.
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
            .respelt(name, nearest(name, &names))
    })
}

/// A change to the user's text on its way to the browser.
#[derive(Clone, Copy, Debug)]
pub enum Patch {
    /// The type of a `@canvas` binding takes the canvas's format.
    CanvasType,
    /// A `var<immediate>` becomes a uniform, since wgpu cannot set immediates on the web.
    Uniform { group: u32, binding: u32 },
}

#[derive(Debug)]
pub struct Binding {
    pub name: String,
    /// Of the name.
    pub span: Span,
    pub declaration: DeclarationId,
    pub group: u32,
    pub binding: u32,
    pub kind: BindingKind,
    pub from: Option<Alias>,
    /// From `@data`.
    pub data: Option<File>,
    pub fill: Option<Fill>,
    /// What a uniform has been given, if anything. Its parameters start from these bytes.
    pub given: Vec<u8>,
}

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

    /// Whether it is marked as the picture.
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

/// What `@from` names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Alias {
    pub binding: BindingId,
    /// Whether it reads a copy and never swaps, so that unwritten texels persist.
    pub copies: bool,
}

#[derive(Debug)]
pub enum BindingKind {
    Uniform(Type),
    Buffer(Buffer),
    Texture(TextureBinding),
    Sampler(Sampler),
    /// A type from outside the WebGPU standard. It is harmless until an entry uses it.
    Unsupported(String),
}

#[derive(Debug)]
pub struct Buffer {
    pub ty: Type,
    pub writable: bool,
    /// From `@count`.
    pub count: Option<u32>,
    /// From `@count(name)`: the buffer that it is as long as.
    pub count_of: Option<BindingId>,
}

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

#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub url: String,
    pub srgb: bool,
    /// Whether a blank image may stand in for one that cannot be had.
    pub is_optional: bool,
    pub span: Span,
}

/// How stored values become the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Transfer {
    #[default]
    AsStored,
    LinearToSrgb,
    /// The values that show as black and as white.
    Range([f32; 2]),
}

impl Transfer {
    /// The values that show as black and as white. `full` is the format's own white.
    pub fn range(self, full: f32) -> [f32; 2] {
        match self {
            Self::Range(range) => range,
            _ => [0.0, full],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub comparison: bool,
    /// `None` is linear where that is possible.
    pub filter: Option<FilterMode>,
    pub wrap: AddressMode,
    pub anisotropy: u16,
    /// Whether linear filtering also blends between mip levels.
    pub blends_mips: bool,
}

#[derive(Debug)]
pub struct Entry {
    pub name: String,
    /// Of the name.
    pub span: Span,
    pub workgroup_size: [u32; 3],
    pub workgroup_bytes: u64,
    /// Every binding that it statically uses.
    pub uses: Vec<Use>,
    /// The bindings that it stores to, in the order of the stores.
    pub stores: Vec<BindingId>,
    /// The stores that are sure to run. Whether one reaches everywhere depends on the sizes.
    pub overwrites: Vec<(BindingId, Overwrite)>,
    /// Textures, each with a sampler that it is sampled through.
    pub sampled: Vec<(BindingId, BindingId)>,
    /// Textures that it passes to functions, each with the type of the parameter that takes it.
    pub passed: Vec<(BindingId, Span)>,
    pub once: bool,
    pub repeat: u32,
    pub dispatch_size: DispatchSize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Use {
    pub binding: BindingId,
    pub access: Access,
}

/// What decides an entry's workgroup counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DispatchSize {
    FirstWritten,
    /// `tile` is how many texels or elements one invocation handles on each axis.
    Over {
        binding: BindingId,
        tile: [u32; 3],
    },
    Workgroups([u32; 3]),
    /// Three `u32`s in a buffer, from this byte on.
    Indirect {
        binding: BindingId,
        offset: u32,
    },
}
