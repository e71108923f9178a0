//! Reads the user's JavaScript objects. An error names the field at fault.

use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::diagnostic::{Code, Fault, suggest};
use texelpad_wgsl::number::Shown;
use wasm_bindgen::JsValue;

/// A JavaScript value, with the path by which an error names it, such as `descriptor.size[0]`.
pub struct Field {
    pub value: JsValue,
    path: String,
}

type Read<T> = Result<T, Fault>;

impl Field {
    pub fn new(path: &str, value: JsValue) -> Self {
        Self {
            value,
            path: path.into(),
        }
    }

    pub fn get(&self, key: &str) -> Self {
        Self {
            value: crate::get(&self.value, key),
            path: format!("{}.{key}", self.path),
        }
    }

    /// Reads the field with `read`, or gives `None` if it is null or undefined.
    pub fn optional<T>(&self, read: impl FnOnce(&Self) -> Read<T>) -> Read<Option<T>> {
        if self.value.is_null_or_undefined() {
            Ok(None)
        } else {
            read(self).map(Some)
        }
    }

    /// Makes the error that says what the field must be, and what it is.
    pub fn wrong(&self, wanted: &str) -> Fault {
        let found = match (self.value.as_f64(), self.value.js_typeof().as_string()) {
            (Some(number), _) => Shown(number).to_string(),
            _ if self.value.is_null_or_undefined() => "missing".into(),
            (_, kind) => format!("of type {}", kind.unwrap_or_default()),
        };
        Code::BadArgument.fault(format!("{} must be {wanted}, and is {found}.", self.path))
    }

    pub fn text(&self) -> Read<String> {
        self.value.as_string().ok_or_else(|| self.wrong("a string"))
    }

    pub fn number(&self) -> Read<f64> {
        self.value
            .as_f64()
            .filter(|number| number.is_finite())
            .ok_or_else(|| self.wrong("a finite number"))
    }

    /// Reads a whole number from 0 to `max`. A fraction is cut off, as WebIDL does.
    fn whole(&self, max: u64) -> Read<u64> {
        let number = self
            .value
            .as_f64()
            .map(f64::trunc)
            .filter(|number| (0.0..=max as f64).contains(number));
        number
            .map(|number| number as u64)
            .ok_or_else(|| self.wrong(&format!("a whole number from 0 to {max}")))
    }

    pub fn u32(&self) -> Read<u32> {
        self.whole(u32::MAX.into()).map(|number| number as u32)
    }

    pub fn u32_or(&self, default: u32) -> Read<u32> {
        Ok(self.optional(Self::u32)?.unwrap_or(default))
    }

    pub fn u64(&self) -> Read<u64> {
        self.whole((1 << 53) - 1)
    }

    pub fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> Read<T> {
        let text = self.text()?;
        let chosen = choices
            .iter()
            .find(|(name, _)| *name == text)
            .map(|&(_, meaning)| meaning);
        chosen.ok_or_else(|| {
            let hint = suggest(&text, choices.iter().map(|&(name, _)| name));
            Code::BadArgument.fault(format!("{} cannot be \"{text}\". {hint}", self.path))
        })
    }

    pub fn is_list(&self) -> bool {
        crate::is_iterable(&self.value)
    }

    pub fn items(&self) -> Read<Vec<Self>> {
        if !self.is_list() {
            return Err(self.wrong("an array"));
        }
        let item = |(index, value)| Self {
            value,
            path: format!("{}[{index}]", self.path),
        };
        Ok(crate::items(&self.value)
            .into_iter()
            .enumerate()
            .map(item)
            .collect())
    }

    /// Reads a device's capabilities from any object that has its `features` and `limits`.
    pub fn capabilities(&self) -> Read<Capabilities> {
        let features = self.get("features").items()?;
        let features = features.iter().map(Self::text).collect::<Read<_>>()?;
        let limits = crate::numbers_in(&self.get("limits").value)
            .into_iter()
            .map(|(name, value)| (name, value as u64));
        Ok(Capabilities::new(features, limits.collect()))
    }
}
