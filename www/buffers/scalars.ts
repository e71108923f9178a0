/** Single numbers in a buffer's bytes. */

import { exactFloat } from "../inspector/text.js";

/** `scalar` is WGSL's name for its type. */
export function scalarAt(bytes: DataView, offset: number, scalar: string): number {
  if (scalar === "f16") return halfOf(bytes.getUint16(offset, true));
  return bytes[scalar === "f32" ? "getFloat32" : scalar === "i32" ? "getInt32" : "getUint32"](offset, true);
}

/** Not every browser with WebGPU has `getFloat16`. */
function halfOf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? 1 + fraction : 2 * fraction) * 2 ** (exponent - 15);
}

export function scalarText(number: number, scalar: string): string {
  return scalar.startsWith("f") ? exactFloat(number) : String(number);
}
