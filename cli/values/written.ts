/** Holds what a shader wrote to one texture or buffer, and reads its numbers. */

import type { NpyNumbers } from "#numbers";
import { withReader } from "../../www/data/reader.js";
import type { Reading } from "../../www/headless/protocol.js";

export interface Written {
  name: string;
  /** The texture's format, or `undefined` for a buffer. */
  format: string | undefined;
  /** The texture's or buffer's contents as a `.npy` file. It is empty if the displayed image was read instead. */
  npy: Buffer;
  /** The raw bytes read back. They are empty unless the displayed image or a `.bin` file was asked for. */
  raw: Buffer;
  /** The width and height of the picture, if `raw` has its RGBA pixels. */
  pictureSize: [number, number] | undefined;
  /** The `.bin` file of expected contents that `--expect` gave for a buffer, converted to `.npy`. */
  reference: Buffer | undefined;
  /** The width of the pad's resolution. A buffer that is drawn as a PNG has rows of this length. */
  width: number;
}

export type Numbers = NpyNumbers;

export function writtenOf(
  { name, format, npy, raw, pictureSize, reference }: Reading,
  attachments: Buffer[],
  width: number,
): Written {
  const bytesAt = (index: number | undefined): Buffer | undefined => attachments[index ?? -1];
  const none = Buffer.of();
  return {
    name,
    format,
    npy: bytesAt(npy) ?? none,
    raw: bytesAt(raw) ?? none,
    pictureSize,
    reference: bytesAt(reference),
    width,
  };
}

export async function numbersOf({ npy, raw, pictureSize }: Written): Promise<Numbers> {
  if (!pictureSize) return numbersIn(npy);
  const [width, height] = pictureSize;
  return { shape: [height, width, 4], dtype: "<u1", values: new Float64Array(raw) };
}

/** Reads a `.npy` file with the reader that pages use, so the command takes every file that a page does. */
export function numbersIn(npy: Uint8Array): Promise<Numbers> {
  return withReader(import("#packed/numbers"), (reader) => reader.numbersInNpy(npy));
}

/** Returns the stored integer that a shader reads as 1 in a normalised format, or `undefined` for any other. */
export function stepsOf({ format }: Written, { dtype }: Numbers): number | undefined {
  return format?.includes("norm") ? { "<u1": 255, "<i1": 127, "<u2": 65535, "<i2": 32767 }[dtype ?? ""] : undefined;
}
