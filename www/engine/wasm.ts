import init from "#wasm";
import { configuration } from "../config.js";
import { wasmLoader } from "../media/download.js";

// Bundlers know this exact form of URL, and copy the file along.
export const loadWasm = wasmLoader(init, () => configuration.wasmUrl ?? new URL("./texelpad_bg.wasm", import.meta.url));
