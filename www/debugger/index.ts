/** The debugger is a chunk of its own, fetched with its wasm when first used. */

export { Checks } from "./checks.js";
export { Tracing } from "./tracing.js";
