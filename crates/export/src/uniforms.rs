//! A uniform's values, and the places in it that a frame fills in.

use std::collections::BTreeMap;

use texelpad_plan::{ResourceId, ResourceKind, uniform_stride};
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::{Auto, BindingKind, Control};
use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::eval::{Layout, Member, Scalar, Shape, Type};
use texelpad_wgsl::number::shortest_f32;

use super::Subject;
use super::text::quoted;

pub struct Uniform<'a> {
    pub resource: ResourceId,
    /// Of its values. Its buffer has the resource's identifier.
    pub name: String,
    /// Of the function that gives their bytes, in JavaScript.
    pub packer: String,
    pub ty: &'a Type,
    /// There is one for each iteration, if it holds that.
    pub copies: u32,
    pub stride: u64,
    /// As in frame 0.
    bytes: Vec<u8>,
    /// By offset.
    controls: BTreeMap<u64, &'a Control>,
}

/// A type as both languages see it, in which a matrix is a list of columns.
pub enum Parts<'t> {
    /// A scalar has a length of 1.
    Vector(Scalar, usize),
    /// A runtime-sized array has no count.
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

/// A place that texelpad fills in.
pub struct Filled {
    pub auto: Auto,
    /// From the uniform's name on, such as `.lights[1].time`.
    pub path: String,
    pub scalar: Scalar,
    pub length: usize,
}

impl<'a> Uniform<'a> {
    pub fn new(
        subject: Subject<'a>,
        resource: ResourceId,
        name: String,
        packer: String,
    ) -> Option<Self> {
        let Subject { program, plan, .. } = subject;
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
        let values = subject.values;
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

    /// Of one copy.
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

    /// For the end of the line of a scalar or a vector: what its control knew.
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

    /// `spell` gives the identifiers of a struct's members.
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
