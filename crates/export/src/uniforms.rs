//! Describes a uniform for the code generators: its initial values, and the members, such as the
//! time, that are set automatically.

use std::collections::BTreeMap;

use texelpad_plan::{ResourceId, ResourceKind, uniform_stride};
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::{Auto, BindingKind, Control};
use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::eval::{Layout, Member, Scalar, Shape, Type};
use texelpad_wgsl::number::shortest_f32;

use super::ExportRequest;
use super::text::quoted;

pub struct Uniform<'a> {
    pub resource: ResourceId,
    /// The identifier of the uniform's values in the exported code. Its GPU buffer has a separate
    /// one.
    pub name: String,
    /// The name of the generated JavaScript function that packs the uniform's values into bytes.
    pub packer: String,
    pub ty: &'a Type,
    /// How many copies of the uniform its buffer holds. If it has an `iteration` member, there is
    /// one for each dispatch of an entry point that `@repeat` runs several times, and otherwise 1.
    pub copies: u32,
    pub stride: u64,
    /// The bytes of the uniform in frame 0.
    bytes: Vec<u8>,
    /// How each parameter in the uniform is controlled (by a slider, a menu or automatically),
    /// keyed by its byte offset.
    controls: BTreeMap<u64, &'a Control>,
}

/// The structure of a WGSL type as the exported JavaScript and Rust see it, in which a matrix is a
/// list of columns.
pub enum Parts<'t> {
    /// A vector with its length, or a scalar, whose length is 1.
    Vector(Scalar, usize),
    /// An array or a matrix, with its element type and its count, which is `None` for a
    /// runtime-sized array.
    List(Type, Option<u64>),
    Struct(&'t str, &'t [Member]),
}

pub fn parts(ty: &Layout) -> Parts<'_> {
    match &ty.shape {
        &Shape::Numeric {
            scalar,
            columns,
            rows,
        } => match columns {
            1 => Parts::Vector(scalar, rows),
            _ => Parts::List(Layout::numeric(scalar, 1, rows), Some(columns as u64)),
        },
        Shape::Array { element, count } => Parts::List(element.clone(), *count),
        Shape::Struct { name, members } => Parts::Struct(name, members),
    }
}

/// A member of a uniform that gets an automatic value, such as the time or the mouse position.
pub struct Filled {
    pub auto: Auto,
    /// The code that reaches the member when it is appended to the uniform's name, such as
    /// `.lights[1].time`.
    pub path: String,
    pub scalar: Scalar,
    pub length: usize,
}

impl<'a> Uniform<'a> {
    pub fn new(
        request: ExportRequest<'a>,
        resource: ResourceId,
        name: String,
        packer: String,
    ) -> Option<Self> {
        let ExportRequest { program, plan, .. } = request;
        let binding = plan.resources[resource].binding?;
        let (&ResourceKind::Uniform { bytes, copies }, BindingKind::Uniform(ty)) = (
            &plan.resources[resource].kind,
            &program.bindings[binding].kind,
        ) else {
            return None;
        };
        let inputs = FrameInputs {
            resolution: plan.resolution,
            ..Default::default()
        };
        let (stride, mut bytes) = (uniform_stride(bytes), vec![0; bytes as usize]);
        let values = request.values;
        values.write_uniform(program, binding, &inputs, &mut bytes);
        let params = program.params.iter();
        let controls = params.filter_map(|it| Some((it.offset_in(binding)? as u64, &it.control)));
        Some(Self {
            resource,
            name,
            packer,
            ty,
            copies,
            stride,
            bytes,
            controls: controls.collect(),
        })
    }

    /// Returns the size in bytes of one copy of the uniform. Its buffer may hold several copies,
    /// one for each dispatch of a repeated entry point.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    pub fn numbers(&self, offset: u64, scalar: Scalar, length: usize) -> Vec<f64> {
        let number = |index| {
            let start = (offset + index * scalar.size()) as usize;
            Encoding::of_scalar(scalar).stored(self.bytes.get(start..).unwrap_or_default())
        };
        (0..length as u64).map(number).collect()
    }

    /// Returns a trailing comment for a scalar or a vector in the exported code, which gives its
    /// slider's range, its menu's choices or its automatic source. It is empty if there is nothing
    /// to say.
    pub fn comment(&self, ty: &Layout, offset: u64) -> String {
        let short = |value| shortest_f32(value).trim_end_matches(".0").to_owned();
        let note = match self.controls.get(&offset).filter(|_| ty.depth == 1) {
            Some(Control::Range { min, max, .. }) => format!("{} to {}", short(*min), short(*max)),
            Some(Control::Choice(labels)) => {
                let label = |(index, label): (_, &String)| format!("{index}: {}", quoted(label));
                let labels: Vec<_> = labels.iter().enumerate().map(label).collect();
                labels.join(", ")
            }
            Some(Control::Auto(auto)) => match auto {
                Auto::Resolution | Auto::Width | Auto::Height => return String::new(),
                Auto::Time | Auto::Delta | Auto::Frame | Auto::Iteration => "set by each frame",
                Auto::Mouse => "x and y in texels, then 1 while pressed",
                Auto::Keys(_) => "a bit for each key code",
                _ => "for the caller to set from the pointer",
            }
            .into(),
            _ => return String::new(),
        };
        format!(" // {note}")
    }

    /// Lists the uniform's members that get automatic values, such as the time. `spell` gives the
    /// identifiers of a struct's members in the target language.
    pub fn filled(&self, spell: &dyn Fn(&[Member]) -> Vec<String>) -> Vec<Filled> {
        let place = |(&offset, control): (&u64, &&Control)| match **control {
            Control::Auto(auto) => locate(auto, self.ty, offset, spell),
            _ => None,
        };
        self.controls.iter().filter_map(place).collect()
    }

    pub fn holds(&self, auto: Auto) -> bool {
        self.controls.values().any(|it| **it == Control::Auto(auto))
    }
}

fn locate(
    auto: Auto,
    ty: &Layout,
    offset: u64,
    spell: &dyn Fn(&[Member]) -> Vec<String>,
) -> Option<Filled> {
    let (access, inner) = match parts(ty) {
        Parts::Vector(scalar, length) => {
            return Some(Filled {
                auto,
                path: String::new(),
                scalar,
                length,
            });
        }
        Parts::List(element, _) => {
            let stride = element.stride().max(1);
            let inner = locate(auto, &element, offset % stride, spell)?;
            (format!("[{}]", offset / stride), inner)
        }
        Parts::Struct(_, members) => {
            let index = members.iter().rposition(|it| it.offset <= offset)?;
            let Member {
                offset: start, ty, ..
            } = &members[index];
            let inner = locate(auto, ty, offset - start, spell)?;
            (format!(".{}", spell(members)[index]), inner)
        }
    };
    Some(Filled {
        path: access + &inner.path,
        ..inner
    })
}
