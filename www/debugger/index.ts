/** The debugger is a chunk of its own, fetched with its wasm when first used. */

export { looksBlank } from "./blank.js";
export { Checks } from "./checks.js";
export { reasonsFor } from "./reasons.js";
export { Tracing } from "./tracing.js";
