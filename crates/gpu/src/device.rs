//! The WebGPU device that all the shaders on a page share, and the batching of their commands.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use texelpad_texture::Format;
use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use wasm_bindgen::JsValue;

use super::bridge::{self, Connection};
use super::kernel::KernelCache;

/// A WebGPU device with every optional feature that its adapter has. Clones share the device, and
/// one device serves any number of running shaders.
#[derive(Clone)]
pub struct Gpu(Rc<Shared>);

type Verdict = std::pin::Pin<Box<dyn Future<Output = Result<(), Fault>>>>;

struct Shared {
    connection: Connection,
    kernels: RefCell<KernelCache>,
    encoder_label: Cell<&'static str>,
}

impl Gpu {
    /// Asks the browser for a new device.
    pub async fn request() -> Result<Self, Error> {
        let (adapter, device) = bridge::request_device().await?;
        Self::adopt(adapter, device).await
    }

    /// Wraps an existing `GPUAdapter` and its `GPUDevice`, and requests no new device.
    pub async fn adopt(adapter: JsValue, device: JsValue) -> Result<Self, Error> {
        Ok(Self(Rc::new(Shared {
            connection: bridge::connect(adapter, device).await?,
            kernels: Default::default(),
            encoder_label: "texelpad".into(),
        })))
    }

    /// Gives another label to the command encoders that are made through this wrapper.
    pub fn with_encoder_label(self, label: &'static str) -> Self {
        self.0.encoder_label.set(label);
        self
    }

    /// Returns the device's features and limits.
    pub fn capabilities(&self) -> &Capabilities {
        &self.0.connection.capabilities
    }

    pub fn canvas_format(&self) -> Format {
        self.0.connection.canvas_format
    }

    pub fn adapter_info(&self) -> JsValue {
        texelpad_js::get(&self.handles()[0], "info")
    }

    /// Returns the browser's `GPUAdapter` and `GPUDevice`, which another wasm module can pass to
    /// [`Self::adopt`].
    pub fn handles(&self) -> &[JsValue; 2] {
        &self.0.connection.handles
    }

    pub(super) fn is_swiftshader(&self) -> bool {
        texelpad_js::get(&self.adapter_info(), "architecture") == "swiftshader"
    }

    pub fn lost(&self) -> JsValue {
        bridge::lost(self.device())
    }

    pub(super) fn instance(&self) -> &wgpu::Instance {
        &self.0.connection.instance
    }

    pub(super) fn device(&self) -> &wgpu::Device {
        &self.0.connection.device
    }

    pub(super) fn queue(&self) -> &wgpu::Queue {
        &self.0.connection.queue
    }

    pub(super) fn kernels(&self) -> &RefCell<KernelCache> {
        &self.0.kernels
    }

    pub fn batch(&self) -> Batch {
        Batch {
            gpu: self.clone(),
            encoder: None,
        }
    }

    /// Resolves when the GPU has done all that has been submitted by now.
    pub fn idle(&self) -> impl Future<Output = Result<(), Fault>> + use<> {
        let done = bridge::work_done(self.queue());
        async { done.await.map(drop) }
    }

    /// Runs `work` at once, and returns its result with a future of any validation or out-of-memory
    /// error that the browser finds in its GPU calls.
    pub fn watch<T>(&self, work: impl FnOnce() -> T) -> (T, Verdict) {
        let memory = self
            .device()
            .push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let validation = self
            .device()
            .push_error_scope(wgpu::ErrorFilter::Validation);
        let result = work();
        (result, Self::verdict(validation, memory))
    }

    fn verdict(validation: wgpu::ErrorScopeGuard, memory: wgpu::ErrorScopeGuard) -> Verdict {
        let (validation, memory) = (validation.pop(), memory.pop());
        Box::pin(async {
            match memory.await.or(validation.await) {
                None => Ok(()),
                Some(
                    wgpu::Error::Validation { description, .. }
                    | wgpu::Error::Internal { description, .. },
                ) => Err(Code::Browser.fault(description)),
                Some(_) => Err(Code::OutOfMemory
                    .fault("The GPU is out of memory. Use a lower resolution, or fewer pads.")),
            }
        })
    }
}

/// GPU commands from any number of shaders, which are submitted together when the batch is dropped.
pub struct Batch {
    gpu: Gpu,
    encoder: Option<wgpu::CommandEncoder>,
}

impl Batch {
    /// Submits the commands that have been encoded so far. The batch can then take more.
    pub fn submit(&mut self) {
        if let Some(encoder) = self.encoder.take() {
            self.gpu.queue().submit([encoder.finish()]);
        }
    }

    pub(super) fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub(super) fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        let descriptor = wgpu::CommandEncoderDescriptor {
            label: Some(self.gpu.0.encoder_label.get()),
        };
        self.encoder
            .get_or_insert_with(|| self.gpu.device().create_command_encoder(&descriptor))
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        self.submit();
    }
}
