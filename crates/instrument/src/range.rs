//! The range of values that a storage texture's format can hold.

use texelpad_texture::Format;

pub struct Range {
    pub low: f64,
    /// The greatest value of each channel that the format has.
    pub highs: Vec<f64>,
    /// How far outside the range a value may be, and still be rounded to its end rather than
    /// clamped.
    pub slack: f64,
}

impl Range {
    /// Returns a format's range, or `None` if the format holds whatever a shader can store.
    pub fn of(format: Format) -> Option<Self> {
        let name = format.name();
        let levels = if name.contains("16") { 65536.0 } else { 256.0 };
        let (low, high, slack) = match name {
            _ if name.contains("32") => return None,
            "rgb10a2uint" => return Some(Self::uneven(&[1023.0, 1023.0, 1023.0, 3.0], 0.0)),
            "rgb10a2unorm" => return Some(Self::uneven(&[1.0; 4], 0.5 / 1023.0)),
            "rg11b10ufloat" => return Some(Self::uneven(&[65024.0, 65024.0, 64512.0], 1e-6)),
            _ if name.ends_with("unorm") => (0.0, 1.0, 0.5 / (levels - 1.0)),
            _ if name.ends_with("snorm") => (-1.0, 1.0, 1.0 / (levels - 2.0)),
            _ if name.ends_with("uint") => (0.0, levels - 1.0, 0.0),
            _ if name.ends_with("sint") => (-levels / 2.0, levels / 2.0 - 1.0, 0.0),
            _ => (-65504.0, 65504.0, 15.0),
        };
        Some(Self {
            low,
            highs: vec![high; format.channels().into()],
            slack,
        })
    }

    fn uneven(highs: &[f64], slack: f64) -> Self {
        Self {
            low: 0.0,
            highs: highs.into(),
            slack,
        }
    }
}
