//! Follows names, pointers, members and indices to the memory that they stand for.

use texelpad_wgsl::diagnostic::{Code, Span};
use texelpad_wgsl::eval::{Layout, Scalar, Shape, Type};
use texelpad_wgsl::syntax::{
    Accessor, AccessorKind, DeclarationId, Expression, ExpressionKind, Name,
};

use super::Rewriter;
use crate::probe::{
    Access, AccessKind, Check, Function, Index, Location, Probe, Purpose, VariableId,
};

/// Some part of a variable, or a texture.
#[derive(Clone, Default)]
pub struct Reference {
    /// The variable, if it is one of the module's.
    pub root: Option<DeclarationId>,
    /// What findings call it.
    pub name: String,
    /// What its declaration allows.
    pub allowed: Vec<Code>,
    /// Set if it is watched for races.
    pub variable: Option<VariableId>,
    /// Set if it is watched for races or followed by the tracer, and is not a texture.
    pub location: Option<Location>,
    /// For the tracer, WGSL that names it in any function: `rows[…].lock`. It is set if there is a
    /// location, unless that came through a parameter.
    pub path: Option<String>,
}

/// An expression that may stand for memory, of which nothing has been loaded yet.
pub struct View {
    pub text: String,
    /// Names the same memory a second time, with no effects.
    pub again: String,
    pub reference: Option<Reference>,
    /// How many scalars it stands for, if its type is known.
    scalars: Option<u64>,
    /// The vector that it is a component or a swizzle of.
    vector: Option<Vector>,
}

struct Vector {
    again: String,
    location: Location,
    length: u64,
    /// A swizzle loads the whole vector.
    is_swizzled: bool,
}

impl View {
    fn of(text: String, reference: Option<Reference>) -> Self {
        Self {
            again: text.clone(),
            text,
            reference,
            scalars: None,
            vector: None,
        }
    }

    fn between(self, before: &str, after: &str) -> Self {
        Self {
            text: format!("{before}{}{after}", self.text),
            again: format!("{before}{}{after}", self.again),
            ..self
        }
    }

    pub fn location(&self) -> Option<Location> {
        self.reference.as_ref()?.location
    }

    pub fn root(&self) -> Option<DeclarationId> {
        self.reference.as_ref()?.root
    }

    pub fn path(&self) -> Option<&str> {
        self.reference.as_ref()?.path.as_deref()
    }

    /// The vector that it is a swizzle of, with its length, if that is in a shared variable.
    pub fn swizzled(&self) -> Option<(Self, usize)> {
        let vector = self.vector.as_ref().filter(|vector| vector.is_swizzled)?;
        let again = &vector.again;
        let mut whole = Self::of(again.into(), self.reference.clone());
        whole.move_to(|_| vector.location);
        Some((whole, vector.length as usize))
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

impl Rewriter<'_, '_> {
    pub(super) fn view(&mut self, expression: &Expression, purpose: Purpose) -> View {
        let view = match &expression.kind {
            ExpressionKind::Name(name, _) => View::of(expression.text.into(), self.named(name)),
            ExpressionKind::Parenthesized(inside) => self.view(inside, purpose).between("(", ")"),
            ExpressionKind::Unary("&", target) => self.view(target, purpose).between("& ", ""),
            ExpressionKind::Unary("*", pointer) => self.view(pointer, purpose).between("* ", ""),
            ExpressionKind::Access(base, accessors) => {
                let (mut view, mut whole) = (self.view(base, purpose), base.span);
                for accessor in accessors {
                    view = self.step_into(view, whole, accessor, purpose);
                    whole = accessor.span;
                }
                view
            }
            _ => View::of(self.value(expression), None),
        };
        let ty = self.shader.types.data_at(expression.span);
        View {
            scalars: ty.map(|ty| ty.scalars),
            ..view
        }
    }

    pub(super) fn named(&mut self, name: &Name) -> Option<Reference> {
        let module = self.shader.module();
        let Some(local) = name.local else {
            return Some(self.root(module.find(name.text)?.0));
        };
        let known = match module.locals[local].position {
            Some(position) => self.function.parameters.get(position).cloned().flatten(),
            None => self.function.locals.get(&local).cloned(),
        };
        let mut reference = known.unwrap_or_default();
        if reference.name.is_empty() {
            reference.name = name.text.into();
        }
        Some(reference)
    }

    fn step_into(
        &mut self,
        mut view: View,
        whole: Span,
        accessor: &Accessor,
        purpose: Purpose,
    ) -> View {
        let ty = self.shader.types.data_at(whole);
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
                self.index(view, [whole, accessor.span], ty, index, purpose)
            }
            (AccessorKind::Index(index), None) => self.unchecked_index(view, accessor.span, index),
        }
    }

