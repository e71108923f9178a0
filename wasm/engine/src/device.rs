//! Exports the GPU device that all pads share, and the batch that gathers the commands of one frame
//! of them all.

use texelpad_gpu as gpu;
use texelpad_js as js;
use texelpad_js::{Exception, object};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Device(pub(super) gpu::Gpu);

/// The GPU commands of one frame, from all pads. Freeing the batch submits them.
#[wasm_bindgen]
pub struct Batch(pub(super) gpu::Batch);

#[wasm_bindgen]
impl Device {
    pub async fn request() -> Result<Device, Exception> {
        console_error_panic_hook::set_once();
        Ok(Self(gpu::Gpu::request().await?))
    }

    pub fn capabilities(&self) -> JsValue {
        let (capabilities, limits, adapter) = (self.0.capabilities(), object! {}, object! {});
        for (name, value) in capabilities.limits() {
            js::set(&limits, name, &(*value as f64).into());
        }
        for key in [
            "vendor",
            "architecture",
            "device",
            "description",
            "isFallbackAdapter",
        ] {
            js::set(&adapter, key, &js::get(&self.0.adapter_info(), key));
        }
        object! {
            "adapter": adapter,
            "features": js::array(capabilities.features()),
            "limits": limits,
            "canvasFormat": self.0.canvas_format().name(),
        }
    }

    /// Returns the `GPUAdapter` and the `GPUDevice`, so that the wasms of the debugger and the
    /// exporter can use them too.
    pub fn handles(&self) -> JsValue {
        js::array(self.0.handles())
    }

    pub fn lost(&self) -> JsValue {
        self.0.lost()
    }

    pub fn idle(&self) -> js_sys::Promise {
        let idle = self.0.idle();
        texelpad_web::promise(async { Ok(idle.await.map(|()| JsValue::UNDEFINED)?) })
    }

    pub fn batch(&self) -> Batch {
        Batch(self.0.batch())
    }
}
