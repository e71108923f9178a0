/** Converts the numbers of a texture or a buffer to pictures, and reads and writes PNG files. */

import { PNG } from "pngjs";
import { CallError } from "../errors.js";
import { type Numbers, numbersOf, stepsOf, type Written } from "./written.js";

const BIT_DEPTH_OFFSET = 24;

export interface Picture {
  width: number;
  height: number;
  /** The RGBA pixels, with 8 or 16 bits a channel. */
  data: Uint8Array | Uint8ClampedArray | Uint16Array;
}

/**
 * Returns the size of the picture that the numbers make, and how many go to a pixel. A texture's layers go one below
 * the other, and a buffer's elements fill rows.
 */
export function gridOf(
  { format, width }: Written,
  { shape, values }: Numbers,
): Record<"width" | "height" | "channels", number> {
  const isFlat = format === undefined && shape.length < 2;
  const channels = isFlat ? 1 : format === undefined ? values.length / (shape[0] ?? 1) : (shape.at(-1) ?? 1);
  const cells = values.length / channels;
  const columns = format === undefined ? Math.min(cells, width) : (shape.at(-2) ?? 1);
  return { width: columns, height: Math.ceil(cells / columns), channels };
}

/**
 * Converts a texture's or buffer's numbers to pixels, whose channels go from 0 to `steps`. As on the canvas, a lone
 * channel is grey, an 8-bit integer spans its range, and otherwise 1 is white.
 */
export function pictureOf(written: Written, numbers: Numbers, steps = 255): Picture {
  const { width, height, channels } = gridOf(written, numbers);
  if (channels > 4)
    throw new CallError(`An element of ${written.name} has ${channels} numbers, and a pixel holds 4. Use .npy.`);
  const { values, dtype } = numbers;
  const white = stepsOf(written, numbers) ?? { "<u1": 255, "<i1": 127 }[dtype ?? ""] ?? 1;
  const data = new (steps > 255 ? Uint16Array : Uint8Array)(4 * width * height);
  for (let cell = 0; cell * channels < values.length; cell++) {
    for (let channel = 0; channel < 4; channel++) {
      const from = channels === 1 && channel < 3 ? 0 : channel;
      const absent = channel === 3 ? white : 0;
      const value = from < channels ? (values[cell * channels + from] ?? 0) : absent;
      data[4 * cell + channel] = Math.round(Math.min(Math.max(value / white, 0), 1) * steps);
    }
  }
  return { width, height, data };
}

export function encodePng({ width, height, data }: Picture): Buffer {
  const png = new PNG({ width, height });
  png.data.set(data);
  // One PNG filter is fixed, since trying every filter on every row takes longer than running most shaders.
  return PNG.sync.write(png, { filterType: 4, deflateLevel: 6, deflateStrategy: 0 });
}

/** Decodes a PNG to RGBA pixels. In the result, `steps` is the number that stands for white. */
export function decodePng(file: Buffer): Picture & { steps: number } {
  if (file.toString("latin1", 0, 4) !== "\x89PNG")
    throw new Error("It does not start as one does. It may be empty, or a pointer of Git LFS.");
  const isDeep = file[BIT_DEPTH_OFFSET] === 16;
  try {
    return { ...PNG.sync.read(file, { skipRescale: isDeep }), steps: isDeep ? 65535 : 255 };
  } catch {
    throw new Error("It may be corrupt or truncated.");
  }
}

export async function asPng(written: Written): Promise<Buffer> {
  return encodePng(pictureOf(written, await numbersOf(written)));
}