    fn index(
        &mut self,
        mut view: View,
        [whole, span]: [Span; 2],
        ty: &Layout,
        index: &Expression,
        purpose: Purpose,
    ) -> View {
        let shader = self.shader;
        let length = match ty.shape {
            Shape::Array { count: None, .. } => {
                (view.reference.as_ref()).and_then(|reference| self.runtime_length(reference.root?))
            }
            Shape::Array { count, .. } => count,
            Shape::Numeric {
                columns: 1, rows, ..
            } => Some(rows as u64),
            Shape::Numeric { columns, .. } => Some(columns as u64),
            Shape::Struct { .. } => None,
        };
        let scalar = shader.types.data_at(index.span).and_then(|ty| ty.scalar());
        let (Some(length), Some(scalar), Some(element)) =
            (length, scalar, shader.types.data_at(span))
        else {
            return self.unchecked_index(view, span, index);
        };
        if let Some(&[fixed]) = shader.constant(index).as_deref()
            && (0.0..length as f64).contains(&fixed)
        {
            view.skip(element.scalars.saturating_mul(fixed as u64));
            view.extend_path(&format!("[{}]", fixed as u64));
            return view.between("", &format!("[{}]", index.text));
        }

        if !self.is_check() && view.location().is_none() && purpose != Purpose::Update {
            let given = self.value(index);
            return view.between("", &format!("[{given}]"));
        }

        let function = Function::Index(Index {
            // A constant index is never negative.
            ty: Layout::numeric(
                if scalar == Scalar::I32 {
                    scalar
                } else {
                    Scalar::U32
                },
                1,
                1,
            ),
            length,
            within: view.location(),
            stride: element.scalars,
            purpose,
            indexed: shader.quote(shader.source.origin(whole)),
        });
        let given = self.value(index);
        let probe = self.add(self.checking(Check::Bounds, span, view.reference.as_ref(), function));
        if let Some(start) = view.location() {
            // The probe keeps where the element is, and the index follows from that.
            let (number, start, stride) = (probe.0, start.wgsl(), element.scalars as u32);
            view.extend_path(&format!("[($location{number} - ({start})) / {stride}u]"));
        }
        view.move_to(|_| Location {
            after: Some(probe),
            offset: 0,
        });
        view.text += &format!("[$probe{}({given})]", probe.0);
        view.again += &format!("[$index{}]", probe.0);
        view
    }

    fn unchecked_index(&mut self, view: View, span: Span, index: &Expression) -> View {
        self.leave_untyped(span);
        View::of(format!("{}[{}]", view.text, self.value(index)), None)
    }

    /// Has `value`, which is of type `ty`, pass through a probe that records an access to the view.
    pub(super) fn access(
        &mut self,
        view: &View,
        kind: AccessKind,
        span: Span,
        ty: &Type,
        value: String,
    ) -> String {
        let (Some(location), Some(scalars)) = (view.location(), view.scalars) else {
            return value;
        };
        let (kind, location, scalars) = match (kind, &view.vector) {
            (AccessKind::Read, Some(vector)) if vector.is_swizzled => {
                (kind, vector.location, vector.length)
            }
            (AccessKind::Read, _) | (_, None) => (kind, location, scalars),
            (_, Some(vector)) => (AccessKind::ComponentWrite, vector.location, vector.length),
        };
        let Some(variable) = self.watched(view, span) else {
            return value;
        };
        let probe = Probe {
            access: Some(Access {
                variable,
                kind,
                location,
                scalars,
            }),
            ..self.probe(span, Function::Pass(ty.clone()))
        };
        self.call(probe, &[value])
    }

    /// The variable that an access here counts towards, unless the line allows races.
    pub(super) fn watched(&self, view: &View, span: Span) -> Option<VariableId> {
        let variable = view.reference.as_ref()?.variable;
        variable.filter(|_| self.is_check() && !self.is_allowed(Code::Race, span, None))
    }
}

/// Of a struct's member or a vector's component.
fn scalars_before(whole: &Layout, name: &str) -> u64 {
    match &whole.shape {
        Shape::Struct { members, .. } => {
            let before = members.iter().take_while(|member| member.name != name);
            before.fold(0, |sum, member| sum.saturating_add(member.ty.scalars))
        }
        _ => "xyzwrgba".find(name).map_or(0, |letter| letter as u64 % 4),
    }
}
