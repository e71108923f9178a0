//! Follows names to the types and constants that they stand for.

use std::cell::{Cell, RefCell};

use super::expression::Arithmetic;
use super::types::{Field, Layout, Scalar, Type};
use super::value::Value;
use crate::diagnostic::{Blame, Code, Fault, Span, suggest};
use crate::syntax::{
    Declaration, DeclarationId, Expression, ExpressionKind, Keyword, LocalId, Module, Name,
};

/// The most levels that types and constants may be defined in terms of each other. The limit
/// prevents a stack overflow.
const MAX_DEPTH: usize = 256;
/// The most scalars that one resolver computes in total, so that large constants used over and over
/// cannot hang the page.
const MAX_WORK: u64 = 1 << 24;

/// A callback that adjusts an `override`'s initial value as its comment annotations, such as
/// `@default`, ask.
type ChooseInitial = fn(&Resolver, &Declaration, Scalar, &mut [f64]) -> Result<(), Fault>;

/// Evaluates the types and constant expressions of one module on demand, and caches the results.
pub struct Resolver<'a> {
    pub module: &'a Module<'a>,
    pub(super) arithmetic: Cell<Arithmetic>,
    overrides: &'a [(String, f64)],
    choose_initial: ChooseInitial,
    types: RefCell<Vec<Option<Type>>>,
    values: RefCell<Vec<Option<Value>>>,
    local_values: RefCell<Vec<Option<Value>>>,
    depth: Cell<usize>,
    work: Cell<u64>,
}

impl<'a> Resolver<'a> {
    pub fn new(module: &'a Module<'a>) -> Self {
        Self::with_overrides(module, &[], |_, _, _, _| Ok(()))
    }

    /// Makes a resolver in which `override` declarations take the user's values from `overrides`.
    /// `choose_initial` adjusts the initial values of the rest.
    pub fn with_overrides(
        module: &'a Module<'a>,
        overrides: &'a [(String, f64)],
        choose_initial: ChooseInitial,
    ) -> Self {
        let count = module.declarations.len();
        let (types, values) = (vec![None; count].into(), vec![None; count].into());
        let local_values = vec![None; module.locals.len()].into();
        let (arithmetic, depth, work) = Default::default();
        Self {
            module,
            arithmetic,
            overrides,
            choose_initial,
            types,
            values,
            local_values,
            depth,
            work,
        }
    }

    /// Makes a fresh constant evaluator for the same module and overrides. Each may compute only so
    /// many values, so an optional analysis takes its own rather than use up this one's allowance.
    pub(crate) fn fork(&self) -> Self {
        Self::with_overrides(self.module, self.overrides, self.choose_initial)
    }

    /// Runs `step` one recursion level deeper, or fails if that would pass the depth limit.
    pub(super) fn nested<T>(
        &self,
        span: Span,
        step: impl FnOnce() -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth.get() >= MAX_DEPTH {
            return Err(too_deep(span));
        }
        self.depth.set(self.depth.get() + 1);
        let result = step();
        self.depth.set(self.depth.get() - 1);
        result
    }

    pub(super) fn spend(&self, scalars: u64, span: Span) -> Result<(), Fault> {
        self.work.set(self.work.get().saturating_add(scalars));
        if self.work.get() > MAX_WORK {
            return Err(span.fault(
                Code::Limit,
                format!("The constants here take more than {MAX_WORK} steps, which is the limit."),
            ));
        }
        Ok(())
    }

