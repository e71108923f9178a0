//! A value that the user or the engine can set, as plain data.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Scalar;

use super::BindingId;

/// An override, or one scalar, vector or matrix in a uniform.
#[derive(Clone, Debug)]
pub struct Param {
    /// Such as `params.lights[1].color`.
    pub path: String,
    /// The shortest end of the path that is unambiguous.
    pub name: String,
    /// Of the name in its declaration.
    pub span: Span,
    pub scalar: Scalar,
    pub rows: usize,
    /// Column by column.
    pub initial: Vec<f64>,
    pub place: Place,
    pub control: Control,
}

impl Param {
    /// `None` if it is not in this uniform.
    pub fn offset_in(&self, uniform: BindingId) -> Option<usize> {
        match self.place {
            Place::Uniform { binding, offset } if binding == uniform => Some(offset),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Uniform {
        binding: BindingId,
        offset: usize,
    },
    /// `key` is what a pipeline knows it by. Unless it is `required`, the browser has its value.
    Override {
        key: String,
        required: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    Number,
    Range {
        min: f64,
        max: f64,
        step: Option<f64>,
    },
    Color,
    Toggle,
    Choice(Vec<String>),
    Auto(Auto),
}

/// A value that the engine fills in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Auto {
    Time,
    Delta,
    Frame,
    Iteration,
    Resolution,
    Width,
    Height,
    Mouse,
    /// The fields of [`crate::input::UserInput`] of these names.
    Drag,
    DragStart,
    DragDelta,
    Button,
    Zoom,
    /// The first or the second 128 keys.
    Keys(u8),
}

impl Auto {
    pub fn is_clock(self) -> bool {
        matches!(self, Self::Time | Self::Delta | Self::Frame)
    }

    pub fn is_pointer(self) -> bool {
        matches!(
            self,
            Self::Mouse | Self::Drag | Self::DragStart | Self::DragDelta | Self::Button
        )
    }
}
