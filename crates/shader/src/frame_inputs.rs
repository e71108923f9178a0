//! The time, the resolution and the user's input, as the numbers that texelpad writes into a
//! shader's automatic (`@auto`) parameters.

use crate::Auto;
use crate::input::UserInput;

/// All the values that texelpad fills into a shader's uniforms by itself, for one dispatch.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameInputs {
    pub time: f64,
    pub delta: f64,
    pub frame: u32,
    pub iteration: u32,
    pub resolution: [u32; 2],
    pub input: UserInput,
}

impl FrameInputs {
    /// Serializes the user's input, the time, the time step and the frame number, to pass them from
    /// the engine's wasm module to the debugger's.
    pub fn to_numbers(self) -> Vec<f64> {
        let mut numbers = self.input.to_numbers();
        numbers.extend_from_slice(&[self.time, self.delta, self.frame.into()]);
        numbers
    }

    pub fn from_numbers(numbers: &[f64]) -> Option<Self> {
        let (input, &[time, delta, frame]) = numbers.split_last_chunk()?;
        Some(Self {
            time,
            delta,
            frame: frame as u32,
            input: UserInput::from_numbers(input)?,
            ..Default::default()
        })
    }

    pub fn value(&self, auto: Auto) -> [f64; 4] {
        let ([width, height], input) = (self.resolution.map(f64::from), &self.input);
        let texel = |[x, y]: [f64; 2]| [(x * width).floor(), (y * height).floor(), 0.0, 0.0];
        match auto {
            Auto::Time => [self.time; 4],
            Auto::Delta => [self.delta; 4],
            Auto::Frame => [self.frame.into(); 4],
            Auto::Iteration => [self.iteration.into(); 4],
            Auto::Resolution => [width, height, 1.0, 0.0],
            Auto::Width => [width; 4],
            Auto::Height => [height; 4],
            Auto::Mouse => [
                input.position[0] * width,
                input.position[1] * height,
                input.button.is_some().into(),
                0.0,
            ],
            Auto::Drag => texel(input.drag),
            Auto::DragStart => texel(input.drag_start),
            Auto::DragDelta => {
                std::array::from_fn(|axis| texel(input.drag)[axis] - texel(input.drag_before)[axis])
            }
            Auto::Button => [input.button.map_or(0.0, |button| f64::from(button) + 1.0); 4],
            Auto::Zoom => [input.zoom; 4],
            Auto::Keys(half) => input.keys.as_chunks().0[usize::from(half)].map(f64::from),
        }
    }
}
