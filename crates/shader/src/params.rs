//! Lists the parameters: every override, and every scalar, vector and matrix in a uniform.

use std::collections::HashMap;

use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::eval::{Resolver, Shape, Type};
use texelpad_wgsl::syntax::{Declaration, Keyword, check_placement};

use super::controls::{self, Numeric};
use super::{Binding, BindingId, BindingKind, Param, Place};

/// The most numbers that a shader's uniforms may hold in total, which is four full 64 KiB uniform
/// buffers.
const MAX_UNIFORM_SCALARS: u64 = 1 << 16;
const MAX_PATH_BYTES: usize = 1024;

pub fn read(resolver: &Resolver, bindings: &[Binding]) -> Result<Vec<Param>, Fault> {
    let mut params = Vec::new();
    let mut scalars = 0u64;
    for (
        binding,
        Binding {
            kind, declaration, ..
        },
    ) in BindingId::enumerate(bindings)
    {
        if let BindingKind::Uniform(ty) = kind {
            let declaration = &resolver.module.declarations[*declaration];
            scalars = scalars.saturating_add(ty.scalars);
            if scalars > MAX_UNIFORM_SCALARS || ty.size > u32::MAX.into() {
                let message = format!(
                    "The uniforms hold more than {MAX_UNIFORM_SCALARS} numbers, which is the limit."
                );
                return Err(declaration
                    .name_span
                    .fault(Code::Limit, message + " Use a storage buffer."));
            }
            Uniform {
                resolver,
                binding,
                params: &mut params,
            }
            .declared(declaration, ty, declaration.name.into(), 0)?;
        }
    }
    for declaration in resolver
        .module
        .declarations
        .iter()
        .filter(|d| d.keyword == Keyword::Override)
    {
        params.extend(read_override(resolver, declaration)?);
    }
    shorten_names(&mut params);
    Ok(params)
}

fn read_override(resolver: &Resolver, declaration: &Declaration) -> Result<Option<Param>, Fault> {
    check_placement(declaration, "a parameter")?;
    let initial = match resolver.initial_override(declaration) {
        Ok(initial) => initial,
        // The browser may evaluate an initializer that texelpad cannot, so this is no error. The
        // override is just not offered as a parameter.
        Err(_) if declaration.annotations.is_empty() => return Ok(None),
        Err(fault) => return Err(fault),
    };
    let scalar = initial.kind();
    let key = super::overrides::key(resolver, declaration)?;
    let required = declaration.initializer.is_none() || declaration.annotation("default").is_some();
    Ok(Some(Param {
        path: declaration.name.into(),
        name: declaration.name.into(),
        span: declaration.name_span,
        scalar,
        rows: 1,
        initial: initial.numbers.to_vec(),
        place: Place::Override { key, required },
        control: controls::control(
            resolver,
            declaration,
            Numeric {
                scalar,
                columns: 1,
                rows: 1,
            },
            false,
        )?,
    }))
}

struct Uniform<'a, 'm> {
    resolver: &'a Resolver<'m>,
    binding: BindingId,
    params: &'a mut Vec<Param>,
}

impl Uniform<'_, '_> {
    /// Adds a parameter (a value that the user can set) for each scalar, vector and matrix in one
    /// uniform variable or struct member. Annotations such as `@default` set their initial values.
    fn declared(
        &mut self,
        declaration: &Declaration,
        ty: &Type,
        path: String,
        offset: u64,
    ) -> Result<(), Fault> {
        let Some(scalar) = ty.scalar() else {
            check_placement(declaration, "a struct, whose members take the annotations")?;
            return self.walk(declaration, ty, path, offset);
        };
        check_placement(declaration, "a parameter")?;
        let first = self.params.len();
        self.walk(declaration, ty, path, offset)?;
        let added = &mut self.params[first..];
        let mut initial: Vec<f64> = added
            .iter()
            .flat_map(|param| param.initial.iter().copied())
            .collect();
        let length = added.first().map_or(1, |param| param.initial.len());
        controls::choose_initial(self.resolver, declaration, scalar, length, &mut initial)?;
        for (param, numbers) in added.iter_mut().zip(initial.chunks(length)) {
            param.initial = numbers.to_vec();
        }
        Ok(())
    }

    fn walk(
        &mut self,
        declaration: &Declaration,
        ty: &Type,
        path: String,
        offset: u64,
    ) -> Result<(), Fault> {
        if path.len() > MAX_PATH_BYTES {
            let message = format!(
                "This parameter's full name is over {MAX_PATH_BYTES} bytes long, which is the limit."
            );
            return Err(declaration.name_span.fault(Code::Limit, message));
        }
        match &ty.shape {
            &Shape::Numeric {
                scalar,
                columns,
                rows,
            } => {
                let identity =
                    |index: usize| f64::from(columns == 1 || index / rows == index % rows);
                let shape = Numeric {
                    scalar,
                    columns,
                    rows,
                };
                self.params.push(Param {
                    control: controls::control(
                        self.resolver,
                        declaration,
                        shape,
                        !path.ends_with(']'),
                    )?,
                    name: path.clone(),
                    span: declaration.name_span,
                    path,
                    scalar,
                    rows,
                    initial: (0..columns * rows).map(identity).collect(),
                    place: Place::Uniform {
                        binding: self.binding,
                        offset: offset as usize,
                    },
                });
            }
            Shape::Array { element, count } => {
                for index in 0..count.unwrap_or(0) {
                    self.walk(
                        declaration,
                        element,
                        format!("{path}[{index}]"),
                        offset + index * element.stride(),
                    )?;
                }
            }
            Shape::Struct { name, members } => {
                let declared = self
                    .resolver
                    .module
                    .find(name)
                    .map_or(&[][..], |(_, declared)| &declared.members);
                for (member, declaration) in members.iter().zip(declared) {
                    let path = format!("{path}.{}", member.name);
                    self.declared(
                        declaration,
                        &member.ty,
                        path,
                        offset.saturating_add(member.offset).min(u32::MAX.into()),
                    )?;
                }
            }
        }
        Ok(())
    }
}

fn shorten_names(params: &mut [Param]) {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for ending in params.iter().flat_map(|param| endings(&param.path)) {
        *counts.entry(ending).or_default() += 1;
    }
    let shortest = |param: &Param| {
        endings(&param.path)
            .find(|ending| counts[ending] == 1)
            .unwrap_or(&param.path)
            .to_owned()
    };
    let names: Vec<String> = params.iter().map(shortest).collect();
    for (param, name) in params.iter_mut().zip(names) {
        param.name = name;
    }
}

/// Yields the endings of a dotted path, shortest first: `c`, `b.c` and `a.b.c` for `a.b.c`.
fn endings(path: &str) -> impl Iterator<Item = &str> {
    path.rmatch_indices('.')
        .map(|(dot, _)| &path[dot + 1..])
        .chain([path])
}
