import init from "#wasm";
import { configuration } from "../config.js";
import { wasmLoader } from "../media/download.js";

// Keep the exact form `new URL("…", import.meta.url)`: bundlers recognise it, and copy the wasm file along.
export const loadWasm = wasmLoader(init, () => configuration.wasmUrl ?? new URL("./texelpad_bg.wasm", import.meta.url));
