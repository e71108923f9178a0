//! A shader as one dispatch runs it: parsed, with the type of every expression and the resource
//! behind every variable. The rewriter learns all that it needs from this.

use std::collections::HashMap;
use std::rc::Rc;

use texelpad_wgsl::diagnostic::{Code, Error, Span};
use texelpad_wgsl::eval::{Resolver, Type};
use texelpad_wgsl::source::{FileSpan, Source};
use texelpad_wgsl::syntax::{Declaration, DeclarationId, Expression, Keyword, Module, parse};

use super::allowances::Allowances;
use super::types::Types;
use super::{Dispatch, DispatchId, Names, Resource, ResourceId, Shader, Workload, annotations};

#[derive(Clone, Copy)]
pub struct TypedShader<'a> {
    pub workload: &'a Workload,
    pub dispatch: &'a Dispatch,
    /// The text that was parsed, which is [`Shader::code`].
    pub source: &'a Source,
    pub resolver: &'a Resolver<'a>,
    pub names: &'a Names,
    pub types: &'a Types,
    pub allowances: &'a Allowances,
    variables: &'a HashMap<DeclarationId, BindingVariable>,
    /// The name of the empty function that each `@assert` is a call to.
    assertion_function: &'a str,
}

/// What the declaration of a buffer, a texture or a sampler says of it.
pub struct BindingVariable {
    /// The user's name for the variable, before the linker or [`Names::renamed`] changed it.
    name: String,
    buffer_type: Option<Type>,
    is_writable: bool,
    /// Whether it is a 2D array texture, whose loads and stores take a layer.
    pub has_layers: bool,
}

/// Parses and types the shader of a dispatch, and lends the result to `work`.
pub fn with_typed_shader<T>(
    workload: &Workload,
    id: DispatchId,
    work: impl FnOnce(TypedShader) -> T,
) -> Result<T, Error> {
    let (dispatch, shader) = (&workload.dispatches[id], workload.shader_of(id));
    let (source, names) = (&shader.code, &shader.names);
    let module = parse(source.wgsl()).map_err(|fault| source.error(fault))?;
    let overrides = overrides_by_name(&module, &names.renamed_keys(&dispatch.constants));
    // The GPU takes override values only from the pipeline's constants, so the callback does
    // nothing: an annotation such as `@default` must not supply another value here.
    let resolver = Resolver::with_overrides(&module, &overrides, |_, _, _, _| Ok(()));
    let variables = (module.bindings())
        .map(|(id, declaration)| (id, BindingVariable::read(&resolver, shader, declaration)))
        .collect();
    Ok(work(TypedShader {
        workload,
        dispatch,
        source,
        resolver: &resolver,
        names,
        types: &Types::of(&resolver),
        allowances: &shader.allowances,
        variables: &variables,
        assertion_function: &names.spelled(annotations::ASSERT),
    }))
}

/// Gives each of a pipeline's constants the name of its override, which an `@id` may stand for.
pub fn overrides_by_name(module: &Module, constants: &[(String, f64)]) -> Vec<(String, f64)> {
    let resolver = Resolver::new(module);
    let values: HashMap<_, _> = constants.iter().cloned().collect();
    let named = |declaration: &Declaration| {
        let id = resolver.attribute(declaration, "id", 0).ok()?;
        let key = id.map_or_else(|| declaration.name.into(), |id| id.to_string());
        Some((declaration.name.into(), *values.get(&key)?))
    };
    let declarations = module.declarations.iter();
    (declarations.filter(|it| it.keyword == Keyword::Override))
        .filter_map(named)
        .collect()
}

impl BindingVariable {
    fn read(resolver: &Resolver, shader: &Shader, declaration: &Declaration) -> Self {
        let is_storage = declaration.address_space() == "storage";
        let (type_name, arguments) = resolver.unalias_type_of(declaration).unwrap_or_default();
        let access = match type_name.starts_with("texture_storage_") {
            true => arguments.get(1),
            false => declaration.template.get(1),
        };
        Self {
            name: shader.as_written(declaration.name),
            buffer_type: is_storage
                .then(|| resolver.type_of(declaration).ok())
                .flatten(),
            is_writable: access.is_some_and(|access| access.bare().text != "read"),
            has_layers: type_name.ends_with("_2d_array"),
        }
    }

    /// Returns the type that the variable holds, if it is a storage buffer.
    pub fn buffer_type(&self) -> Option<&Type> {
        self.buffer_type.as_ref()
    }

    pub fn is_writable(&self) -> bool {
        self.is_writable
    }
}

