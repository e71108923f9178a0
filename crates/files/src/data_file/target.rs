//! Describes the buffer that a file's numbers go into, and checks that they are as many as it
//! takes.

use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::eval::{Layout, Scalar, Shape, Type};

/// The largest buffer that a file may fill. No pad holds more memory than this.
const MOST_BYTES: u64 = 1 << 30;
/// A row with more numbers than this gets no column names.
const MOST_NAMED_COLUMNS: u64 = 1024;

pub struct Target {
    pub ty: Type,
    /// The length that `@count` gives the runtime-sized array.
    pub count: Option<u64>,
}

impl Target {
    /// Returns the type that one row of a table stands for: the element of an array, or else the
    /// buffer's whole type.
    pub fn row(&self) -> &Layout {
        match &self.ty.shape {
            Shape::Array { element, .. } => element,
            _ => &self.ty,
        }
    }

    pub fn member_names(&self) -> Vec<&str> {
        match &self.row().shape {
            Shape::Struct { members, .. } => members.iter().map(|it| &*it.name).collect(),
            _ => Vec::new(),
        }
    }

    /// Names each number of a row, as in `velocity.x`. Returns `None` if the row has no fixed
    /// length, or is very long.
    pub fn column_names(&self) -> Option<Vec<String>> {
        let (row, mut names) = (self.row(), Vec::new());
        if row.is_runtime_sized() || row.scalars > MOST_NAMED_COLUMNS {
            return None;
        }
        add_names(row, "", &mut names);
        Some(names)
    }

    pub fn has_floats(&self) -> bool {
        scalars_in(&self.ty).iter().any(|scalar| scalar.is_float())
    }

    /// Returns how the buffer's numbers are stored, if they all have one type and no padding among
    /// them.
    pub fn packed_encoding(&self) -> Option<Encoding> {
        let &[scalar] = &scalars_in(&self.ty)[..] else {
            return None;
        };
        let is_packed =
            |elements| self.ty.size_with(elements) == self.scalars_with(elements) * scalar.size();
        (is_packed(1) && is_packed(2)).then(|| Encoding::of_scalar(scalar))
    }

    /// Returns how many numbers the buffer takes, or `None` if the data decides its length.
    pub fn scalars(&self) -> Option<u64> {
        match self.count {
            Some(count) => Some(self.scalars_with(count)),
            None => (!self.ty.is_runtime_sized()).then_some(self.ty.scalars),
        }
    }

    /// Returns the length of the runtime-sized array in a buffer that holds these bytes.
    pub fn elements_in(&self, bytes: &[u8]) -> u64 {
        let fitting = self.ty.elements_in(bytes.len() as u64);
        self.count.unwrap_or(fitting.max(1))
    }

    fn scalars_with(&self, elements: u64) -> u64 {
        match self.ty.last_array() {
            Some((_, element, None)) => (self.ty.scalars - element.scalars)
                .saturating_add(element.scalars.saturating_mul(elements)),
            _ => self.ty.scalars,
        }
    }

    /// Returns the length that `count` numbers give the runtime-sized array, or says why they do
    /// not fit. `shape` has the lengths of the file's axes.
    pub fn elements_for(&self, count: u64, shape: &[u64]) -> Result<u64, Fault> {
        let ty = &self.ty;
        self.check_shape(shape)?;
        let (before, each) = (
            self.scalars_with(0),
            self.scalars_with(1) - self.scalars_with(0),
        );
        let elements = (self.count)
            .unwrap_or(count.saturating_sub(before) / each.max(1))
            .max(1);
        if self.scalars_with(elements) != count {
            let wanted = match (self.scalars(), before) {
                (Some(all), _) if self.count.is_some() => {
                    format!(
                        "with @count({elements}) takes {all}. Without @count, the data sets the length"
                    )
                }
                (Some(all), _) => format!("takes {all}"),
                (None, 0) => format!("takes {each} for each element"),
                (None, _) => format!("takes {before}, and then {each} for each element"),
            };
            let plural = if count == 1 { "" } else { "s" };
            return Err(
                Code::BadData.fault(format!("It has {count} number{plural}, and {ty} {wanted}."))
            );
        }
        match ty.size_with(elements) {
            ..=MOST_BYTES => Ok(elements),
            bytes => Err(Code::Limit.fault(format!(
                "As {ty} it would take {} MiB, and the limit is 1 GiB.",
                bytes >> 20
            ))),
        }
    }

    /// Refuses a table whose rows are not the buffer's elements. A table of 3 columns is not for an
    /// array of `vec4f`, even if its count of numbers divides by 4.
    fn check_shape(&self, shape: &[u64]) -> Result<(), Fault> {
        let (row, ty) = (self.row(), &self.ty);
        let is_list = shape.iter().filter(|&&extent| extent > 1).count() <= 1;
        let ends_in_a_row =
            (0..shape.len()).any(|axis| shape[axis..].iter().product::<u64>() == row.scalars);
        if is_list || ends_in_a_row || row.scalars == 1 || !matches!(ty.shape, Shape::Array { .. })
        {
            return Ok(());
        }
        let shape: Vec<_> = shape.iter().map(u64::to_string).collect();
        Err(Code::BadData.fault(format!(
            "Its shape is {}, and each element of {ty} takes {} numbers. Give each a row, and leave out any padding.",
            shape.join("×"),
            row.scalars
        )))
    }
}

/// Lists the scalar types in a type, each of them once.
fn scalars_in(ty: &Layout) -> Vec<Scalar> {
    match &ty.shape {
        &Shape::Numeric { scalar, .. } => vec![scalar],
        Shape::Array { element, .. } => scalars_in(element),
        Shape::Struct { members, .. } => {
            let mut all: Vec<_> = members.iter().flat_map(|it| scalars_in(&it.ty)).collect();
            all.sort();
            all.dedup();
            all
        }
    }
}

fn add_names(ty: &Layout, path: &str, names: &mut Vec<String>) {
    let member = |name: &str| {
        if path.is_empty() {
            name.into()
        } else {
            format!("{path}.{name}")
        }
    };
    match &ty.shape {
        Shape::Numeric { rows: 1, .. } => {
            names.push(if path.is_empty() { "value" } else { path }.into())
        }
        &Shape::Numeric {
            columns: 1, rows, ..
        } => names.extend(["x", "y", "z", "w"][..rows].iter().map(|axis| member(axis))),
        &Shape::Numeric { columns, rows, .. } => names.extend(
            (0..columns * rows).map(|index| format!("{path}[{}][{}]", index / rows, index % rows)),
        ),
        Shape::Array { element, count } => (0..count.unwrap_or(0))
            .for_each(|index| add_names(element, &format!("{path}[{index}]"), names)),
        Shape::Struct { members, .. } => members
            .iter()
            .for_each(|it| add_names(&it.ty, &member(&it.name), names)),
    }
}
