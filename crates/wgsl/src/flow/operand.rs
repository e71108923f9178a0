//! Analyses expressions: what they refer to, what they read, and what is known of their values.

use super::parts::Access;
use super::place::{Place, Step};
use super::scan::{Event, Scanner};
use super::symbolic::{Size, Symbolic, Term};
use crate::syntax::{
    Accessor, AccessorKind, Declaration, Expression, ExpressionKind, Keyword, Name,
};

/// The most `.member` and `[index]` steps that are recorded for one reference into a variable. It
/// is more than any type is deep, and keeps a long chain of pointers cheap to analyse.
const MAX_PLACE_STEPS: usize = 300;

#[derive(Clone)]
pub enum Operand<'a> {
    Value(Symbolic),
    /// A reference into a global variable. The variable counts as read only when the reference is
    /// loaded.
    Reference(Place<'a>),
    Pointer(Place<'a>),
}

impl Default for Operand<'_> {
    fn default() -> Self {
        Self::Value(Symbolic::Unknown)
    }
}

impl<'a> Scanner<'_, 'a> {
    pub fn load(&mut self, expression: &'a Expression<'a>) -> Symbolic {
        let operand = self.operand(expression);
        self.value_of(operand)
    }

    pub fn value_of(&mut self, operand: Operand<'a>) -> Symbolic {
        match operand {
            Operand::Value(known) => known,
            Operand::Reference(place) => {
                self.record_access(&place, Access::READ);
                self.resolution_at(&place).unwrap_or_default()
            }
            // A pointer that is passed on is not tracked, so assume that its target is both read
            // and written.
            Operand::Pointer(place) => {
                self.record_access(&place, Access::UPDATE);
                Symbolic::Unknown
            }
        }
    }

    /// Analyses the initializer of a local, and returns the pointer or the symbolic value that the
    /// local then holds. Giving a texture or a sampler a local name counts as reading it.
    pub fn bound_value(&mut self, expression: &'a Expression<'a>) -> Operand<'a> {
        let known = match self.operand(expression) {
            pointer @ Operand::Pointer(_) => return pointer,
            operand => self.value_of(operand),
        };
        self.events.extend(
            known
                .as_handle()
                .map(|handle| Event::Access(handle, Access::READ)),
        );
        Operand::Value(known)
    }

    pub fn operand(&mut self, expression: &'a Expression<'a>) -> Operand<'a> {
        Operand::Value(match &expression.kind {
            ExpressionKind::Name(name, _) => return self.name(name),
            ExpressionKind::Parenthesized(inside) => return self.operand(inside),
            ExpressionKind::Access(base, accessors) => return self.access(base, accessors),
            ExpressionKind::Unary(operator, operand) => match (*operator, self.operand(operand)) {
                ("&", Operand::Reference(place)) => return Operand::Pointer(place),
                ("*", Operand::Pointer(place)) => return Operand::Reference(place),
                ("!", operand) => self.value_of(operand).negated(),
                (_, operand) => {
                    self.value_of(operand);
                    Symbolic::Unknown
                }
            },
            ExpressionKind::Binary(first, rest) => self.binary(first, rest),
            ExpressionKind::Call {
                callee,
                template,
                arguments,
            } => self.call(callee, template, arguments),
            ExpressionKind::Number => {
                let whole = expression.text.trim_end_matches(['i', 'u']).parse::<u32>();
                Symbolic::scalar(
                    whole.map_or(Term::Unknown, |number| Term::constant(number.into())),
                )
            }
            ExpressionKind::Opaque(opaque) => {
                self.opaque(opaque);
                Symbolic::Unknown
            }
            ExpressionKind::Bool(_) | ExpressionKind::Text => Symbolic::Unknown,
        })
    }

    pub fn name(&mut self, name: &Name) -> Operand<'a> {
        if let Some(local) = name.local {
            return match self.module.locals[local].position {
                Some(position) => {
                    Operand::Value(self.arguments.get(position).cloned().unwrap_or_default())
                }
                None => self.locals[local].clone(),
            };
        }
        match self.module.global(name) {
            Some((
                variable,
                Declaration {
                    keyword: Keyword::Var,
                    template,
                    ..
                },
            )) => {
                self.events.push(Event::Access(variable, Access::MENTION));
                if template.is_empty() {
                    Operand::Value(Symbolic::Handle(variable))
                } else {
                    Operand::Reference(Place {
                        variable,
                        steps: Vec::new(),
                    })
                }
            }
            Some((
                id,
                Declaration {
                    keyword: Keyword::Const | Keyword::Override,
                    ..
                },
            )) => Operand::Value(
                self.context.globals[id]
                    .get_or_init(|| self.constant(name).unwrap_or_default())
                    .clone(),
            ),
            _ => Operand::default(),
        }
    }

    fn constant(&self, name: &Name) -> Option<Symbolic> {
        let value = self
            .context
            .resolver
            .constant(name, Default::default())
            .ok()?;
        let (_, length) = value
            .ty
            .as_vector()
            .filter(|(scalar, _)| scalar.is_32_bit())?;
        Some(Symbolic::vector(length, &|index| {
            Term::constant(value.numbers[index])
        }))
    }

    fn binary(
        &mut self,
        first: &'a Expression<'a>,
        rest: &'a [(&str, Expression<'a>)],
    ) -> Symbolic {
        let mut left = self.load(first);
        for &(operator, ref operand) in rest {
            let may_be_skipped = matches!(operator, "&&" | "||");
            let reach = self.reach.take_if(|_| may_be_skipped);
            left = left.binary(operator, &self.load(operand));
            self.reach = reach.or(self.reach.take());
        }
        left
    }

    fn access(&mut self, base: &'a Expression<'a>, accessors: &'a [Accessor<'a>]) -> Operand<'a> {
        let mut operand = self.operand(base);
        for accessor in accessors {
            let step = match &accessor.kind {
                AccessorKind::Member(name) => Step::Member(name),
                AccessorKind::Index(index) => Step::Index(self.load(index)),
            };
            operand = match operand {
                Operand::Reference(mut place) | Operand::Pointer(mut place) => {
                    place
                        .steps
                        .extend(Some(step).filter(|_| place.steps.len() < MAX_PLACE_STEPS));
                    Operand::Reference(place)
                }
                Operand::Value(known) => {
                    Operand::Value(self.part_of(&known, &step).unwrap_or_default())
                }
            };
        }
        operand
    }

    fn part_of(&self, known: &Symbolic, step: &Step) -> Option<Symbolic> {
        match (known, step) {
            (&Symbolic::Inputs(inputs), Step::Member(name)) => self.module.declarations[inputs]
                .members
                .iter()
                .find(|member| member.name == *name)
                .and_then(builtin),
            (_, Step::Member(letters)) => Some(known.swizzle(letters)),
            (_, Step::Index(index)) => known.component(index.as_constant()?).map(Symbolic::scalar),
        }
    }

    /// Returns the symbolic value at `place`, if that is a uniform holding the output resolution,
    /// or some of its components.
    fn resolution_at(&self, place: &Place) -> Option<Symbolic> {
        self.context.resolutions.iter().find_map(|&(path, length)| {
            let (mut names, mut steps) = (path.split('.'), place.steps.iter());
            let leads_there = names.next()? == self.module.declarations[place.variable].name
                && names.all(
                    |name| matches!(steps.next(), Some(Step::Member(member)) if *member == name),
                );
            let axis = |axis| {
                if axis < 2 {
                    Term::Size(Size::Resolution(axis))
                } else {
                    Term::Unknown
                }
            };
            steps.try_fold(
                leads_there.then(|| Symbolic::vector(length, &axis))?,
                |known, step| self.part_of(&known, step),
            )
        })
    }
}

/// Returns the symbolic value of a parameter or a struct member that has a `@builtin` attribute.
pub fn builtin(declaration: &Declaration) -> Option<Symbolic> {
    Some(Symbolic::builtin(
        declaration.attribute("builtin")?.first()?.text,
    ))
}
