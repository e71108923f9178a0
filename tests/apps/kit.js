// A few helpers with which the tests write small WebGPU apps. They run in a page, in a worker and in Node.

export const USAGE = { MAP_READ: 1, MAP_WRITE: 2, COPY_SRC: 4, COPY_DST: 8, UNIFORM: 64, STORAGE: 128, INDIRECT: 256 };

/** A kernel with no guard, which doubles the numbers in `xs`. */
export const DOUBLE = `@group(0) @binding(0) var<storage, read_write> xs: array<u32>;
@compute @workgroup_size(8) fn main(@builtin(global_invocation_id) id: vec3u) {
  xs[id.x] *= 2;
}`;

/** Requests a device with every feature and the largest buffers, and returns it with the helpers. */
export async function startApp(gpu = navigator.gpu) {
  const adapter = await gpu.requestAdapter();
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const device = await adapter.requestDevice({
    requiredFeatures: [...adapter.features],
    requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
  });

  /** Makes a buffer of these words, or of this many zeros. */
  const buffer = (words, usage = USAGE.STORAGE) => {
    const data = typeof words === "number" ? undefined : Uint32Array.from(words);
    const made = device.createBuffer({ size: data?.byteLength ?? words * 4, usage: usage | USAGE.COPY_DST });
    if (data) device.queue.writeBuffer(made, 0, data);
    return made;
  };

  const pipeline = (code, { label, layout = "auto", ...stage } = {}) =>
    device.createComputePipeline({ label, layout, compute: { module: device.createShaderModule({ code }), ...stage } });

  /** Makes a bind group of resources with the numbers 0, 1 and so on. */
  const bind = (pipeline, resources) => {
    const entries = resources.map((it, binding) => ({ binding, resource: "mapState" in it ? { buffer: it } : it }));
    return device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  };

  const submit = (encode) => {
    const encoder = device.createCommandEncoder();
    encode(encoder);
    device.queue.submit([encoder.finish()]);
  };

  /** Submits one pass, with a dispatch for each `[pipeline, resources, ...counts]`. */
  const dispatch = (...dispatches) =>
    submit((encoder) => {
      const pass = encoder.beginComputePass();
      for (const [pipeline, resources, x = 1, y = 1] of dispatches) {
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, bind(pipeline, resources));
        pass.dispatchWorkgroups(x, y);
      }
      pass.end();
    });

  /** Reads back the words of a buffer that has `COPY_SRC`. */
  const read = async (source) => {
    const staging = device.createBuffer({ size: source.size, usage: USAGE.MAP_READ | USAGE.COPY_DST });
    submit((encoder) => encoder.copyBufferToBuffer(source, 0, staging, 0, source.size));
    await staging.mapAsync(1);
    return [...new Uint32Array(staging.getMappedRange())];
  };

  /** Resolves to the message of the validation error that `work` causes, or to `null`. */
  const errorOf = async (work) => {
    device.pushErrorScope("validation");
    work();
    return (await device.popErrorScope())?.message ?? null;
  };

  return { device, buffer, pipeline, bind, submit, dispatch, read, errorOf };
}
