//! Calls the browser's WebGPU directly for everything that wgpu 31 cannot do on the web, or does
//! only by panicking.
//!
//! wgpu can give out the browser's objects but cannot take most of them in. So [`answer`] replaces
//! one browser method for the length of one wgpu call, and has it return an object that we made
//! ourselves. [`intercept`] does the reverse, to get the descriptor that wgpu would have passed.

use js_sys::{Array, Object, Promise, Reflect, Uint8Array};
use texelpad_js::{self as js, call, call_async, get, object, set};
use texelpad_texture::Format;
use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::diagnostic::{Code, Fault};
use wasm_bindgen::{JsCast, JsValue};
use wgpu::{BindGroupLayoutEntry, BindingType, TextureFormat};

use super::browsers::{self, navigator};

/// Runs `during` with `object[method]` temporarily replaced by the method `stand_in` of `array`,
/// such as `push` or `pop`.
fn replace<T>(
    object: &JsValue,
    method: &str,
    array: &Array,
    stand_in: &str,
    during: impl FnOnce() -> T,
) -> T {
    let (target, key): (&Object, _) = (object.unchecked_ref(), JsValue::from(method));
    let own = Object::has_own(target, &key).then(|| get(object, method));
    set(
        object,
        method,
        &call(&get(array, stand_in), "bind", &[array]).unwrap_or_default(),
    );
    let result = during();
    match own {
        Some(own) => set(object, method, &own),
        None => _ = Reflect::delete_property(target, &key),
    }
    result
}

/// Runs `during`, in which one call of `object[method]` returns `result` and does nothing else.
fn answer<T>(object: &JsValue, method: &str, result: &JsValue, during: impl FnOnce() -> T) -> T {
    replace(object, method, &Array::of1(result), "pop", during)
}

/// Runs `during` with `object[method]` disabled, and returns the first argument that it was called
/// with.
fn intercept<T>(object: &JsValue, method: &str, during: impl FnOnce() -> T) -> JsValue {
    let arguments = Array::new();
    replace(object, method, &arguments, "push", during);
    arguments.get(0)
}

pub fn raw<T: AsRef<JsValue>>(handle: Option<&T>) -> JsValue {
    handle
        .map(|handle| handle.as_ref().clone())
        .unwrap_or_default()
}

pub struct Connection {
    pub instance: wgpu::Instance,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub capabilities: Capabilities,
    pub canvas_format: Format,
    /// The browser's own `GPUAdapter` and `GPUDevice` objects, which wgpu wraps.
    pub handles: [JsValue; 2],
}

/// Requests an adapter and a device with every feature and limit that the adapter reports, and no
/// other. wgpu's own request would leave out the texture format tiers
/// (<https://github.com/gfx-rs/wgpu/issues/8122>), and name limits that the browser may not know
/// (<https://github.com/gfx-rs/wgpu/issues/6290> was one such limit).
pub async fn request_device() -> Result<(JsValue, JsValue), Fault> {
    let gpu = navigator("gpu");
    if !gpu.is_object() {
        return Err(Code::NoWebGpu.fault("This browser has no WebGPU."));
    }
    let adapter = call_async(&gpu, "requestAdapter", &[]).await?;
    if !adapter.is_object() {
        return Err(Code::NoWebGpu.fault(
            "This browser has WebGPU, but found no adapter: the GPU or its driver may be blocked.",
        ));
    }
    let limits = object! {};
    for (name, value) in limits_of(&adapter) {
        set(&limits, &name, &(value as f64).into());
    }
    let features = js::array(js::items(&get(&adapter, "features")));
    let descriptor =
        object! { "label": "texelpad", "requiredFeatures": features, "requiredLimits": limits };
    let device = call_async(&adapter, "requestDevice", &[&descriptor]).await?;
    Ok((adapter, device))
}

/// Wraps an existing `GPUAdapter` and `GPUDevice` in wgpu's types.
pub async fn connect(adapter: JsValue, raw_device: JsValue) -> Result<Connection, Fault> {
    let gpu = navigator("gpu");

    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let (options, descriptor) = (
        wgpu::RequestAdapterOptions::default(),
        wgpu::DeviceDescriptor::default(),
    );
    let wrapped = answer(&gpu, "requestAdapter", &Promise::resolve(&adapter), || {
        instance.request_adapter(&options)
    });
    let wrapped = wrapped
        .await
        .map_err(|_| Code::NoWebGpu.fault("wgpu refused the adapter."))?;
    let requested = answer(
        &adapter,
        "requestDevice",
        &Promise::resolve(&raw_device),
        || wrapped.request_device(&descriptor),
    );
    let (device, queue) = requested
        .await
        .map_err(|_| Code::NoWebGpu.fault("wgpu refused the device."))?;

    let features = js::items(&get(&raw_device, "features"))
        .iter()
        .filter_map(JsValue::as_string)
        .collect();
    let canvas_format = call(&gpu, "getPreferredCanvasFormat", &[])?
        .as_string()
        .unwrap_or_default();
    Ok(Connection {
        instance,
        device,
        queue,
        capabilities: Capabilities::new(features, limits_of(&raw_device)),
        canvas_format: Format::parse(&canvas_format)?,
        handles: [adapter, raw_device],
    })
}

