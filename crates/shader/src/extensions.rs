//! Finds the WGSL language extensions that a shader needs, whether it declares them or only uses
//! them.

use std::rc::Rc;

use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::eval::{Resolver, Shape, Type};
use texelpad_wgsl::syntax::{
    AccessorKind, Declaration, Expression, ExpressionKind, Keyword, Module, Node, Statement,
    StatementKind,
};

/// The language extensions that are never reported, because Chromium, Firefox and Safari have all
/// had them since they first shipped WebGPU.
const EVERYWHERE: [&str; 3] = [
    "readonly_and_readwrite_storage_textures",
    "packed_4x8_integer_dot_product",
    "pointer_composite_access",
];

const IMMEDIATES: &str = "immediate_address_space";
const POINTERS: &str = "unrestricted_pointer_parameters";

/// The most uses of one extension that are reported. More would tell the user nothing new.
const MAX_USES: usize = 10;

/// A place in a shader that needs a WGSL language extension.
#[derive(Clone, Debug, PartialEq)]
pub struct ExtensionUse {
    pub extension: String,
    pub span: Span,
    /// The construct that needs the extension, worded to start a message, such as "The requires
    /// directive".
    pub reason: String,
}

impl ExtensionUse {
    /// Makes the error that says this extension is unavailable. `lack` ends the message, as in
    /// "this browser lacks".
    pub fn lacked_by(&self, lack: &str) -> Fault {
        let Self {
            extension,
            span,
            reason,
        } = self;
        let message = format!("{reason} needs the WGSL extension \"{extension}\", which {lack}.");
        span.fault(Code::Unsupported, message)
    }

    /// Whether texelpad emulates this extension, so that the browser need not have it. It does so
    /// only for `var<immediate>`, which [`Patch::Uniform`](crate::Patch::Uniform) turns into a
    /// uniform.
    pub fn is_emulated(&self) -> bool {
        self.extension == IMMEDIATES
    }
}

/// Lists the places where a shader needs a language extension, leaving out the extensions that
/// every browser has. `requires` directives come first, and the rest follow in source order.
pub fn used(resolver: &Resolver) -> Vec<ExtensionUse> {
    let module = resolver.module;
    let mut finder = UseFinder {
        resolver,
        points_into: Vec::new(),
        valid_uniform_types: Vec::new(),
        uses: Vec::new(),
    };
    for local in &module.locals {
        let value = local.initializer.as_ref();
        let points_into = value.is_some_and(|value| finder.is_part(value));
        finder.points_into.push(points_into);
    }
    for &(name, span) in &module.requires {
        if !EVERYWHERE.contains(&name) {
            finder.note(name, span, "The requires directive");
        }
    }
    for declaration in &module.declarations {
        finder.declaration(declaration);
        for node in declaration.nodes(module) {
            match node {
                Node::Statement(statement) => finder.statement(declaration, statement),
                Node::Expression(expression) => finder.expression(expression),
                Node::Block(_) => {}
            }
        }
    }
    finder.uses
}

struct UseFinder<'r, 'a> {
    resolver: &'r Resolver<'a>,
    /// For each local, indexed by `LocalId`, whether its initializer refers to only a part of a
    /// variable, as `&a[i]` does.
    points_into: Vec<bool>,
    /// The struct types already found to obey the uniform layout rules. Without this cache, structs
    /// that each hold the next one twice would take exponential time.
    valid_uniform_types: Vec<Type>,
    uses: Vec<ExtensionUse>,
}

impl UseFinder<'_, '_> {
    fn note(&mut self, extension: &str, span: Span, reason: &str) {
        let earlier = self.uses.iter().filter(|it| it.extension == extension);
        if earlier.count() < MAX_USES && self.uses.len() < 10 * MAX_USES {
            self.uses.push(ExtensionUse {
                extension: extension.into(),
                span,
                reason: reason.into(),
            });
        }
    }

    fn declaration(&mut self, declaration: &Declaration) {
        let resolver = self.resolver;
        if declaration.is_immediate() {
            self.note(IMMEDIATES, declaration.keyword_span, "var<immediate>");
        } else if declaration.address_space() == "uniform"
            && !matches!(resolver.unalias_type_of(declaration), Ok(("buffer", _)))
            && let Ok(ty) = resolver.type_of(declaration)
            && !self.has_uniform_layout(&ty)
        {
            let name = declaration.name;
            let reason = format!("An array or struct in {name} that is not aligned to 16 bytes");
            self.note(
                "uniform_buffer_standard_layout",
                declaration.name_span,
                &reason,
            );
        }
        for member in &declaration.members {
            if let Some([builtin, rest @ ..]) = member.attribute("builtin") {
                let extension = match builtin.text {
                    "global_invocation_index" | "workgroup_index" => "linear_indexing",
                    "subgroup_id" | "num_subgroups" => "subgroup_id",
                    "frag_depth" if !rest.is_empty() => "fragment_depth",
                    _ => continue,
                };
                self.note(
                    extension,
                    builtin.span,
                    &format!("@builtin({})", builtin.text),
                );
            } else if let Ok(("ptr", [space, ..])) = resolver.unalias_type_of(member)
                && !matches!(space.bare().text, "function" | "private")
            {
                let reason = format!("A parameter that points to {} memory", space.bare().text);
                self.note(POINTERS, member.name_span, &reason);
            }
        }
    }

