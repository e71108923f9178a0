import * as wasm from "#wasm";
import type {
  Capabilities,
  DataLayout,
  DeviceOptions,
  Extent,
  FormatRow,
  TextureDescriptor,
  TexturePlace,
  Violation,
} from "../types.js";
import { sharedDevice } from "./device.js";
import { loadWasm } from "./wasm.js";

export async function capabilities(): Promise<Capabilities> {
  return (await sharedDevice()).device.capabilities();
}

/** With both options given, no device is needed. */
async function withDefaults({ features, limits }: DeviceOptions): Promise<DeviceOptions> {
  await loadWasm();
  if (features && limits) return { features, limits };
  const shared = await capabilities();
  return { features: features ?? shared.features, limits: limits ?? shared.limits };
}

export async function formats(options: DeviceOptions): Promise<FormatRow[]> {
  return wasm.formats(await withDefaults({ ...options, limits: {} }));
}

export async function checkTexture(descriptor: TextureDescriptor, options: DeviceOptions): Promise<Violation[]> {
  return wasm.checkTexture(descriptor, await withDefaults(options));
}

export async function checkWrite(
  descriptor: TextureDescriptor,
  destination: TexturePlace,
  byteLength: number,
  layout: DataLayout,
  size: Extent,
  options: DeviceOptions,
): Promise<Violation[]> {
  return wasm.checkWrite(descriptor, destination, byteLength, layout, size, await withDefaults(options));
}
