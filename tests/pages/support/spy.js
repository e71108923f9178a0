// This script runs before any page script. It counts what the page asks of WebGPU, and turns a validation
// error into a page exception, which fails the test.

window.gpuSpy = { calls: {}, live: new Set(), devices: [], requests: [] };

function spyOn(type, method, after) {
  const original = type.prototype[method];
  type.prototype[method] = function (...args) {
    gpuSpy.calls[method] = (gpuSpy.calls[method] ?? 0) + 1;
    const result = original.apply(this, args);
    after?.(result, this, args);
    return result;
  };
}

if (window.GPUDevice) {
  for (const method of ["createTexture", "createBuffer", "createQuerySet"])
    spyOn(GPUDevice, method, (made) => gpuSpy.live.add(made));
  for (const type of [GPUTexture, GPUBuffer, GPUQuerySet])
    spyOn(type, "destroy", (_, object) => gpuSpy.live.delete(object));
  for (const kind of [
    "BindGroup",
    "Sampler",
    "ShaderModule",
    "ComputePipeline",
    "ComputePipelineAsync",
    "RenderPipeline",
  ]) {
    spyOn(GPUDevice, `create${kind}`);
  }
  for (const kind of ["TextureToTexture", "TextureToBuffer", "BufferToTexture", "BufferToBuffer"])
    spyOn(GPUCommandEncoder, `copy${kind}`);
  spyOn(GPUCommandEncoder, "beginRenderPass");
  spyOn(GPUQueue, "submit");
  spyOn(GPUComputePassEncoder, "dispatchWorkgroups");
  spyOn(GPUAdapter, "requestDevice", async (pending, _, [descriptor]) => {
    gpuSpy.requests.push(descriptor);
    const device = await pending;
    gpuSpy.devices.push(device);
    device.addEventListener("uncapturederror", ({ error }) => reportError(new Error(`WebGPU: ${error.message}`)));
  });
}

const instantiate = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = async (...args) => {
  const result = await instantiate(...args);
  gpuSpy.memory = result.instance.exports.memory;
  return result;
};

/** Counts the WebGPU calls that are made while `during` runs. */
window.countCalls = async (during) => {
  gpuSpy.calls = {};
  await during();
  return { ...gpuSpy.calls };
};

window.animationFrames = async (count) => {
  for (let frame = 0; frame < count; frame++) await new Promise(requestAnimationFrame);
};

window.nextEvent = (target, type) => new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

/** Adds a pad, paused and 37x23 unless told otherwise. `null` leaves an attribute out. */
window.addPad = (attributes = {}) => {
  const pad = document.createElement("texel-pad");
  for (const [name, value] of Object.entries({ width: 37, height: 23, paused: "", ...attributes })) {
    if (value !== null) pad.setAttribute(name, value);
  }
  document.body.append(pad);
  window.pad = pad;
  return pad;
};

window.loadPad = async (source, attributes, options) => {
  const pad = addPad(attributes);
  await pad.load(source, options);
  return pad;
};

window.refusal = async (call) => {
  try {
    await call();
  } catch (error) {
    return { message: error.message, diagnostics: error.diagnostics };
  }
  throw new Error("The call should have been refused.");
};

window.texels = async (pad, name, View = Uint8Array, options = {}) => [
  ...new View((await pad.readTexture(name, options)).data.buffer),
];
window.words = async (pad, name, View = Uint32Array) => [...new View(await pad.readBuffer(name))];
window.firstPixel = async (pad) => [...(await pad.snapshot()).data.slice(0, 4)];
