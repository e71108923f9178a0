/** A call runs later than it is made, so it takes copies of what the caller may change meanwhile. */

import { failure } from "../errors.js";
import { UNCHANGED } from "../media/options.js";
import type { BufferInput, ImageInput } from "../types.js";

/** A deep copy in which every iterable has become an array. */
export function plainCopy<T>(value: T, depth = 4): T {
  if (typeof value !== "object" || value === null || depth === 0) return value;
  if (Symbol.iterator in value) return [...(value as Iterable<unknown>)] as T;
  const copy: Record<string, unknown> = {};
  // Unlike a spread, this sees the getters of a class such as `ImageBitmap`, which is a valid size.
  for (const key in value) copy[key] = plainCopy(value[key], depth - 1);
  return copy as T;
}

/** Copying into fresh memory takes six times as long as into memory that has been used. */
let spare: WeakRef<Uint8Array> | undefined;

/** Takes back a copy that nothing refers to any more. */
export function recycle(copy: Uint8Array): void {
  spare = new WeakRef(copy);
}

export function copyBytes(data: ArrayBufferLike | ArrayBufferView): Uint8Array {
  if (typeof data?.byteLength !== "number")
    throw failure("bad-argument", "The data must be an ArrayBuffer or a typed array.");
  const bytes = ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
  const used = spare?.deref();
  if (used?.length !== bytes.length) return bytes.slice();
  spare = undefined;
  used.set(bytes);
  return used;
}

/** Anything but bytes goes on as it is. */
export function copyData(data: BufferInput): BufferInput {
  return typeof data === "object" && data && "byteLength" in data ? copyBytes(data) : data;
}

/** What cannot be copied goes on as it is, and decoding it then says why. */
export async function copyImage(image: ImageInput): Promise<ImageInput> {
  const canChange = [HTMLCanvasElement, OffscreenCanvas, ImageData, ImageBitmap].some((type) => image instanceof type);
  return canChange ? createImageBitmap(image as ImageBitmapSource, UNCHANGED).catch(() => image) : image;
}