    fn statement(&mut self, function: &Declaration, statement: &Statement) {
        let module = self.resolver.module;
        match &statement.kind {
            &StatementKind::Declare(local) => {
                let value = module.locals[local].initializer.as_ref();
                if let Some(ty) =
                    value.and_then(|it| self.resolver.declared_type_name(function, it))
                    && (ty.starts_with("texture_") || ty.starts_with("sampler"))
                    && module.find(ty).is_none()
                {
                    let reason = "A let of a texture or a sampler";
                    self.note("texture_and_sampler_let", statement.span, reason);
                }
            }
            StatementKind::Assign { target, .. } if has_swizzle(module, target) => {
                let reason = "An assignment to several components of a vector";
                self.note("swizzle_assignment", target.span, reason);
            }
            _ => {}
        }
    }

    fn expression(&mut self, expression: &Expression) {
        let resolver = self.resolver;
        match &expression.kind {
            ExpressionKind::Name(name, _)
                if name.text == "buffer"
                    && name.local.is_none()
                    && resolver.module.find("buffer").is_none() =>
            {
                self.note("buffer_view", expression.span, "The type buffer");
            }
            ExpressionKind::Call {
                callee, arguments, ..
            } => {
                let callee = resolver.module.global(callee);
                let parameters = callee.map_or(&[][..], |(_, callee)| &callee.members);
                for (parameter, argument) in parameters.iter().zip(arguments) {
                    if self.is_part(argument)
                        && matches!(resolver.unalias_type_of(parameter), Ok(("ptr", _)))
                    {
                        let reason = "An argument that points to a part of a variable";
                        self.note(POINTERS, argument.span, reason);
                    }
                }
            }
            _ => {}
        }
    }

    /// Whether a pointer or a reference is to only a part of a variable, as `&a[i]` is.
    fn is_part(&self, value: &Expression) -> bool {
        match &value.bare().kind {
            ExpressionKind::Access(..) => true,
            ExpressionKind::Unary(_, inner) => self.is_part(inner),
            _ => value.as_local().is_some_and(|local| {
                self.resolver.module.locals[local].keyword == Keyword::Let
                    && self.points_into.get(local.0) == Some(&true)
            }),
        }
    }

    /// Whether a type obeys the layout rules that uniforms have without
    /// `uniform_buffer_standard_layout`: arrays, their elements and inner structs start on
    /// multiples of 16 bytes, and are padded to a multiple of 16.
    fn has_uniform_layout(&mut self, ty: &Type) -> bool {
        if self
            .valid_uniform_types
            .iter()
            .any(|known| Rc::ptr_eq(known, ty))
        {
            return true;
        }
        match &ty.shape {
            Shape::Numeric { .. } => true,
            Shape::Array { element, .. } => {
                element.stride() % 16 == 0 && self.has_uniform_layout(element)
            }
            Shape::Struct { members, .. } => {
                let mut free_from = 0;
                for member in members {
                    let is_numeric = matches!(member.ty.shape, Shape::Numeric { .. });
                    let is_placed =
                        member.offset >= free_from && (is_numeric || member.offset % 16 == 0);
                    if !is_placed || !self.has_uniform_layout(&member.ty) {
                        return false;
                    }
                    if !is_numeric {
                        free_from = member
                            .offset
                            .saturating_add(member.ty.size.div_ceil(16).saturating_mul(16));
                    }
                }
                self.valid_uniform_types.push(ty.clone());
                true
            }
        }
    }
}

/// Whether an assignment's target has a swizzle of several components, such as `v.xy`. Types are
/// not inferred here, so a name like `rgb` is taken for a struct member if any struct has one of
/// that name.
fn has_swizzle(module: &Module, target: &Expression) -> bool {
    let ExpressionKind::Access(base, accessors) = &target.bare().kind else {
        return false;
    };
    let is_swizzle = |name: &str| {
        let is_from = |letters: &str| name.chars().all(|letter| letters.contains(letter));
        let structs = module
            .declarations
            .iter()
            .filter(|it| it.keyword == Keyword::Struct);
        (2..=4).contains(&name.len())
            && (is_from("xyzw") || is_from("rgba"))
            && !structs
                .flat_map(|it| &it.members)
                .any(|member| member.name == name)
    };
    has_swizzle(module, base)
        || (accessors.iter())
            .any(|it| matches!(it.kind, AccessorKind::Member(name) if is_swizzle(name)))
}

/// Returns the feature that a device needs for the extension in an `enable` directive.
pub fn feature_for(extension: &str) -> String {
    match extension {
        "f16" => "shader-f16".into(),
        _ => extension.replace('_', "-"),
    }
}