fn limits_of(owner: &JsValue) -> Vec<(String, u64)> {
    js::numbers_in(&get(owner, "limits"))
        .into_iter()
        .map(|(name, value)| (name, value as u64))
        .collect()
}

/// Returns the device's `lost` promise, which resolves to a `GPUDeviceLostInfo`. wgpu's callback
/// for this would have to be `Send`. No wgpu issue is known.
pub fn lost(device: &wgpu::Device) -> JsValue {
    get(&raw(device.as_webgpu()), "lost")
}

/// Resolves when the GPU has finished the work submitted so far. Unlike wgpu's callback, this needs
/// nothing to be `Send`. No wgpu issue is known.
pub fn work_done(queue: &wgpu::Queue) -> impl Future<Output = Result<JsValue, Fault>> + use<> {
    wait_for(
        queue,
        call(&raw(queue.as_webgpu()), "onSubmittedWorkDone", &[]),
    )
}

/// Awaits a promise that settles when the GPU has finished queued work, and meanwhile polls the
/// queue in browsers that need it.
fn wait_for(
    queue: &wgpu::Queue,
    promise: Result<JsValue, Fault>,
) -> impl Future<Output = Result<JsValue, Fault>> + use<> {
    js::settled(promise.and_then(|promise| {
        browsers::poll_until(&raw(queue.as_webgpu()), &promise)?;
        Ok(promise)
    }))
}

/// Maps a buffer, and returns its bytes without copying them into wasm memory, which never shrinks.
/// wgpu can do that too (<https://github.com/gfx-rs/wgpu/pull/7738>), but it drops the browser's
/// reason for a failure. No wgpu issue is known for that.
pub async fn map_for_reading(
    queue: &wgpu::Queue,
    buffer: &wgpu::Buffer,
) -> Result<Uint8Array, Fault> {
    const MAP_READ: u32 = 1;
    let buffer = raw(buffer.as_webgpu());
    wait_for(queue, call(&buffer, "mapAsync", &[&MAP_READ.into()])).await?;
    Ok(Uint8Array::new(&call(&buffer, "getMappedRange", &[])?))
}

/// Creates a shader module, with a future of the browser's raw `GPUCompilationInfo`. wgpu's own
/// reading of that can panic on a message's offset. No wgpu issue is known.
pub fn create_shader_module(
    device: &wgpu::Device,
    code: &str,
) -> Result<
    (
        wgpu::ShaderModule,
        impl Future<Output = Result<JsValue, Fault>> + use<>,
    ),
    Fault,
> {
    let raw_device = raw(device.as_webgpu());
    let module = call(
        &raw_device,
        "createShaderModule",
        &[&object! { "label": "shader", "code": code }],
    )?;
    let descriptor = wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl("".into()),
    };
    let wrapped = answer(&raw_device, "createShaderModule", &module, || {
        device.create_shader_module(descriptor)
    });
    Ok((wrapped, call_async(&module, "getCompilationInfo", &[])))
}

/// Creates a compute pipeline without blocking. wgpu has only the blocking call:
/// <https://github.com/gfx-rs/wgpu/issues/3794>.
pub fn create_compute_pipeline_async(
    device: &wgpu::Device,
    descriptor: &wgpu::ComputePipelineDescriptor,
) -> impl Future<Output = Result<wgpu::ComputePipeline, Fault>> + use<> {
    let raw_device = raw(device.as_webgpu());
    let intercepted = intercept(&raw_device, "createComputePipeline", || {
        device.create_compute_pipeline(descriptor)
    });
    let pending = call_async(&raw_device, "createComputePipelineAsync", &[&intercepted]);
    let (device, module) = (device.clone(), descriptor.module.clone());
    async move {
        let compilation_options = Default::default();
        let unused = wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &module,
            entry_point: None,
            compilation_options,
            cache: None,
        };
        Ok(answer(
            &raw_device,
            "createComputePipeline",
            &pending.await?,
            || device.create_compute_pipeline(&unused),
        ))
    }
}

/// The placeholder format that wgpu is told of, while the browser is given the real one, because
/// wgpu panics on the 16-bit norm formats. No wgpu issue is known for the panic; the formats wait
/// on <https://github.com/gfx-rs/wgpu/issues/8122>.
const ANY_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

pub fn create_texture(
    device: &wgpu::Device,
    descriptor: &wgpu::TextureDescriptor,
) -> Result<wgpu::Texture, Fault> {
    let raw_device = raw(device.as_webgpu());
    let disguised = wgpu::TextureDescriptor {
        format: ANY_FORMAT,
        view_formats: &[],
        ..descriptor.clone()
    };
    let create = || device.create_texture(&disguised);
    let intercepted = intercept(&raw_device, "createTexture", create);
    set(
        &intercepted,
        "format",
        &Format::of(descriptor.format).name().into(),
    );
    set(
        &intercepted,
        "viewFormats",
        &js::array(
            descriptor
                .view_formats
                .iter()
                .map(|&format| Format::of(format).name()),
        ),
    );
    let texture = call(&raw_device, "createTexture", &[&intercepted])?;
    // wgpu is made to wrap the browser's texture by receiving it as the result of its own
    // `createTexture` call. A texture from `create_texture_from_webgpu_handle` would ignore
    // `destroy`, by design: https://github.com/gfx-rs/wgpu/pull/9530
    Ok(answer(&raw_device, "createTexture", &texture, create))
}

