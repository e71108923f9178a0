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
    device.lost.then(() => (gpuSpy.hasLostDevice = true));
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
window.base64 = (bytes) =>
  btoa(Array.from(new Uint8Array(bytes.buffer ?? bytes), (byte) => String.fromCharCode(byte)).join(""));
window.firstPixel = async (pad) => [...(await pad.snapshot()).data.slice(0, 4)];

/** Each timer and GPU request that the page is waiting for, as `{ delay, ended }`. A GPU request's delay is 0. */
const awaited = new Set();

function noteAwaited(delay) {
  const { promise: ended, resolve } = Promise.withResolvers();
  const wait = { delay, ended };
  awaited.add(wait);
  return () => {
    awaited.delete(wait);
    resolve();
  };
}

const timerEnds = new Map();
const [realSetTimeout, realClearTimeout] = [setTimeout, clearTimeout];
function endTimer(timer) {
  timerEnds.get(timer)?.();
  timerEnds.delete(timer);
}
window.setTimeout = (callback, delay = 0, ...args) => {
  const timer = realSetTimeout(() => {
    endTimer(timer);
    callback(...args);
  }, delay);
  timerEnds.set(timer, noteAwaited(delay));
  return timer;
};
window.clearTimeout = (timer) => {
  endTimer(timer);
  realClearTimeout(timer);
};

if (window.GPUDevice) {
  for (const [type, method] of [
    [GPUBuffer, "mapAsync"],
    [GPUQueue, "onSubmittedWorkDone"],
    [GPUDevice, "popErrorScope"],
    [GPUDevice, "createComputePipelineAsync"],
    [GPUShaderModule, "getCompilationInfo"],
  ]) {
    const original = type.prototype[method];
    type.prototype[method] = function (...args) {
      const [request, end] = [original.apply(this, args), noteAwaited(0)];
      request.then(end, end);
      return request;
    };
  }
}

/** Waits for the GPU requests under way, and for the timers already set for at most `longest` ms. */
window.pendingWork = (longest) =>
  Promise.all([...awaited].filter(({ delay }) => delay <= longest).map(({ ended }) => ended));

/** Waits until the page has nothing more to do. A timer of over a second, such as a notice's, does not count. */
window.atRest = async () => {
  do await animationFrames(2);
  while ((await pendingWork(1000)).length > 0);
};
