//! Works out what a call reads, writes and returns, for user functions, constructors and built-in
//! functions.

use super::operand::Operand;
use super::parts::{ALL_PARTS, Access};
use super::place::indexed_by;
use super::scan::{Event, Scanner};
use super::symbolic::{Size, Symbolic, Term};
use crate::eval::numeric_type;
use crate::syntax::{DeclarationId, Expression, Name};

impl<'a> Scanner<'_, 'a> {
    pub fn call(
        &mut self,
        callee: &Name,
        template: &[Expression],
        arguments: &'a [Expression<'a>],
    ) -> Symbolic {
        let builtin = if self.module.global(callee).is_none() {
            callee.text
        } else {
            ""
        };
        let (mut values, mut pointer) = (Vec::new(), None);
        for argument in arguments {
            match self.operand(argument) {
                Operand::Pointer(place)
                    if matches!(builtin, "arrayLength" | "atomicLoad" | "atomicStore") =>
                {
                    pointer = Some(place)
                }
                operand => values.push(self.value_of(operand)),
            }
        }
        match (builtin, pointer, &values[..]) {
            ("arrayLength", Some(place), _) => {
                return Symbolic::scalar(Term::Size(Size::Extent(place.variable, 0)));
            }
            ("atomicLoad", Some(place), _) => self.record_access(&place, Access::READ),
            (_, Some(place), _) => self.store(&place),
            ("all", _, [vector]) => return vector.reduced("&&"),
            ("any", _, [vector]) => return vector.reduced("||"),
            _ => match self.module.function(callee) {
                Some((function, _)) => {
                    self.events.push(Event::Call {
                        function,
                        arguments: values,
                        reach: self.reach.clone(),
                    });
                }
                None if values.iter().any(|value| value.as_handle().is_some()) => {
                    return self.texture_call(builtin, &values);
                }
                None => {
                    return self
                        .construct(callee, template, &values)
                        .unwrap_or_default();
                }
            },
        }
        Symbolic::Unknown
    }

    fn texture_call(&mut self, name: &str, arguments: &[Symbolic]) -> Symbolic {
        let handles: Vec<DeclarationId> =
            arguments.iter().filter_map(Symbolic::as_handle).collect();
        let texture = handles[0];
        let declaration = &self.module.declarations[texture];
        let ty = self
            .context
            .resolver
            .unalias_type_of(declaration)
            .map_or("", |(name, _)| name);
        let has_layers = ty.ends_with("_2d_array");
        let extent = |axis| Term::Size(Size::Extent(texture, axis));
        let layer = |position| {
            if has_layers {
                indexed_by(arguments.get(position))
            } else {
                ALL_PARTS
            }
        };
        match (name, arguments) {
            ("textureDimensions", [_, level @ ..])
                if level.iter().all(|level| level.as_constant() == Some(0)) =>
            {
                let axes = if ty.ends_with("_1d") {
                    1
                } else {
                    2 + usize::from(ty.ends_with("_3d"))
                };
                return Symbolic::vector(axes, &extent);
            }
            ("textureNumLayers", _) if has_layers => return Symbolic::scalar(extent(2)),
            (
                "textureDimensions" | "textureNumLayers" | "textureNumLevels" | "textureNumSamples",
                _,
            ) => {}
            ("textureStore", [_, texel, third, ..]) => {
                self.store_texel(texture, texel, has_layers.then_some(third))
            }
            ("textureLoad", _) => self
                .events
                .push(Event::Access(texture, Access::READ.within(layer(2)))),
            _ if name.starts_with("textureSample") || name.starts_with("textureGather") => {
                let parts = if name == "textureSampleLevel" {
                    layer(3)
                } else {
                    ALL_PARTS
                };
                self.events
                    .push(Event::Access(texture, Access::READ.within(parts)));
                if let Some(&sampler) = handles.get(1) {
                    self.events.extend([
                        Event::Access(sampler, Access::READ),
                        Event::Sample { texture, sampler },
                    ]);
                }
            }
            _ => self.assume_any_use(&handles),
        }
        Symbolic::Unknown
    }

    /// Works out what is known of a constructor's result, such as `vec2i(id.xy)`. Only scalars and
    /// vectors of 32-bit types are tracked.
    fn construct(
        &self,
        callee: &Name,
        template: &[Expression],
        arguments: &[Symbolic],
    ) -> Option<Symbolic> {
        if arguments.is_empty() || arguments.iter().any(|argument| argument.terms().is_empty()) {
            return None;
        }
        let length = match self
            .context
            .resolver
            .named_type(callee.text, template, Default::default())
            .ok()?
        {
            Some(ty) => ty.as_vector().filter(|(scalar, _)| scalar.is_32_bit())?.1,
            None => {
                numeric_type(callee.text)
                    .filter(|&(columns, ..)| columns == 1)?
                    .1
            }
        };
        let terms: Vec<&Term> = arguments.iter().flat_map(Symbolic::terms).collect();
        Some(Symbolic::vector(length, &|index| terms[index % terms.len()].clone()).converted())
    }
}
