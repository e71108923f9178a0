//! Follows names to the types and constants that they stand for.

use std::cell::{Cell, RefCell};

use super::cursor::Cursor;
use super::eval::Arithmetic;
use super::syntax::{Declaration, Keyword, Module};
use super::types::{Field, Layout, Scalar, Type};
use super::value::Value;
use crate::diagnostic::{Blame, Code, Fault, Span, suggest};

/// Of types and constants that are defined through each other. It keeps the stack small.
const MAX_DEPTH: usize = 256;
/// Scalars computed in all, so that large constants used over and over cannot hang the page.
const MAX_WORK: u64 = 1 << 24;

pub struct Resolver<'a> {
    pub module: &'a Module<'a>,
    pub arithmetic: Cell<Arithmetic>,
    overrides: &'a [(String, f64)],
    types: RefCell<Vec<Option<Type>>>,
    values: RefCell<Vec<Option<Value>>>,
    depth: Cell<usize>,
    work: Cell<u64>,
}

impl<'a> Resolver<'a> {
    pub fn new(module: &'a Module<'a>, overrides: &'a [(String, f64)]) -> Self {
        let count = module.declarations.len();
        let (types, values) = (vec![None; count].into(), vec![None; count].into());
        Self { module, arithmetic: Default::default(), overrides, types, values, depth: 0.into(), work: 0.into() }
    }

    /// Runs one step of a recursion, if the stack has room for it.
    pub fn nested<T>(&self, span: Span, step: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
        if self.depth.get() >= MAX_DEPTH {
            return Err(too_deep(span));
        }
        self.depth.set(self.depth.get() + 1);
        let result = step();
        self.depth.set(self.depth.get() - 1);
        result
    }

    pub fn spend(&self, scalars: u64, span: Span) -> Result<(), Fault> {
        self.work.set(self.work.get().saturating_add(scalars));
        if self.work.get() > MAX_WORK {
            return Err(span.fault(
                Code::Limit,
                format!("The constants here take more than {MAX_WORK} steps, which is the limit."),
            ));
        }
        Ok(())
    }

