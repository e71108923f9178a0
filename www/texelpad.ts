/** The module that pages import. It is small: the engine, editor and inspector load when needed. */

import { TexelPad } from "./element/texel-pad.js";
import { runFences } from "./fences.js";
import type {
  Capabilities,
  Capture,
  DataLayout,
  DeviceOptions,
  Extent,
  FormatRow,
  TextureDescriptor,
  TexturePlace,
  Violation,
} from "./types.js";

export { type Configuration, configure } from "./config.js";
export type * from "./types.js";
export { runFences, TexelPad };

/** Resolves to the adapter, features and limits of the GPU device that all `<texel-pad>` elements share. */
export async function capabilities(): Promise<Capabilities> {
  return (await import("./engine/index.js")).capabilities();
}

/** Lists every `GPUTextureFormat`, with what a device that has the given features can do with it. */
export async function formats(options: DeviceOptions = {}): Promise<FormatRow[]> {
  return (await import("./engine/index.js")).formats(options);
}

/**
 * Lists every WebGPU rule that `createTexture(descriptor)` would break. The list is empty if the call would succeed.
 */
export async function checkTexture(descriptor: TextureDescriptor, options: DeviceOptions = {}): Promise<Violation[]> {
  return (await import("./engine/index.js")).checkTexture(descriptor, options);
}

/** Lists every WebGPU rule that a `writeTexture` call would break, for a texture made from `descriptor`. */
export async function checkWrite(
  descriptor: TextureDescriptor,
  destination: TexturePlace,
  byteLength: number,
  layout: DataLayout,
  size: Extent,
  options: DeviceOptions = {},
): Promise<Violation[]> {
  return (await import("./engine/index.js")).checkWrite(descriptor, destination, byteLength, layout, size, options);
}

/** Opens a capture, which `texelpad/capture` or `texelpad capture` has recorded from an app. */
export async function openCapture(source: Blob | string | URL): Promise<Capture> {
  return (await import("./capture/index.js")).openCapture(source);
}

declare global {
  interface HTMLElementTagNameMap {
    "texel-pad": TexelPad;
  }
}

// Define the element once. On a server there is no `customElements`, and importing this module does nothing.
if (globalThis.customElements && !customElements.get("texel-pad")) {
  customElements.define("texel-pad", TexelPad);
  // Find the script tag by its attribute, because `document.currentScript` is null in a module.
  const defaults = document.querySelector<HTMLElement>("script[data-fences]")?.dataset.fences;
  if (defaults !== undefined) runFences(defaults);
}
