//! The compute.toys dialect. Its text becomes plain WGSL, and what WGSL cannot say is then set on
//! the [`Program`].

mod expand;

mod prelude;
mod preprocess;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;

use std::rc::Rc;

use super::{Dialect, Translation};
use crate::diagnostic::{Code, Error, Fault, Span, suggest};
use crate::flow::first_parts;
use crate::shader::{
    Binding, BindingKind, Buffer, Control, DispatchSize, Entry, Param, Program, Size,
    TextureBinding,
};
use crate::source::{FileId, Source, check_length};
use crate::syntax::{self, Declaration, Module, TokenKind, lex};
pub use preprocess::includes_in;
use preprocess::{Directive, Preprocessed, preprocess};

/// What a runtime-sized `#storage` has room for.
const STORAGE_BYTES: u64 = 128 << 20;
const PASS_LAYERS: u64 = 4;

/// What comes with the text.
#[derive(Debug, Default)]
pub struct Toy {
    /// `None` if the site's settings were not given.
    pub uniforms: Option<Vec<Slider>>,
    /// The URL of each channel's image.
    pub channels: [String; 2],
    pub float32: bool,

    pub includes: Vec<Include>,
}

/// A path, with its text or why that could not be had.
pub type Include = (String, Result<Rc<str>, Fault>);

#[derive(Clone, Debug)]
pub struct Slider {
    pub name: String,
    pub value: f64,
    pub range: [f64; 2],
}

/// What the translation found, for [`Outline::apply`].
#[derive(Debug)]
struct Outline {
    directives: Vec<Directive>,
    sliders: Vec<Slider>,
    resolution: [u32; 2],
    warnings: Vec<Fault>,
}

/// Such a shader has one of the directives, or uses `screen`. If it declares bindings, none is a
/// storage texture, and it stores to a `screen` that it does not declare.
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
    if !has(&["@", "binding"]) {
        return has_directive || has(&["(", "screen"]);
    }
    let has_own_screen = has(&["screen", ":"])
        || tokens
            .iter()
            .any(|token| token.starts_with("texture_storage"));
    !has_own_screen && (has_directive || has(&["textureStore", "(", "screen"]))
}

impl Dialect for Toy {
    fn translate(&self, text: &Rc<str>, resolution: [u32; 2]) -> Result<Translation, Error> {
        check_length(text.len())?;
        let Preprocessed {
            files,
            mut wgsl,
            directives,
            buffers,
        } = preprocess(text, self, resolution)?;
        let mut outline = Outline {
            directives,
            sliders: self.uniforms.clone().unwrap_or_default(),
            resolution,
            warnings: Vec::new(),
        };
        let prelude = self
            .prelude(&wgsl.text, buffers, &mut outline)
            .map_err(|fault| {
                let place = wgsl.origin(fault.span);
                files.error(fault, place)
            })?;
        // WGSL lets declarations come last. An unclosed brace then shows at the end of the user's
        // text.
        wgsl.insert(&prelude, FileId::MAIN.at(Span::before(text.len())));
        let amend =
            Box::new(move |module: &Module, program: &mut Program| outline.apply(module, program));
        Ok(Translation {
            source: Source::new(files, wgsl),
            amend,
        })
    }

    fn is_sized_by_images(&self) -> bool {
        false
    }

    fn has_annotations(&self) -> bool {
        false
    }
}

impl Toy {
    /// Without the site's settings, it also adds a slider for each `custom.name` to the outline.
    fn prelude(&self, wgsl: &str, buffers: u32, outline: &mut Outline) -> Result<String, Fault> {
        let lexed = lex(wgsl)?;
        let mut tokens: Vec<&str> = lexed
            .tokens
            .iter()
            .map(|token| token.span.of(wgsl))
            .collect();
        for (triple, last) in tokens.windows(3).zip(lexed.tokens.iter().skip(2)) {
            if let (&["custom", ".", name], TokenKind::Word, None) =
                (triple, last.kind, &self.uniforms)
                && outline.sliders.len() < prelude::MOST_SLIDERS
                && outline.sliders.iter().all(|known| known.name != name)
            {
                outline.sliders.push(Slider {
                    name: name.into(),
                    value: 0.0,
                    range: [0.0, 1.0],
                });
                let message =
                    format!("custom.{name} starts at 0, as the shader came without its .json.");
                outline
                    .warnings
                    .push(last.span.fault(Code::MissingSettings, message));
            }
        }
        // Only assertions and prints have kept their comments.
        for comment in &lexed.comments {
            for word in expand::words(comment.of(wgsl)) {
                tokens.push(word);
            }
        }
        prelude::declarations(
            &syntax::parse(wgsl)?,
            &tokens,
            self,
            &outline.sliders,
            buffers,
        )
    }
}

impl Outline {
    fn apply(&self, module: &Module, program: &mut Program) {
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
            .for_each(|entry| self.adjust_entry(entry, module));
        self.narrow_passes(program);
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

    fn adjust_entry(&self, entry: &mut Entry, module: &Module) {
        let [x, y] = module
            .find(&entry.name)
            .map_or([1, 1], |(_, declaration)| written_size(declaration));
        entry.dispatch_size = DispatchSize::Workgroups([
            self.resolution[0].div_ceil(x),
            self.resolution[1].div_ceil(y),
            1,
        ]);
        for directive in self
            .directives
            .iter()
            .filter(|directive| directive.name == entry.name)
        {
            match directive.order {
                preprocess::Order::Workgroups(counts) => {
                    entry.dispatch_size = DispatchSize::Workgroups(counts)
                }
                preprocess::Order::Repeat(count) => entry.repeat = count,
                preprocess::Order::Once => entry.once = true,
            }
        }
    }

    /// Gives the passes only as many layers as the entries can touch.
    fn narrow_passes(&self, program: &mut Program) {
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
            let [width, height] = self.resolution;
            texture.size = Size::Fixed {
                width,
                height: Some(height),
                depth: Some(touched.ilog2() + 1),
            };
        }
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
