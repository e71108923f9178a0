/** Copies the arguments of queued calls, because the caller may change them before the call runs. */

import { failure } from "../errors.js";
import { UNCHANGED } from "../media/options.js";
import type { BufferInput, ImageInput } from "../types.js";

/** Returns a copy of `value` down to `depth` levels, in which every iterable has become an array. */
export function plainCopy<T>(value: T, depth = 4): T {
  if (typeof value !== "object" || value === null || depth === 0) return value;
  if (Symbol.iterator in value) return [...(value as Iterable<unknown>)] as T;
  const copy: Record<string, unknown> = {};
  // Unlike a spread, `for…in` sees inherited getters, such as those of an `ImageBitmap` that is passed as a size.
  for (const key in value) copy[key] = plainCopy(value[key], depth - 1);
  return copy as T;
}

/** A discarded array for `copyBytes` to reuse, since copying into fresh memory takes six times as long. */
let spare: WeakRef<Uint8Array> | undefined;

/** Offers an array for `copyBytes` to reuse. Nothing else may still refer to it. */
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

/** Copies buffer data if it is an `ArrayBuffer` or a typed array, and returns any other input unchanged. */
export function copyData(data: BufferInput): BufferInput {
  return typeof data === "object" && data && "byteLength" in data ? copyBytes(data) : data;
}

/**
 * Copies an image that could change, such as a canvas. If copying fails, returns the original for decoding to reject.
 */
export async function copyImage(image: ImageInput): Promise<ImageInput> {
  const canChange = [HTMLCanvasElement, OffscreenCanvas, ImageData, ImageBitmap].some((type) => image instanceof type);
  return canChange ? createImageBitmap(image as ImageBitmapSource, UNCHANGED).catch(() => image) : image;
}
