//! Reads what an app's shader declares. Its comments and its names mean nothing here, but for the
//! debugger's own annotations.

use std::collections::BTreeMap;
use std::rc::Rc;

use texelpad_instrument::{DebugBindings, Names, Shader, overrides_by_name};
use texelpad_shader::{TextureClass, feature_for, texture_type};
use texelpad_wgsl::diagnostic::{Code, Error, Fault, Span};
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::flow::CallGraph;
use texelpad_wgsl::source::{Edit, MappedText, Source, check_length};
use texelpad_wgsl::syntax::{
    DEBUGGER_ANNOTATIONS, Declaration, DeclarationId, Module, is_word_char, lex, parse,
};
use wgpu::TextureViewDimension;

/// No device takes more immediate data than this.
const MOST_IMMEDIATE_BYTES: u64 = 1 << 16;

/// A variable that something is bound to.
pub struct Variable {
    pub name: String,
    /// The group and the binding number. An immediate has those of the uniform that replaces it.
    pub slot: [u32; 2],
    pub kind: VariableKind,
    declaration: DeclarationId,
}

#[derive(Clone, Copy)]
pub enum VariableKind {
    Uniform,
    Storage {
        is_writable: bool,
    },
    /// A `var<immediate>` of this many bytes.
    Immediate(usize),
    Texture(TextureClass, TextureViewDimension),
    Sampler {
        is_comparison: bool,
    },
    /// A type from outside the WebGPU standard.
    Unknown,
}

/// What one entry point needs in order to run, with a pipeline's constants.
pub struct Interface {
    pub workgroup_size: [u32; 3],
    /// The variables that the entry point uses, each with whether it may read and may write it.
    pub uses: Vec<(Variable, [bool; 2])>,
    /// The features that the shader's `enable` directives need.
    pub features: Vec<String>,
    /// Where the entry point's name is written.
    pub span: Span,
}

/// Makes the source of an app's shader. What would look like one of a pad's annotations is blanked.
pub fn source_of(text: &Rc<str>) -> Result<Source, Fault> {
    check_length(text.len())?;
    let plain = Source::plain(text).map_err(|error| Code::Limit.fault(error.to_string()))?;
    let (wgsl, mut edits) = (plain.wgsl(), Vec::new());
    for comment in lex(wgsl)?.comments {
        for (offset, _) in comment.of(wgsl).match_indices('@') {
            let at = comment.start + offset;
            let word = wgsl[at + 1..].split(|it| !is_word_char(it)).next();
            if !DEBUGGER_ANNOTATIONS.iter().any(|it| Some(it.name) == word) {
                edits.push(Edit {
                    span: Span::new(at, at + 1),
                    text: " ".into(),
                });
            }
        }
    }
    Ok(plain.rewritten(&MappedText::edited(wgsl, edits)))
}

/// Describes an app's shader for the debugger. `written` comes from [`source_of`], and `annotated`
/// is that with the code of its `@assert`s or its `@print`s.
pub fn shader_of(written: Source, annotated: &Source, names: Names) -> Result<Shader, Error> {
    let module = parse(annotated.wgsl()).map_err(|fault| annotated.error(fault))?;
    let [immediate, records, query] = free_bindings(&module);
    // wgpu cannot set immediates on the web. No entry uses two of them, so they can share a binding.
    let immediates = module.bindings().filter(|(_, it)| it.is_immediate());
    let as_uniforms = immediates.map(|(_, declaration)| Edit {
        span: declaration.keyword_span,
        text: format!("@group(0) @binding({immediate}) var<uniform> "),
    });
    let code = annotated.rewritten(&MappedText::edited(annotated.wgsl(), as_uniforms.collect()));
    Shader::new(written, &code, names, DebugBindings { records, query })
}

/// Words an error in reading a shader as a clause.
pub fn unreadable(message: &str) -> String {
    format!(
        "its shader cannot be read. {}",
        message.trim_end_matches('.')
    )
}

/// Returns the name of a shader's compute entry point, if it has exactly one.
pub fn only_entry(text: &Rc<str>) -> Option<String> {
    let source = source_of(text).ok()?;
    let module = parse(source.wgsl()).ok()?;
    let mut entries = module.compute_entries();
    let (_, first) = entries.next()?;
    entries.next().is_none().then(|| first.name.into())
}

pub fn variables_of(source: &Source, constants: &[(String, f64)]) -> Result<Vec<Variable>, Fault> {
    with_resolver(source, constants, variables)
}

