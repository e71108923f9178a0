export interface Configuration {
  /** The URL of `texelpad_bg.wasm`, if it is not beside the script. Set it before any `<texel-pad>` loads. */
  wasmUrl?: string | URL;
  /** The URL of `texelpad-debugger_bg.wasm`, if it is not beside the script. It is fetched when first needed. */
  debuggerUrl?: string | URL;
  /** The default for the `includeBase` option of `load`: the base URL of compute.toys `#include` files. */
  includeBase?: string;
  /** The default for the `imageBase` option of `load`: the base URL of a compute.toys shader's images. */
  imageBase?: string;
}

export const configuration: Configuration = {};

/** Changes the settings that all `<texel-pad>` elements share. */
export function configure(changes: Configuration): void {
  Object.assign(configuration, changes);
}