    /// Follows type aliases, and returns the underlying type's name and template arguments.
    pub fn unalias<'b>(
        &'b self,
        mut ty: &'b Expression<'b>,
    ) -> Result<(&'b str, &'b [Expression<'b>]), Fault> {
        for _ in 0..MAX_DEPTH {
            let (name, arguments) = match &ty.bare().kind {
                ExpressionKind::Name(name, arguments) => (name.text, arguments),
                ExpressionKind::Opaque(opaque) => return Err(opaque.fault.clone()),
                _ => {
                    return Err(ty.span.fault(
                        Code::Syntax,
                        format!("Expected a type, and found {}.", ty.text),
                    ));
                }
            };
            match self.module.find(name) {
                Some((_, alias)) if alias.keyword == Keyword::Alias => ty = written_type(alias)?,
                _ => return Ok((name, arguments)),
            }
        }
        Err(too_deep(ty.span))
    }

    /// Follows the aliases in a declaration's type, and returns the underlying type's name and
    /// template arguments.
    pub fn unalias_type_of<'b>(
        &'b self,
        declaration: &'b Declaration<'b>,
    ) -> Result<(&'b str, &'b [Expression<'b>]), Fault> {
        self.unalias(written_type(declaration)?)
    }

    pub fn type_of(&self, declaration: &Declaration) -> Result<Type, Fault> {
        self.ty(written_type(declaration)?)
    }

    pub fn ty(&self, ty: &Expression) -> Result<Type, Fault> {
        let (name, arguments) = self.unalias(ty)?;
        self.named_type(name, arguments, ty.span)?.ok_or_else(|| {
            ty.span
                .fault(Code::BadConstant, format!("{name} is not a data type."))
        })
    }

    /// Resolves a type from its name and template arguments. Returns `None` if the name is not a
    /// data type, or leaves its element type to be inferred, as a bare `vec3` does.
    pub fn named_type(
        &self,
        name: &str,
        arguments: &[Expression],
        span: Span,
    ) -> Result<Option<Type>, Fault> {
        let ty = self.nested(span, || match self.module.find(name) {
            Some((index, declaration)) => self.declared_type(index, declaration),
            None => self.predeclared_type(name, arguments),
        })?;
        if ty.as_ref().is_some_and(|ty| ty.depth > MAX_DEPTH) {
            Err(too_deep(span))
        } else {
            Ok(ty)
        }
    }

    fn declared_type(
        &self,
        index: DeclarationId,
        declaration: &Declaration,
    ) -> Result<Option<Type>, Fault> {
        if let Some(known) = &self.types.borrow()[index] {
            return Ok(Some(known.clone()));
        }
        let ty = match declaration.keyword {
            Keyword::Alias => self.type_of(declaration)?,
            Keyword::Struct if !declaration.members.is_empty() => {
                let fields = declaration.members.iter().map(|member| self.field(member));
                Layout::structure(declaration.name, fields.collect::<Result<_, _>>()?)
            }
            _ => return Ok(None),
        };
        self.types.borrow_mut()[index] = Some(ty.clone());
        Ok(Some(ty))
    }

    fn field(&self, member: &Declaration) -> Result<Field, Fault> {
        let bytes =
            |attribute| Ok::<_, Fault>(self.attribute(member, attribute, 1)?.map(u64::from));
        Ok(Field {
            name: member.name.into(),
            ty: self.type_of(member)?,
            align: bytes("align")?,
            size: bytes("size")?,
        })
    }

    fn predeclared_type(
        &self,
        name: &str,
        arguments: &[Expression],
    ) -> Result<Option<Type>, Fault> {
        let word = || Layout::numeric(Scalar::U32, 1, 1);
        Ok(Some(match (name, arguments) {
            ("atomic", [element]) => {
                Layout::atomic(self.ty(element)?.scalar().unwrap_or(Scalar::U32))
            }
            ("array", [element]) => Layout::array(self.ty(element)?, None),
            ("array", [element, count]) => {
                Layout::array(self.ty(element)?, Some(self.integer(count, 1)?.into()))
            }
            // The `buffer` type of the `buffer_view` extension is untyped, so it is laid out as an
            // array of `u32`.
            ("buffer", []) => Layout::array(word(), None),
            ("buffer", [bytes]) => {
                Layout::array(word(), Some(self.integer(bytes, 1)?.div_ceil(4).into()))
            }
            _ => {
                let Some((columns, rows, scalar)) = numeric_type(name) else {
                    return Ok(None);
                };
                let element = arguments
                    .first()
                    .map(|element| self.ty(element))
                    .transpose()?;
                let Some(scalar) = scalar.or(element.as_deref().and_then(Layout::scalar)) else {
                    return Ok(None);
                };
                Layout::numeric(scalar, columns, rows)
            }
        }))
    }

    /// Evaluates the integer argument of an attribute such as `@align(16)`, which must be at least
    /// `least`. Returns `None` if the declaration lacks the attribute.
    pub fn attribute(
        &self,
        declaration: &Declaration,
        name: &str,
        least: u32,
    ) -> Result<Option<u32>, Fault> {
        declaration
            .attribute(name)
            .and_then(<[_]>::first)
            .map(|argument| self.integer(argument, least))
            .transpose()
    }

    /// Evaluates a name that refers to a `const`, an `override`, or a local that starts with a
    /// constant value and is never changed.
    pub fn constant(&self, &Name { text: name, local }: &Name, span: Span) -> Result<Value, Fault> {
        match local {
            Some(local) if self.module.locals[local].is_fixed() => {
                return self.first_value(local, span);
            }
            Some(_) => {
                return Err(span.fault(
                    Code::BadConstant,
                    format!("{name} changes as the shader runs."),
                ));
            }
            None => {}
        }
        let is_constant = |declaration: &Declaration| {
            matches!(declaration.keyword, Keyword::Const | Keyword::Override)
        };
        let Some((index, declaration)) = self
            .module
            .find(name)
            .filter(|(_, found)| is_constant(found))
        else {
            let constants = self
                .module
                .declarations
                .iter()
                .filter(|d| is_constant(d))
                .map(|d| d.name);
            return Err(span.fault(
                Code::UnknownName,
                format!(
                    "{name} is not a constant of this file. {}",
                    suggest(name, constants)
                ),
            ));
        };
        if let Some(known) = &self.values.borrow()[index] {
            return Ok(known.clone());
        }
        let value = if declaration.keyword == Keyword::Const {
            self.initial(
                &declaration.ty,
                &declaration.initializer,
                declaration.name_span,
            )?
        } else {
            let initial = self.initial_override(declaration)?;
            let given = self.overrides.iter().find(|(given, _)| given == name);
            given.map_or(initial.clone(), |&(_, number)| {
                Value::scalar(initial.kind(), number)
            })
        };
        self.values.borrow_mut()[index] = Some(value.clone());
        Ok(value)
    }

    /// Evaluates the value that a local variable has right after its declaration.
    pub fn first_value(&self, id: LocalId, span: Span) -> Result<Value, Fault> {
        if let Some(known) = &self.local_values.borrow()[id] {
            return Ok(known.clone());
        }
        let local = &self.module.locals[id];
        let value = self.initial(&local.ty, &local.initializer, span)?;
        let value = if local.keyword == Keyword::Const {
            value
        } else {
            value.concrete()
        };
        self.local_values.borrow_mut()[id] = Some(value.clone());
        Ok(value)
    }

    fn initial(
        &self,
        ty: &Option<Expression>,
        initializer: &Option<Expression>,
        span: Span,
    ) -> Result<Value, Fault> {
        let value = initializer
            .as_ref()
            .map(|initializer| self.evaluate(initializer))
            .transpose()?;
        match ty {
            Some(ty) => Value::construct(self.ty(ty)?, value.as_slice())
                .at(initializer.as_ref().map_or(span, |given| given.span)),
            None => value.ok_or_else(|| {
                span.fault(
                    Code::BadConstant,
                    "This has no value until the shader runs.",
                )
            }),
        }
    }

    /// Evaluates the value that an `override` has until the user sets another.
    pub fn initial_override(&self, declaration: &Declaration) -> Result<Value, Fault> {
        let declared = if declaration.initializer.is_none() {
            Value::scalar(
                self.type_of(declaration)?.scalar().unwrap_or(Scalar::F32),
                1.0,
            )
        } else {
            self.initial(
                &declaration.ty,
                &declaration.initializer,
                declaration.name_span,
            )?
        };
        let scalar = declared.kind().concrete();
        let mut initial = [declared.numbers[0]];
        (self.choose_initial)(self, declaration, scalar, &mut initial)?;
        Ok(Value::scalar(scalar, initial[0]))
    }
}

