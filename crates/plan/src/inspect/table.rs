//! Lays a buffer out as tables, by its WGSL type: a row for each element of an array.

use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::eval::{Scalar, Shape, Type};

const MOST_TABLES: usize = 64;
const MOST_COLUMNS: usize = 64;
/// The most numbers that an inner array may have to be shown as columns of one row. A longer one
/// gets a row for each element.
const FITS_IN_A_ROW: u64 = 8;

/// The layout of one array of a buffer, or of all that is outside its arrays, as rows and columns.
#[derive(Debug, Default)]
pub struct Table {
    pub name: String,
    pub offset: u64,
    pub stride: u64,
    /// The lengths of the nested arrays whose elements are the rows, outermost first. If this is
    /// empty, the table has one row.
    pub lengths: Vec<u64>,
    pub columns: Vec<Column>,
    /// Whether some columns were left out, because the type has too many to show.
    pub is_cut: bool,
}

/// One scalar, vector or matrix in each row of a [`Table`].
#[derive(Debug)]
pub struct Column {
    pub name: String,
    pub ty: Type,
    pub scalar: Scalar,
    /// The byte offset of each of the column's numbers, from the start of the row.
    pub offsets: Vec<u64>,
}

impl Column {
    pub fn read(&self, row: &[u8]) -> Vec<f64> {
        let encoding = Encoding::of_scalar(self.scalar);
        self.offsets
            .iter()
            .map(|&offset| encoding.stored(row.get(offset as usize..).unwrap_or_default()))
            .collect()
    }
}

/// Lays out a buffer of type `ty` as tables. `elements` is the length of its runtime-sized array,
/// if it has one.
pub fn tables(name: &str, ty: &Type, elements: u64) -> Vec<Table> {
    let mut tables = vec![Table {
        name: name.into(),
        stride: ty.size,
        ..Default::default()
    }];
    gather(&mut tables, name, ty, 0, elements);
    tables.retain(|table| !table.columns.is_empty());
    tables
}

/// Adds a table for each array within `ty`. Every value outside the arrays becomes a column of the
/// first table.
fn gather(tables: &mut Vec<Table>, path: &str, ty: &Type, offset: u64, elements: u64) {
    match &ty.shape {
        _ if tables.len() > MOST_TABLES || tables[0].is_cut => tables[0].is_cut = true,
        Shape::Numeric { .. } => tables[0].add(
            path.split_once('.').map_or(path, |(_, member)| member),
            ty,
            offset,
        ),
        Shape::Struct { members, .. } => {
            for member in members {
                gather(
                    tables,
                    &format!("{path}.{}", member.name),
                    &member.ty,
                    offset + member.offset,
                    elements,
                );
            }
        }
        Shape::Array { .. } => {
            let mut table = Table {
                name: path.into(),
                offset,
                ..Default::default()
            };
            let mut inner = ty;
            while let Shape::Array { element, count } = &inner.shape
                && (table.lengths.is_empty() || inner.scalars > FITS_IN_A_ROW)
            {
                table.lengths.push(count.unwrap_or(elements));
                inner = element;
            }
            table.stride = inner.stride();
            table.add("", inner, 0);
            tables.push(table);
        }
    }
}

impl Table {
    pub fn rows(&self) -> u64 {
        self.lengths.iter().product()
    }

    /// Returns how many bytes of a row the columns span, from the row's start to the end of the
    /// last column.
    pub fn reach(&self) -> u64 {
        self.columns
            .last()
            .and_then(|column| Some(column.offsets.last()? + column.scalar.size()))
            .unwrap_or(0)
    }

    /// Returns the array indices of a row as text, such as `[3][1]`.
    pub fn label(&self, row: u64) -> String {
        let mut rows_in_each = self.rows();
        let index = |&length: &u64| {
            rows_in_each /= length;
            format!("[{}]", row / rows_in_each % length)
        };
        self.lengths.iter().map(index).collect()
    }

    fn add(&mut self, path: &str, ty: &Type, offset: u64) {
        match &ty.shape {
            _ if self.columns.len() == MOST_COLUMNS => self.is_cut = true,
            &Shape::Numeric {
                scalar,
                columns,
                rows,
            } => {
                let offsets = (0..columns * rows)
                    .map(|index| offset + scalar.offset_of(index, rows))
                    .collect();
                self.columns.push(Column {
                    name: path.trim_start_matches('.').into(),
                    ty: ty.clone(),
                    scalar,
                    offsets,
                });
            }
            Shape::Struct { members, .. } => {
                for member in members {
                    self.add(
                        &format!("{path}.{}", member.name),
                        &member.ty,
                        offset + member.offset,
                    );
                }
            }
            Shape::Array { element, count } => {
                for index in 0..count.unwrap_or(0).min(MOST_COLUMNS as u64 + 1) {
                    self.add(
                        &format!("{path}[{index}]"),
                        element,
                        offset + index * element.stride(),
                    );
                }
            }
        }
    }
}
