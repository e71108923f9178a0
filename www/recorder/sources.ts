/** Describes each buffer and texture as a row of units that can be copied into a staging buffer. */

import { blockOf, COMPRESSED, formatOfAspect } from "./formats.js";
import { loadTexels } from "./loader.js";
import { canBeCopied, destroyed } from "./memory.js";
import { mipSize } from "./regions.js";
import type { Bytes, Problem, Region, Texels } from "./schema.js";

/** WebGPU pads each row of a texture's copy to a multiple of this. */
const ROW_ALIGNMENT = 256;

/**
 * A range of memory that is addressed by one number. The unit of a buffer is a byte. That of one mip level and aspect of
 * a texture is a layer, a depth slice or a sample.
 */
export interface Source {
  resource: object;
  /** Tells the mip levels and aspects of one texture apart. */
  name: string;
  start: number;
  end: number;
  /** How many rows a unit has, and the bytes of a row as it is recorded and as it lies in a staging buffer. */
  rows: number;
  rowBytes: number;
  bytesPerRow: number;
  /** Why the memory cannot be read, if it cannot. */
  problem: Problem | undefined;
  copy(encoder: GPUCommandEncoder, start: number, end: number, buffer: GPUBuffer, offset: number): void;
}

/** Describes a region. The `device` is needed only to read it. */
export function sourceOf(region: Region, device?: GPUDevice): Source {
  const source = "offset" in region ? ofBuffer(region) : ofTexture(region, device as GPUDevice);
  // The app's own submit fails if it uses what was destroyed. Our copies must stay valid all the same.
  if (destroyed.has(region.resource)) source.problem = "unreadable";
  return source;
}

export function aligned(bytes: number, alignment = ROW_ALIGNMENT): number {
  return Math.ceil(bytes / alignment) * alignment;
}

function ofBuffer({ resource, offset, size }: Bytes): Source {
  // A copy takes whole words. Nothing can write the last bytes of a buffer that make up no word, so they are zero.
  const end = Math.min(aligned(offset + size, 4), resource.size - (resource.size % 4));
  return {
    resource,
    name: "",
    start: Math.min(offset - (offset % 4), end),
    end,
    rows: 1,
    rowBytes: 1,
    bytesPerRow: 1,
    problem: !canBeCopied(resource) ? "made-early" : resource.mapState === "unmapped" ? undefined : "unreadable",
    copy: (encoder, start, end, to, at) => encoder.copyBufferToBuffer(resource, start, to, at, end - start),
  };
}

function ofTexture(region: Texels, device: GPUDevice): Source {
  const { resource, mipLevel, origin, extent, aspect } = region;
  const [format, [width, height]] = [formatOfAspect(resource.format, aspect), mipSize(resource, mipLevel)];
  const [isMultisampled, isExternal] = [resource.sampleCount > 1, "external" in resource];
  const isLoaded = isExternal || isMultisampled || format === "depth24plus";

  const [blockWidth, blockHeight, blockBytes] = isLoaded ? [1, 1, /depth/.test(format) ? 4 : 16] : blockOf(format);
  const size = [aligned(width, blockWidth), aligned(height, blockHeight)] as const;
  const [rowBytes, rows] = [(size[0] / blockWidth) * blockBytes, size[1] / blockHeight];
  const bytesPerRow = isLoaded ? rowBytes : aligned(rowBytes);
  const isInCompatibilityMode = Reflect.get(resource, "textureBindingViewDimension");
  let problem: Problem | undefined;
  if (!isExternal && !canBeCopied(resource)) problem = "made-early";
  if (isInCompatibilityMode && (isLoaded || COMPRESSED.test(format))) problem = "unreadable";
  if (bytesPerRow * rows > device?.limits[isLoaded ? "maxStorageBufferBindingSize" : "maxBufferSize"])
    problem = "too-large";

  return {
    resource,
    name: mipLevel + format,
    start: origin[2],
    end: isMultisampled ? resource.sampleCount : origin[2] + extent[2],
    rows,
    rowBytes,
    bytesPerRow,
    problem,
    copy(encoder, start, end, buffer, offset) {
      for (let unit = start; unit < end; unit++) {
        const at = offset + (unit - start) * rows * bytesPerRow;
        const layer = { texture: resource, mipLevel, aspect, origin: [0, 0, unit] };
        if (!isLoaded) encoder.copyTextureToBuffer(layer, { buffer, offset: at, bytesPerRow }, size);
        else
          encoder.copyBufferToBuffer(
            loadTexels(device, encoder, region, unit, rows * rowBytes),
            0,
            buffer,
            at,
            rows * rowBytes,
          );
      }
    },
  };
}
