//! The shader as it would be compiled without probes, and all that is known of it.

use std::rc::Rc;

use texelpad_plan::{Content, EngineResource, Plan, ResourceId, ResourceKind};
use texelpad_shader::{self as shader, Binding, BindingId, Program, Size};
use texelpad_wgsl::diagnostic::{Code, Error, Span};
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::source::{FileSpan, Source};
use texelpad_wgsl::syntax::{DeclarationId, Expression, Module, parse};

use super::allowances::Allowances;
use super::types::Types;
use super::{Names, annotations};

/// How the engine would run a shader.
#[derive(Clone, Copy)]
pub struct Planned<'a> {
    /// It was read before the guard was added.
    pub program: &'a Program,
    pub plan: &'a Rc<Plan>,
    pub overrides: &'a [(String, f64)],
    /// It is bound in those entries that have room for it.
    pub records: &'a EngineResource,
    /// Of the tracer's uniform, in group 0.
    pub query_binding: u32,
    pub guard_prefix: &'a str,
    /// Whether the dialect has annotations such as `@from`, so that advice may name them.
    pub can_annotate: bool,
}

pub struct TypedShader<'a> {
    /// With its annotations and its guard.
    pub source: &'a Source,
    pub resolver: &'a Resolver<'a>,
    pub program: &'a Program,
    pub plan: &'a Plan,
    pub planned: Planned<'a>,
    pub names: &'a Names,
    pub types: Types,
    pub allowances: Allowances,
    /// By `BindingId`.
    bindings: Vec<DeclarationId>,
    assertion_function: String,
}

/// Lends out the shader of `code`, which is what the engine would compile.
pub fn with_typed_shader<T>(
    code: &Source,
    planned: Planned,
    names: &Names,
    work: impl FnOnce(TypedShader) -> T,
) -> Result<T, Error> {
    let uncovered = names
        .uncovered(code.wgsl())
        .map_err(|fault| code.error(fault))?;
    let source = code.rewritten(&uncovered);
    let module = parse(source.wgsl()).map_err(|fault| source.error(fault))?;
    let overrides = names.renamed_keys(planned.overrides);
    let resolver = shader::resolver(&module, &overrides);
    Ok(work(TypedShader::new(&source, &resolver, planned, names)))
}

impl<'a> TypedShader<'a> {
    fn new(
        source: &'a Source,
        resolver: &'a Resolver<'a>,
        planned: Planned<'a>,
        names: &'a Names,
    ) -> Self {
        let Planned { program, plan, .. } = planned;
        let declared = resolver.module.bindings().map(|(id, _)| id);
        Self {
            types: Types::of(resolver),
            allowances: Allowances::read(source.files()),
            // The guard's comes last.
            bindings: declared.take(program.bindings.len()).collect(),
            assertion_function: names.spelled(annotations::ASSERT),
            source,
            resolver,
            program,
            plan,
            planned,
            names,
        }
    }

    pub fn module(&self) -> &'a Module<'a> {
        self.resolver.module
    }

    fn binding_id(&self, declaration: DeclarationId) -> Option<BindingId> {
        self.bindings
            .binary_search(&declaration)
            .ok()
            .map(BindingId)
    }

    pub fn binding(&self, declaration: DeclarationId) -> Option<(&'a Binding, ResourceId)> {
        let id = self.binding_id(declaration)?;
        Some((
            &self.program.bindings[id],
            self.plan.resource_of(self.program, id)?,
        ))
    }

    /// Whether a texture is an input that was given no image, and no size but the pad's.
    pub fn is_stand_in(&self, texture: ResourceId) -> bool {
        let resource = &self.plan.resources[texture];
        let (ResourceKind::Texture(planned), Some(binding)) = (&resource.kind, resource.binding)
        else {
            return false;
        };
        let declared = self.program.bindings[binding].texture();
        declared.is_some_and(|declared| declared.size == Size::Default)
            && planned.descriptor.size[..2] == self.plan.resolution
            && !matches!(planned.content, Content::Input { .. })
            && !self.plan.is_written(texture)
    }

    /// Where a binding is declared, from its name on.
    pub fn place_of(&self, binding: BindingId) -> FileSpan {
        self.source
            .origin(self.module().declarations[self.bindings[binding]].name_span)
    }

    /// A binding marked `@from` goes by the name that it reads, and has what that allows too.
    pub fn name_and_allowances(&self, id: DeclarationId) -> (String, Vec<Code>) {
        let mut allowed = self.allowed_by(id);
        let Some(binding) = self.binding_id(id) else {
            let name = self.module().declarations[id].name_span;
            return (self.quote(self.source.origin(name)), allowed);
        };
        let owner = self.program.owner(binding);
        allowed.extend(self.allowed_for(owner));
        (self.program.bindings[owner].name.clone(), allowed)
    }

    pub fn allowed_for(&self, binding: BindingId) -> Vec<Code> {
        self.allowed_by(self.bindings[binding])
    }

    fn allowed_by(&self, declaration: DeclarationId) -> Vec<Code> {
        let header = self.module().declarations[declaration].header;
        self.allowances.on(self.source.origin(header))
    }

    /// What the user wrote there, on one line and cut short if need be.
    pub fn quote(&self, place: FileSpan) -> String {
        const LONGEST: usize = 60;
        let written = self.source.files().text_at(place);
        let words: Vec<_> = written.split_whitespace().take(LONGEST).collect();
        let text = words.join(" ");
        match text.char_indices().nth(LONGEST) {
            Some((cut, _)) => format!("{}…", &text[..cut]),
            None => text,
        }
    }

    /// The numbers of a constant, if they can be worked out.
    pub fn constant(&self, expression: &Expression) -> Option<Rc<[f64]>> {
        let value = || self.resolver.evaluate(expression).ok();
        Some(
            self.types
                .is_constant(expression.span)
                .then(value)??
                .numbers,
        )
    }

    /// What a dialect adds has no text of the user's behind it.
    pub fn is_authors(&self, span: Span) -> bool {
        !self.source.origin(span).is_empty()
    }

    pub fn is_assertion(&self, function: &str) -> bool {
        function == self.assertion_function
    }

    pub fn is_of_guard(&self, name: &str) -> bool {
        name.starts_with(self.planned.guard_prefix)
    }
}