impl Interface {
    /// Reads an entry point from a shader's text, which may have the code of its `@assert`s.
    pub fn of(source: &Source, entry: &str, constants: &[(String, f64)]) -> Result<Self, Fault> {
        with_resolver(source, constants, |resolver| {
            let module = resolver.module;
            let found = module.find(entry).filter(|(_, it)| it.is_compute_entry());
            let (id, declaration) = found
                .ok_or_else(|| Code::NoEntry.fault("texelpad cannot find its entry point."))?;
            let mut workgroup_size = [1; 3];
            let sizes = declaration.attribute("workgroup_size").unwrap_or_default();
            for (size, argument) in workgroup_size.iter_mut().zip(sizes) {
                *size = resolver.integer(argument, 1)?;
            }
            let mut accesses = BTreeMap::<DeclarationId, [bool; 2]>::new();
            for (variable, access) in CallGraph::new(resolver, Vec::new()).usage(id)?.accesses {
                let [reads, writes] = accesses.entry(variable).or_default();
                (*reads, *writes) = (*reads || access.reads != 0, *writes || access.writes != 0);
            }
            let used = |variable: Variable| {
                let &[reads, writes] = accesses.get(&variable.declaration)?;
                let writes = writes && variable.is_writable();
                Some((variable, [reads, writes]))
            };
            let features = module.enables.iter().map(|&(name, _)| feature_for(name));
            Ok(Self {
                workgroup_size,
                uses: variables(resolver)?.into_iter().filter_map(used).collect(),
                features: features.collect(),
                span: declaration.name_span,
            })
        })
    }
}

impl Variable {
    fn is_writable(&self) -> bool {
        match self.kind {
            VariableKind::Storage { is_writable } => is_writable,
            VariableKind::Texture(TextureClass::Storage { access, .. }, _) => {
                access != wgpu::StorageTextureAccess::ReadOnly
            }
            _ => false,
        }
    }
}

fn with_resolver<T>(
    source: &Source,
    constants: &[(String, f64)],
    work: impl FnOnce(&Resolver) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let module = parse(source.wgsl())?;
    let overrides = overrides_by_name(&module, constants);
    work(&Resolver::with_overrides(
        &module,
        &overrides,
        |_, _, _, _| Ok(()),
    ))
}

fn variables(resolver: &Resolver) -> Result<Vec<Variable>, Fault> {
    let [immediate, ..] = free_bindings(resolver.module);
    let variable = |(id, declaration): (DeclarationId, &Declaration)| {
        Ok(Variable {
            name: declaration.name.into(),
            slot: slot_of(resolver, declaration)?.unwrap_or([0, immediate]),
            kind: kind_of(resolver, declaration)?,
            declaration: id,
        })
    };
    resolver.module.bindings().map(variable).collect()
}

fn slot_of(resolver: &Resolver, declaration: &Declaration) -> Result<Option<[u32; 2]>, Fault> {
    let [group, binding] = ["group", "binding"].map(|it| resolver.attribute(declaration, it, 0));
    Ok(group?.zip(binding?).map(Into::into))
}

fn kind_of(resolver: &Resolver, declaration: &Declaration) -> Result<VariableKind, Fault> {
    Ok(match declaration.address_space() {
        "uniform" => VariableKind::Uniform,
        "storage" => VariableKind::Storage {
            is_writable: (declaration.template.get(1)).is_some_and(|it| it.bare().text != "read"),
        },
        "immediate" => VariableKind::Immediate(
            resolver
                .type_of(declaration)?
                .size
                .min(MOST_IMMEDIATE_BYTES) as usize,
        ),
        _ => match resolver.unalias_type_of(declaration)? {
            (name @ ("sampler" | "sampler_comparison"), _) => VariableKind::Sampler {
                is_comparison: name != "sampler",
            },
            (name, arguments) => texture_type(resolver, name, arguments)?
                .map_or(VariableKind::Unknown, |(class, it)| {
                    VariableKind::Texture(class, it)
                }),
        },
    })
}

/// Returns the three lowest binding numbers of group 0 that a shader does not use.
fn free_bindings(module: &Module) -> [u32; 3] {
    let resolver = Resolver::new(module);
    let slots = (module.bindings()).filter_map(|(_, it)| slot_of(&resolver, it).ok()?);
    let taken: std::collections::BTreeSet<_> = slots.collect();
    let mut free = (0..).filter(|&binding| !taken.contains(&[0, binding]));
    std::array::from_fn(|_| free.next().unwrap_or(0))
}