    /// Sees through aliases to a type's name and template arguments.
    pub fn unalias<'b>(&'b self, mut ty: Cursor<'b>) -> Result<(&'b str, Vec<Cursor<'b>>), Fault> {
        for _ in 0..MAX_DEPTH {
            let name = ty.word()?;
            match self.module.find(name) {
                Some((_, alias)) if alias.keyword == Keyword::Alias => ty = alias.ty,
                _ => return Ok((name, ty.group("<").unwrap_or_default().arguments())),
            }
        }
        Err(too_deep(ty.span()))
    }

    pub fn ty(&self, ty: Cursor) -> Result<Type, Fault> {
        let (name, arguments) = self.unalias(ty)?;
        self.named_type(name, &arguments, ty.span())?
            .ok_or_else(|| ty.span().fault(Code::BadConstant, format!("{name} is not a data type.")))
    }

    /// `None` if the name is not that of a type, or leaves its element type to be inferred.
    pub fn named_type(&self, name: &str, arguments: &[Cursor], span: Span) -> Result<Option<Type>, Fault> {
        let ty = self.nested(span, || match self.module.find(name) {
            Some((index, declaration)) => self.declared_type(index, declaration),
            None => self.predeclared_type(name, arguments),
        })?;
        if ty.as_ref().is_some_and(|ty| ty.depth > MAX_DEPTH) { Err(too_deep(span)) } else { Ok(ty) }
    }

    fn declared_type(&self, index: usize, declaration: &Declaration) -> Result<Option<Type>, Fault> {
        if let Some(known) = &self.types.borrow()[index] {
            return Ok(Some(known.clone()));
        }
        let ty = match declaration.keyword {
            Keyword::Alias => self.ty(declaration.ty)?,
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
        let bytes = |attribute| Ok(self.attribute(member, attribute, 1)?.map(u64::from));
        Ok(Field { name: member.name.into(), ty: self.ty(member.ty)?, align: bytes("align")?, size: bytes("size")? })
    }

    fn predeclared_type(&self, name: &str, arguments: &[Cursor]) -> Result<Option<Type>, Fault> {
        let word = || Layout::numeric(Scalar::U32, 1, 1);
        Ok(Some(match (name, arguments) {
            ("atomic", &[element]) => self.ty(element)?,
            ("array", &[element]) => Layout::array(self.ty(element)?, None),
            ("array", &[element, count]) => Layout::array(self.ty(element)?, Some(self.integer(count, 1)?.into())),
            // A buffer of the `buffer_view` extension has no type of its own.
            ("buffer", []) => Layout::array(word(), None),
            ("buffer", &[bytes]) => Layout::array(word(), Some(self.integer(bytes, 1)?.div_ceil(4).into())),
            _ => {
                let Some((columns, rows, scalar)) = numeric_type(name) else { return Ok(None) };
                let element = arguments.first().map(|&element| self.ty(element)).transpose()?;
                let Some(scalar) = scalar.or(element.as_deref().and_then(Layout::scalar)) else { return Ok(None) };
                Layout::numeric(scalar, columns, rows)
            }
        }))
    }

    /// The value of an attribute that takes one integer, if the declaration has that attribute.
    pub fn attribute(&self, declaration: &Declaration, name: &str, least: u32) -> Result<Option<u32>, Fault> {
        declaration.attribute(name).map(|mut arguments| self.integer(arguments.until(&[","]), least)).transpose()
    }

    /// The value of a `const` or an `override`.
    pub fn constant(&self, name: &str, span: Span) -> Result<Value, Fault> {
        let is_constant = |declaration: &Declaration| matches!(declaration.keyword, Keyword::Const | Keyword::Override);
        let Some((index, declaration)) = self.module.find(name).filter(|(_, found)| is_constant(found)) else {
            let constants = self.module.declarations.iter().filter(|d| is_constant(d)).map(|d| d.name);
            return Err(span.fault(
                Code::UnknownName,
                format!("{name} is not a constant of this file. {}", suggest(name, constants)),
            ));
        };
        if let Some(known) = &self.values.borrow()[index] {
            return Ok(known.clone());
        }
        let value = if declaration.keyword == Keyword::Const {
            self.initializer(declaration)?
        } else {
            let initial = self.initial_override(declaration)?;
            let given = self.overrides.iter().find(|(given, _)| given == name);
            given.map_or(initial.clone(), |&(_, number)| Value::scalar(initial.kind(), number))
        };
        self.values.borrow_mut()[index] = Some(value.clone());
        Ok(value)
    }

    fn initializer(&self, declaration: &Declaration) -> Result<Value, Fault> {
        let value = self.evaluate(declaration.value)?;
        if declaration.ty.is_empty() {
            return Ok(value);
        }
        Value::construct(self.ty(declaration.ty)?, &[value]).at(declaration.value.span())
    }

    /// What an override is until the user sets it.
    pub fn initial_override(&self, declaration: &Declaration) -> Result<Value, Fault> {
        let declared = if declaration.value.is_empty() {
            Value::scalar(self.ty(declaration.ty)?.scalar().unwrap_or(Scalar::F32), 1.0)
        } else {
            self.initializer(declaration)?
        };
        let scalar = declared.kind().concrete();
        let mut initial = [declared.numbers[0]];
        super::settings::choose_initial(self, declaration, scalar, 1, &mut initial)?;
        Ok(Value::scalar(scalar, initial[0]))
    }
}

fn too_deep(span: Span) -> Fault {
    span.fault(Code::Limit, format!("Types and constants nest more than {MAX_DEPTH} deep here, which is the limit."))
}

/// The columns and rows of a scalar, vector or matrix type, and its scalar if the name says it.
pub fn numeric_type(name: &str) -> Option<(usize, usize, Option<Scalar>)> {
    let (columns, rows, suffix) = match name.as_bytes() {
        b"bool" => return Some((1, 1, Some(Scalar::Bool))),
        b"f16" => (b'1', b'1', &b"h"[..]),
        [letter @ (b'f' | b'i' | b'u'), b'3', b'2'] => (b'1', b'1', std::slice::from_ref(letter)),
        [b'v', b'e', b'c', rows @ b'2'..=b'4', suffix @ ..] => (b'1', *rows, suffix),
        [b'm', b'a', b't', columns @ b'2'..=b'4', b'x', rows @ b'2'..=b'4', suffix @ ..] => (*columns, *rows, suffix),
        _ => return None,
    };
    let scalar = match suffix {
        [] => None,
        &[letter] => Some(Scalar::of_suffix(letter)?),
        _ => return None,
    };
    Some(((columns - b'0').into(), (rows - b'0').into(), scalar))
}
