//! Follows names, pointers, members and indices to the memory that they stand for.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::{Layout, Scalar, Shape};
use texelpad_wgsl::syntax::{
    Accessor, AccessorKind, DeclarationId, Expression, ExpressionKind, Name,
};

use super::{Gap, Index, Location, Locator, Purpose, Reference, Walk};

/// An expression that may stand for memory, from which nothing has been loaded yet. WGSL calls
/// this a memory view.
pub struct View {
    pub span: Span,
    /// The rewritten WGSL of the expression. A runtime index in it may be wrapped in a generated
    /// function that checks the index or records where it leads.
    pub text: String,
    /// WGSL that names the same memory again, with no side effects, once `text` has been evaluated.
    /// It is valid only if `Listener::names_target_again` returned true, which saves the indices.
    pub again: String,
    pub reference: Option<Reference>,
    /// The vector that this expression is a component or a swizzle of, if offsets in that vector's
    /// variable are tracked.
    pub vector: Option<Vector>,
}

/// The whole vector that an expression such as `v.x` or `v.xy` selects components of.
pub struct Vector {
    /// WGSL that names the whole vector without evaluating its indices a second time. It is valid
    /// only when [`View::again`] is.
    pub again: String,
    pub location: Location,
    pub length: u64,
    /// Whether the view is a swizzle of several components, which accesses the whole vector.
    pub is_swizzled: bool,
}

/// How the shader and the added code will use the memory that an expression such as `a[i].b` names.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub purpose: Purpose,
    /// Whether added code will refer to the same memory a second time, through [`View::again`]. The
    /// value of every runtime index then has to be saved.
    pub is_named_again: bool,
}

impl View {
    fn new(span: Span, text: String, reference: Option<Reference>) -> Self {
        Self {
            span,
            again: text.clone(),
            text,
            reference,
            vector: None,
        }
    }

    /// Returns the offset of this memory within its variable, if offsets in that variable are
    /// tracked.
    pub fn location(&self) -> Option<Location> {
        self.reference.as_ref()?.location
    }

    /// Returns the module-scope variable that the view is a part of.
    pub fn root(&self) -> Option<DeclarationId> {
        self.reference.as_ref()?.root
    }

    /// Returns the vector that this expression is a swizzle of, if offsets in that vector's
    /// variable are tracked.
    pub fn swizzled(&self) -> Option<&Vector> {
        self.vector.as_ref().filter(|vector| vector.is_swizzled)
    }

    fn between(self, before: &str, after: &str) -> Self {
        Self {
            text: format!("{before}{}{after}", self.text),
            again: format!("{before}{}{after}", self.again),
            ..self
        }
    }

    fn move_to(&mut self, step: impl FnOnce(Location) -> Location) {
        if let Some(reference) = &mut self.reference {
            reference.location = reference.location.map(step);
        }
    }

    fn extend_path(&mut self, accessor: &str) {
        if let Some(path) = self.reference.as_mut().and_then(|it| it.path.as_mut()) {
            *path += accessor;
        }
    }

    fn skip(&mut self, scalars: u64) {
        self.move_to(|location| Location {
            offset: location.offset.saturating_add(scalars),
            ..location
        });
    }
}

impl Walk<'_, '_> {
    /// Works out which memory an expression names, for a use in which no added code refers to that
    /// memory a second time.
    pub(super) fn view(&mut self, expression: &Expression, purpose: Purpose) -> View {
        let usage = Usage {
            purpose,
            is_named_again: false,
        };
        self.view_for(expression, usage)
    }

    pub(super) fn view_for(&mut self, expression: &Expression, usage: Usage) -> View {
        let Expression { span, text, .. } = *expression;
        let view = match &expression.kind {
            ExpressionKind::Name(name, _) => View::new(span, text.into(), self.named(name)),
            ExpressionKind::Parenthesized(inside) => self.view_for(inside, usage).between("(", ")"),
            ExpressionKind::Unary("&", target) => self.view_for(target, usage).between("& ", ""),
            ExpressionKind::Unary("*", pointer) => self.view_for(pointer, usage).between("* ", ""),
            ExpressionKind::Access(base, accessors) => {
                let mut view = self.view_for(base, usage);
                for accessor in accessors {
                    view = self.step_into(view, accessor, usage);
                    view.span = accessor.span;
                }
                view
            }
            _ => View::new(span, self.value(expression), None),
        };
        View { span, ..view }
    }

    /// Returns a reference to the whole of a module-scope declaration.
    pub(super) fn root(&mut self, id: DeclarationId) -> Reference {
        if let Some(known) = self.roots.get(&id) {
            return known.clone();
        }
        let is_followed = self.listener.follows(&self.scope, id);
        let reference = Reference {
            root: Some(id),
            local_declaration: None,
            name: self.shader.name_and_allowances(id).0,
            location: is_followed.then(Location::default),
            path: is_followed.then(|| self.shader.module().declarations[id].name.into()),
        };
        self.roots.insert(id, reference.clone());
        reference
    }

    fn named(&mut self, name: &Name) -> Option<Reference> {
        let Some(local) = name.local else {
            return Some(self.root(self.scope.root_of(name)?));
        };
        let mut reference = self.scope.local(local).cloned().unwrap_or_default();
        if reference.name.is_empty() {
            reference.name = name.text.into();
        }
        Some(reference)
    }

