export interface Configuration {
  /** Where `texelpad_bg.wasm` is, if not beside the script. Set it before any pad loads. */
  wasmUrl?: string | URL;
  /** The same for `texelpad-debugger_bg.wasm`, which the first check fetches. */
  debuggerUrl?: string | URL;
  /** The default for the option of `load`. */
  includeBase?: string;
  /** The default for the option of `load`. */
  imageBase?: string;
}

export const configuration: Configuration = {};

/** Changes settings that all pads share. */
export function configure(changes: Configuration): void {
  Object.assign(configuration, changes);
}
