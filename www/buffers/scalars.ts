/** Reads and formats single numbers of a buffer. */

import { f16Value } from "#wasm";
import { exactFloat } from "../inspector/text.js";

/** Reads the number at a byte offset. `scalar` is WGSL's name for its type, such as `f32`. */
export function scalarAt(bytes: DataView, offset: number, scalar: string): number {
  // Not every browser with WebGPU has `getFloat16`.
  if (scalar === "f16") return f16Value(bytes.getUint16(offset, true));
  return bytes[scalar === "f32" ? "getFloat32" : scalar === "i32" ? "getInt32" : "getUint32"](offset, true);
}

export function scalarText(number: number, scalar: string): string {
  return scalar.startsWith("f") ? exactFloat(number) : String(number);
}