    /// Extends a memory expression by one accessor, such as `.x` or `[i]`.
    fn step_into(&mut self, mut view: View, accessor: &Accessor, usage: Usage) -> View {
        let ty = self.shader.types.data_at(view.span);
        if let (None, Some((_, length)), Some(location)) = (
            &view.vector,
            ty.and_then(|ty| ty.as_vector()),
            view.location(),
        ) {
            view.vector = Some(Vector {
                again: view.again.clone(),
                location,
                length: length as u64,
                is_swizzled: matches!(accessor.kind, AccessorKind::Member(name) if name.len() > 1),
            });
        }
        match (&accessor.kind, ty) {
            (AccessorKind::Member(name), ty) => {
                view.skip(ty.map_or(0, |ty| scalars_before(ty, name)));
                let member = format!(".{name}");
                view.extend_path(&member);
                view.between("", &member)
            }
            (AccessorKind::Index(index), Some(ty)) => {
                self.element(view, ty, accessor.span, index, usage)
            }
            (AccessorKind::Index(index), None) => self.untyped_element(view, accessor.span, index),
        }
    }

    /// Extends `view`, a memory expression of type `ty`, by `[index]`. `span` is that of the whole
    /// indexing expression.
    fn element(
        &mut self,
        mut view: View,
        ty: &Layout,
        span: Span,
        index: &Expression,
        usage: Usage,
    ) -> View {
        let shader = self.shader;
        let scalar = shader.types.data_at(index.span).and_then(|ty| ty.scalar());
        let (Some(length), Some(scalar), Some(element)) = (
            self.length_of(&view, ty),
            scalar,
            shader.types.data_at(span),
        ) else {
            return self.untyped_element(view, span, index);
        };
        let runtime = (view.root())
            .filter(|_| matches!(ty.shape, Shape::Array { count: None, .. }))
            .and_then(|root| self.scope.runtime_array(root));
        // Other dispatches may run this code on a shorter array, but none has no elements.
        let least_length = match runtime {
            Some(_) if shader.dispatch.takes_sizes => 1,
            _ => length,
        };
        if let Some(&[fixed]) = shader.constant(index).as_deref()
            && (0.0..least_length as f64).contains(&fixed)
        {
            view.skip(element.scalars.saturating_mul(fixed as u64));
            view.extend_path(&format!("[{}]", fixed as u64));
            return view.between("", &format!("[{}]", index.text));
        }

        let given = self.value(index);
        if view.location().is_none() && !usage.is_named_again && !self.listener.wants_every_index()
        {
            return view.between("", &format!("[{given}]"));
        }
        // An abstract index is a constant, and so is never negative.
        let scalar = match scalar {
            Scalar::I32 => Scalar::I32,
            _ => Scalar::U32,
        };
        let index = Index {
            ty: Layout::numeric(scalar, 1, 1),
            length,
            runtime,
            within: view.location(),
            stride: element.scalars,
            purpose: usage.purpose,
            is_kept: usage.is_named_again,
            indexed: shader.quote(shader.source.origin(view.span)),
        };
        self.located_element(view, span, index, &given)
    }

    /// Extends a memory expression by a runtime index, whose WGSL is `given`. The index is wrapped
    /// in a new locator (a generated function that records where it leads).
    fn located_element(&mut self, mut view: View, span: Span, index: Index, given: &str) -> View {
        let (stride, indexed) = (index.stride as u32, view.reference.as_ref());
        let locator = (self.listener).locator(&self.scope, span, indexed, Locator::Index(index));
        if let Some(start) = view.location() {
            // The generated code saves the element's offset, so the index can be recovered from
            // that without being evaluated again.
            let (element, start) = (locator.location(), start.wgsl());
            view.extend_path(&format!("[({element} - ({start})) / {stride}u]"));
        }
        view.move_to(|_| Location {
            base: Some(locator),
            offset: 0,
        });
        view.text += &format!("[{}]", locator.call(given));
        view.again += &format!("[{}]", locator.kept_index());
        view
    }

    fn untyped_element(&mut self, view: View, span: Span, index: &Expression) -> View {
        self.gap(span, Gap::Untyped);
        View::new(span, format!("{}[{}]", view.text, self.value(index)), None)
    }

    /// Returns how many elements an array has, how many components a vector, or columns a matrix.
    fn length_of(&self, view: &View, ty: &Layout) -> Option<u64> {
        match ty.shape {
            Shape::Array { count: None, .. } => self.scope.runtime_length(view.root()?),
            Shape::Array { count, .. } => count,
            Shape::Numeric {
                columns: 1, rows, ..
            } => Some(rows as u64),
            Shape::Numeric { columns, .. } => Some(columns as u64),
            Shape::Struct { .. } => None,
        }
    }
}

/// Returns how many scalars come before a struct's member, or before a vector's component.
fn scalars_before(whole: &Layout, name: &str) -> u64 {
    match &whole.shape {
        Shape::Struct { members, .. } => {
            let before = members.iter().take_while(|member| member.name != name);
            before.fold(0, |sum, member| sum.saturating_add(member.ty.scalars))
        }
        _ => "xyzwrgba".find(name).map_or(0, |letter| letter as u64 % 4),
    }
}
