//! Lists where a WGSL type keeps each of its parts in memory, padding included, and says whether
//! raw bytes fit the type.

use texelpad_wgsl::eval::{Layout, Shape, Type};

const MOST_PARTS: usize = 400;
/// How many elements of an array of scalars are shown in a listing of a buffer's memory layout.
const SCALARS_LISTED: u64 = 8;
/// How many elements of an array of vectors, matrices, arrays or structs are shown in a listing of
/// a buffer's memory layout.
const ELEMENTS_LISTED: u64 = 2;

/// A range of a buffer's bytes: a member, an element, a column of a matrix, or padding.
pub struct Part {
    /// A member's name, or an index such as `[2]`. Padding and the whole buffer have an empty name.
    pub name: String,
    /// The part's type, or `None` for padding.
    pub ty: Option<Type>,
    /// How many bytes from the start of the buffer the part starts.
    pub offset: u64,
    pub size: u64,
    /// How many structs, arrays and matrices the part is inside.
    pub depth: u32,
}

/// Lists a type and its parts, each before the parts inside it. `elements` is the length of the
/// runtime-sized array, if there is one. Only a few elements of each array are listed, and those of
/// the outermost arrays start at index `first`.
pub fn parts(ty: &Type, elements: u64, first: u64) -> Vec<Part> {
    let mut listing = Listing {
        parts: Vec::new(),
        elements,
    };
    listing.add(String::new(), ty, [0, 0], 0, first);
    listing.parts
}

struct Listing {
    parts: Vec<Part>,
    /// The length of the runtime-sized array.
    elements: u64,
}

impl Listing {
    /// Lists a value that starts at `offset`, its own parts, and the padding from its end to `next`.
    fn add(&mut self, name: String, ty: &Type, [offset, next]: [u64; 2], depth: u32, first: u64) {
        let elements = self.elements;
        let size = ty.size_with(elements);
        let end = offset.saturating_add(size);
        if !self.push(name, Some(ty.clone()), [offset, end], depth) {
            return;
        }
        let at = |distance: u64| offset.saturating_add(distance);
        let mut add_elements = |element: &Type, start: u64, count: u64| {
            for index in start..start + count {
                let range = [index, index + 1].map(|it| at(it.saturating_mul(element.stride())));
                self.add(format!("[{index}]"), element, range, depth + 1, 0);
            }
        };
        match &ty.shape {
            Shape::Numeric { columns: 1, .. } => {}
            &Shape::Numeric {
                scalar,
                columns,
                rows,
            } => add_elements(&Layout::numeric(scalar, 1, rows), 0, columns as u64),
            Shape::Array { element, count } => {
                let count = count.unwrap_or(elements);
                let listed = count.min(match element.stride() {
                    ..=4 => SCALARS_LISTED,
                    _ => ELEMENTS_LISTED,
                });
                add_elements(element, first.min(count - listed), listed);
            }
            Shape::Struct { members, .. } => {
                for (index, member) in members.iter().enumerate() {
                    let next = members.get(index + 1).map_or(size, |next| next.offset);
                    let range = [member.offset, next].map(at);
                    self.add(member.name.clone(), &member.ty, range, depth + 1, first);
                }
            }
        }
        if next > end {
            self.push(String::new(), None, [end, next], depth);
        }
    }

    /// Appends a part unless the list is full, and returns whether it did.
    fn push(
        &mut self,
        name: String,
        ty: Option<Type>,
        [offset, end]: [u64; 2],
        depth: u32,
    ) -> bool {
        let has_room = self.parts.len() < MOST_PARTS;
        if has_room {
            self.parts.push(Part {
                name,
                ty,
                offset,
                size: end - offset,
                depth,
            });
        }
        has_room
    }
}

/// Says why raw data of this many bytes does not fit a buffer, with the layout that was expected, or
/// returns `None` if it fits. `count` is the buffer's `@count`. The data may be padded to a multiple
/// of `rounding`, as the buffer itself is.
pub fn misfit(ty: &Type, count: Option<u64>, rounding: u64, bytes: u64) -> Option<String> {
    const MOST_LINES: usize = 24;
    let size = ty.size_with(count.unwrap_or(ty.elements_in(bytes).max(1)));
    if bytes == size || Some(bytes) == size.checked_next_multiple_of(rounding) {
        return None;
    }
    let wanted = match (count, ty.last_array()) {
        (Some(count), _) => {
            format!("{size} bytes with @count({count}). Without @count, the data sets the length")
        }
        (None, Some((offset, element, None))) => {
            let each = format!("{} bytes for each element", element.stride());
            match offset {
                0 => each,
                _ => format!("{offset} bytes and then {each}"),
            }
        }
        _ => format!("{size} bytes"),
    };
    let mut message = format!("The data has {bytes} bytes, and {ty} takes {wanted}.");
    for (line, part) in parts(ty, count.unwrap_or(1), 0).iter().skip(1).enumerate() {
        match line {
            0 => message += " Its layout is:",
            MOST_LINES => return Some(message + "\n  …"),
            _ => {}
        }
        message += "\n";
        (0..part.depth).for_each(|_| message += "  ");
        message += &match &part.ty {
            Some(ty) => format!("{}: {ty}", part.name),
            None => "padding".into(),
        };
        message += &format!(", {} bytes at offset {}", part.size, part.offset);
    }
    Some(message)
}

