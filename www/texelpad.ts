/** The module that pages import. It is small: the engine, editor and inspector load when needed. */

import { TexelPad } from "./element/texel-pad.js";
import { runFences } from "./fences.js";
import type {
  Capabilities,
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

/** What the shared device can do. */
export async function capabilities(): Promise<Capabilities> {
  return (await import("./engine/index.js")).capabilities();
}

/** One row for each `GPUTextureFormat`. */
export async function formats(options: DeviceOptions = {}): Promise<FormatRow[]> {
  return (await import("./engine/index.js")).formats(options);
}

/** Every rule that `createTexture(descriptor)` breaks. Empty when it would succeed. */
export async function checkTexture(descriptor: TextureDescriptor, options: DeviceOptions = {}): Promise<Violation[]> {
  return (await import("./engine/index.js")).checkTexture(descriptor, options);
}

/** Every rule that `writeTexture` breaks, for a texture made from `descriptor`. */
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

declare global {
  interface HTMLElementTagNameMap {
    "texel-pad": TexelPad;
  }
}

// On a server there is no registry, and importing does nothing.
if (globalThis.customElements && !customElements.get("texel-pad")) {
  customElements.define("texel-pad", TexelPad);
  // A module has no `document.currentScript`.
  const defaults = document.querySelector<HTMLElement>("script[data-fences]")?.dataset.fences;
  if (defaults !== undefined) runFences(defaults);
}
