/** Reads the textures that cannot be copied with a shader: `depth24plus`, multisampled and external ones. */

import { COPY_SRC, STORAGE } from "./flags.js";
import { formatOfAspect } from "./formats.js";
import type { External } from "./memory.js";
import type { Texels } from "./schema.js";

const SIDE = 8;

/**
 * Encodes the loading of one layer or sample into a new buffer of `size` bytes. A depth becomes one `f32`, and any other
 * texel four numbers.
 */
export function loadTexels(
  device: GPUDevice,
  encoder: GPUCommandEncoder,
  texels: Texels,
  unit: number,
  size: number,
): GPUBuffer {
  const { resource, mipLevel: baseMipLevel, aspect, extent } = texels;
  const [format, { external }] = [formatOfAspect(resource.format, aspect), resource as Partial<External>];
  const [scalar, isMultisampled] = [
    /uint|stencil/.test(format) ? "u32" : /sint/.test(format) ? "i32" : "f32",
    resource.sampleCount > 1,
  ];
  const type = external ? "external" : `${isMultisampled ? "multisampled_" : ""}2d<${scalar}>`;
  const [element, channels] = /depth/.test(format) ? ["f32", ".x"] : [`vec4<${scalar}>`, ""];
  // The browser keeps what it has compiled, so the same text costs little the next time.
  const code = `@group(0) @binding(0) var source: texture_${type};
@group(0) @binding(1) var<storage, read_write> texels: array<${element}>;
@compute @workgroup_size(${SIDE}, ${SIDE}) fn main(@builtin(global_invocation_id) id: vec3u) {
if id.x < ${extent[0]} && id.y < ${extent[1]} { texels[id.y * ${extent[0]} + id.x] = textureLoad(source, id.xy, ${external ? "" : isMultisampled ? unit : 0})${channels}; }
}`;
  const pipeline = device.createComputePipeline({
    layout: "auto",
    compute: { module: device.createShaderModule({ code }) },
  });

  const layer = {
    dimension: "2d",
    aspect,
    baseMipLevel,
    mipLevelCount: 1,
    baseArrayLayer: isMultisampled ? 0 : unit,
  } as const;
  const buffer = device.createBuffer({ size, usage: STORAGE | COPY_SRC });
  // The buffer must last until the app's submit, which is under way, has returned.
  queueMicrotask(() => buffer.destroy());
  const entries = [external ?? resource.createView(layer), { buffer }].map((resource, binding) => ({
    binding,
    resource,
  }));
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(extent[0] / SIDE + 1, extent[1] / SIDE + 1);
  pass.end();
  return buffer;
}
