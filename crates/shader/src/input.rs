//! The pointer, the wheel and the keys, as a shader sees them.

/// The state of the pointer, the wheel and the keyboard. Positions go from 0 to 1 across the
/// picture.
#[derive(Clone, Copy, Debug)]
pub struct UserInput {
    pub position: [f64; 2],
    /// The mouse button that is held down, numbered as in `MouseEvent.button`, or `None` if there
    /// is none.
    pub button: Option<u8>,
    /// The pointer's latest position with a button down. It stays put while no button is.
    pub drag: [f64; 2],
    pub drag_start: [f64; 2],
    /// The value that `drag` had in the previous frame, from which the drag's movement is worked
    /// out.
    pub drag_before: [f64; 2],
    pub zoom: f64,
    /// The keys that are held down, as one bit for each `KeyboardEvent.keyCode`.
    pub keys: [u32; 8],
}

impl Default for UserInput {
    fn default() -> Self {
        let centre = [0.5; 2];
        Self {
            position: [0.0; 2],
            button: None,
            drag: centre,
            drag_start: centre,
            drag_before: centre,
            zoom: 1.0,
            keys: [0; 8],
        }
    }
}

impl UserInput {
    pub fn point(&mut self, position: [f64; 2], button: Option<u8>) {
        if button.is_some() {
            if self.button.is_none() {
                (self.drag_start, self.drag_before) = (position, position);
            }
            self.drag = position;
        }
        (self.position, self.button) = (position, button);
    }

    pub fn turn_wheel(&mut self, is_down: bool) {
        self.zoom *= if is_down { 0.95 } else { 1.05 };
    }

    pub fn press(&mut self, key_code: u8, is_down: bool) {
        let (word, bit) = (
            &mut self.keys[usize::from(key_code / 32)],
            1 << (key_code % 32),
        );
        *word = if is_down { *word | bit } else { *word & !bit };
    }

    /// Serializes the input as numbers, to pass it from the engine's wasm module to the debugger's.
    pub fn to_numbers(self) -> Vec<f64> {
        let others = [self.button.map_or(-1.0, f64::from), self.zoom];
        let pairs = [
            self.position,
            self.drag,
            self.drag_start,
            self.drag_before,
            others,
        ];
        [pairs.as_flattened(), &self.keys.map(f64::from)].concat()
    }

    pub fn from_numbers(numbers: &[f64]) -> Option<Self> {
        let (pairs, keys) = numbers.split_last_chunk()?;
        let [position, drag, drag_start, drag_before, [button, zoom]] =
            *pairs.as_chunks().0.first_chunk()?;
        Some(Self {
            position,
            button: (button >= 0.0).then_some(button as u8),
            drag,
            drag_start,
            drag_before,
            zoom,
            keys: keys.map(|word| word as u32),
        })
    }

    /// Ends a frame, so that the next frame's mouse drag is measured from the current position.
    /// Returns whether the drag moved in this frame, in which case the next frame's input differs.
    pub fn end_frame(&mut self) -> bool {
        std::mem::replace(&mut self.drag_before, self.drag) != self.drag
    }
}
