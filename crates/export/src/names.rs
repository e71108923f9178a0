//! Chooses the identifiers of the exported code: the shader's own name for each thing, unless that
//! is taken.

use std::collections::HashSet;

use super::Language;

/// The identifiers that the shader's names must avoid in exported JavaScript: keywords, globals,
/// and the generated code's own variables and helpers.
const JAVASCRIPT: &str = "arguments await break case catch class const continue debugger default \
    delete do else enum eval export extends false finally for function if implements import in \
    instanceof interface let new null package private protected public return static super switch \
    this throw true try typeof undefined var void while with yield \
    Array ArrayBuffer Error Float16Array Float32Array GPUBufferUsage GPUTextureUsage Infinity \
    Int32Array NaN Promise URL Uint32Array createImageBitmap fetch GPUShaderStage \
    clear commonUsage constants copyLayers createGroup createMipBuilder createPipeline data device encoder \
    frame frameCount indirectCounts iteration lastTime load loadBytes loadImage \
    loadText module pass resource time uniforms";

const RUST_KEYWORDS: &str = "Self abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

const RUST: &str = "Err None Ok Some bytemuck core f16 f32 half i32 size_of u32 u8 \
    CONSTANTS FEATURES RESOLUTION device frame_count indirect_counts last_time layout layouts module queue texels \
    baz foo quux";

pub struct Names {
    language: Language,
    taken: HashSet<String>,
}

impl Names {
    pub fn new(language: Language) -> Self {
        match language {
            Language::JavaScript => Self::without(language, &[JAVASCRIPT]),
            Language::Rust => Self::without(language, &[RUST_KEYWORDS, RUST]),
        }
    }

    /// Starts a set of names for the fields of a Rust struct, in which only keywords are reserved.
    pub fn members() -> Self {
        Self::without(Language::Rust, &[RUST_KEYWORDS])
    }

    /// Starts a set of names for the properties of a JavaScript object, in which nothing is
    /// reserved.
    pub fn properties() -> Self {
        Self::without(Language::JavaScript, &[])
    }

    fn without(language: Language, reserved: &[&str]) -> Self {
        let words = reserved.iter().flat_map(|list| list.split_whitespace());
        Self {
            language,
            taken: words.map(Into::into).collect(),
        }
    }

    pub fn claim(&mut self, name: &str) -> String {
        let mut identifier = identifier(name);
        while !self.taken.insert(identifier.clone()) {
            identifier.push('_');
        }
        identifier
    }

    /// Claims an identifier that joins a name and a role in the language's style, such as
    /// `stepPipeline` or `step_pipeline`.
    pub fn claim_for(&mut self, name: &str, role: &str) -> String {
        let (first, rest) = role.split_at(1);
        self.claim(&match self.language {
            Language::JavaScript => format!("{name}{}{rest}", first.to_uppercase()),
            Language::Rust => format!("{name}_{role}"),
        })
    }
}

/// Turns a shader's name into a valid identifier of JavaScript and Rust. A plain WGSL name is one
/// already. An imported name such as `noise::cells` is not, and may hold any character of a file's
/// name.
pub fn identifier(name: &str) -> String {
    if !name.contains("::") {
        return name.into();
    }
    let plain = name
        .replace("::", "_")
        .replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    match plain.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
        true => plain,
        false => format!("m{plain}"),
    }
}

/// Returns a path's file name without its extension, reduced to characters that need no quoting
/// anywhere.
pub fn stem(path: &str) -> String {
    let file = path.rsplit(['/', '\\']).next().unwrap_or_default();
    let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
    let words: Vec<_> = stem
        .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
        .collect();
    match words.is_empty() {
        true => "shader".into(),
        false => words.join("-"),
    }
}
