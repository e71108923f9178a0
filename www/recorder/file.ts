/** Lays out a capture file. */

import { CAPTURE_MAGIC, CAPTURE_VERSION } from "../generated/constants.js";

type Piece = Uint8Array<ArrayBuffer>;

/** Returns the pieces of a file whose index has these entries, each as JSON. */
export function fileOf(entries: string[], data: Piece[]): Piece[] {
  const [magic, index] = [CAPTURE_MAGIC, `[${entries.join(",\n")}]\n`].map((text) => new TextEncoder().encode(text));
  const dataBytes = data.reduce((sum, { length }) => sum + length, 0);
  // Every machine that has WebGPU is little-endian, as the format is.
  const numbers = Uint32Array.of(CAPTURE_VERSION, (index as Piece).length, dataBytes, dataBytes / 2 ** 32);
  return [magic as Piece, new Uint8Array(numbers.buffer), index as Piece, ...data];
}
