//! Locations within global variables, and which parts of a resource a load or a store there
//! touches.

use super::overwrite::Overwrite;
use super::parts::{ALL_PARTS, Access, LAST_PART, Parts, part};
use super::scan::{Event, Scanner};
use super::symbolic::{Index, Size, Symbolic, Term};
use crate::eval::{Shape, Type};
use crate::syntax::DeclarationId;

/// A location within a global variable, such as `particles.items[id.x]`: the variable and the
/// accesses that follow it.
#[derive(Clone)]
pub struct Place<'a> {
    pub variable: DeclarationId,
    pub steps: Vec<Step<'a>>,
}

#[derive(Clone)]
pub enum Step<'a> {
    Member(&'a str),
    Index(Symbolic),
}

/// Returns the layers or elements that an index may select: one if it is a known constant, and
/// otherwise all.
pub fn indexed_by(index: Option<&Symbolic>) -> Parts {
    index
        .and_then(Symbolic::as_constant)
        .map_or(ALL_PARTS, part)
}

impl Scanner<'_, '_> {
    pub fn record_access(&mut self, place: &Place, access: Access) {
        let parts = self.selection(place).map_or(ALL_PARTS, |(parts, ..)| parts);
        self.events
            .push(Event::Access(place.variable, access.within(parts)));
    }

    pub fn store(&mut self, place: &Place) {
        self.record_access(place, Access::WRITE);
        if let Some((parts, ty, steps)) = self.selection(place) {
            self.overwrite(
                place.variable,
                parts,
                array_coordinate(place.variable, ty, steps),
            );
        }
    }

    /// Records a `textureStore` at the coordinate `texel`. `layer` is `None` unless the texture is
    /// an array.
    pub fn store_texel(
        &mut self,
        texture: DeclarationId,
        texel: &Symbolic,
        layer: Option<&Symbolic>,
    ) {
        let parts = indexed_by(layer);
        self.events
            .push(Event::Access(texture, Access::WRITE.within(parts)));
        let mut axes: Vec<&[Term]> = texel.terms().chunks(1).collect();
        axes.extend(layer.filter(|_| parts == ALL_PARTS).map(Symbolic::terms));
        let along = |(axis, terms)| Some((own_index(terms)?, Size::Extent(texture, axis)));
        let coordinate = axes
            .into_iter()
            .enumerate()
            .map(along)
            .collect::<Option<_>>();
        self.overwrite(
            texture,
            parts,
            coordinate.filter(|_| !texel.terms().is_empty()),
        );
    }

    fn overwrite(
        &mut self,
        variable: DeclarationId,
        parts: Parts,
        coordinate: Option<Vec<(Index, Size)>>,
    ) {
        if let (Some(coordinate), Some(bounds), false) =
            (coordinate, self.reach.clone(), parts == LAST_PART)
        {
            self.events.push(Event::Overwrite(
                variable,
                Overwrite {
                    parts,
                    coordinate,
                    bounds,
                },
            ));
        }
    }

    /// Finds which top-level members or elements of a storage buffer a reference is in, such as
    /// `items` for `buffer.items[i].x`. Returns them, their type, and the remaining steps
    /// (`[i].x`).
    fn selection<'p>(&self, place: &'p Place) -> Option<(Parts, Type, &'p [Step<'p>])> {
        let declaration = Some(&self.module.declarations[place.variable])
            .filter(|found| found.address_space() == "storage")?;
        let ty = self.context.resolver.type_of(declaration).ok()?;
        Some(match (&ty.shape, &place.steps[..]) {
            (Shape::Struct { members, .. }, [Step::Member(name), rest @ ..]) => {
                let index = members
                    .iter()
                    .take(Parts::BITS as usize)
                    .position(|member| member.name == *name)?;
                (part(index), members[index].ty.clone(), rest)
            }
            (Shape::Array { element, .. }, [Step::Index(index), rest @ ..])
                if index.as_constant().is_some() =>
            {
                (indexed_by(Some(index)), element.clone(), rest)
            }
            (_, steps) => (ALL_PARTS, ty, steps),
        })
    }
}

/// Reads accesses such as `[id.y][id.x]` as a coordinate, pairing each index with its array's
/// length. Returns `None` unless each indexes an array by a built-in invocation or workgroup id.
fn array_coordinate(
    variable: DeclarationId,
    mut ty: Type,
    steps: &[Step],
) -> Option<Vec<(Index, Size)>> {
    let mut coordinate = Vec::new();
    for step in steps {
        let (Shape::Array { element, count }, Step::Index(index)) = (&ty.shape, step) else {
            return None;
        };
        let length = count.map_or(Size::Extent(variable, 0), |count| {
            Size::Constant(count as u32)
        });
        coordinate.push((own_index(index.terms())?, length));
        ty = element.clone();
    }
    Some(coordinate)
}

fn own_index(terms: &[Term]) -> Option<Index> {
    if let [Term::Index(index)] = terms {
        Some(*index)
    } else {
        None
    }
}