/// Wraps an existing `GPUTexture` in wgpu's type. wgpu stores the descriptor without checking it,
/// so all but the size are placeholders.
pub fn wrap_texture(
    device: &wgpu::Device,
    texture: &JsValue,
    size: wgpu::Extent3d,
) -> wgpu::Texture {
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: ANY_FORMAT,
        usage: wgpu::TextureUsages::all(),
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    device.create_texture_from_webgpu_handle(texture.clone().unchecked_into(), &descriptor, None)
}

/// Wraps an existing `GPUBuffer` in wgpu's type. wgpu has a call that does this for a texture, but
/// none for a buffer. No wgpu issue is known.
pub fn wrap_buffer(device: &wgpu::Device, buffer: &JsValue) -> wgpu::Buffer {
    let descriptor = wgpu::BufferDescriptor {
        label: None,
        size: get(buffer, "size").as_f64().unwrap_or(0.0) as u64,
        usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    };
    answer(&raw(device.as_webgpu()), "createBuffer", buffer, || {
        device.create_buffer(&descriptor)
    })
}

pub fn create_bind_group_layout(
    device: &wgpu::Device,
    label: &str,
    entries: &[BindGroupLayoutEntry],
) -> Result<wgpu::BindGroupLayout, Fault> {
    let raw_device = raw(device.as_webgpu());
    let mut disguised = entries.to_vec();
    let hide_format = |entry: &mut BindGroupLayoutEntry| match &mut entry.ty {
        BindingType::StorageTexture { format, .. } => {
            Some(Format::of(std::mem::replace(format, ANY_FORMAT)))
        }
        _ => None,
    };
    let formats: Vec<Option<Format>> = disguised.iter_mut().map(hide_format).collect();
    let create = || {
        device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: Some(label),
            entries: &disguised,
        })
    };
    let intercepted = intercept(&raw_device, "createBindGroupLayout", create);
    for (entry, format) in js::items(&get(&intercepted, "entries")).iter().zip(formats) {
        if let Some(format) = format {
            set(
                &get(entry, "storageTexture"),
                "format",
                &format.name().into(),
            );
        }
    }
    let layout = call(&raw_device, "createBindGroupLayout", &[&intercepted])?;
    Ok(answer(
        &raw_device,
        "createBindGroupLayout",
        &layout,
        create,
    ))
}

/// Copies an image, a canvas or a video frame into a texture. wgpu's own call panics if the source
/// is tainted, closed or not ready: <https://github.com/gfx-rs/wgpu/issues/8005>.
pub fn copy_external_image(
    queue: &wgpu::Queue,
    source: &JsValue,
    texture: &wgpu::Texture,
) -> Result<(), Fault> {
    let destination = object! { "texture": raw(texture.as_webgpu()), "premultipliedAlpha": false };
    let (queue, size) = (raw(queue.as_webgpu()), [texture.width(), texture.height()]);
    let copy = |source: &JsValue| {
        let arguments = [
            &object! { "source": source },
            &destination,
            &js::array(size),
        ];
        call(&queue, "copyExternalImageToTexture", &arguments).map(drop)
    };
    // A video that the browser refuses is retried through a canvas. If that fails too, the first
    // error is returned, as it names the cause.
    copy(source).or_else(|refusal| {
        let frame = browsers::frame_of(source, size);
        frame.and_then(|frame| copy(&frame).ok()).ok_or(refusal)
    })
}

/// Writes bytes from JavaScript memory straight to a buffer. wgpu writes only from wasm memory,
/// which would grow by the size of the data and never shrink.
pub fn write_buffer(
    queue: &wgpu::Queue,
    buffer: &wgpu::Buffer,
    bytes: &Uint8Array,
) -> Result<(), Fault> {
    let arguments = [&raw(buffer.as_webgpu()), &0.into(), bytes.as_ref()];
    call(&raw(queue.as_webgpu()), "writeBuffer", &arguments).map(drop)
}

/// Writes a whole mip level of a texture straight from JavaScript memory, so that wasm memory does
/// not grow.
pub fn write_level(
    queue: &wgpu::Queue,
    texture: &wgpu::Texture,
    mip_level: u32,
    bytes: &JsValue,
    layout: wgpu::TexelCopyBufferLayout,
    size: [u32; 3],
) -> Result<(), Fault> {
    let destination = object! { "texture": raw(texture.as_webgpu()), "mipLevel": mip_level };
    let layout =
        object! { "bytesPerRow": layout.bytes_per_row, "rowsPerImage": layout.rows_per_image };
    let arguments = [&destination, bytes, &layout, &js::array(size)];
    call(&raw(queue.as_webgpu()), "writeTexture", &arguments).map(drop)
}
