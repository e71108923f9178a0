//! What a compute.toys shader says that WGSL cannot, and how that is set on the [`Program`].

use std::rc::Rc;

use texelpad_wgsl::diagnostic::{Code, Error, Fault, Span, suggest};
use texelpad_wgsl::flow::first_parts;
use texelpad_wgsl::source::Source;
use texelpad_wgsl::syntax::{Declaration, Module};

use super::{Slider, prelude};
use crate::dialect::{Dialect, Translation};
use crate::{
    Binding, BindingKind, Buffer, Control, DispatchSize, Entry, Param, Program, Size,
    TextureBinding,
};

/// What a runtime-sized `#storage` has room for.
const STORAGE_BYTES: u64 = 128 << 20;
const PASS_LAYERS: u64 = 4;

/// A toy as it is at one resolution. The debugger is handed this, and so needs no preprocessor.
pub struct Translated {
    pub source: Source,
    pub outline: Rc<Outline>,
}

#[derive(Debug)]
pub struct Outline {
    pub directives: Vec<Directive>,
    pub sliders: Vec<Slider>,
    pub warnings: Vec<Fault>,
}

/// A directive about the entry of this name.
#[derive(Debug)]
pub struct Directive {
    pub name: String,
    pub order: Order,
    /// In the WGSL.
    pub span: Span,
}

#[derive(Debug)]
pub enum Order {
    Workgroups([u32; 3]),
    Repeat(u32),
    Once,
}

impl Dialect for Translated {
    fn translate(&self, _text: &Rc<str>, resolution: [u32; 2]) -> Result<Translation, Error> {
        let outline = self.outline.clone();
        Ok(Translation {
            with_external: None,
            source: self.source.clone(),
            amend: Box::new(move |module, program| outline.apply(module, program, resolution)),
        })
    }

    fn is_sized_by_images(&self) -> bool {
        false
    }

    fn has_annotations(&self) -> bool {
        false
    }
}

impl Outline {
    fn apply(&self, module: &Module, program: &mut Program, resolution: [u32; 2]) {
        program.warnings = self
            .warnings
            .iter()
            .cloned()
            .chain(self.strays(&program.entries))
            .collect();
        program.bindings.iter_mut().for_each(adjust_binding);
        program
            .params
            .iter_mut()
            .for_each(|param| self.adjust_param(param));
        program
            .entries
            .iter_mut()
            .for_each(|entry| self.adjust_entry(entry, module, resolution));
        narrow_passes(program, resolution);
    }

    /// The site ignores a directive that names no entry, so that is only a warning.
    fn strays(&self, entries: &[Entry]) -> impl Iterator<Item = Fault> {
        const MOST_REPORTED: usize = 20;
        let names = || entries.iter().map(|entry| entry.name.as_str());
        let is_stray = move |directive: &&Directive| !names().any(|name| name == directive.name);
        self.directives
            .iter()
            .filter(is_stray)
            .take(MOST_REPORTED)
            .map(move |Directive { name, span, .. }| {
                span.fault(
                    Code::BadDirective,
                    format!(
                        "{name} is not an entry, so this directive has no effect. {}",
                        suggest(name, names())
                    ),
                )
            })
    }

    fn adjust_param(&self, param: &mut Param) {
        let slider = self
            .sliders
            .iter()
            .find(|slider| param.path.strip_prefix("custom.") == Some(&slider.name));
        if let Some(&Slider {
            value,
            range: [a, b],
            ..
        }) = slider
        {
            param.control = if a == b {
                Control::Number
            } else {
                Control::Range {
                    min: a.min(b),
                    max: a.max(b),
                    step: None,
                }
            };
            param.initial = vec![value];
            param.name = param.path["custom.".len()..].into();
        } else if let Some(&(_, auto)) = prelude::AUTOS.iter().find(|(path, _)| *path == param.path)
        {
            param.control = Control::Auto(auto);
        }
    }

    fn adjust_entry(&self, entry: &mut Entry, module: &Module, resolution: [u32; 2]) {
        let [x, y] = module
            .find(&entry.name)
            .map_or([1, 1], |(_, declaration)| written_size(declaration));
        entry.dispatch_size =
            DispatchSize::Workgroups([resolution[0].div_ceil(x), resolution[1].div_ceil(y), 1]);
        for directive in self
            .directives
            .iter()
            .filter(|directive| directive.name == entry.name)
        {
            match directive.order {
                Order::Workgroups(counts) => entry.dispatch_size = DispatchSize::Workgroups(counts),
                Order::Repeat(count) => entry.repeat = count,
                Order::Once => entry.once = true,
            }
        }
    }
}

/// Gives the passes only as many layers as the entries can touch.
fn narrow_passes(program: &mut Program, resolution: [u32; 2]) {
    let Ok(pass_out) = program.binding_named("pass_out") else {
        return;
    };
    let pass_in = program.binding_named("pass_in").ok();
    let mut touched = 1;
    for used in program.entries.iter_mut().flat_map(|entry| &mut entry.uses) {
        if used.binding == pass_out || Some(used.binding) == pass_in {
            used.access = used.access.clamped_to(first_parts(PASS_LAYERS));
            touched |= used.access.reads | used.access.writes;
        }
    }
    if let BindingKind::Texture(texture) = &mut program.bindings[pass_out].kind {
        let [width, height] = resolution;
        texture.size = Size::Fixed {
            width,
            height: Some(height),
            depth: Some(touched.ilog2() + 1),
        };
    }
}

/// The site reads the digits that each argument starts with, so a named constant counts as 1.
fn written_size(entry: &Declaration) -> [u32; 2] {
    let arguments = entry.attribute("workgroup_size").unwrap_or_default();
    let leading = |text: &str| {
        text.split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()
    };
    [0, 1].map(|axis| {
        arguments
            .get(axis)
            .and_then(|argument| leading(argument.text))
            .unwrap_or(1)
            .max(1)
    })
}

fn adjust_binding(binding: &mut Binding) {
    match &mut binding.kind {
        BindingKind::Buffer(Buffer { ty, count, .. }) => {
            if let Some((offset, element, None)) = ty.last_array() {
                *count =
                    Some((STORAGE_BYTES.saturating_sub(offset) / element.stride()).max(1) as u32);
            }
        }
        BindingKind::Sampler(sampler) => {
            sampler.blends_mips = !binding.name.starts_with("bilinear")
        }
        BindingKind::Texture(TextureBinding {
            image: Some(image), ..
        }) => image.is_optional = true,
        _ => {}
    }
}
