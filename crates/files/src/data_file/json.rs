//! Reads numbers from JSON: a flat list, or arrays and objects in the shape of the WGSL type.

use serde_json::error::Category;
use serde_json::{Map, Value};
use texelpad_wgsl::diagnostic::{Code, Fault, suggest};
use texelpad_wgsl::eval::{Layout, Shape};

use super::{Number, Numbers};

pub struct List(Vec<f64>);

pub fn read(text: &str, ty: &Layout) -> Result<List, Fault> {
    let value = serde_json::from_str(text).map_err(|error| {
        let hint = match error.classify() {
            Category::Eof => " It may be truncated.",
            _ if text.contains("NaN") || text.contains("Infinity") => {
                " NaN and Infinity must be in quotes."
            }
            _ => "",
        };
        Code::BadFile.fault(format!("It is not valid JSON: {error}.{hint}"))
    })?;
    let mut list = List(Vec::new());
    list.add(&value, Some(ty), &Path::Root)?;
    Ok(list)
}

/// The path from the root of the JSON to a value. It is turned into text only for an error message.
enum Path<'p> {
    Root,
    Index(&'p Path<'p>, usize),
    Key(&'p Path<'p>, &'p str),
}

impl Path<'_> {
    fn spelt(&self) -> String {
        match self {
            Self::Root => String::new(),
            Self::Index(outer, index) => format!("{}[{index}]", outer.spelt()),
            Self::Key(outer, key) => format!("{}.{key:.40}", outer.spelt()),
        }
    }

    fn fault(&self, complaint: &str) -> Fault {
        Code::BadData.fault(match self {
            Self::Root => format!("It {complaint}"),
            _ => format!("The value at {} {complaint}", self.spelt()),
        })
    }
}

impl List {
    /// Appends the numbers in a JSON value, in the order of the WGSL type `ty`. With no type,
    /// arrays are flattened.
    fn add(&mut self, value: &Value, ty: Option<&Layout>, path: &Path) -> Result<(), Fault> {
        let number = match value {
            Value::Array(items) => return self.add_items(items, ty, path),
            Value::Object(object) => return self.add_members(object, ty, path),
            Value::Number(number) => number.as_f64(),
            &Value::Bool(truth) => Some(truth.into()),
            // A string may hold a number, since JSON has no other way to write a NaN or an
            // infinity.
            Value::String(text) => text.trim().parse().ok(),
            Value::Null => None,
        };
        let complaint = || format!("is {:.40}, which is not a number.", value.to_string());
        self.0.push(number.ok_or_else(|| path.fault(&complaint()))?);
        Ok(())
    }

    /// Appends the numbers in a JSON value, and checks that they are exactly as many as `ty` takes.
    fn add_whole(&mut self, value: &Value, ty: &Layout, path: &Path) -> Result<(), Fault> {
        let before = self.0.len();
        self.add(value, Some(ty), path)?;
        match (self.0.len() - before) as u64 {
            found if found == ty.scalars || ty.is_runtime_sized() => Ok(()),
            found => Err(path.fault(&format!(
                "has {found} numbers, and {ty} takes {}.",
                ty.scalars
            ))),
        }
    }

    fn add_items(
        &mut self,
        items: &[Value],
        ty: Option<&Layout>,
        path: &Path,
    ) -> Result<(), Fault> {
        let element = match ty.map(|ty| &ty.shape) {
            Some(Shape::Array { element, .. }) => Some(element),
            _ => None,
        };
        let mut lengths = items.iter().filter_map(Value::as_array).map(Vec::len);
        let first_length = lengths.next();
        if element.is_some_and(|element| element.scalars == 1)
            && lengths.any(|length| Some(length) != first_length)
        {
            return Err(path.fault("has rows of different lengths."));
        }
        for (index, item) in items.iter().enumerate() {
            let path = &Path::Index(path, index);
            match element {
                Some(element) if item.is_object() || item.is_array() && element.scalars > 1 => {
                    self.add_whole(item, element, path)?
                }
                _ => self.add(item, None, path)?,
            }
        }
        Ok(())
    }

    fn add_members(
        &mut self,
        object: &Map<String, Value>,
        ty: Option<&Layout>,
        path: &Path,
    ) -> Result<(), Fault> {
        let members: Vec<(&str, _)> = match (ty.map(|ty| &ty.shape), object.iter().next()) {
            (Some(Shape::Struct { members, .. }), _) => members
                .iter()
                .map(|it| (&*it.name, it.ty.clone()))
                .collect(),
            (
                Some(&Shape::Numeric {
                    scalar,
                    columns: 1,
                    rows: rows @ 2..,
                }),
                _,
            ) => {
                let axes = ["x", "y", "z", "w"].into_iter().take(rows);
                axes.map(|axis| (axis, Layout::numeric(scalar, 1, 1)))
                    .collect()
            }
            // An object with one key may wrap an array, as in `{ "values": [1, 2, 3] }`.
            (Some(Shape::Array { .. }), Some((key, only))) if object.len() == 1 => {
                return self.add(only, ty, &Path::Key(path, key));
            }
            _ => return Err(path.fault("is an object, and the type has no struct there.")),
        };
        let names = members.iter().map(|&(name, _)| name);
        if let Some(key) = object
            .keys()
            .find(|key| !names.clone().any(|name| name == *key))
        {
            return Err(path.fault(&format!(
                "has \"{key:.40}\", which is no member. {}",
                suggest(key, names)
            )));
        }
        members
            .iter()
            .try_for_each(|(name, ty)| match object.get(*name) {
                Some(value) => self.add_whole(value, ty, &Path::Key(path, name)),
                None => Err(path.fault(&format!("has no \"{name}\"."))),
            })
    }
}

impl Numbers for List {
    fn shape(&self) -> Vec<u64> {
        Vec::new()
    }

    fn count(&self) -> u64 {
        self.0.len() as u64
    }

    fn get(&mut self, index: u64) -> Number {
        Number::Other(self.0[index as usize])
    }

    fn place(&self, index: u64) -> String {
        format!("Number {} of {}", index + 1, self.0.len())
    }
}
