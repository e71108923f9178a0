//! Exports a copy of a running pad's textures and buffers, from which the debugger runs one of its
//! frames again to trace it.

use texelpad_gpu::Runner;
use texelpad_js::{Exception, array, object};
use texelpad_shader::frame_inputs::FrameInputs;
use wasm_bindgen::prelude::*;

use super::pad::Runtime;

/// A snapshot of a pad for the debugger: copies of the textures and buffers that its frames change,
/// and references to the rest. Freeing the snapshot releases both.
#[wasm_bindgen]
pub struct State {
    scene: u32,
    runner: Runner,
    /// The inputs, such as the time, of the last frame drawn and of the next.
    frames: [FrameInputs; 2],
    is_pristine: bool,
}

#[wasm_bindgen]
impl Runtime {
    pub fn state(&self) -> Result<State, Exception> {
        let frames = self.0.last_and_next_frame();
        let (gpu, scene) = (&self.0.gpu, self.0.scene()?);
        scene.runner.refresh(&mut gpu.batch());
        let runner = scene.runner_on_copy(gpu, true)?;
        Ok(State {
            scene: scene.serial,
            is_pristine: self.0.is_pristine(),
            runner,
            frames,
        })
    }
}

#[wasm_bindgen]
impl State {
    /// Returns the state as plain JavaScript values and WebGPU objects, which the debugger's wasm
    /// can take.
    #[wasm_bindgen(unchecked_return_type = "{ scene: number }")]
    pub fn handles(&self) -> JsValue {
        let allocations = self.runner.allocations().iter();
        object! {
            "scene": self.scene,
            "isPristine": self.is_pristine,
            "frames": array(self.frames.map(|inputs| array(inputs.to_numbers()))),
            "resources": array(allocations.map(|allocation| allocation.handles())),
        }
    }
}