fn written_type<'d, 'a>(declaration: &'d Declaration<'a>) -> Result<&'d Expression<'a>, Fault> {
    let missing = || {
        declaration
            .name_span
            .fault(Code::Syntax, format!("{} has no type.", declaration.name))
    };
    declaration.ty.as_ref().ok_or_else(missing)
}

fn too_deep(span: Span) -> Fault {
    span.fault(
        Code::Limit,
        format!("Types and constants nest more than {MAX_DEPTH} deep here, which is the limit."),
    )
}

/// Parses a scalar, vector or matrix type name into its columns, its rows, and its scalar type if
/// the name gives one (`vec3f` does, `vec3` does not).
pub fn numeric_type(name: &str) -> Option<(usize, usize, Option<Scalar>)> {
    let (columns, rows, suffix) = match name.as_bytes() {
        b"bool" => return Some((1, 1, Some(Scalar::Bool))),
        b"f16" => (b'1', b'1', &b"h"[..]),
        [letter @ (b'f' | b'i' | b'u'), b'3', b'2'] => (b'1', b'1', std::slice::from_ref(letter)),
        [b'v', b'e', b'c', rows @ b'2'..=b'4', suffix @ ..] => (b'1', *rows, suffix),
        [
            b'm',
            b'a',
            b't',
            columns @ b'2'..=b'4',
            b'x',
            rows @ b'2'..=b'4',
            suffix @ ..,
        ] => (*columns, *rows, suffix),
        _ => return None,
    };
    let scalar = match suffix {
        [] => None,
        &[letter] => Some(Scalar::of_suffix(letter)?),
        _ => return None,
    };
    Some(((columns - b'0').into(), (rows - b'0').into(), scalar))
}