#[cfg(test)]
mod tests {
    use texelpad_testing::{MAIN, read};

    use super::*;

    fn type_of(ty: &str) -> Type {
        let wgsl = format!(
            "enable f16;
            struct Lamp {{ on: u32, tint: vec3f }}
            struct Scene {{ count: i32, lamps: array<Lamp> }}
            struct Three {{ a: f16, b: f16, c: f16 }}
            @group(0) @binding(0) var<storage> x: {ty};{MAIN}"
        );
        let program = read(&wgsl, &[]).unwrap();
        program.bindings[0].buffer_type().unwrap().clone()
    }

    /// Lists each part as `depth name offset+size`, with `_` for padding.
    fn listed(ty: &str, elements: u64, first: u64) -> String {
        let line = |part: &Part| {
            let name = part.ty.as_ref().map_or("_", |_| &part.name);
            format!("{} {name} {}+{}", part.depth, part.offset, part.size)
        };
        let lines: Vec<_> = parts(&type_of(ty), elements, first)
            .iter()
            .map(line)
            .collect();
        lines.join(", ")
    }

    #[test]
    fn padding_is_listed_after_members_elements_and_columns() {
        assert_eq!(
            listed("Lamp", 1, 0),
            "0  0+32, 1 on 0+4, 1 _ 4+12, 1 tint 16+12, 1 _ 28+4"
        );
        assert_eq!(
            listed("mat2x3h", 1, 0),
            "0  0+16, 1 [0] 0+6, 1 _ 6+2, 1 [1] 8+6, 1 _ 14+2"
        );
        assert_eq!(
            listed("array<vec3f>", 1, 0),
            "0  0+16, 1 [0] 0+12, 1 _ 12+4"
        );
    }

    #[test]
    fn only_the_outermost_arrays_start_at_the_first_index_and_none_passes_its_end() {
        assert_eq!(
            listed("array<array<vec2f, 3>>", 5, 9),
            "0  0+120, 1 [3] 72+24, 2 [0] 72+8, 2 [1] 80+8, 1 [4] 96+24, 2 [0] 96+8, 2 [1] 104+8"
        );
        assert!(listed("Scene", 9, 4).contains("1 lamps 16+288, 2 [4] 144+32"));
        assert_eq!(parts(&type_of("array<u32>"), 100, 0).len(), 9);
    }

    #[test]
    fn a_deep_type_is_cut_short() {
        let deep = (0..12).fold("f32".into(), |inner, _| format!("array<{inner}, 2>"));
        assert_eq!(parts(&type_of(&deep), 1, 0).len(), 400);
        let message = misfit(&type_of(&deep), None, 4, 1).unwrap();
        assert_eq!(message.lines().count(), 26);
        assert!(message.ends_with("\n  …"));
    }

    #[test]
    fn bytes_fit_exactly_or_padded_as_the_buffer_is() {
        let fitting = |ty, count, rounding| {
            let ty = type_of(ty);
            let fits = |&bytes: &u64| misfit(&ty, count, rounding, bytes).is_none();
            (0..=20).filter(fits).collect::<Vec<_>>()
        };
        assert_eq!(fitting("array<vec2u>", None, 4), [8, 16]);
        assert_eq!(fitting("array<u32>", Some(3), 4), [12]);
        assert_eq!(fitting("array<Three>", None, 4), [6, 8, 12, 18, 20]);
        assert_eq!(fitting("vec2f", None, 16), [8, 16]);
    }

    #[test]
    fn a_misfit_says_what_was_expected() {
        let message = |ty, count| misfit(&type_of(ty), count, 4, 20).unwrap();
        assert_eq!(
            message("f32", None),
            "The data has 20 bytes, and f32 takes 4 bytes."
        );
        assert_eq!(
            message("array<vec3f>", Some(1)),
            "The data has 20 bytes, and array<vec3<f32>> takes 16 bytes with @count(1). \
             Without @count, the data sets the length. Its layout is:\n  \
             [0]: vec3<f32>, 12 bytes at offset 0\n  padding, 4 bytes at offset 12"
        );
        assert!(
            message("Scene", None).contains("takes 16 bytes and then 32 bytes for each element.")
        );
    }
}
