/** Works out which bytes or texels the app's views, copies and clears touch, with WebGPU's defaults filled in. */

import { formatOfAspect } from "./formats.js";
import type { Call } from "./logs.js";
import { views } from "./memory.js";
import type { Bytes, Region, Texels, Triple, View, Write } from "./schema.js";

export function bytesIn(resource: GPUBuffer, offset = 0, size = resource.size - offset): Bytes {
  return { resource, offset: whole(offset), size: whole(size) };
}

/** Converts a number as WebGPU does. One that comes out negative belongs to a call that fails. */
export function whole(number: number): number {
  return Math.max(Math.trunc(number), 0);
}

export function texelsIn(info: GPUTexelCopyTextureInfo, size: Iterable<number> | GPUExtent3DDict): Texels {
  const { texture: resource, mipLevel = 0, origin = {}, aspect = "all" } = info;
  const [x = 0, y = 0, z = 0] = Array.isArray(origin) ? origin : [origin.x, origin.y, origin.z];
  const [width = 1, height = 1, depth = 1] =
    "width" in size ? [size.width, size.height, size.depthOrArrayLayers] : size;
  return {
    resource,
    mipLevel,
    origin: [x, y, z].map(whole) as Triple,
    extent: [width, height, depth].map(whole) as Triple,
    aspect,
  };
}

export function mipSize({ width, height, depthOrArrayLayers, dimension }: GPUTexture, level: number): Triple {
  const halved = (extent: number): number => extent >> level || 1;
  return [halved(width), halved(height), dimension === "3d" ? halved(depthOrArrayLayers) : depthOrArrayLayers];
}

/**
 * Describes a view, or a texture that stands for its default view, with a region for each mip level. Whatever lies
 * outside the texture is left out.
 */
export function viewOf(target: object | undefined): { view?: View; regions: Texels[] } {
  const [resource, descriptor] = views.get(target as object) ?? [target as GPUTexture | undefined];
  if (!resource?.format) return { regions: [] };
  const isLayered = resource.dimension === "2d" && resource.depthOrArrayLayers > 1;
  const {
    aspect = "all",
    format = resource.format,
    dimension = isLayered ? "2d-array" : resource.dimension,
    baseMipLevel = 0,
    mipLevelCount = Infinity,
    baseArrayLayer = 0,
    arrayLayerCount = dimension === "2d" ? 1 : dimension === "cube" ? 6 : Infinity,
    swizzle,
  } = (descriptor ?? {}) as GPUTextureViewDescriptor & { swizzle?: string };
  const regions = Array.from(
    { length: Math.min(mipLevelCount, resource.mipLevelCount - baseMipLevel) },
    (_, index): Texels => {
      const extent = mipSize(resource, baseMipLevel + index);
      if (dimension !== "3d") extent[2] = whole(Math.min(arrayLayerCount, extent[2] - baseArrayLayer));
      return { resource, mipLevel: baseMipLevel + index, origin: [0, 0, baseArrayLayer], extent, aspect };
    },
  );
  return { view: { format: formatOfAspect(format, aspect), dimension, swizzle }, regions };
}

/** Returns what a call on a command encoder writes. The storage that a render pass may write is not included. */
export function writesOf({ method, args }: Call): Write[] {
  const [first, second, third, fourth, fifth] = args as [never, never, never, never, never];
  if (method === "clearBuffer") return [{ kind: "clear", to: bytesIn(first, second, third) }];
  if (method === "resolveQuerySet") return [{ kind: "query", to: bytesIn(fourth, fifth, third * 8) }];
  if (method === "beginRenderPass") return attachmentsOf(first).map((to) => ({ kind: "render", to }));
  if (!method.startsWith("copy")) return [];
  if (method !== "copyBufferToBuffer") return [{ kind: "copy", from: sideOf(first, third), to: sideOf(second, third) }];
  const hasOffsets = args.length > 3;
  const from = hasOffsets ? bytesIn(first, second, fifth) : bytesIn(first, 0, third);
  return [{ kind: "copy", from, to: bytesIn(hasOffsets ? third : second, fourth, from.size) }];
}

/** Returns the source or the destination of a copy that involves a texture. */
function sideOf(info: GPUTexelCopyBufferInfo & GPUTexelCopyTextureInfo, size: GPUExtent3D): Region {
  const { texture, buffer, offset, bytesPerRow, rowsPerImage } = info;
  return texture ? texelsIn(info, size) : { ...bytesIn(buffer, offset), bytesPerRow, rowsPerImage };
}

function attachmentsOf({ colorAttachments, depthStencilAttachment: depth }: GPURenderPassDescriptor): Texels[] {
  // A depth or a stencil that is only read has no operations.
  const targets = [(depth?.depthLoadOp || depth?.stencilLoadOp) && depth.view];
  for (const colour of colorAttachments) targets.push(colour?.view, colour?.resolveTarget);
  return targets.flatMap((target) => viewOf(target).regions);
}
