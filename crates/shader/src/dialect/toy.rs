//! Recognises a shader written for the website compute.toys, and applies to its [`Program`] the
//! settings that WGSL has no syntax for, such as dispatch counts and sliders. The crate
//! `texelpad-toy` translates its text.

use texelpad_wgsl::diagnostic::{Code, Fault, Span, suggest};
use texelpad_wgsl::flow::first_parts;
use texelpad_wgsl::source::Source;
use texelpad_wgsl::syntax::{Declaration, Module, lex};

use super::Translation;
use crate::{
    Auto, Binding, BindingKind, Buffer, Control, DispatchSize, Entry, Param, Program, Size,
    TextureBinding,
};

/// The size in bytes given to a buffer that compute.toys' `#storage` directive declares, if its
/// type ends in a runtime-sized array.
const STORAGE_BYTES: u64 = 128 << 20;
/// How many layers compute.toys' built-in texture arrays `pass_in` and `pass_out` have.
const PASS_LAYERS: u64 = 4;

/// The members of compute.toys' built-in uniforms, each with the value that the pad writes into it
/// automatically.
const AUTOS: [(&str, Auto); 11] = [
    ("time.elapsed", Auto::Time),
    ("time.delta", Auto::Delta),
    ("time.frame", Auto::Frame),
    ("dispatch.id", Auto::Iteration),
    ("mouse.pos", Auto::Drag),
    ("mouse.start", Auto::DragStart),
    ("mouse.delta", Auto::DragDelta),
    ("mouse.click", Auto::Button),
    ("mouse.zoom", Auto::Zoom),
    ("_keyboard[0]", Auto::Keys(0)),
    ("_keyboard[1]", Auto::Keys(1)),
];

/// A compute.toys shader, translated into WGSL for one resolution.
pub struct Translated {
    pub source: Source,
    pub outline: Outline,
}

/// The settings of a compute.toys shader that WGSL has no syntax for: how its entry points are
/// dispatched, and its sliders.
#[derive(Debug, Default)]
pub struct Outline {
    pub directives: Vec<Directive>,
    pub sliders: Vec<Slider>,
    /// The name and the first use of each slider that the code reads but that has no value, because
    /// the shader came without the `.json` in which compute.toys saves its sliders.
    pub unset_sliders: Vec<(String, Span)>,
}

/// A number that compute.toys shows as a slider, and that the shader reads as a member of the
/// uniform `custom`.
#[derive(Clone, Debug)]
pub struct Slider {
    pub name: String,
    pub value: f64,
    pub range: [f64; 2],
}

/// A compute.toys directive, such as `#workgroup_count`, that says how to dispatch the entry point
/// called `name`.
#[derive(Debug)]
pub struct Directive {
    pub name: String,
    pub order: Order,
    /// The span in the generated WGSL that maps back to this `#` directive's line in the user's
    /// text, for warnings to point at.
    pub span: Span,
}

/// What a compute.toys `#` directive sets for an entry point: its workgroup counts, its dispatches
/// per frame, or that it runs in the first frame only.
#[derive(Debug)]
pub enum Order {
    /// `#workgroup_count` gives the number of workgroups on each axis.
    Workgroups([u32; 3]),
    /// `#dispatch_count` gives the number of dispatches in each frame.
    Repeat(u32),
    /// `#dispatch_once` runs the entry point in the first frame only.
    Once,
}

/// Tells whether a text looks like a compute.toys shader: it has a directive such as `#storage`, or
/// uses that website's built-in output texture, `screen`. If the text declares bindings, none may
/// be a storage texture or be named `screen`, and only a store to `screen` counts as a use. A text
/// with imports never counts, since `screen` may come from them.
pub fn is_recognised(text: &str) -> bool {
    let Some(Ok(lexed)) = (text.contains("screen") || text.contains('#')).then(|| lex(text)) else {
        return false;
    };
    let tokens: Vec<&str> = lexed
        .tokens
        .iter()
        .map(|token| token.span.of(text))
        .collect();
    let has = |run: &[&str]| tokens.windows(run.len()).any(|window| window == run);
    let has_directive = ["storage", "workgroup_count", "calcdefine"]
        .iter()
        .any(|name| has(&["#", name]));
    let names_a_file = |token: &&str| token.ends_with(".wgsl\"") || token.ends_with(".wesl\"");
    if has(&["#", "import"]) || has(&[":", ":"]) || tokens.iter().any(names_a_file) {
        return false;
    }
    if !has(&["@", "binding"]) {
        return has_directive || has(&["(", "screen"]);
    }
    let has_own_screen = has(&["screen", ":"])
        || tokens
            .iter()
            .any(|token| token.starts_with("texture_storage"));
    !has_own_screen && (has_directive || has(&["textureStore", "(", "screen"]))
}

impl Translated {
    /// Converts this compute.toys shader to a [`Translation`], the form that all shader dialects
    /// share. A program read from it gets the shader's sliders and dispatch directives (its
    /// `outline`).
    pub fn into_translation(self, resolution: [u32; 2]) -> Translation {
        let Self { source, outline } = self;
        Translation {
            source,
            with_external: None,
            amend: Box::new(move |module, program| outline.apply(module, program, resolution)),
        }
    }
}

impl Outline {
    fn apply(&self, module: &Module, program: &mut Program, resolution: [u32; 2]) {
        let unset = |(name, span): &(String, Span)| {
            let message =
                format!("custom.{name} starts at 0, as the shader came without its .json.");
            span.fault(Code::MissingSettings, message)
        };
        program.warnings = self
            .unset_sliders
            .iter()
            .map(unset)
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

    /// Warns of each dispatch directive, such as `#workgroup_count`, that names no entry point.
    /// compute.toys ignores those, so they are not errors.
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
        } else if let Some(&(_, auto)) = AUTOS.iter().find(|(path, _)| *path == param.path) {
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

/// Gives compute.toys' built-in texture arrays `pass_in` and `pass_out` only as many layers as the
/// entry points can touch.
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

/// Returns the x and y of an entry point's `@workgroup_size` as compute.toys reads them. It takes
/// the digits that each argument starts with, so a named constant counts as 1.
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
