/** The entry point of the chunk that needs the engine's wasm. It is fetched when a pad first needs it. */

export { hasEntry } from "#wasm";
export { capabilities, checkTexture, checkWrite, formats } from "./checks.js";
export { Session } from "./session.js";
export { loadWasm } from "./wasm.js";
