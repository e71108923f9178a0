import * as wasm from "#wasm";
import { failure } from "../errors.js";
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

/** Fills in missing `features` and `limits` from the shared GPU device. If both are given, no device is requested. */
async function withDefaults(options: DeviceOptions): Promise<DeviceOptions> {
  const [features, { limits }] = [featuresOf(options), options];
  await loadWasm();
  const limitNames = Object.keys(limits ?? {});
  if (features?.length || limitNames.length)
    await (await import("./misspelt.js")).warnOfMisspelt(features?.map(String) ?? [], limitNames);
  if (features && limits) return { features, limits };
  const shared = await capabilities();
  return { features: features ?? shared.features, limits: limits ?? shared.limits };
}

/** Returns `options.features` as an array, since an iterator can be read only once. A bare string is refused. */
function featuresOf({ features }: DeviceOptions): string[] | undefined {
  if (features == null) return undefined;
  if (typeof features === "object" && Symbol.iterator in features) return [...features];
  throw failure("bad-argument", 'options.features must be an array, as in ["shader-f16"].');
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