impl<'a> TypedShader<'a> {
    /// Returns the same analysis for another dispatch, which must have the same shader and
    /// constants.
    pub fn for_dispatch(&self, id: DispatchId) -> Self {
        let dispatch = &self.workload.dispatches[id];
        debug_assert!(dispatch.shares_module_with(self.dispatch));
        Self { dispatch, ..*self }
    }

    pub fn module(&self) -> &'a Module<'a> {
        self.resolver.module
    }

    /// Returns the workload's description of this shader.
    pub fn shader(&self) -> &'a Shader {
        &self.workload.shaders[self.dispatch.shader]
    }

    /// Finds the function that the dispatch runs. Returns `None` if the shader has no such entry.
    pub fn entry(&self) -> Option<(DeclarationId, &'a Declaration<'a>)> {
        let found = self.declaration_named(&self.dispatch.entry);
        found.filter(|(_, declaration)| declaration.is_compute_entry())
    }

    /// Returns where the entry's name is written.
    pub fn entry_place(&self) -> FileSpan {
        let name = self.entry().map(|(_, entry)| entry.name_span);
        self.source.origin(name.unwrap_or_default())
    }

    fn declaration_named(&self, name: &str) -> Option<(DeclarationId, &'a Declaration<'a>)> {
        self.module().find(&self.names.renamed(name))
    }

    /// Returns the variable that a declaration makes, and the resource that the dispatch binds to
    /// it. Returns `None` for anything but a bound buffer or texture.
    pub fn binding(&self, id: DeclarationId) -> Option<(&'a BindingVariable, ResourceId)> {
        let variable = self.variables.get(&id)?;
        let mut bindings = self.dispatch.bindings.iter();
        let bound = bindings.find(|it| it.variable == variable.name)?;
        Some((variable, bound.resource))
    }

    pub fn resource(&self, id: ResourceId) -> &'a Resource {
        &self.workload.resources[id]
    }

    /// Finds the variable that a resource is named after, if this shader has it.
    fn namesake(&self, id: ResourceId) -> Option<(DeclarationId, &'a Declaration<'a>)> {
        let name = &self.resource(id).name;
        let mut bindings = self.module().bindings();
        bindings.find(|(id, _)| self.variables.get(id).is_some_and(|it| it.name == *name))
    }

    /// Returns where the variable that a resource is named after is declared. The place is empty
    /// if the user did not write that declaration.
    pub fn place_of(&self, id: ResourceId) -> FileSpan {
        let name = self.namesake(id).map(|(_, it)| it.name_span);
        self.source.origin(name.unwrap_or_default())
    }

    /// Returns the name to use in messages for a module-scope variable, and the kinds of finding
    /// that `// @allow` comments silence for it. A variable bound to a buffer or a texture takes
    /// that resource's name, and also the `@allow`s on the variable of that name.
    pub fn name_and_allowances(&self, id: DeclarationId) -> (String, Vec<Code>) {
        let mut allowed = self.allowed_by(id);
        let name = if let Some((_, resource)) = self.binding(id) {
            allowed.extend(self.allowed_for(resource));
            self.resource(resource).name.clone()
        } else if let Some(variable) = self.variables.get(&id) {
            variable.name.clone()
        } else {
            self.quote(self.source.origin(self.module().declarations[id].name_span))
        };
        (name, allowed)
    }

    /// Lists the kinds of finding that `// @allow` comments silence on the variable that has the
    /// same name as this resource.
    pub fn allowed_for(&self, id: ResourceId) -> Vec<Code> {
        (self.namesake(id)).map_or_else(Vec::new, |(id, _)| self.allowed_by(id))
    }

    fn allowed_by(&self, declaration: DeclarationId) -> Vec<Code> {
        let header = self.module().declarations[declaration].header;
        self.allowances.on(self.source.origin(header))
    }

    /// Returns what the user wrote at a place, on one line and cut short if it is long.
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

    /// Evaluates a constant expression. Returns `None` if it is not constant, or cannot be
    /// evaluated.
    pub fn constant(&self, expression: &Expression) -> Option<Rc<[f64]>> {
        let value = || self.resolver.evaluate(expression).ok();
        Some(
            self.types
                .is_constant(expression.span)
                .then(value)??
                .numbers,
        )
    }

    /// Whether the user wrote this code. Code that texelpad added has no text in the user's files.
    pub fn is_authors(&self, span: Span) -> bool {
        !self.source.origin(span).is_empty()
    }

    pub fn is_assertion(&self, function: &str) -> bool {
        function == self.assertion_function
    }

    /// Whether a name belongs to the code that texelpad added to cut off endless loops.
    pub fn is_of_guard(&self, name: &str) -> bool {
        (self.shader().guard_prefix.as_ref()).is_some_and(|prefix| name.starts_with(prefix))
    }
}
