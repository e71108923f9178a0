// The benchmark's baselines: the work that a pad does, written in plain WebGPU without texelpad.

const device = await (await navigator.gpu.requestAdapter()).requestDevice();
const format = navigator.gpu.getPreferredCanvasFormat();
const { STORAGE_BINDING, TEXTURE_BINDING, COPY_SRC, COPY_DST } = GPUTextureUsage;

const blit = device.createShaderModule({
  code: `@group(0) @binding(0) var picture: texture_2d<f32>;
    @vertex fn corner(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
      return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
    }
    @fragment fn pixel(@builtin(position) at: vec4f) -> @location(0) vec4f {
      return textureLoad(picture, vec2u(at.xy), 0);
    }`,
});
const presenter = device.createRenderPipeline({
  layout: "auto",
  vertex: { module: blit },
  fragment: { module: blit, targets: [{ format }] },
});

function bind(pipeline, textures) {
  const entries = textures.map((texture, binding) => ({ binding, resource: texture.createView() }));
  return device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
}

export function createTexture(width, height) {
  return device.createTexture({
    size: [width, height],
    format: "rgba8unorm",
    usage: STORAGE_BINDING | TEXTURE_BINDING | COPY_SRC | COPY_DST,
  });
}

export function createCanvas(width, height) {
  const context = Object.assign(document.createElement("canvas"), { width, height }).getContext("webgpu");
  context.configure({ device, format });
  return context;
}

/**
 * Compiles a compute shader in plain WebGPU, to draw on `context`. A frame is `steps` dispatches. The shader writes the
 * texture at binding 0, and with several steps it reads the previous step's result from binding 1.
 */
export async function compile(code, context, steps = 1) {
  const { width, height } = context.canvas;
  const pipeline = await device.createComputePipelineAsync({
    layout: "auto",
    compute: { module: device.createShaderModule({ code }) },
  });
  const textures = Array.from({ length: Math.min(steps, 2) }, () => createTexture(width, height));
  const groups = [textures, textures.toReversed()].map((order) => bind(pipeline, order));
  const picture = textures.at(-1);
  const shown = bind(presenter, [picture]);

  function frame() {
    const encoder = device.createCommandEncoder();
    const compute = encoder.beginComputePass();
    compute.setPipeline(pipeline);
    for (let step = 0; step < steps; step++) {
      compute.setBindGroup(0, groups[step % 2]);
      compute.dispatchWorkgroups(Math.ceil(width / 8), Math.ceil(height / 8));
    }
    compute.end();
    const render = encoder.beginRenderPass({
      colorAttachments: [{ view: context.getCurrentTexture().createView(), loadOp: "clear", storeOp: "store" }],
    });
    render.setPipeline(presenter);
    render.setBindGroup(0, shown);
    render.draw(3);
    render.end();
    device.queue.submit([encoder.finish()]);
    return device.queue.onSubmittedWorkDone();
  }
  return { frame, picture };
}

export async function read(texture) {
  const { width, height } = texture;
  const [rowBytes, bytesPerRow] = [width * 4, Math.ceil(width / 64) * 256];
  const buffer = device.createBuffer({
    size: bytesPerRow * height,
    usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
  });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  const [padded, packed] = [new Uint8Array(buffer.getMappedRange()), new Uint8Array(rowBytes * height)];
  for (let row = 0; row < height; row++)
    packed.set(padded.subarray(row * bytesPerRow, row * bytesPerRow + rowBytes), row * rowBytes);
  buffer.destroy();
  return packed;
}

export function upload(texture, bytes) {
  device.queue.writeTexture({ texture }, bytes, { bytesPerRow: texture.width * 4 }, [texture.width, texture.height]);
  return device.queue.onSubmittedWorkDone();
}

let lastBuffer;

/** Uploads bytes to a GPU buffer in plain WebGPU. The last call's buffer is reused if it has the same size. */
export async function fillBuffer(bytes) {
  if (lastBuffer?.size !== bytes.byteLength) {
    lastBuffer?.destroy();
    lastBuffer = device.createBuffer({
      size: bytes.byteLength,
      usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST,
    });
  }
  device.queue.writeBuffer(lastBuffer, 0, bytes);
  await device.queue.onSubmittedWorkDone();
}
