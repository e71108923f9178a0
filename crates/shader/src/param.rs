//! Describes a shader parameter, a value that the user or texelpad can set, as plain data.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Scalar;

use super::BindingId;

/// A value that can be set from outside the shader: an override, or one scalar, vector or matrix in
/// a uniform.
#[derive(Clone, Debug)]
pub struct Param {
    /// The parameter's full path in the shader, such as `params.lights[1].color`.
    pub path: String,
    /// The name shown to the user: the shortest ending of the dotted `path`, such as `color` of
    /// `params.light.color`, that no other parameter shares.
    pub name: String,
    /// The span of the parameter's name in its declaration.
    pub span: Span,
    pub scalar: Scalar,
    pub rows: usize,
    /// The parameter's value until the user sets it. A matrix is listed column by column.
    pub initial: Vec<f64>,
    pub place: Place,
    pub control: Control,
}

impl Param {
    /// Returns the parameter's byte offset in the buffer of `uniform`, or `None` if it is not in
    /// that uniform.
    pub fn offset_in(&self, uniform: BindingId) -> Option<usize> {
        match self.place {
            Place::Uniform { binding, offset } if binding == uniform => Some(offset),
            _ => None,
        }
    }
}

/// How a parameter reaches the shader: at a byte offset in a uniform buffer, or as a pipeline
/// override.
#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Uniform {
        binding: BindingId,
        offset: usize,
    },
    /// The parameter is a WGSL `override`, with its `key` in a pipeline's `constants`. It is
    /// `required` if a value must always be passed: it has no initializer, or has a
    /// `// @default(…)` comment, which the browser does not read.
    Override {
        key: String,
        required: bool,
    },
}

/// The kind of widget that sets a parameter, or [`Control::Auto`] if texelpad fills it in.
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

/// A value that texelpad writes into a uniform by itself, such as the time or the mouse position.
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
    /// The coordinates of the texel under the pointer during a drag, worked out from
    /// [`crate::input::UserInput`].
    Drag,
    DragStart,
    DragDelta,
    Button,
    Zoom,
    /// The pressed keys as a bit set: key codes 0 to 127 for `Keys(0)`, and 128 to 255 for
    /// `Keys(1)`.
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
