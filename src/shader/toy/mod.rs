//! The compute.toys dialect. Its text becomes plain WGSL, and what WGSL cannot say is then set on
//! the [`Program`].

mod expand;
mod layers;
mod prelude;
mod preprocess;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;

use super::MappedText;
use super::lexer::{Kind, lex};
use super::program::*;
use super::syntax::{Declaration, Module};
use crate::diagnostic::{Code, Fault, Span, suggest};
pub use preprocess::includes_in;
use preprocess::{Directive, Preprocessed, preprocess};

/// What a runtime-sized `#storage` has room for.
const STORAGE_BYTES: u64 = 128 << 20;

/// What comes with the text.
#[derive(Debug, Default)]
pub struct Toy {
    /// `None` if the site's settings were not given.
    pub uniforms: Option<Vec<Slider>>,
    /// The URL of each channel's image.
    pub channels: [String; 2],
    pub float32: bool,
    /// By path: the text, or why it could not be had.
    pub includes: Vec<(String, Result<String, Fault>)>,
}

#[derive(Clone, Debug)]
pub struct Slider {
    pub name: String,
    pub value: f64,
    pub range: [f64; 2],
}

/// What the translation found, for [`Outline::apply`].
#[derive(Debug)]
pub struct Outline {
    directives: Vec<Directive>,
    sliders: Vec<Slider>,
    resolution: [u32; 2],
    warnings: Vec<Fault>,
}

/// Such a shader declares no binding, and yet draws to `screen` or has one of the directives.
pub fn is_recognised(text: &str) -> bool {
    let Some(Ok(lexed)) = (text.contains("screen") || text.contains('#')).then(|| lex(text)) else { return false };
    let words = || lexed.tokens.windows(2).map(|pair| [0, 1].map(|index| pair[index].span.of(text)));
    let is_sign =
        |pair: [&str; 2]| matches!(pair, ["(", "screen"] | ["#", "storage" | "workgroup_count" | "calcdefine"]);
    words().any(is_sign) && !words().any(|pair| pair == ["@", "binding"])
}

/// A fault here is placed in the user's text.
pub fn translate(text: &str, start: usize, toy: &Toy, resolution: [u32; 2]) -> Result<(MappedText, Outline), Fault> {
    let Preprocessed { mut wgsl, directives, has_storage } = preprocess(text, start, toy, resolution)?;
    let lexed = lex(&wgsl.text).map_err(|fault| {
        let origin = wgsl.origin(fault.span);
        fault.at(origin)
    })?;
    let tokens: Vec<&str> = lexed.tokens.iter().map(|token| token.span.of(&wgsl.text)).collect();
    let (mut sliders, mut warnings) = (toy.uniforms.clone().unwrap_or_default(), Vec::new());
    if toy.uniforms.is_none() {
        for (triple, last) in tokens.windows(3).zip(lexed.tokens.iter().skip(2)) {
            if let (&["custom", ".", name], Kind::Word) = (triple, last.kind)
                && sliders.len() < prelude::MOST_SLIDERS
                && sliders.iter().all(|known| known.name != name)
            {
                sliders.push(Slider { name: name.into(), value: 0.0, range: [0.0, 1.0] });
                warnings.push(last.span.fault(
                    Code::MissingSettings,
                    format!("custom.{name} starts at 0, as the shader came without its .json."),
                ));
            }
        }
    }
    let prelude = prelude::declarations(&tokens, toy, &sliders, has_storage)?;
    // WGSL lets declarations come last. An unclosed brace then shows at the end of the user's text.
    wgsl.insert(&prelude, Span::new(text.len(), text.len()));
    Ok((wgsl, Outline { directives, sliders, resolution, warnings }))
}

impl Outline {
    pub(super) fn apply(&self, module: &Module, program: &mut Program) {
        program.warnings = self.warnings.iter().cloned().chain(self.strays(&program.entries)).collect();
        program.bindings.iter_mut().for_each(adjust_binding);
        program.params.iter_mut().for_each(|param| self.adjust_param(param));
        program.entries.iter_mut().for_each(|entry| self.adjust_entry(entry, module));
        layers::narrow(module, program, self.resolution);
    }

    /// The site ignores a directive that names no entry, so that is only a warning.
    fn strays(&self, entries: &[Entry]) -> impl Iterator<Item = Fault> {
        const MOST_REPORTED: usize = 20;
        let names = || entries.iter().map(|entry| entry.name.as_str());
        let is_stray = move |directive: &&Directive| !names().any(|name| name == directive.name);
        self.directives.iter().filter(is_stray).take(MOST_REPORTED).map(move |Directive { name, span, .. }| {
            span.fault(
                Code::BadDirective,
                format!("{name} is not an entry, so this directive has no effect. {}", suggest(name, names())),
            )
        })
    }

    fn adjust_param(&self, param: &mut Param) {
        let slider = self.sliders.iter().find(|slider| param.path.strip_prefix("custom.") == Some(&slider.name));
        if let Some(&Slider { value, range: [a, b], .. }) = slider {
            param.control =
                if a == b { Control::Number } else { Control::Range { min: a.min(b), max: a.max(b), step: None } };
            param.initial = vec![value];
            param.name = param.path["custom.".len()..].into();
        } else if let Some(&(_, auto)) = prelude::AUTOS.iter().find(|(path, _)| *path == param.path) {
            param.control = Control::Auto(auto);
        }
    }

    fn adjust_entry(&self, entry: &mut Entry, module: &Module) {
        let [x, y] = module.find(&entry.name).map_or([1, 1], |(_, declaration)| written_size(declaration));
        entry.dispatch_size =
            DispatchSize::Workgroups([self.resolution[0].div_ceil(x), self.resolution[1].div_ceil(y), 1]);
        for directive in self.directives.iter().filter(|directive| directive.name == entry.name) {
            match directive.order {
                preprocess::Order::Workgroups(counts) => entry.dispatch_size = DispatchSize::Workgroups(counts),
                preprocess::Order::Repeat(count) => entry.repeat = count,
                preprocess::Order::Once => entry.once = true,
            }
        }
        // One buffer or array holds many things here, so no store can be taken to fill it.
        entry.uses.iter_mut().for_each(|used| used.access.fills = 0);
    }
}

/// The site reads the digits that each argument starts with, so a named constant counts as 1.
fn written_size(entry: &Declaration) -> [u32; 2] {
    let arguments = entry.attribute("workgroup_size").unwrap_or_default().list();
    let leading = |text: &str| text.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
    [0, 1].map(|axis| arguments.get(axis).and_then(|argument| leading(argument.text())).unwrap_or(1).max(1))
}

fn adjust_binding(binding: &mut Binding) {
    match &mut binding.kind {
        BindingKind::Buffer(Buffer { ty, count, .. }) => {
            if let Some((offset, element, None)) = ty.last_array() {
                *count = Some((STORAGE_BYTES.saturating_sub(offset) / element.stride()).max(1) as u32);
            }
        }
        BindingKind::Sampler(sampler) => sampler.blends_mips = !binding.name.starts_with("bilinear"),
        BindingKind::Texture(TextureBinding { image: Some(image), .. }) => image.is_optional = true,
        _ => {}
    }
}
