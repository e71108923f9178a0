/** Numbers as pictures. */

import { PNG } from "pngjs";
import { CallError } from "../errors.js";
import { type Numbers, numbersIn, stepsOf, type Written } from "./written.js";

export interface Picture {
  width: number;
  height: number;
  /** RGBA, in 8 bits. */
  data: Uint8Array | Uint8ClampedArray;
}

/** How the numbers lie in a picture. Layers go one below the other, and a buffer's elements fill rows. */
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

/** As in the picture, one channel is grey, an 8-bit integer spans its range, and otherwise 1 is white. */
export function pictureOf(written: Written, numbers: Numbers): Picture {
  const { width, height, channels } = gridOf(written, numbers);
  if (channels > 4)
    throw new CallError(`An element of ${written.name} has ${channels} numbers, and a pixel holds 4. Use .npy.`);
  const { values, dtype } = numbers;
  const white = stepsOf(written, numbers) ?? { "<u1": 255, "<i1": 127 }[dtype ?? ""] ?? 1;
  const data = new Uint8ClampedArray(4 * width * height);
  for (let cell = 0; cell * channels < values.length; cell++) {
    for (let channel = 0; channel < 4; channel++) {
      const from = channels === 1 && channel < 3 ? 0 : channel;
      const absent = channel === 3 ? white : 0;
      data[4 * cell + channel] = ((from < channels ? (values[cell * channels + from] ?? 0) : absent) * 255) / white;
    }
  }
  return { width, height, data };
}

export function encodePng({ width, height, data }: Picture): Buffer {
  const png = new PNG({ width, height });
  png.data.set(data);
  // Trying every filter on every row takes longer than running most shaders.
  return PNG.sync.write(png, { filterType: 4, deflateLevel: 6, deflateStrategy: 0 });
}

export function decodePng(file: Buffer): Picture {
  return PNG.sync.read(file);
}

export async function asPng(written: Written): Promise<Buffer> {
  return encodePng(pictureOf(written, await numbersIn(written.npy)));
}
